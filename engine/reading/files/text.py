"""Text in any usual encoding, as blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator

from engine.errors import InputError
from engine.reading import limits
from engine.reading.files.sources import Source

BLOCK_BYTES = 2**21
_HEAD_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_OTHER_KINDS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"\x89HDF|CDF[\x01\x02]": "an HDF5 or NetCDF file",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": "an archive other than zip, gzip, bzip2, xz or tar",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "a web page or XML",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON",
}
_METER_FORMATS = {
    rb"100,NEM12|200,\w{10,11},.*\s+300,\d{8},": "NEM12",
    rb"100,NEM13": "NEM13",
    rb"UNA:\+|UNB\+UNO": "EDIFACT (MSCONS)",
    rb"MEPMD0\d,": "CMEP",
}
# Spaces and signs that word processors and locales put in place of the plain ones, and marks that carry no text.
_PLAIN = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\ufeff": "", "\u200b": "", "\u200e": ""}
_FULL_WIDTH = re.compile("[（）－-：Ａ-Ｚ［］ａ-ｚ]")
_NOT_CONTROL = bytes(range(32, 256)) + b"\t\n\r\0"


def encoding_of(source: Source) -> str:
    """Return a text file's encoding. A file that is not text is refused."""
    head = source.head(_HEAD_BYTES)
    for pattern, kind in _OTHER_KINDS.items():
        if re.match(pattern, head):
            raise InputError(f"{source.name} is {kind}. Export the data as CSV, an Excel workbook or Parquet.")
    for pattern, name in _METER_FORMATS.items():
        if re.match(pattern, head[:2000].removeprefix(codecs.BOM_UTF8).replace(b'"', b"").replace(b";", b",").lstrip()):
            raise InputError(
                f"{source.name} is in the {name} format, which is not read. Export a table with a time and a value in "
                "each row, or with a row for each day under a heading of times."
            )
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(head.translate(None, _NOT_CONTROL)) > 2 + len(head) / 50:
        raise InputError(f"{source.name} is not a table. Export the data as CSV, an Excel workbook or Parquet.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _legacy_encoding(head)
    return "utf-8"


def _legacy_encoding(head: bytes) -> str:
    # A few accents and signs among ASCII are too little for a detector, and nearly always Western European.
    if not re.search(rb"[\x80-\xff]{4}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    wordy = b"\n".join(line for line in head.splitlines()[:200] if not line.isascii())
    usual = ["cp1251", "cp1253", "cp1250", "cp932", "gb18030", "cp949", "big5", "cp1252"]
    best = from_bytes(wordy, cp_isolation=usual).best()
    return best.encoding if best else "cp1252"


def text_blocks(source: Source, encoding: str, size: int = BLOCK_BYTES) -> Iterator[bytes]:
    """Yield a file as UTF-8 in blocks that each end with a line feed."""
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    wide = encoding.startswith(("utf-16", "utf-32"))
    rest, odd_line_ends = b"", None
    with source.path.open("rb") as file:
        while block := file.read(size):
            if wide or decoder.getstate()[0] or not block.isascii():
                block = _plain(decoder.decode(block))
            if odd_line_ends is None:
                odd_line_ends = block[:-1].count(b"\r") > block.count(b"\r\n")
            if odd_line_ends:
                block = re.sub(rb"\r+\n?", b"\n", block)
            if b"\0" in block:  # what a logger leaves when it loses power
                block = block.replace(b"\0", b"")
            cut = block.rfind(b"\n") + 1
            last = block.rfind(b"\n", 0, max(cut - 1, 0)) + 1
            if last and block.count(b'"', last, cut) % 2 and block.count(b'"', 0, cut) % 2:
                cut = last  # a quoted cell runs on into the next line
            if cut:
                yield b"".join([rest, memoryview(block)[:cut]])
            rest = block[cut:] if cut else rest + block
            if len(rest) > limits.MOST_LINE_BYTES:
                raise InputError(
                    f"{source.name} has a line longer than {limits.size_text(limits.MOST_LINE_BYTES)}. "
                    "A table needs one row for each time."
                )
    if rest := rest.rstrip(b"\x1a"):
        yield rest.removesuffix(b"\n") + b"\n"


def head_lines(source: Source, encoding: str, most: int = 1500) -> list[str]:
    """Return the first lines of a file."""
    lines: list[bytes] = []
    size = 0
    for block in text_blocks(source, encoding, _HEAD_BYTES):
        lines += block.split(b"\n", most)[:-1]
        size += len(block)
        if len(lines) >= most or (size >= _HEAD_BYTES and len(lines) >= 60) or size > 4 * limits.MOST_LINE_BYTES:
            break
    return [line.decode().rstrip("\r") for line in lines[:most]]


def _plain(text: str) -> bytes:
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text).encode(errors="replace")
