"""The cooling study's tables, for the page and the command alike."""

from collections.abc import Sequence
from itertools import groupby

from dashboard.shared import formats
from dashboard.shared.view import Cell, Table, TableColumn
from dashboard.studies.cooling.figures.schedule import CASE_NAMES, UNCONTROLLED
from dashboard.studies.cooling.units import Units, weight_text
from engine.cooling.model import Window
from engine.cooling.schedule import Comparison, reduction_pct
from engine.cooling.seasons import SeasonCell
from engine.cooling.sweep import Sweep
from engine.cooling.system import System
from engine.cooling.tradeoff import TradeoffPoint
from engine.units import Floats


def _columns(*labels: str | TableColumn) -> list[TableColumn]:
    return [TableColumn(label=label) if isinstance(label, str) else label for label in labels]


def cases(system: System, comparison: Comparison) -> Table:
    """Return each case's ramps and energies."""
    units, alone = Units(system), comparison.cases["battery_only"].scores
    rows: list[list[Cell]] = []
    for case, schedule in [(None, comparison.uncontrolled), *comparison.cases.items()]:
        own, compared = schedule.scores, case in ("cooling", "curtailment")
        row: list[Cell] = [CASE_NAMES[case] if case else UNCONTROLLED]
        for before, after in ((alone.mean_ramp_kw_s, own.mean_ramp_kw_s), (alone.max_ramp_kw_s, own.max_ramp_kw_s)):
            row += [units.ramp(after), reduction_pct(before, after, system) if compared else None]
        energies = (own.export_kwh, own.battery_rundown_kwh, own.cooling_kwh, own.dumped_kwh)
        rows.append([*row, *map(units.energy, energies)])
    ramps: list[str | TableColumn] = []
    for name in ("Mean", "Largest"):
        ramps += [f"{name} ramp ({units.ramp_unit})", TableColumn(label=f"{name} cut (%)", format="z.1f")]
    uses = [f"{name} ({units.energy_unit})" for name in ("Exported", "Battery run down", "Coolers", "Dumped")]
    note = (
        "Cuts are against the battery alone, which is the paper's comparison. It is uneven: that case pays a penalty "
        "for power that it dumps, and cooling pays none for power that it uses. A negative export is an import."
    )
    return Table(id="cases", title="The cases", columns=_columns("Case", *ramps, *uses), rows=rows, note=note)


def settings(window: Window, system: System, comparison: Comparison) -> Table:
    """Return the values that the schedule was made with, blank ones filled in."""

    def span(values: Floats, divisor: float, unit: str) -> str:
        lowest = formats.number(float(values.min()) / divisor)
        highest = formats.number(float(values.max()) / divisor)
        if lowest == highest:
            return formats.per(highest, f" {unit}")
        return f"{lowest} to {highest} {unit}"

    load = formats.scale(float(abs(window.load_kw).max()))
    battery = f"{formats.energy(system.battery_kwh)}, {formats.power(system.battery_kw)}"
    rows: list[list[Cell]] = [
        ["Panels", f"{formats.count(system.panels)} ({formats.power(system.rated_kw)})"],
        ["Battery", battery if system.battery_kwh else "None"],
        ["Irradiance", span(window.irradiance_w_m2, 1, "W/m²")],
        ["Air temperature", span(window.temp_air, 1, "°C")],
        ["Load", span(window.load_kw, load.divisor, load.unit)],
        ["Lowest panel temperature", formats.per(formats.short(comparison.temperature_limit_c), " °C")],
        ["Export weight β", formats.per(weight_text(system.beta), " kW")],
        ["Dumping penalty", formats.per(weight_text(system.dump_weight), " kW")],
    ]
    return Table(id="settings", title="Values used", columns=_columns("Setting", "Value"), rows=rows)


