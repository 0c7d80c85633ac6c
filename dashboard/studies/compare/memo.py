"""The memo: the verdict, what it rests on, the table and two charts, on two pages of A4."""

from collections.abc import Sequence

from dashboard.shared.designs import words
from dashboard.shared.designs.columns import designs_table
from dashboard.shared.designs.views import plant_text, table_of
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.rule import rule_text
from dashboard.shared.view import View
from dashboard.studies.compare import charts
from dashboard.studies.compare.headline import headline
from dashboard.studies.compare.views import data_warnings, view_on
from engine.sizing.comparison import Column
from engine.study.comparison import compare_study
from engine.study.model import Study
from engine.study.presets import has_illustrative_prices, has_unconverted_prices

_TALLEST_HOUR_PX = 640


def memo(study: Study) -> View:
    """Return the memo for whoever pays."""
    return _memo(study, with_prices=True)


def without_prices(study: Study) -> View:
    """Return the operator's copy."""
    return _memo(study, with_prices=False)


def _memo(study: Study, with_prices: bool) -> View:
    columns = compare_study(study).designs
    cells = study.battery
    fade = "no fade" if cells.end_of_life_pct == 100 else f"{cells.end_of_life_pct:g} % capacity at the end of life"
    facts = {
        "Plant": plant_text(study, columns[-1].question),
        "Rule": rule_text(study.rule, study.plant.rated_kw, advises=False),
    }
    if any(each.option.battery for each in columns):
        window = f"run from {cells.soc_min_pct:g} to {cells.soc_max_pct:g} % SOC"
        facts["Cells"] = f"{cells.round_trip_pct:g} % round trip, {window}, {fade}."
    limits = [each.line for each in data_warnings(study, columns)] + caveats(study, columns, with_prices)
    if limits:
        facts["Limits"] = " ".join(limits)
    hour = charts.outputs(columns)
    return view_on(
        columns,
        headline(columns, with_prices=with_prices),
        table_of("decision", "At a glance", [{"Item": item, "Value": value} for item, value in facts.items()]),
        designs_table(columns, with_prices=with_prices),
        charts.by_period(columns, 280),
        hour.model_copy(update={"height": min(hour.height, _TALLEST_HOUR_PX)}),
    )


def caveats(study: Study, columns: Sequence[Column], with_prices: bool = True) -> list[str]:
    """Return what limits the reach of the figures, in words for a reader who cannot change the study."""
    found = list(dict.fromkeys(text for each in columns for text in words.simulation_caveats(each.question)))
    if tuned := [each.name for each in columns if each.option.design.controller == "adaptive"]:
        found.append(f"A ceiling that is tuned on this record may do less well in other weather: {', '.join(tuned)}.")
    if spending := [each.name for each in columns if each.option.design.budget]:
        found.append(f"The allowed violations are spent on purpose by: {', '.join(spending)}.")
    is_unsourced = has_illustrative_prices(study.prices) or has_unconverted_prices(study.prices) or roof_prices(study)
    if with_prices and is_unsourced:
        found.append("Prices other than quotes are illustrative.")
    return found
