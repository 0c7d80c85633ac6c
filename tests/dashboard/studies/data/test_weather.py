import gzip
import json
import socket
import ssl
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sunramp as library
from dashboard.shell import overview
from engine.series import store
from engine.sky.timing import light_late_s
from engine.sky.weather import calls
from engine.sky.weather import services as weather
from engine.study.from_place import study_at, usual_tilt_deg
from tests.tasks import until
from tests.weather_services import SEA, cut_short, pvgis_year, stand_in, trickle, weather_services


@pytest.fixture
def services(empty_home):
    with weather_services() as started:
        yield started


@pytest.fixture
def replayed(services, data):
    services.pvgis = (200, gzip.decompress((data / "services" / "pvgis_tmy_45_8.json.gz").read_bytes()))
    return services


@pytest.mark.parametrize("name", ["year.csv", "year.csv.gz"])
def test_a_real_reply_becomes_a_file_that_needs_no_flag(replayed, sunramp, data, tmp_path, name):
    fetched = sunramp("weather", "--lat", 45.001, "--lon", 7.999, "--output", tmp_path / name)
    assert replayed.calls == [("/api/v5_3/tmy", {"lat": "45.0", "lon": "8.0", "outputformat": "json"})]
    assert fetched["source"].startswith("PVGIS 5.3 (© European Union), typical year from PVGIS-SARAH3, 2005 to 2023")
    assert (fetched["samples"], fetched["step_s"], fetched["lat"], fetched["lon"]) == (8760, 3600, 45, 8)
    assert fetched["total_kwh"] == pytest.approx(1435.86, abs=0.01)
    read = sunramp("inspect", tmp_path / name)
    assert all(fetched[key] == value for key, value in read.items() if key != "notes")
    assert not read["notes"]
    assert read["start"] == sunramp("inspect", data / "formats" / "pvgis_tmy.csv")["start"]


def test_the_real_year_keeps_the_suns_time_and_the_usual_tilt_is_near_the_best(replayed, tmp_path):
    record = library.fetch_weather("45, 8", tmp_path).record()
    assert abs(light_late_s(record)) < 180
    tilts = (usual_tilt_deg(45), 20, 30, 40, 50)
    usual, *others = (library.plant_power(record, library.Plant(tilt_deg=tilt)).read().sum() for tilt in tilts)
    assert usual > 0.995 * max(others)


@pytest.mark.parametrize("town", ["Honolulu", "Auckland", "Delhi"])
def test_the_year_starts_at_the_sites_own_new_year_and_loses_nothing(services, tmp_path, town):
    dataset = library.fetch_weather(town, tmp_path)
    record = dataset.record()
    sent = pvgis_year(record.site.latitude, record.site.longitude)["outputs"]["tmy_hourly"]
    assert (str(record.dates[0]), str(record.dates[-1])) == ("2021-01-01", "2021-12-31")
    assert record.read().sum() == pytest.approx(sum(row["G(h)"] for row in sent))
    assert abs(light_late_s(record)) < 180
    assert dataset.info.name.startswith(town) and dataset.info.typical_year and not dataset.info.warnings


def test_a_reply_is_asked_for_once(services, sunramp):
    for latitude in (45.071, 45.069):
        assert sunramp("weather", "--lat", latitude, "--lon", 7.69)["lat"] == 45.07
    assert sunramp("weather", "--place", "Torino")["place"] == "Turin, Italy"
    assert len(services.calls) == 1


@pytest.mark.parametrize(("unit", "factor"), [("Wh/m^2", 1), ("MJ/hr", 0.0036)])
def test_an_island_that_pvgis_lacks_gets_a_year_of_nasa_power(services, tmp_path, unit, factor):
    services.pvgis, services.power_options = SEA, {"unit": unit, "factor": factor, "gaps": slice(100, 103)}
    dataset = library.fetch_weather("Malé, Maldives", tmp_path)
    record, query = dataset.record(), services.calls[1][1]
    assert (query["time-standard"], query["community"]) == ("UTC", "RE")
    assert dataset.info.source.startswith(f"NASA POWER v2.8.0, the single year {query['start'][:4]}")
    assert "not a typical year" in dataset.info.warnings[0]
    assert np.isnan(record.read()).sum() == 3
    assert 950 < np.nanmax(record.read()) < 1100
    assert abs(light_late_s(record)) < 180


