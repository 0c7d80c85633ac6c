"""The sections of the methods that a report's charts, settings and data call for."""

from collections.abc import Mapping
from contextlib import suppress

from dashboard.exports.contents import Contents
from dashboard.exports.inputs import applying_names
from dashboard.shared.view import Chart
from dashboard.studies.methods import Method, methods
from engine.errors import InputError
from engine.plant.beam import has_parts
from engine.series import store
from engine.series.dataset import DatasetInfo
from engine.series.findings import Finding
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import generates_seconds, study_source
from engine.study.model import Study
from engine.study.references import PINNED, references

# What the answer of each page rests on, whichever of its charts are shown.
_BEHIND_ANSWER = {
    "/sizing": ("violation-energy", "strategies-without-a-battery", "battery-controller", "optimal-capacity"),
    "/compare": ("designs-as-given", "passing-and-margin", "what-would-make-it-fail", "battery-controller"),
    "/hybrid": ("the-plan", "following-the-plan", "the-reserve", "what-flatters-a-hybrid-plant"),
    "/check": ("what-is-checked", "compliance-of-a-plant", "gaps-in-an-export"),
    "/worst-case": (
        "the-worst-case-formula", "the-single-event-battery", "where-the-worst-case-departs-from-its-paper",
    ),
    "/days": ("daily-aggregate-ramp-rate", "shares-of-days"),
    "/self-consumption": (
        "the-two-rates", "where-the-load-comes-from", "matching-load-and-pv", "tariffs", "the-home-battery",
        "dispatch", "bill-and-return", "what-the-page-averages",
    ),
    "/cooling": ("the-cooling-window", "panels-and-coolers", "solving-the-cooling-schedule", "the-fair-comparison"),
}  # fmt: skip
# The section that explains a setting, for a study in which that is set or switched on.
_BEHIND_SETTING = {
    "battery.ageing": "ageing",
    "sizing.size_power": "power-and-energy-together",
    "worst.outline": "plants-of-any-outline",
    "use.limited": "the-two-limiters",
    "use.export_limit_kw": "connection-limits",
    "use.export_limit_pct": "connection-limits",
    "use.import_limit_kw": "connection-limits",
}


def methods_used(contents: Contents) -> tuple[Method, ...]:
    """Return the files that have something to say about this report, cut to the sections that do."""
    study, applying = contents.study, applying_names(contents)
    parts = [*contents.parts(), *filter(None, [contents.cover])]
    anchors = {block.method for part in parts for block in part.view.flat() if isinstance(block, Chart)}
    for chapter in contents.chapters:
        anchors.update(() if chapter.parts[0].failed else _BEHIND_ANSWER.get(chapter.page.path, ()))
    anchors |= _for_settings(study, applying)
    for reference in references(study):
        if reference.kind == "dataset" and reference.parameter in applying and reference.parameter != PINNED:
            with suppress(InputError):  # the Data part gives the reason
                anchors |= _for_dataset(store.open_dataset(reference.id).info)
    if "data.dataset" in applying:
        with suppress(InputError):
            anchors |= _for_power(study, "data.generate" in applying)
    return tuple(each.cut_to(anchors) for each in methods() if anchors & {heading.anchor for heading in each.headings})


def _for_settings(study: Study, applying: list[str]) -> set[str]:
    values = {name: value for name, value in study.values().items() if name in applying}
    is_set = {name for name, value in values.items() if value is not None and value is not False and value != ""}
    return {anchor for name, anchor in _BEHIND_SETTING.items() if name in is_set} | _those(
        {
            "how-operators-measure-a-ramp": "rule.measure" in values,
            "compliance": "rule.compliance_pct" in values,
            "controllers": "battery.controller" in values,
            "sam-s-controller": values.get("battery.controller") == "epri",
            "rules-to-start-from": study.rule.source and "rule.measure" in values,
        }
    )


def _for_dataset(info: DatasetInfo) -> set[str]:
    if info.source:
        return {"weather-for-a-place"}
    off_the_sun = info.found(Finding.OFF_THE_SUN)
    return {"from-rows-to-a-regular-record", "gaps-codes-and-negative-values"} | _those(
        {
            "spikes": info.found(Finding.SPIKES),
            "running-counters": info.understood.quantity == "counter",
            "clocks-and-time-zones": info.tz_assumed or info.found(Finding.ZONE, Finding.SKIPPED_HOUR) or off_the_sun,
            "weather-files": any(name in info.understood.format for name in ("PVGIS", "EPW", "NSRDB", "CAMS", "Meteo")),
            "checking-a-record": info.quality.get("stuck") or off_the_sun,
        }
    )


def _for_power(study: Study, may_generate: bool) -> set[str]:
    record, plant = study_source(study), study.plant
    is_light, generated = record.quantity != "power", may_generate and generates_seconds(study)
    clouds, turned = generated or record.synthetic, record.quantity == "ghi" and plant.oriented
    return _those(
        {
            "from-data-to-power": is_light,
            "the-full-plant-model": is_light and plant.modelled,
            "the-data-s-own-direct-and-diffuse-light": turned and has_parts(record),
            "smoothing-over-the-plant-s-area": plant.smoothed and (is_light or clouds),
            "sun-and-clear-sky": turned or (is_light and clouds),
            "the-example-year": study.data.dataset == EXAMPLE,
        }
        | dict.fromkeys(("the-cloud-model", "levels-of-variability", "limits-of-synthetic-seconds"), clouds)
    )


def _those(called_for: Mapping[str, object]) -> set[str]:
    return {anchor for anchor, reason in called_for.items() if reason}
