"""What the parts of the page share."""

from dashboard.shared.coarse import coarse_notice
from dashboard.shared.view import Block, Cell, Link, TableColumn
from dashboard.studies.days import words
from dashboard.studies.days.figures.ramps import ramp_unit
from engine.days.distributions import RampStatistics
from engine.series.record import Record
from engine.units import SECONDS_PER_MINUTE

COUNT_INCOMPLETE = Link(label="Count incomplete days", changes={"days.count_incomplete": "true"})


def coarse_warning(record: Record) -> list[Block]:
    """Return the warning that must go with any category from data coarser than a minute."""
    notice = coarse_notice(record, SECONDS_PER_MINUTE, words.UNDERSTATED)
    return [notice] if notice else []


def statistics_columns(step_s: float) -> list[TableColumn]:
    """Return the headings over `statistics_cells`."""
    names = ("Standard deviation", "99.7th percentile", "Maximum")
    return [TableColumn(label=f"{name} ({ramp_unit(step_s)})") for name in names]


def statistics_cells(ramps: RampStatistics) -> list[Cell]:
    """Return the three ramp statistics in %."""
    return [100 * value if ramps.count else None for value in (ramps.std_pu, ramps.p997_pu, ramps.max_pu)]
