"""What commands print: readable text, or one JSON object."""

import argparse
import datetime as dt
import json
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Sentence, Table


def add_json_option(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def print_json(result: dict[str, Any]) -> None:
    """Print strict JSON: a number that is not defined becomes null."""
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def print_warning(args: argparse.Namespace, text: str) -> None:
    """Print a warning at once, ahead of the answer. Beside JSON it goes to standard error."""
    print(f"Warning: {text}\n", file=sys.stderr if args.json else sys.stdout, flush=True)


def print_block(block: Sentence | Table) -> None:
    """Print a sentence or a table as its page shows it, rounded and in the same units."""
    if isinstance(block, Sentence):
        print(block.text)
    else:
        print(block.title)
        print_table([column.label for column in block.columns], formats.table_texts(block))
        if block.note:
            print(block.note)
    print()


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns: the first to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for first, *rest in (headings, *rows):
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dt.date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
