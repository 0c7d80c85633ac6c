"""`sunramp export`: write a study's report, workbook or study file."""

import argparse
import dataclasses
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dashboard.commands.study_source import add_source_options, study_from_source
from dashboard.exports.contents import ALL, MOST_TITLE_CHARACTERS, chosen_tabs, gather
from dashboard.exports.kinds import KINDS
from dashboard.shared.command.output import add_json_option, print_json
from dashboard.studies import study_pages
from engine.errors import InputError
from engine.study.file import SUFFIX, study_file_pieces

_OUTPUTS = ("report", "workbook", "study_file")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    group = parser.add_argument_group("what to write (at least one file)")
    group.add_argument("--report", type=Path, metavar="FILE.html", help="a report that opens offline")
    group.add_argument("--workbook", type=Path, metavar="FILE.xlsx", help="the results and inputs for Excel")
    group.add_argument("--study-file", type=Path, metavar=f"FILE{SUFFIX}", help="all settings and data")
    group.add_argument("--title", default="", help="the title of the report and the workbook")
    about = "a line under the title, such as the plant, its owner or who prepared the study. May be repeated."
    group.add_argument("--about", action="append", default=[], metavar="TEXT", help=about)
    group.add_argument("--no-methods", action="store_true", help="leave the methods out of the report")
    group.add_argument(
        "--no-prices", action="store_true", help="the operator's copy of sizing or compare, with no price or cost"
    )
    pages = "; ".join(f"{path[1:]} ({', '.join(tab.id for tab in page.tabs)})" for path, page in study_pages().items())
    include = (
        "what they hold, separated by commas: PAGE for its answer, PAGE:TAB, PAGE:all, or all. Default: the page of "
        f"the link or study file with all its tabs, or else every page's answer. Pages (tabs): {pages}"
    )
    group.add_argument("--include", metavar="LIST", help=include)
    add_source_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Write the files. Either all appear or none, so an earlier export is never half replaced."""
    targets: dict[str, Path] = {kind: path for kind in _OUTPUTS if (path := getattr(args, kind))}
    _check_targets(targets, [*args.source, args.positions or "", *(each.partition("=")[2] for each in args.set)])
    include = args.include.replace(",", " ").split() if args.include is not None else None
    if include is not None:
        chosen_tabs(include)
    unanswered = []
    with ExitStack() as stack:
        drafts = {kind: stack.enter_context(_draft_of(path)) for kind, path in targets.items()}
        saved = stack.enter_context(study_from_source(args))
        saved = dataclasses.replace(saved, study=saved.study.replace(_kept_with_study(args)))
        if "study_file" in drafts:
            _write(drafts["study_file"], study_file_pieces(saved))
        if drafts.keys() & KINDS:
            choice = include or _default_choice(saved.page)
            contents = gather(saved.study, choice, args.title, "\n".join(args.about), not args.no_methods)
            unanswered = [f"{each.page.title}: {each.lead.text}" for each in contents.chapters if each.parts[0].failed]
            for kind in drafts.keys() & KINDS:
                _write(drafts[kind], [KINDS[kind].write(contents)])
    if args.json:
        print_json({**{kind: str(path) for kind, path in targets.items()}, "notes": unanswered})
        return
    for note in unanswered:
        print(f"No result for {note}", file=sys.stderr)
    for kind, path in targets.items():
        print(f"Wrote the {kind.replace('_', ' ')} to {path}")


def _kept_with_study(args: argparse.Namespace) -> dict[str, str]:
    given = {"report.title": args.title[:MOST_TITLE_CHARACTERS], "report.about": "\n".join(args.about)}
    if args.no_prices:
        given["report.prices"] = "false"
    return {name: text for name, text in given.items() if text}


def _check_targets(targets: dict[str, Path], sources: list[str]) -> None:
    if not targets:
        raise InputError("Say what to write: --report, --workbook or --study-file.")
    taken = {os.path.realpath(source) for source in sources}
    for path in targets.values():
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: " + ("it is a folder." if path.is_dir() else "no such folder."))
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is named twice. Give each output a file of its own.")
        taken.add(os.path.realpath(path))


def _default_choice(page: str) -> list[str]:
    if page not in study_pages():
        return [path[1:] for path in study_pages()]
    return [page[1:] if study_pages()[page].memo else f"{page[1:]}:{ALL}"]


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".sunramp-") as folder:
        yield Path(folder) / target.name
        (Path(folder) / target.name).replace(target)


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)
