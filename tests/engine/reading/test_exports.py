"""Made-up values in the shapes that portals and weather services export."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.reading.samples import sunny

STARTS = pd.date_range("2024-06-20", periods=48, freq="h")
ENDS = STARTS + pd.Timedelta("1h")
VALUES = sunny(STARTS, peak=900)
CAMS_TITLE = (
    "# Coding: utf-8\n# File format version: 4\n# Title: CAMS Radiation Service v4.6 all-sky irradiation.\n"
    "# Latitude (positive North, ISO 19115): 45.0\n# Longitude (positive East, ISO 19115): 8.0\n# Altitude (m): 250\n"
    "# Time reference: Universal time (UT)\n# Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s\n"
)
# The lines above the data, a row from its start s, end e and value v, and the engine's value for a v of 1.
EXPORTS = {
    "green button": (
        'Name,A\nAddress,"1 Road, Town"\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES',
        "Electric usage,{s:%Y-%m-%d},{s:%H:%M},{s:%H}:59,{v},kWh,$0.10,",
        1,
    ),
    "start and end last": (
        "Consumption (kWh), Start, End",
        "{v}, {s:%Y-%m-%dT%H:%M:%S}+00:00, {e:%Y-%m-%dT%H:%M:%S}+00:00",
        1,
    ),
    "period end": ("air_temp,dni,ghi,period_end,period", "20,1,{v},{e:%Y-%m-%dT%H:%M:%S}.0000000Z,PT60M", 1),
    "format and units in brackets": (
        "Datum und Uhrzeit;Energie | Symo 8.2-3-M (1);Spannung\n[dd.MM.yyyy HH:mm];[Wh];[V]",
        "{s:%d.%m.%Y %H:%M};{v};230",
        1e-3,
    ),
    "phases in brackets": (
        "Date/time UTC,Active energy Wh (A),Returned energy Wh (A)",
        "{s:%Y-%m-%d %H:%M},{v},0",
        1e-3,
    ),
    "home battery": (
        "Date time,Home (kW),Solar (kW),Powerwall (kW),Grid (kW)",
        "{s:%Y-%m-%dT%H:%M:%S}+00:00,1,{v},-2,3",
        1,
    ),
    "nasa power": (
        "-BEGIN HEADER-\nDates (month/day/year): 06/20/2024 through 06/21/2024 in UTC\n"
        "Location: Latitude  45.0   Longitude 8.0\n"
        "-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,CLRSKY_SFC_SW_DWN,T2M",
        "{s:%Y,%m,%d,%H},{v},999,20",
        1,
    ),
    "open-meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n45.0,8.0,250.0,0,GMT,GMT\n\n"
        "time,temperature_2m (°C),direct_radiation (W/m²),shortwave_radiation (W/m²)",
        "{e:%Y-%m-%dT%H:%M},20,1,{v}",
        1,
    ),
    "pvgis series": (
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\nSlope: 30 deg. \n\n"
        "time,P,H_sun,T2m,WS10m,Int",
        "{s:%Y%m%d:%H}30,{v},10.5,20,1.2,0.0",
        1e-3,
    ),
    "cams": (
        CAMS_TITLE
        + "# Observation period;TOA;Clear sky GHI;Clear sky BHI;Clear sky DHI;Clear sky BNI;"
        + "GHI;BHI;DHI;BNI;Reliability",
        "{s:%Y-%m-%dT%H:%M:%S}.0/{e:%Y-%m-%dT%H:%M:%S}.0;1;1;1;1;1;{v};1;1;1;1.0",
        1,
    ),
    "meter number first": ("CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion", "ES0021X;{s:%d/%m/%Y};{n};{v};R", 1),
    "station and compact time": ("STATIONS_ID;MESS_DATUM;QN;GHI;eor", "      183;{s:%Y%m%d%H%M};    3;  {v};eor", 1),
    "influx": (
        "#group,false,false,true,true\n,result,table,_time,_value,_field",
        ",,0,{s:%Y-%m-%dT%H:%M:%S}Z,{v},pv_power_w",
        1e-3,
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_answer(read, name):
    title, row, scale = EXPORTS[name]
    rows = [row.format(s=s, e=e, v=v, n=s.hour + 1) for s, e, v in zip(STARTS, ENDS, VALUES, strict=True)]
    record = read("\n".join([title, *rows])).record()
    assert record.time(0).tz_convert("UTC").tz_localize(None) == STARTS[0]
    np.testing.assert_allclose(record.read(), VALUES * scale)


def test_a_row_for_each_day_and_channel(read):
    ends = ",".join(f"{time.hour}:00" for time in ENDS[:24])
    rows = [
        f"7,3.78,{channel},{STARTS[day]:%d/%m/%Y}," + ",".join(map(str, values[day : day + 24]))
        for day in (0, 24)
        for channel, values in (("GC", VALUES + 1), ("GG", VALUES))
    ]
    dataset = read("\n".join([f"Customer,Generator Capacity,Consumption Category,date,{ends}", *rows]), unit="kWh")
    assert [column.role for column in dataset.info.columns] == ["pv", "load"]
    np.testing.assert_allclose(dataset.record().read(), VALUES)


def test_irradiation_taken_for_irradiance_is_warned_of(read):
    times = pd.date_range("2024-06-20", periods=3 * 1440, freq="min")
    content = "time,GHI\n" + "\n".join(
        f"{time},{value}" for time, value in zip(times, sunny(times, peak=15), strict=True)
    )
    assert "Check its unit" in read(content).info.warnings[0]
