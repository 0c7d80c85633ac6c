"""A real Redis server, real Celery workers and an S3 server, all on loopback."""

import http.client
import importlib.util
import os
import shutil
import socket
import sys
from contextlib import contextmanager, suppress

from tests.browser.servers import free_port, running
from tests.conftest import skip_outside_ci
from tests.tasks import until

# Like the Procfile's worker, but it also runs the tests' own tasks, spreads tiny sweeps and is quickly missed.
TEST_WORKER = """
import logging.config
from dashboard.serving.process import LOGGING
from engine.runtime import redis_connection
redis_connection.SILENT_S = 3
from engine.runtime.cluster.worker import Worker
from engine.battery import simulate as sweep
sweep._SPREAD_FROM_STEPS = 1
logging.config.dictConfig(LOGGING)
Worker(("tests",)).serve()
"""


def require(*libraries):
    if missing := [name for name in libraries if not importlib.util.find_spec(name)]:
        skip_outside_ci(f"{', '.join(missing)} not installed: pip install '.[cluster]' 'moto[server]'")


def _wait_for_port(port, process, log):
    def listening():
        assert process.poll() is None, log.read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    until(listening)


@contextmanager
def redis_server(folder, *options, port=None, tls=False):
    """Yield the server's URL."""
    require("celery", "redis")
    if not shutil.which("redis-server"):
        skip_outside_ci("No Redis: apt install redis-server")
    port, log = port or free_port(), folder / "redis.log"
    ports = ["--port", "0", "--tls-port", str(port)] if tls else ["--port", str(port)]
    with running(["redis-server", "--bind", "127.0.0.1", "--save", "", *ports, *options], log, cwd=folder) as process:
        _wait_for_port(port, process, log)
        yield f"{'rediss' if tls else 'redis'}://127.0.0.1:{port}"


def s3_settings(port):
    """Return settings with which a client can reach only this port, and looks for no keys but these dummies."""
    return {
        "SUNRAMP_STORAGE_URL": "s3://uploads/sunramp",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ENDPOINT_URL_S3": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "NO_PROXY": "127.0.0.1",
        "no_proxy": "127.0.0.1",
    }


@contextmanager
def s3_server(folder):
    """Yield the settings that lead to an empty bucket."""
    require("s3fs", "moto")
    port, log = free_port(), folder / "s3.log"
    command = [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", str(port)]
    with running(command, log, **s3_settings(port)) as process:
        _wait_for_port(port, process, log)
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("PUT", "/uploads")
        assert connection.getresponse().status == 200
        connection.close()
        yield s3_settings(port)


@contextmanager
def worker(home, command=(sys.executable, "-c", TEST_WORKER), **environment):
    """Run a worker with a disk of its own, and yield its process once it takes jobs."""
    home.mkdir(parents=True, exist_ok=True)
    log = home / "worker.log"
    log.write_text("")
    with running(list(command), log, SUNRAMP_HOME=str(home), **environment) as process:

        def ready():
            assert process.poll() is None, log.read_text()
            return "Ready for jobs" in log.read_text()

        until(ready)
        yield process