HALF_A_YEAR = pvgis_year(45, 8) | {"outputs": {"tmy_hourly": pvgis_year(45, 8)["outputs"]["tmy_hourly"][:4000]}}
FAILURES = {
    "error page": ((200, b"<html>Down for maintenance</html>"), "a page in place of data"),
    "error status": ((503, b"<html>Down</html>"), "status 503"),
    "moved and gone": ((302, b""), "status 404"),
    "moved elsewhere": (lambda handler: handler.send(301, b"", location="//127.0.0.1:9/"), "moved to another host"),
    "moved in a circle": (lambda handler: handler.send(302, b"", location=handler.path), "redirects without end"),
    "blocked": ((403, b"<html>Forbidden</html>"), "status 403"),
    "retired": ((410, b""), "status 410"),
    "cut on the line": (cut_short, "cut short"),
    "cut at the source": ((200, json.dumps(HALF_A_YEAR).encode()[:5000]), "cut short"),
    "hung up": (lambda handler: None, "cannot be reached"),
    "too many": ((429, b""), "too many requests"),
    "other JSON": ((200, [1, 2]), "not a whole year"),
    "half a year": ((200, HALF_A_YEAR), "not a whole year"),
    "endless": ((200, b" " * (calls.MOST_BYTES + 1)), "far more than a year"),
    "slow": (trickle, "not answered in time"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_any_failure_of_pvgis_leads_to_nasa_power_until_it_is_over(services, monkeypatch, failure):
    services.pvgis, said = FAILURES[failure]
    with monkeypatch.context() as patch:
        patch.setattr(weather, "_PVGIS_SHARE", 0.015 if failure == "slow" else 0.6)
        year = weather.weather_year(library.Site(45, 8))
    assert year.source.startswith("NASA POWER") and said in year.why_not_typical
    services.pvgis = None
    assert weather.weather_year(library.Site(45, 8)).typical


def test_a_failure_of_both_ends_in_a_message_and_leaves_nothing(services, refused, tmp_path):
    services.pvgis, services.power = (503, b""), (429, b"")
    message = refused("weather", "--lat", 45, "--lon", 8, "--output", tmp_path / "year.csv")
    assert "status 503" in message and "NASA POWER has too many requests" in message
    assert "upload a weather file" in message and message.count("\n") == 1
    assert len(services.calls) == 2 and not list(tmp_path.glob("*year.csv"))


@pytest.mark.parametrize("query", ["", "?lat=45.0&lon=8.0&outputformat=json"])
def test_a_redirect_on_the_same_host_is_followed(services, query):
    def moved(handler):
        services.pvgis = None
        handler.send(308, b"", location=f"/api/v5_3/tmy{query}")

    services.pvgis = moved
    assert weather.weather_year(library.Site(45, 8)).typical
    assert services.calls[0] == services.calls[1]


def test_a_certificate_that_is_not_trusted_is_named_with_its_remedy(empty_home, refused, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=stand-in -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with stand_in(context) as secure:
        for name, url in secure.settings.items():
            monkeypatch.setenv(name, url)
        message = refused("weather", "--lat", 45, "--lon", 8)
        assert "certificate of PVGIS is not trusted" in message and "REQUESTS_CA_BUNDLE" in message
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "absent.pem"))
        assert "REQUESTS_CA_BUNDLE names a file" in refused("weather", "--lat", 45, "--lon", 8)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert weather.weather_year(library.Site(45, 8)).typical


def test_a_proxy_that_is_down_is_named_with_its_setting(services, refused, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{closed.getsockname()[1]}")
        message = refused("weather", "--lat", 45, "--lon", 8)
    assert message.count("cannot be reached through the proxy. Check HTTPS_PROXY.") == 2
    assert not services.calls


def test_requests_for_one_place_share_one_call_and_hold_up_no_other(services, monkeypatch):
    known, slow, release = library.Site(45, 8), library.Site(48, 11), threading.Event()
    weather.weather_year(known)
    services.pvgis = services.power = lambda handler: release.wait(60) and handler.send(503, b"")
    waiting, result = [], weather.Future.result
    monkeypatch.setattr(weather.Future, "result", lambda self, *wait: waiting.append(self) or result(self, *wait))
    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(weather.weather_year, slow) for _ in range(4)]
        until(lambda: len(waiting) == 4 and len(services.calls) == 2)
        assert weather.weather_year(known).typical
        services.pvgis = None
        assert weather.weather_year(library.Site(46, 9)).typical
        assert not any(each.done() for each in asked)
        release.set()
    assert all("status 503" in str(each.exception()) for each in asked)
    assert len(services.calls) == 4


def test_a_mountain_in_the_east_is_no_fault_of_the_timestamps(services, tmp_path):
    year = pvgis_year(45, 8)
    rows = year["outputs"]["tmy_hourly"]
    shaded = [
        row | {"G(h)": min(row["G(h)"], before["G(h)"])} for before, row in zip([rows[0], *rows], rows, strict=False)
    ]
    services.pvgis = (200, year | {"outputs": {"tmy_hourly": shaded}})
    dataset = library.fetch_weather("45, 8", tmp_path)
    assert light_late_s(dataset.record()) > 900
    assert not dataset.info.warnings and not any("stamps" in note for note in dataset.info.notes)


def test_the_open_sea_is_refused_and_nasa_is_not_asked(services, refused):
    services.pvgis = SEA
    message = refused("weather", "--place", "21.3, 158.1")
    assert "lies in the open sea. Check the signs" in message and "upload" in message
    assert len(services.calls) == 1


@pytest.mark.parametrize("fault", [{"gaps": slice(2000)}, {"unit": "langley"}, {"time_standard": "LST"}])
def test_a_doubtful_year_of_nasa_power_is_refused_with_both_causes(services, refused, fault):
    services.pvgis, services.power_options = SEA, fault
    message = refused("weather", "--lat", 45, "--lon", 8)
    assert "Location over the sea" in message and "NASA POWER is not a whole year" in message


def test_without_a_network_nothing_is_stored(empty_home):
    with pytest.raises(library.InputError, match="PVGIS cannot be reached") as raised:
        study_at(library.find_places("Turin")[0], library.Study(), "owner")
    assert raised.value.remedy.path == "/data"
    assert not store.datasets_of("owner")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--lat", 45], "both --lat and --lon"),
        (["--place", "Turin", "--lon", 8], "either --place"),
        (["--lat", "nan", "--lon", 8], "A latitude lies between"),
        (["--place", "Turin", "--output", "year.epw"], "must end in .csv"),
        (["--place", "Turin", "--output", "absent/year.csv"], "no folder"),
    ],
)
def test_bad_input_sends_nothing(services, refused, words, said):
    assert said in refused("weather", *words)
    assert not services.calls


