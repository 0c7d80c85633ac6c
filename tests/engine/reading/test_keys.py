"""Garbled and empty cells in the column that names a row's series."""

import pandas as pd
import pytest

from engine.reading import Question
from tests.engine.reading.samples import notes_of, values_of

TIMES = pd.date_range("2024-06-20", periods=48, freq="h")
VALUES = [1 + hour * 7 % 11 for hour in range(48)]


def rows(names, heading="Site", value="Load (kW)"):
    """Return a table with a row for each hour and list of names."""
    lines = (f"{time},{each[hour]},{VALUES[hour]}" for hour, time in enumerate(TIMES) for each in names)
    return "\n".join([f"time,{heading},{value}", *lines, ""])


def slipped(name, hour, cell):
    return [cell if each == hour else name for each in range(48)]


@pytest.mark.parametrize("hour", [0, 17, 47])
@pytest.mark.parametrize("cell", ["N#rth Field", "###", "", "12"])
def test_a_slip_in_the_name_of_the_only_site_loses_no_row(read, hour, cell):
    dataset = read(rows([slipped("North Field", hour, cell)]))
    assert [column.name for column in dataset.info.columns] == ["Load (kW)"]
    assert values_of(dataset) == VALUES
    assert f"Row {hour + 2} of site.csv, column 'Site'" in notes_of(dataset)


def test_a_site_that_is_named_only_in_its_first_row(read):
    assert values_of(read(rows([slipped("", 0, "North Field")]))) == VALUES


@pytest.mark.parametrize("cell", ["N#rth", ""])
def test_a_slip_among_several_sites_is_a_bad_cell(read, cell):
    content = rows([slipped("North", 17, cell), ["South"] * 48])
    with pytest.raises(Question, match=r"Row 36 of site\.csv, column 'Site'.*names none") as asked:
        read(content, column="North")
    assert asked.value.field == "bad_cells"
    dataset = read(content, column="North", bad_cells="gap")
    assert values_of(dataset) == [*VALUES[:17], None, *VALUES[18:]] and "Left as gaps: 1 row" in notes_of(dataset)


@pytest.mark.parametrize("row", ["2024-06-20 05:00:00,Barn,70", "2024-06-20 05:20:00,Barn,70", "Total,,288"])
def test_a_rare_series_or_a_total_is_no_slip(read, row):
    dataset = read(rows([["House"] * 48]) + row, column="House" if "Barn" in row else None)
    assert values_of(dataset) == VALUES and "names none" not in notes_of(dataset)


def test_a_rare_direction_is_no_slip(read):
    dataset = read(rows([slipped("Import", 12, "Export")], "Register", "Power (kW)"), column="Import")
    assert values_of(dataset) == [*VALUES[:12], None, *VALUES[13:]]


@pytest.mark.parametrize(("cell", "doubted"), [("sensor.hous#_po", True), ("sensor.house_powr", True), ("door", False)])
def test_a_rare_name_in_a_log_of_changes_is_pointed_out_if_it_resembles_the_series(read, cell, doubted):
    times = TIMES[0] + pd.to_timedelta([gap * 37 for gap in VALUES], "s").to_series().cumsum()
    lines = map("{},{},{}".format, slipped("sensor.house_power", 17, cell), VALUES, times)
    notes = notes_of(read("\n".join(["entity_id,state,last_changed", *lines]), unit="W", column="sensor.house_power"))
    assert (f"Row 19 of site.csv, column 'entity_id': {cell!r}, the name in only 1 row" in notes) == doubted
    assert ("If it means 'sensor.house_power'" in notes) == doubted
