"""A whole study from the command line: from a link, a study file or data files, with changes."""

import argparse
import dataclasses
import datetime as dt
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Literal
from urllib.parse import parse_qs, urlsplit

from dashboard.shared.command.files import add_file_options, read_dataset, warn_of_example
from dashboard.shared.command.options import add_study_options, study_from
from dashboard.studies import study_pages
from engine.errors import InputError
from engine.reading import ReadOptions
from engine.series import store
from engine.series.dataset import Dataset
from engine.sky.example import EXAMPLE_PLACE
from engine.study.data_choice import EXAMPLE
from engine.study.file import SUFFIX, SavedStudy, open_study_file
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.references import FOLDERS, Kind, references

_LOAD, _COOLING_LOAD = "use.load", "cooling.load_dataset"


class _Visit:
    """Puts a command's data into the store, where a study finds it, and arranges its removal."""

    def __init__(self, removals: ExitStack) -> None:
        self._removals, self._owner = removals, secrets.token_urlsafe(32)

    def dataset(self, dataset: Dataset) -> str:
        # The store takes a dataset by renaming its folder, which works only within one file system.
        with store.scratch_folder() as scratch:
            shutil.move(dataset.folder, scratch / "dataset")
            return self._noted("dataset", store.add_dataset(Dataset(dataset.info, scratch / "dataset"), self._owner))

    def attachment(self, path: Path) -> str:
        with path.open("rb") as file:
            content = file.read(store.MOST_ATTACHMENT_BYTES + 1)
        return self._noted("file", store.add_attachment(store.Attachment(path.name, content)))

    def study_file(self, path: Path) -> SavedStudy:
        saved = open_study_file(path, self._owner)
        for kind, stored_id in {(each.kind, each.id) for each in references(saved.study)}:
            self._noted(kind, stored_id)
        return saved

    def _noted(self, kind: Kind, stored_id: str) -> str:
        self._removals.callback(store.remove, FOLDERS[kind], stored_id)
        return stored_id


def add_source_options(parser: argparse.ArgumentParser) -> None:
    """Add the study's source and the flags that change it."""
    source = f"a link to this installation, a study file ({SUFFIX}), or data files; the example if there is none"
    parser.add_argument("source", nargs="*", metavar="SOURCE", help=source)
    setting = (
        "change a setting by its name in links, such as rule.limit=5. One that takes a dataset or a file takes a "
        "path, such as worst.outline=site.geojson. An empty value restores the default. May be repeated."
    )
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.NAME=VALUE", help=setting)
    parser.add_argument("--preset", choices=PRESETS, help="start from a whole study, before any --set")
    parser.add_argument("--positions", metavar="FILE", help="the positions of the sensors in the data files")
    add_study_options(parser, "common settings", {"--rated-kw": "plant.rated_kw", "--limit": "rule.limit"})
    add_file_options(parser)
    add_file_options(parser, "load-")


@contextmanager
def study_from_source(args: argparse.Namespace) -> Iterator[SavedStudy]:
    """Yield the study that the options describe. What it brings stays in the store only for that time."""
    with ExitStack() as removals:
        visit = _Visit(removals)
        saved = _source(args, visit)
        study = study_from(args, _with_settings(saved.study, args, visit))
        for reference in references(study):
            if reference.name() is None:
                raise InputError(
                    f"The data for {reference.parameter} is not in this installation's store. If the link is from "
                    "another server, save a study file there and give that instead."
                )
        if study.data.dataset == EXAMPLE:
            warn_of_example(args, ("column", "positions"))
            if args.lat or args.lon:
                print(
                    f"Warning: --lat and --lon move only the sun. The weather is the example's, {EXAMPLE_PLACE}.",
                    file=sys.stderr,
                )
        yield dataclasses.replace(saved, study=study)


def _source(args: argparse.Namespace, visit: _Visit) -> SavedStudy:
    if _reads_files(args):
        # The check of a plant looks for the export, which need not be the main column.
        checks = not args.column and any(word in (args.include or "all") for word in ("check", "all"))
        dataset = read_dataset(args, args.source, all_columns=checks or bool(args.positions), positions=args.positions)
        return SavedStudy(Study().replace({"data.dataset": visit.dataset(dataset)}))
    if len(args.source) > 1:
        raise InputError("Give one link, one study file, or data files: not several of these.")
    for name in ReadOptions.model_fields.keys() - {"column", "lat", "lon"}:
        if getattr(args, name, None) is not None:
            raise InputError(f"--{name.replace('_', '-')} describes data files, and the source is not one.")
    if not args.source:
        return SavedStudy(Study())
    return _from_link(args.source[0]) if _is_link(args.source[0]) else visit.study_file(Path(args.source[0]))


def _reads_files(args: argparse.Namespace) -> bool:
    return bool(args.source) and not any(_is_link(word) or word.lower().endswith(SUFFIX) for word in args.source)


def _is_link(word: str) -> bool:
    return word.startswith(("http://", "https://")) or ("?" in word and "=" in word and not Path(word[:200]).exists())


def _from_link(link: str) -> SavedStudy:
    """Read a link's settings. Its host is never called."""
    try:
        parts = urlsplit(link)
    except ValueError:
        raise InputError(f"{link[:80]!r} is not a link.") from None
    study, tab = Study.from_query(parts.query), parse_qs(parts.query).get("tab", [""])[0]
    return SavedStudy(study, parts.path, tab[:100]) if parts.path in study_pages() else SavedStudy(study)


def _with_settings(study: Study, args: argparse.Namespace, visit: _Visit) -> Study:
    if args.load_from or args.load_to:
        raise InputError("A study has one period. Use --from and --to.")
    changes: dict[str, str | None] = PRESETS[args.preset].changes() if args.preset else {}
    for flag, name in (("from", "data.start"), ("to", "data.end")):
        if text := getattr(args, flag):
            changes[name] = _whole_day(text, flag)
    if args.lat or args.lon:
        changes |= {"plant.latitude": args.lat, "plant.longitude": args.lon}
    if args.column and not _reads_files(args):
        changes["data.column"] = args.column
    for setting in args.set:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes SECTION.NAME=VALUE, such as rule.limit=5, not {setting[:60]!r}.")
        changes[name] = _value(name, text, args, visit)
    try:
        return study.replace(changes)
    except InputError as error:
        raise InputError(f"{error.field}: {error}" if error.field else str(error)) from None


def _whole_day(text: str, flag: str) -> str:
    try:
        return dt.date.fromisoformat(text).isoformat()
    except ValueError:
        raise InputError(f"--{flag}: a study covers whole days. Give a date such as 2024-06-21.") from None


def _value(full_name: str, text: str, args: argparse.Namespace, visit: _Visit) -> str | None:
    section, name = Study.section_of(full_name)
    if text and section.widget(name) == "file":
        return visit.attachment(Path(text))
    if text not in ("", EXAMPLE) and section.widget(name) == "dataset":
        # The file flags describe the source and the load. Any other dataset must speak for itself.
        flags, prefix = (args, "load-") if full_name == _LOAD else (argparse.Namespace(), "")
        flags = argparse.Namespace(quantity="price") if full_name.endswith("prices") else flags
        role: Literal["load"] | None = "load" if full_name == _COOLING_LOAD else None
        return visit.dataset(read_dataset(flags, [text], prefix, all_columns=True, role=role))
    return text or None
