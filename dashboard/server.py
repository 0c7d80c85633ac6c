"""The app as it is served: behind its proxy, rate limit and password, with settings checked and store tidied."""

import gzip
import importlib.util
import logging
import sys
import threading
import time

import flask
from dash.fingerprint import check_fingerprint

from dashboard.app import create_app
from dashboard.serving import footprint, password, proxies, rate_limit
from engine.battery import simulate as sweep
from engine.errors import InputError
from engine.reading import limits
from engine.runtime import settings, shared_results, shelves, work
from engine.runtime.compiled import thread_count
from engine.runtime.hosts import HEROKU, current_host
from engine.runtime.runner import jobs
from engine.series import quota, retention
from engine.sky.weather.services import POWER, PVGIS
from engine.study import first_run
from engine.study.model import Study
from engine.study.presets import PRESETS, START

_log = logging.getLogger(__name__)
_TIDY_EVERY_S = 3600
_MOST_CALLBACK_BYTES = 2 * settings.MB
_GUNICORN_APP_FAILED = 4  # the status at which gunicorn gives up, where it would otherwise start another worker
_FAULT = "Sunramp ran into a fault of its own. The server's log has the details."
_bundles: dict[str, bytes] = {}
_compressing = threading.Lock()


def create_server() -> flask.Flask:
    """Return the WSGI application."""
    try:
        check_settings()
    except InputError as error:
        _log.critical("%s", error)
        sys.exit(_GUNICORN_APP_FAILED)
    if not settings.redis_url():
        first_run.compile_ahead(Study.from_values(PRESETS[START].values), first_run.FOR_A_SERVER)
    server = create_app().server
    guard(server)
    server.after_request(_compress_bundle)
    jobs()  # so that the first visitor does not wait for Celery's imports
    footprint.watch()
    threading.Thread(target=_keep_tidy, name="tidy", daemon=True).start()
    return server


def guard(server: flask.Flask) -> None:
    """Put the checks that every request passes in front of an app."""
    server.wsgi_app = proxies.behind_proxies(server.wsgi_app)  # type: ignore[method-assign]
    checks = [rate_limit.RequestLimit().check, password.Gate().check, _limit_body]
    server.before_request_funcs.setdefault(None, [])[:0] = checks
    server.after_request(_add_headers)
    server.register_error_handler(500, lambda _: flask.Response(_FAULT, 500, mimetype="text/plain"))


def check_settings() -> None:
    """Refuse to start with a wrong setting, which would otherwise show only when some visitor needs it."""
    for read in (
        settings.job_count, thread_count, shelves.size_limit, shared_results.allowance, quota.quota_bytes,
        retention.keep_days, limits.most_bytes, sweep.most_steps, rate_limit.per_minute, proxies.proxy_count,
        work.most_memory_bytes, work.most_seconds, PVGIS.url, POWER.url,
    ):  # fmt: skip
        read()
    for name, library in (("REDIS_URL", "celery"), ("SUNRAMP_STORAGE_URL", "s3fs")):
        if settings.text(name) and not importlib.util.find_spec(library):
            raise InputError(f"{name} is set, which needs the extra `cluster`: pip install '.[cluster]'.")
    if settings.redis_url() and not settings.redis_url().startswith(("redis://", "rediss://")):
        raise InputError("The setting REDIS_URL must start with redis:// or rediss://.")
    if settings.redis_url() and (host := current_host()) and not settings.storage_url():
        message = f"On {host.name}, machines share no disk, so with REDIS_URL workers also need SUNRAMP_STORAGE_URL."
        if host == HEROKU:
            raise InputError(message)
        _log.warning("%s", message)  # a worker may run on the same machine
    try:
        settings.private_folder("scratch")
    except OSError as error:
        _log.error("Nothing can be uploaded or cached: %s. Set SUNRAMP_HOME to a writable folder.", error)


def _limit_body() -> None:
    # These are read into memory whole. The routes that take files have limits of their own.
    if flask.request.path.startswith("/_"):
        flask.request.max_content_length = _MOST_CALLBACK_BYTES


def _add_headers(response: flask.Response) -> flask.Response:
    response.headers.setdefault("X-Content-Type-Options", "nosniff")
    # An address opens its uploads, so it must not travel to the sites that a page links to.
    response.headers.setdefault("Referrer-Policy", "same-origin")
    return response


def _compress_bundle(response: flask.Response) -> flask.Response:
    """Compress each of Dash's scripts once. Together they take half a second, which every new browser would wait."""
    request = flask.request
    is_bundle = request.path.startswith("/_dash-component-suites/") and response.status_code == 200
    if is_bundle and request.accept_encodings["gzip"]:
        name = check_fingerprint(request.path)[0]
        with _compressing:
            if name not in _bundles:
                _bundles[name] = gzip.compress(response.get_data(), 6)
        response.set_data(_bundles[name])
        response.content_encoding = "gzip"
    return response


def _keep_tidy() -> None:
    while True:
        try:
            retention.clear_expired()
        except (InputError, OSError) as error:
            _log.warning("Old uploads could not be cleared: %s", error)
        time.sleep(_TIDY_EVERY_S)