def tradeoff(curve: Sequence[TradeoffPoint], system: System) -> Table:
    """Return cooling and curtailment at each β."""
    units = Units(system)
    rows: list[list[Cell]] = [
        [
            weight_text(point.beta),
            *(units.ramp(point.cooling.mean_ramp_kw_s), units.energy(point.cooling.export_kwh)),
            *(units.ramp(point.curtailment.mean_ramp_kw_s), units.energy(point.curtailment.export_kwh)),
            None if point.gain_kwh is None else units.energy(point.gain_kwh),
        ]
        for point in curve
    ]
    measures = (f"mean ramp ({units.ramp_unit})", f"exported ({units.energy_unit})")
    labels = [f"{case}: {measure}" for case in ("Cooling", "Curtailment") for measure in measures]
    columns = _columns("β (kW)", *labels, f"Gain at the same smoothness ({units.energy_unit})")
    own = [point.beta for point in curve].index(system.beta)
    return Table(id="betas", title="Cooling and curtailment at each β", columns=columns, rows=rows, highlight=own)


def equal_batteries(sweep: Sweep) -> Table:
    """Return, for each capacity and COP, the battery that is as smooth without cooling."""
    unit = formats.scale(max(sweep.battery_only), "Wh")
    beyond = f"over {formats.number(sweep.largest_tried_kwh / unit.divisor)}"
    cops = sorted({point.cop for point in sweep.points})
    sizes = {cop: [point.equal_battery_kwh for point in sweep.points if point.cop == cop] for cop in cops}
    # Neighbouring COPs that need the same batteries share a column.
    alike = [list(group) for _, group in groupby(cops, sizes.get)]
    rows: list[list[Cell]] = [
        [kwh / unit.divisor, *(beyond if size is None else size / unit.divisor for size in equal)]
        for kwh, *equal in zip(sweep.battery_only, *(sizes[group[0]] for group in alike), strict=True)
    ]
    spans = [" to ".join(dict.fromkeys(f"{cop:g}" for cop in (group[0], group[-1]))) for group in alike]
    return Table(
        id="equal-batteries",
        title="The battery that is as smooth without cooling",
        columns=_columns(f"Battery with cooling ({unit.unit})", *(f"COP {span} ({unit.unit})" for span in spans)),
        rows=rows,
        note="The smallest capacity, to 2 %, with the same mean ramp and no coolers, when it is run for smoothness "
        "(β no larger than the paper's).",
    )


def sweep_points(sweep: Sweep, system: System) -> Table:
    """Return the scores of each capacity, without cooling and with each COP."""
    units = Units(system)
    rows: list[list[Cell]] = []
    for kwh, alone in sweep.battery_only.items():
        cooled = [(f"COP {point.cop:g}", point.scores) for point in sweep.points if point.battery_kwh == kwh]
        for name, own in [
            (CASE_NAMES["battery_only"], alone),
            *cooled,
            (CASE_NAMES["curtailment"], sweep.curtailment[kwh]),
        ]:
            ramps = map(units.ramp, (own.mean_ramp_kw_s, own.max_ramp_kw_s))
            rows.append([name, units.energy(kwh), *ramps, units.energy(own.export_kwh)])
    ramp_labels = [f"{name} ramp ({units.ramp_unit})" for name in ("Mean", "Largest")]
    columns = _columns("Case", f"Battery ({units.energy_unit})", *ramp_labels, f"Exported ({units.energy_unit})")
    return Table(id="sweep-points", title="Each battery with each cooler", columns=columns, rows=rows)


def seasons(cells: Sequence[SeasonCell], system: System) -> Table:
    """Return each season's and time of day's window and its ramps."""
    units = Units(system)
    rows: list[list[Cell]] = [
        [
            f"{cell.season} {cell.time_of_day.lower()}",
            f"{cell.start:%Y-%m-%d %H:%M}",
            *(units.ramp(scores.mean_ramp_kw_s) for scores in cell.cases.values()),
            units.energy(cell.cases["battery_only"].export_kwh - cell.cases["cooling"].export_kwh),
        ]
        for cell in cells
    ]
    ramps = [f"{name} ({units.ramp_unit})" for name in CASE_NAMES.values()]
    columns = _columns("When", "Window start", *ramps, f"Export lost by cooling ({units.energy_unit})")
    return Table(id="season-windows", title="Mean ramp in each window", columns=columns, rows=rows)
