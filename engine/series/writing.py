"""A record as a CSV or Parquet file that Sunramp and other tools read, written a piece at a time."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.series.record import UNITS, Record
from engine.series.zones import offset_name, zone
from engine.units import NS_PER_SECOND

ENDINGS = (".csv", ".csv.gz", ".parquet")


def check_destination(path: Path) -> None:
    """Refuse a file name that `write_record` could not write, before any work is spent."""
    if not path.name.lower().endswith(ENDINGS):
        raise InputError(f"{path.name} must end in one of {', '.join(ENDINGS)}, which sets its format.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write {path.name} in.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")


def write_record(record: Record, path: Path | str) -> int:
    """Write a row for each sample with a value, at single precision, and return how many there are.

    Times carry their offset, unless the record's zone is unknown. The file appears whole or not at all.

    Args:
        record: A record of any quantity. The column's heading names its unit.
        path: A CSV or Parquet file in a folder that exists. Its ending sets the format.
    """
    path = Path(path)
    check_destination(path)
    heading = f"{record.quantity}{'_synthetic' if record.synthetic else ''} ({UNITS[record.quantity]})"
    heading = heading.replace("²", "2").replace("°", "deg ")
    with whole_or_nothing(path) as draft:
        return (_write_parquet if draft.suffix == ".parquet" else _write_csv)(record, heading, draft)


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, with the file's ending in lower case. It becomes the file if all goes well."""
    draft = path.with_name(f".{secrets.token_hex(4)}-{path.name.lower()}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror or error}") from None
    finally:
        draft.unlink(missing_ok=True)


def _times(record: Record, indices: ArrayLike) -> pd.DatetimeIndex:
    times = record.times(indices).tz_convert(zone(record.tz))
    return times.tz_localize(None) if record.tz_assumed else times


def _pieces(record: Record) -> Iterator[tuple[pd.DatetimeIndex, pa.Array]]:
    for chunk in record.chunks("Writing"):
        known = np.flatnonzero(~np.isnan(chunk.values))
        yield _times(record, chunk.offset + known), pa.array(chunk.values[known].astype(np.float32))


def _write_parquet(record: Record, heading: str, path: Path) -> int:
    stamps = pa.array(_times(record, [0]).as_unit("us")).type
    schema, rows = pa.schema({"time": stamps, heading: pa.float32()}), 0
    encodings = {"time": "DELTA_BINARY_PACKED"}
    with pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=False, column_encoding=encodings) as writer:
        for times, values in _pieces(record):
            writer.write_table(pa.table([pa.array(times.as_unit("us")), values], schema=schema))
            rows += len(values)
    return rows


def _write_csv(record: Record, heading: str, path: Path) -> int:
    whole_seconds = record.start_ns % NS_PER_SECOND == record.step_ns % NS_PER_SECOND == 0
    options, rows = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"), 0
    with pa.output_stream(path) as file:
        file.write(f"time,{heading}\n".encode())
        for times, values in _pieces(record):
            texts = iso_texts(times.as_unit("s" if whole_seconds else "us"))
            pyarrow.csv.write_csv(pa.table([texts, values], names=["time", heading]), file, options)
            rows += len(values)
    return rows


def iso_texts(times: pd.DatetimeIndex, separator: str = "T") -> pa.Array:
    """Return ISO 8601 times with their offsets, many times faster than pandas does."""
    wall = times.tz_localize(None)
    clock = pc.binary_replace_slice(pa.array(wall).cast(pa.string()), 10, 11, separator)
    if times.tz is None:
        return clock
    which, offsets = pd.factorize(wall - times.tz_convert(None))
    names = [offset_name(offset.total_seconds()).removeprefix("UTC") or "+00:00" for offset in offsets]
    return pc.binary_join_element_wise(clock, pa.array(names, pa.string()).take(which), "")
