"""Saving and opening the study file of a year of seconds, against bare zlib on the same values."""

import hashlib
import time
import tracemalloc
import zlib
from pathlib import Path

from benchmarks.timing import best_seconds, empty_home
from engine.series import store
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.quality import assess
from engine.study.file import SavedStudy, open_study_file, study_file_pieces
from engine.study.inputs import study_record
from engine.study.model import Study


def stored_year() -> str:
    """Store the example's seconds to a tenth of a watt, as a logger would write them."""
    record, digest = study_record(Study()), hashlib.sha256()
    with store.scratch_folder() as folder:
        with (folder / "0.f8").open("wb") as file:
            for chunk in record.chunks():
                file.write(values := chunk.values.round(1).tobytes())
                digest.update(values)
        info = DatasetInfo(
            name="A year", start_ns=record.start_ns, step_ns=record.step_ns, length=record.length, tz=record.tz,
            columns=[Column(name="ghi", quantity="ghi", digest=digest.hexdigest())],
            quality=assess(record).model_dump(),
        )  # fmt: skip
        return store.add_dataset(Dataset(info, folder), "benchmark")


def save(study: Study, path: Path) -> float:
    """Write the study file, and return the longest wait for a piece of it."""
    longest_s, last = 0.0, time.perf_counter()
    with path.open("wb") as file:
        for piece in study_file_pieces(SavedStudy(study)):
            file.write(piece)
            longest_s, last = max(longest_s, time.perf_counter() - last), time.perf_counter()
    return longest_s


def main() -> None:
    """Print the ratios."""
    with empty_home() as home:
        study, path = Study.from_values({"data.dataset": stored_year()}), home / "year.sunramp"
        record = store.open_dataset(study.data.dataset).record()
        bare_s = best_seconds(lambda: [zlib.compress(chunk.values.tobytes(), 1) for chunk in record.chunks()], 1)
        waits: list[float] = []
        tracemalloc.start()
        save_s = best_seconds(lambda: waits.append(save(study, path)), 1)
        open_s = best_seconds(lambda: open_study_file(path, "benchmark"), 1)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        print(f"{8 * record.length / 2**20:.0f} MB of values make a file of {path.stat().st_size / 2**20:.0f} MB")
    print(f"Save: {save_s:.1f} s, {save_s / bare_s:.2f} times bare zlib; at most {waits[0]:.2f} s between pieces")
    print(f"Open: {open_s:.1f} s, {open_s / bare_s:.2f} times bare zlib")
    print(f"Most memory allocated: {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
