"""What every part of the page shares."""

from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, View
from dashboard.studies.check.subject import FILLING, Subject, with_export
from engine.study.model import Study


def as_taken(study: Study) -> tuple[Study, list[str]]:
    """Return the study as it is checked, and the parameters of the models that power does not need."""
    study, is_power = with_export(study.replace({"rule.measure": study.rule.measure or "rolling"}))
    used = ("plant.rated_kw", "plant.latitude", "plant.longitude")
    unused = [name for name in study.values() if name.startswith("plant.") and name not in used]
    return study, [*unused, *FILLING, "data.variability", "data.seed"] if is_power else []


def ignores(study: Study) -> dict[str, str]:
    """Return the inputs that a measured export leaves unused."""
    return dict.fromkeys(as_taken(study)[1], "Not used: the export is checked as measured.")


def view_of(subject: Subject, *blocks: Block | None) -> View:
    """Return a view that says what it rests on, also where it is exported alone."""
    export = subject.check.export
    origin = origin_of(export)
    if subject.column and subject.column.name not in origin.text:
        origin.text += f" Column checked: {subject.column.name}."
    if not export.tz_assumed and "UTC." not in origin.text:
        origin.text += f" Times are local ({export.local_zone})."
    if subject.basis != "measured":
        origin.text += " This is not a measured export."
    return View(blocks=[block for block in blocks if block], origin=origin)
