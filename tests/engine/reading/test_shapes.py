"""Ways to write the time and to lay out a table, and workbooks with cells far from the table."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.reading import ReadOptions
from engine.reading.files.sources import Source
from engine.reading.notes import Notes
from engine.reading.survey import survey
from tests.engine.reading.samples import every, notes_of, total_of, values_of
from tests.engine.reading.test_spellings import workbook, zipped

STARTS = pd.date_range("2024-06-20", periods=48, freq="h")
VALUES = [round(0.5 + hour * 7 % 11 / 10, 1) for hour in range(48)]


def rows_of(header, row, starts=STARTS, values=VALUES):
    step = starts[1] - starts[0]
    lines = (row.format(s=s, e=s + step, v=v, n=s.hour + 1) for s, v in zip(starts, values, strict=True))
    return "\n".join([header, *lines])


def assert_plain(dataset, values=VALUES, start="2024-06-20 00:00"):
    assert values_of(dataset) == pytest.approx(values) and f"{dataset.record().time(0):%Y-%m-%d %H:%M}" == start


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Zeitraum;kW", "von {s:%d.%m.%Y %H:%M} bis {e:%d.%m.%Y %H:%M};{v}"),
        ("MTU;kW", "{s:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M};{v}"),
        ("period,kW", "{s:%Y-%m-%d %H:%M}-{e:%H:%M},{v}"),
        ("period,kW", "{s:%Y-%m-%d %H:%M}-{e:%Y-%m-%d %H:%M},{v}"),
        ("period,kW", "{s:%Y-%m-%d %H:%M} – {e:%H:%M},{v}"),
        ("period,kW", "{s:%Y-%m-%dT%H:%M}Z/{e:%Y-%m-%dT%H:%M}Z,{v}"),
        ("period,kW", "From {s:%m/%d/%Y %I:%M %p} to {e:%m/%d/%Y %I:%M %p},{v}"),
        ("Periodo;kW", "{s:%d/%m/%Y %H:%M} a {e:%H:%M};{v}"),
        ("日付,時間帯,kW", "{s:%Y/%m/%d},{s:%H:%M}～{e:%H:%M},{v}"),
        ("time,kW", "{s:%Y-%m-%d %H:%M} DST,{v}"),
        ("time,kW", "{s:%Y-%m-%d %H:%M} Sommerzeit,{v}"),
        ("time,kW", "{s:%Y-%m-%d %H:%M} Europe/Rome,{v}"),
        ("time,kW", "{s:%m/%d/%Y %I:%M %p} Pacific Daylight Time,{v}"),
        ("time,kW", "{s:%Y-%m-%d %H:%M} IST,{v}"),
        ("Data;Godzina;kW", "{s:%Y-%m-%d};{n};{v}"),
        ("station,dag,uur,kW", "260,{s:%Y%m%d},{n},{v}"),
        ("date,hour,kW", "{s:%Y-%m-%d},{e:%H:%M},{v}"),
        ("time,kW", "{s:%Y-%m-%d} {e:%H:%M},{v}"),
        ("Site,time,kW", "Old Mill Lane 12,{s:%Y-%m-%d %H:%M},{v}"),
        ("time;kW;Status", "{s:%d.%m.%Y %H:%M};{v};wahrer Wert vom 1 Zähler"),
        ("time,kW,Note", "{s:%Y-%m-%d %H:%M},{v},as read"),
    ],
)
def test_a_way_to_write_the_time(read, header, row):
    assert_plain(read(rows_of(header, row)))


@pytest.mark.parametrize("order", [1, -1])
def test_midnight_closes_its_date_in_long_files_too(read, order):
    starts = pd.date_range("2024-06-20", periods=2880, freq="min")
    header, *rows = rows_of("date,time,kW", "{s:%Y-%m-%d},{e:%H:%M},{v}", starts, range(2880)).splitlines()
    assert_plain(read("\n".join([header, *rows[::order]])), range(2880))


def test_a_day_exported_twice_keeps_its_midnight(read):
    header, *rows = every("1h", VALUES[:24]).splitlines()
    assert_plain(read("\n".join([header, *rows, *rows])), VALUES[:24])


@pytest.mark.parametrize(("step", "name"), [("1h", "Hour"), ("30min", "Settlement period"), ("15min", "Kwadrans")])
@pytest.mark.parametrize(
    ("tz", "day"), [("Europe/Madrid", "2024-10-26"), ("Europe/London", "2024-03-30"), ("America/Denver", "2024-11-02")]
)
@pytest.mark.parametrize("wide", [False, True])
def test_periods_counted_from_midnight_on_the_days_when_clocks_change(read, step, name, tz, day, wide):
    starts = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta("3D"), freq=step, tz=tz, inclusive="left")
    frame = pd.DataFrame({"Date": starts.date, "v": np.arange(len(starts)) % 7 + 1})
    frame.insert(1, name, frame.groupby("Date").cumcount() + 1)
    content = frame.pivot(index="Date", columns=name, values="v").to_csv() if wide else frame.to_csv(index=False)
    for told in (tz, None):
        dataset = read(content, tz=told, quantity="power", unit="kW")
        assert_plain(dataset, frame["v"].tolist(), f"{day} 00:00")


@pytest.mark.parametrize(
    "heading",
    ["{s:%H:%M} - {e:%H:%M}", "{s:%H}-{e:%H}", "{n}", "H{n}", "HE{n:02}", "Hour {n}", "{s.hour}",
     "{s:%H}h", "{s:%I:%M %p}"],
)  # fmt: skip
@pytest.mark.parametrize("date", ["Date,{}\n%Y-%m-%d,{}", "Zähler,Datum,{},Summe\nA 1,%d.%m.%Y,{},99"])
def test_a_row_for_each_day(read, heading, date):
    top, row = date.split("\n")
    headings = ",".join(rows_of("", heading, STARTS[:24], VALUES[:24]).splitlines()[1:])
    rows = [STARTS[at].strftime(row).format(",".join(map(str, VALUES[at : at + 24]))) for at in (0, 24)]
    assert_plain(read("\n".join([top.format(headings), *rows]), unit="kWh"))


def test_numbered_sensors_beside_a_time_are_no_hours(read):
    header = "time," + ",".join(f"S{number}" for number in range(1, 25))
    dataset = read(every("1h", [",".join([str(100 * value)] * 24) for value in VALUES], header=header), quantity="ghi")
    assert len(dataset.info.columns) == 24


def test_series_in_blocks_and_a_status_that_changes(read):
    starts = pd.date_range("2024-06-20", periods=600, freq="15min")
    values = [1, 2, 4] * 200
    blocks = [rows_of("", f"{{s}},{{v}}{more},{kind}", starts, values) for more, kind in ((0, "Export"), ("", "Load"))]
    assert_plain(read("time,kW,Direction" + "".join(blocks)), values)
    status = rows_of("time,kW,Status", "{s},{v},Final", starts[:550], values[:550])
    assert_plain(read(status + rows_of("", "{s},{v},Estimated", starts[550:], values[550:])), values)


@pytest.mark.parametrize("header", ["time,Load (kW)", "last_changed,Load (kW)"])
def test_a_value_logged_on_change_holds_through_steady_stretches(read, header):
    rng = np.random.default_rng(3)
    gaps = np.where(np.arange(120) % 20 == 19, rng.integers(3000, 9000, 120), rng.integers(2, 90, 120))
    starts, values = STARTS[0] + pd.to_timedelta(np.cumsum(gaps) - gaps, "s"), rng.permutation(120) / 50 + 0.1
    dataset = read(rows_of(header, "{s},{v:.2f}", starts, values))
    assert total_of(dataset) == pytest.approx((values * gaps)[:-1].sum() / 3600, rel=0.005)
    assert dataset.info.quality["gaps"] == 0 and "stuck" not in notes_of(dataset)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("200,NMI0000001,E1,E1,E1,,M1,KWH,30,\n300,20240613,1,2\n", "NEM12"),
        ("UNA:+.? 'UNB+UNOC:3+99+99+240620:1200+1'", "MSCONS"),
        (rows_of("time," + ",".join(map(str, range(60))), "{s}" + ",{v}" * 60), "a column for each minute"),
        (rows_of("time,kW", "{s:%Y-%m-%d} kl {s:%H:%M},{v}"), "in a spelling that is not read"),
    ],
)
def test_what_would_be_half_read_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(("row", "column"), [(1_000_000, 16_000), (1_000_000, 1), (5, 16_000), (0, 9000), (70_000, 30)])
def test_a_stray_cell_in_xlsx(read, row, column):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Time", "Load (kW)"])
        sheet.write_column(1, 0, STARTS.to_pydatetime())
        sheet.write_column(1, 1, VALUES)
        sheet.write(row, column, "note")

    assert_plain(read(workbook(fill)))


def ods(rows):
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    sheet = f'<table:table table:name="A">{rows}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{sheet}</office:document-content>"})


def test_ods_with_typed_cells_and_a_stray_one_in_the_last_corner(read):
    text = "<table:table-cell><text:p>{}</text:p></table:table-cell>".format
    row = (
        '<table:table-row><table:table-cell office:date-value="{s:%Y-%m-%d}"/>'
        '<table:table-cell office:time-value="PT{s:%H}H00M00S"/><table:table-cell office:value="{v}"/>'
        '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    )
    content = rows_of(f"<table:table-row>{text('Date')}{text('Time')}{text('Load<text:s/>kW')}</table:table-row>", row)
    content += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    content += (
        f'<table:table-row><table:table-cell table:number-columns-repeated="16383"/>{text("x")}</table:table-row>'
    )
    assert_plain(read(ods(content)))


def test_ods_that_repeats_a_filled_cell_without_end(read):
    cell = '<table:table-cell office:value="1" table:number-columns-repeated="16000"/>'
    with pytest.raises(InputError, match="too large a workbook"):
        read(ods(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'))


def test_many_files_are_not_kept_in_memory(write, tmp_path):
    path = write(every("1min", ["500.5,20.5,230.5"] * 600, header="time,ghi,temp_air,U (V)"))

    def held(count):
        tracemalloc.start()
        found = survey([Source("day.csv", path)] * count, ReadOptions(), tmp_path, Notes(), lambda _: None)
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size if len(found[0]) == count else None

    held(1)
    assert (held(12) - held(2)) / 10 < 20_000


@pytest.mark.parametrize(("hour", "mark"), [("{n}.0", ","), ("{n}.00", ","), ("{n},0", "."), ("{n},0", ",")])
def test_hours_with_a_decimal_mark_of_their_own(read, hour, mark):
    values = [str(value).replace(".", mark) for value in VALUES]
    assert_plain(read(rows_of("Date;Hour;Load (kW)", "{s:%Y-%m-%d};" + hour + ";{v}", values=values)))


def test_hours_do_not_settle_the_decimal_mark_of_values(read):
    content = rows_of("Date;Hour;Load (kW)", "{s:%Y-%m-%d};{n}.0;{v}", values=["1,234", "2,345"] * 24)
    with pytest.raises(InputError, match="Say which sign is the decimal mark"):
        read(content)
    assert_plain(read(content, decimal="comma"), [1.234, 2.345] * 24)


def test_hours_as_spans(read):
    assert_plain(read(rows_of("Date;Hours;Load (kW)", "{s:%Y-%m-%d};{s:%H} - {e:%H};{v}")))


@pytest.mark.parametrize("row", [0, 20, 47])
def test_a_line_break_in_a_quoted_remark(read, row):
    lines = rows_of("time,remark,Load (kW)", "{s},ok,{v}").splitlines()
    lines[row + 1] = lines[row + 1].replace("ok", '"meter read\nby hand"')
    assert_plain(read("\n".join(lines)))


def test_stray_quotes_join_no_rows(read):
    assert_plain(read(rows_of("remark,time,Load (kW)", '5" pipe,{s},{v}')))
