"""Text files, in the encodings in which people save them."""

import codecs
import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from zoo.runtime.errors import ZooError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Check that there is a file to read, and put its name in front of any error."""
    try:
        if not path.is_file():
            raise ZooError("it is not a regular file" if path.exists() else "there is no such file")
        if not path.stat().st_size:
            raise ZooError("the file is empty")
        yield
    except OSError as error:
        raise ZooError(f"{path}: {os.strerror(error.errno) if error.errno else error}") from None
    except ZooError as error:
        error.args = (f"{path}: {error}",)
        raise


def read_text(path: Path, largest: int) -> str:
    """The text, with plain newlines."""
    if path.stat().st_size > largest:
        raise ZooError(f"the file is over the limit of {largest / 1e6:,.0f} MB for its kind")
    text = _decode(path.read_bytes())
    if "\0" in text:
        raise ZooError("this is not a text file; from a spreadsheet, save it as CSV")
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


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
