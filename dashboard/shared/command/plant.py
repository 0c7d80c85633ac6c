"""The flags that describe the plant, for every command that turns a record into power."""

import argparse

from dashboard.shared.command.options import add_study_options, section_flags
from dashboard.shared.command.output import print_warning
from dashboard.shared.price_slips import price_slip
from dashboard.shared.rating import rating_notice
from engine.study.inputs import GivenData
from engine.study.model import Study


def add_plant_options(parser: argparse.ArgumentParser) -> None:
    """Add `--rated-kw` and the other plant flags. The site comes from the file options `--lat` and `--lon`."""
    add_study_options(parser, "plant", section_flags("plant", "plant.latitude", "plant.longitude"))


def warn_of_inputs(args: argparse.Namespace, study: Study, given: GivenData) -> list[str]:
    """Print the warnings of a rating or a price that cannot be meant, and return them for the JSON. Call this first."""
    warnings = []
    if notice := rating_notice(study, given):
        warnings.append(f"{notice.line} Give the plant's rating with --rated-kw.")
    if notice := price_slip(study, study.values()):
        warnings.append(notice.line)
    for text in warnings:
        print_warning(args, text)
    return warnings
