"""CSV that is safe to open in a spreadsheet."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from engine.series.writing import iso_texts


def as_text_cell(value: Any) -> Any:
    """Return a cell so that a spreadsheet shows it as written and never runs it as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def csv_pieces(frames: Iterable[pd.DataFrame]) -> Iterator[str]:
    """Yield one CSV file from frames that share their columns."""
    for index, frame in enumerate(frames):
        texts = {name: frame[name].map(as_text_cell) for name in frame.select_dtypes(["object", "str"])}
        texts |= {name: _time_cells(frame[name]) for name in frame.select_dtypes("datetimetz")}
        header = [as_text_cell(str(name)) for name in frame.columns] if index == 0 else False
        yield frame.assign(**texts).to_csv(index=False, header=header, lineterminator="\n")


def _time_cells(column: pd.Series) -> pd.Series:
    """Return times with a zone as pandas writes them, which it does so slowly that a year of seconds takes minutes."""
    times = pd.DatetimeIndex(column)
    if times.empty or times.hasnans:
        return column
    coarsest = next(cut for cut in map(times.as_unit, ("s", "ms", "us", "ns")) if (cut == times).all())
    return iso_texts(coarsest, " ").to_pandas().set_axis(column.index)