def test_offline_sends_nothing(services, refused, monkeypatch):
    monkeypatch.setenv("SUNRAMP_OFFLINE", "1")
    assert "switched off" in refused("weather", "--place", "Turin")
    assert not services.calls


@pytest.mark.parametrize("base", ["", "/", "/api", "/api/v5_3/", "/api/v5_3/tmy"])
def test_a_base_address_may_hold_the_start_of_the_path(services, monkeypatch, base):
    monkeypatch.setenv("SUNRAMP_PVGIS_URL", services.url + base)
    assert weather.PVGIS.url() == f"{services.url}/api/v5_3/tmy"


def test_a_study_moves_with_its_suggested_tilt_and_keeps_one_of_its_own(services):
    turin, lagos = (library.find_places(town)[0] for town in ("Turin", "Lagos"))
    study = library.Study.from_values({"plant.latitude": 10, "plant.longitude": 10})
    study = study.replace(study_at(turin, study, "owner"))
    assert (study.plant.tilt_deg, study.plant.latitude, study.data.generate) == (37, None, True)
    assert study.replace(study_at(lagos, study, "owner")).plant.tilt_deg == 10
    assert "plant.tilt_deg" not in study_at(lagos, study.replace({"plant.tilt_deg": 20}), "owner")
    assert len(store.datasets_of("owner")) == 2
    services.pvgis = SEA
    assert library.study_record(study).synthetic and len(services.calls) == 2


def test_offline_the_overview_starts_with_the_upload(monkeypatch):
    assert "Where is the plant?" in str(overview.layout({}))
    monkeypatch.setenv("SUNRAMP_OFFLINE", "1")
    drawn = str(overview.layout({}))
    assert "Bring your data" in drawn and "Where is the plant?" not in drawn and "PVGIS" not in drawn
