"""`sunramp worker`: run the dashboard's jobs on this machine, for web processes elsewhere."""

import argparse
import logging.config

from dashboard.serving import footprint, process
from engine.errors import InputError
from engine.runtime import settings


def configure(parser: argparse.ArgumentParser) -> None:
    """The worker takes its settings from the environment, like the web process."""


def run(args: argparse.Namespace) -> None:
    """Work until stopped."""
    if not settings.redis_url():
        raise InputError("Set REDIS_URL. Without it the web process runs the jobs itself, and no worker is needed.")
    process.prepare()
    logging.config.dictConfig(process.LOGGING)
    with process.starting():
        from dashboard.server import check_settings
        from dashboard.studies import study_pages

        check_settings()
        study_pages()  # so that the first job does not wait for the imports
        from engine.runtime.cluster.worker import Worker
    footprint.watch()
    Worker(packages=("dashboard", "engine")).serve()
