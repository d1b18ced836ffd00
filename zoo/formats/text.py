"""Text files, in the encodings in which people save them."""

import codecs
from pathlib import Path

from zoo.formats.inputs import LARGEST_PIPE, is_pipe, read_bytes
from zoo.runtime.errors import ZooError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, largest: int) -> str:
    """The text, with plain newlines."""
    text = _decode(read_bytes(path, largest))
    if "\0" in text:
        raise ZooError("this is not a text file; from a spreadsheet, save it as CSV")
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def opening_of(path: Path) -> str:
    """The first lines, roughly decoded, for telling kinds of file apart."""
    if is_pipe(path):
        head = read_bytes(path, LARGEST_PIPE)[:10_000]
    else:
        with path.open("rb") as file:
            head = file.read(10_000)
    return head.replace(b"\0", b"").decode("ascii", "ignore")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ZooError(f"this is not a text file, or it is {encoding} cut short") from None
        # Keys and numbers are ASCII, which legacy code pages share. The choice affects only
        # comments and titles.
        return data.decode("cp1252", errors="replace")
