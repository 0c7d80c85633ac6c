"""The kinds of export, the job that builds one, and the name that it is saved under."""

import base64
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass

from dashboard.exports.contents import Contents, gather
from dashboard.exports.report import report_bytes
from dashboard.exports.workbook import workbook_bytes
from engine.runtime import progress, work
from engine.runtime.settings import MB
from engine.study.model import Study


@dataclass(frozen=True)
class Kind:
    """One kind of file."""

    suffix: str
    media_type: str
    write: Callable[[Contents], bytes]
    # Writing takes this much memory, and this many times the size of the views as JSON.
    least_memory_mb: int
    memory_factor: int


KINDS = {
    "report": Kind(".html", "text/html", report_bytes, 32, 4),
    "workbook": Kind(
        ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", workbook_bytes, 0, 14
    ),
}


def export_job(kind: str, query: str, choice: list[str], title: str, about: str = "", methods: bool = True) -> str:
    """Return an export packed as text, so that it travels as the job's result and needs no shared disk."""
    with progress.part(0, 0.9):
        contents = gather(Study.from_query(query), choice, title, about, methods)
    json_bytes = sum(len(part.view.model_dump_json()) for part in contents.parts())
    memory_bytes = KINDS[kind].least_memory_mb * MB + KINDS[kind].memory_factor * json_bytes
    label = f"Writing the {kind}"
    with (
        work.bounded(label, memory_bytes=memory_bytes, advice="Choose fewer pages or tabs."),
        progress.part(0.9, 1, label),
    ):
        return base64.b64encode(zlib.compress(KINDS[kind].write(contents), 1)).decode()


def unpacked(result: str) -> bytes:
    """Return the file that `export_job` made."""
    return zlib.decompress(base64.b64decode(result))


def file_name(title: str, kind: str, suffix: str) -> str:
    """Return a name that any system takes as a plain file's: the title's letters and digits, and the kind."""
    return "-".join([*(re.findall(r"[^\W_]+", title[:60]) or ["sunramp"]), kind]) + suffix
