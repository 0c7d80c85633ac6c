"""The flags for reading data files, which all commands share."""

import argparse
import atexit
import datetime as dt
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Literal

from engine.errors import InputError
from engine.reading import ReadOptions, read_files
from engine.reading.notes import listed
from engine.reading.times.typed import typed_time
from engine.series.dataset import Dataset
from engine.series.record import Record
from engine.sky.example import EXAMPLE_PLACE
from engine.study.inputs import GivenData

_FLAGS = {name: name.replace("_", "-") for name in ReadOptions.model_fields if name != "role"}


def add_file_options(parser: argparse.ArgumentParser, prefix: str = "") -> None:
    """Add the flags that describe files. With the prefix "pv-" they are `--pv-column` and so on."""
    subject = f"the {prefix.rstrip('-')} files" if prefix else "the files"
    group = parser.add_argument_group(f"reading {subject} (each needed only where they do not say)")
    for name, flag in _FLAGS.items():
        declared = ReadOptions.parameter(name)
        text = f"{declared.label}. {declared.help}" + (f" ({declared.range_text})" if declared.range_text else "")
        metavar = "|".join(declared.choices) or "VALUE"
        group.add_argument(f"--{prefix}{flag}", dest=_dest(prefix, name), metavar=metavar, help=text)
    for flag, text in (("from", "from this time on"), ("to", "up to this time; a date alone includes that day")):
        help_text = f"Use the record {text} (ISO 8601, local unless it has an offset)."
        group.add_argument(f"--{prefix}{flag}", dest=_dest(prefix, flag), metavar="TIME", help=help_text)


def read_dataset(
    args: argparse.Namespace,
    paths: Sequence[str | Path],
    prefix: str = "",
    all_columns: bool = False,
    positions: str | Path | None = None,
    role: Literal["pv", "load", "any"] | None = None,
    quiet: bool = False,
    choose: Callable[[Sequence[str]], Sequence[str]] | None = None,
) -> Dataset:
    """Return the files as one dataset, kept until the process ends. `period_of` applies `--from` and `--to`.

    It holds the main column and the air temperature, or with `all_columns` every column that a study could use.
    `role="load"` asks for a load and not for PV; the prefix "load-" implies it. With "any", the files decide.
    The reader's notes go to standard error, unless it is `quiet`. `choose` is that of `read_files`.
    """
    given = {name: value for name in _FLAGS if (value := getattr(args, _dest(prefix, name), None)) is not None}
    folder = Path(tempfile.mkdtemp(prefix="sunramp-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        wanted = None if role == "any" else role or ("load" if prefix == "load-" else "pv")
        options = ReadOptions(**given, role=wanted)
        dataset = read_files(paths, options, folder, all_columns=all_columns, positions=positions, choose=choose)
    except InputError as error:
        if error.field not in _FLAGS:
            raise
        raise InputError(f"{error} {_how_to_answer(error, prefix)}") from None
    _refuse_one_column_twice(args, paths, wanted, dataset, prefix)
    if not quiet:
        print_notes(dataset, dataset.info.notes)
    return dataset


def print_notes(dataset: Dataset, notes: Iterable[str]) -> None:
    """Print some of the reader's notes to standard error."""
    for note in notes:
        print(f"{'Warning' if note in dataset.info.warnings else 'Note'}: {note}", file=sys.stderr)


def warn_of_example(args: argparse.Namespace, names: Iterable[str] = _FLAGS) -> None:
    """Say on standard error which flags for files were given in vain to a command that runs on the example."""
    if given := [f"--{name.replace('_', '-')}" for name in names if getattr(args, name, None) is not None]:
        ignored = f"{listed(given, len(given))} {'is' if len(given) == 1 else 'are'} ignored"
        print(
            f"Warning: {ignored}. With no data file, the answer is for the example, {EXAMPLE_PLACE}.", file=sys.stderr
        )


def refuse_overwriting(flag: str, output: str | Path | None, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that is one of the files to be read."""
    if output and Path(output).exists() and any(Path(each).exists() and Path(each).samefile(output) for each in inputs):
        raise InputError(f"{output} is also an input, and would be lost. {flag} must not name one of the input files.")


def _refuse_one_column_twice(
    args: argparse.Namespace, paths: Sequence[str | Path], role: str | None, dataset: Dataset, prefix: str
) -> None:
    """Refuse a load that the reader chose if it is the very column that serves as the PV."""
    main = dataset.info.columns[0]
    read = ({Path(path).resolve() for path in paths}, main.name)
    if role == "pv" and main.quantity != "temp_air":
        args.read_as_pv = read
    elif (
        role == "load"
        and getattr(args, "read_as_pv", None) == read
        and not getattr(args, _dest(prefix, "column"), None)
    ):
        raise InputError(
            f"{main.name} would serve as both the PV and the load. Name the columns with --pv-column and "
            f"--{prefix}column, or give the load in a file of its own."
        )


def read_record(args: argparse.Namespace, paths: Sequence[str | Path], prefix: str = "") -> Record:
    """Return the main column of the files, from `--from` to `--to`."""
    return period_of(args, read_dataset(args, paths, prefix).record(), prefix)


def period_of(args: argparse.Namespace, record: Record, prefix: str = "") -> Record:
    """Return the part of a record that `--from` and `--to` ask for."""
    return record.between(*_period(args, prefix))


def given_data(args: argparse.Namespace, dataset: Dataset | None, prefix: str = "") -> GivenData:
    """Return a dataset, or with None the example, from `--from` to `--to`, as `engine.study.inputs` takes it."""
    return GivenData(dataset, *_period(args, prefix))


def _period(args: argparse.Namespace, prefix: str) -> tuple[dt.date | None, dt.date | None]:
    start, end = (_time(getattr(args, _dest(prefix, flag), None), f"--{prefix}{flag}") for flag in ("from", "to"))
    if end is not None and not isinstance(end, dt.datetime):
        end += dt.timedelta(days=1)
    return start, end


def _time(text: str | None, flag: str) -> dt.date | None:
    if text is None:
        return None
    time = typed_time(text)
    if time is not None and 1700 < time.year < 2250:
        return time
    raise InputError(f"{flag}: {text!r} is not a time such as 2024-06-21 or 2024-06-21T12:00.")


def _how_to_answer(error: InputError, prefix: str) -> str:
    name = error.field or ""
    choices = list(getattr(error, "choices", None) or ReadOptions.parameter(name).choices)
    listed = f" {'|'.join(choices)}" if choices and name not in ("column", "sheet") else ""
    if name == "column" and len(choices) > 1 and " + " in choices[-1]:
        return f'Use --{prefix}column; for their sum, --{prefix}column "{choices[-1]}".'
    also = f" and --{prefix}step-s" if "its step" in str(error) and name == "first_time" else ""
    return f"{'Or use' if name == 'bad_cells' else 'Use'} --{prefix}{_FLAGS[name]}{listed}{also}."


def _dest(prefix: str, name: str) -> str:
    return f"{prefix.replace('-', '_')}{name}"
