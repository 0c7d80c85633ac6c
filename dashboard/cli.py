"""The `sunramp` command."""

import argparse
import importlib
import logging
import sys
from collections.abc import Sequence
from typing import NoReturn

from dashboard.shared.command.console import spell_out_what_is_missing
from dashboard.studies import study_commands
from engine.errors import InputError
from engine.version import __version__

# Each is the module of that name in `dashboard.commands`. The studies bring their own.
_COMMANDS = {
    "serve": "start the dashboard",
    "warm": "compile, and compute the example's answers, ahead of the first visitor",
    "worker": "run the dashboard's jobs from the queue in REDIS_URL",
    "export": "write a study's report, workbook or study file",
    "open": "restore a study file in this installation and print its link",
}
BAD_INPUT = 2
_SERVERS = ("serve", "worker")
_SIZING_COMMANDS = ("size", "compare")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    spell_out_what_is_missing()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="sunramp", description="Ramp-rate studies for solar plants.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"sunramp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    own = {name: (f"dashboard.commands.{name}", summary) for name, summary in _COMMANDS.items()}
    for name, (module_name, summary) in (study_commands() | own).items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:  # only the command that runs is imported
            module = importlib.import_module(module_name)
            module.configure(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        if argv is None and args.command not in _SERVERS:
            _prepare_for_compiling(args)
        args.run(args)
    except InputError as error:
        print(f"sunramp {args.command}: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        return 1
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"sunramp {args.command}: {cause}", file=sys.stderr)
        return BAD_INPUT
    return 0


def _prepare_for_compiling(args: argparse.Namespace) -> None:
    """Have a command say when it compiles, and share sizing's kernels out among the cores."""
    log = logging.getLogger("engine.runtime.kernel_cache")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    if args.command in _SIZING_COMMANDS:
        from engine.study.first_run import FOR_A_COMMAND, compile_ahead
        from engine.study.model import Study
        from engine.study.presets import PRESETS

        preset = PRESETS[getattr(args, "preset", None) or "published"]
        compile_ahead(Study.from_values(preset.values), FOR_A_COMMAND)
