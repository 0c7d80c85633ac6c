"""Command-line flags made from the study's parameters."""

import argparse
from collections.abc import Mapping

from engine.errors import InputError
from engine.parameters import as_text
from engine.study.model import Study


def add_study_options(parser: argparse.ArgumentParser, title: str, flags: Mapping[str, str]) -> argparse._ArgumentGroup:
    """Add a group of flags, given as {"--rated-kw": "plant.rated_kw"}."""
    group = parser.add_argument_group(title)
    for flag, full_name in flags.items():
        section, name = Study.section_of(full_name)
        declared, default = section.parameter(name), as_text(section.model_fields[name].default)
        facts = "; ".join(filter(None, [declared.range_text or declared.unit, f"default: {default or declared.blank}"]))
        text = f"{declared.label}. {declared.help} ({facts})".replace("%", "%%")
        if section.widget(name) == "switch":
            group.add_argument(flag, dest=full_name, action=argparse.BooleanOptionalAction, help=text)
        else:
            group.add_argument(flag, dest=full_name, metavar="|".join(declared.choices) or "VALUE", help=text)
    parser.set_defaults(flags={**(parser.get_default("flags") or {}), **{name: flag for flag, name in flags.items()}})
    return group


def section_flags(section: str, *left_out: str) -> dict[str, str]:
    """Return a flag for each parameter of a section, named after it, but for those left out by full name."""
    names = [name for name in Study().values() if name.startswith(f"{section}.") and name not in left_out]
    return {f"--{name.partition('.')[2].replace('_', '-')}": name for name in names}


def study_from(args: argparse.Namespace, base: Study | None = None) -> Study:
    """Return the study that the flags describe."""
    given = {name: value for name in args.flags if (value := getattr(args, name)) is not None}
    try:
        return (base or Study()).replace(given)
    except InputError as error:
        raise InputError(f"{args.flags[error.field]}: {error}" if error.field in args.flags else str(error)) from None
