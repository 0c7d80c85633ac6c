"""A stand-in for PVGIS and NASA POWER on loopback, with each way in which they can fail."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from engine.series.record import Site
from engine.sky.sun import Sky

SEA = (400, {"message": "Location over the sea. Please, select another location", "status": 400})


def sunshine(times, site):
    """Return the parts of a hazy clear sky at some instants in UTC."""
    sky = Sky(site, times.as_unit("s").asi8.astype(float))
    return {name: values.round(1) for name, values in sky.cloudless(4.0).items()}


@cache
def pvgis_year(latitude, longitude):
    times = pd.date_range("2019", periods=8760, freq="h")
    light = sunshine(times + pd.Timedelta("30min"), Site(latitude, longitude))
    columns = {"G(h)": light["ghi"], "Gb(n)": light["dni"], "Gd(h)": light["dhi"], "T2m": 15.0}
    return {
        "inputs": {
            "location": {"latitude": latitude, "longitude": longitude, "irradiance_time_offset": 0.5},
            "meteo_data": {"radiation_db": "PVGIS-ERA5", "year_min": 2005, "year_max": 2023},
        },
        "outputs": {
            "tmy_hourly": pd.DataFrame({"time(UTC)": times.strftime("%Y%m%d:%H%M"), **columns}).to_dict("records")
        },
    }


def power_year(query, unit="Wh/m^2", factor=1.0, gaps=slice(0), time_standard="UTC"):
    times = pd.date_range(query["start"], f"{query['end']} 23:00", freq="h")
    light = sunshine(times + pd.Timedelta("30min"), Site(float(query["latitude"]), float(query["longitude"])))
    names = {"ALLSKY_SFC_SW_DWN": "ghi", "ALLSKY_SFC_SW_DIFF": "dhi", "ALLSKY_SFC_SW_DNI": "dni"}
    columns = {own: light[name] * factor for own, name in names.items()} | {"T2M": np.full(times.size, 27.0)}
    table = pd.DataFrame(columns, times.strftime("%Y%m%d%H"))
    table.iloc[gaps] = -999.0
    return {
        "properties": {"parameter": table.to_dict()},
        "header": {"api": {"version": "v2.8.0"}, "fill_value": -999.0, "time_standard": time_standard},
        "parameters": {own: {"units": unit if own in names else "C"} for own in columns},
    }


def cut_short(handler):
    handler.send(200, b'{"inputs": {"location"', length=1_000_000)


def trickle(handler):
    for letter in b"HTTP/1.1 200 OK\r\nX-Slow: " + b"z" * 30:
        handler.wfile.write(bytes([letter]))
        time.sleep(0.05)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, services = urlsplit(self.path), self.server
        query = dict(parse_qsl(address.query))
        services.calls.append((address.path, query))
        if address.path == "/api/v5_3/tmy":
            reply = services.pvgis or (200, pvgis_year(float(query["lat"]), float(query["lon"])))
        elif address.path == "/api/temporal/hourly/point":
            reply = services.power or (200, power_year(query, **services.power_options))
        else:
            reply = (404, b"")
        with suppress(OSError):  # the client may hang up
            reply(self) if callable(reply) else self.send(*reply)

    def send(self, status, body, length=None, location="/moved"):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", length or len(body))
        self.send_header("Location", location)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def stand_in(tls=None):
    """Set its `pvgis` or `power` to a status and a body, or to a function. Its `settings` lead both services to it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.calls, server.pvgis, server.power, server.power_options = [], None, None, {}
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.settings = dict.fromkeys(("SUNRAMP_PVGIS_URL", "SUNRAMP_POWER_URL"), server.url)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def weather_services():
    """Point this process at a `stand_in`."""
    with stand_in() as server, pytest.MonkeyPatch.context() as patch:
        for name, url in server.settings.items():
            patch.setenv(name, url)
        yield server
