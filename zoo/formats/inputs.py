"""The files and pipes that a command reads. All go through `reading`, which keeps their list."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from zoo.runtime.errors import TooLargeError, UnreadableError, ZooError, errors_in
from zoo.runtime.feedback import note

STANDARD_STREAM = Path("-")
LARGEST_PIPE = 1_000_000_000


class _Inputs(NamedTuple):
    files: set[Path]
    pipes: dict[Path, bytes]  # A pipe gives its content only once.


_INPUTS: ContextVar[_Inputs | None] = ContextVar("inputs", default=None)


@contextlib.contextmanager
def keeping_inputs() -> Iterator[None]:
    """Around one command: no output may replace a file that it reads."""
    token = _INPUTS.set(_INPUTS.get() or _Inputs(set(), {}))
    try:
        yield
    finally:
        _INPUTS.reset(token)


def was_read(path: Path) -> bool:
    """Whether this command has read the file, under any of its names."""
    inputs = _INPUTS.get()
    return any(same_file(path, file) for file in (inputs.files if inputs else ()))


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def is_pipe(path: Path) -> bool:
    """Whether it is `-`, a pipe or a device such as a terminal."""
    try:
        return path == STANDARD_STREAM or stat.S_IFMT(path.stat().st_mode) in (
            stat.S_IFIFO,
            stat.S_IFCHR,
        )
    except (OSError, ValueError):
        return False


def label_of(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else str(path)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Check that there is something to read, and put its name in front of any error."""
    with errors_in(label_of(path)):
        try:
            if not is_pipe(path):
                if not path.is_file():
                    cause = "it is not a regular file" if path.exists() else "there is no such file"
                    raise UnreadableError(cause)
                if inputs := _INPUTS.get():
                    inputs.files.add(path)
                if not path.stat().st_size:
                    raise ZooError("the file is empty")
            yield
        except OSError as error:
            raise UnreadableError(os.strerror(error.errno) if error.errno else str(error)) from None


def read_bytes(path: Path, largest: int) -> bytes:
    """All of a file or pipe, inside `reading`."""
    piped = _drained(path) if is_pipe(path) else None
    if (path.stat().st_size if piped is None else len(piped)) > largest:
        raise TooLargeError(f"it is over the limit of {largest / 1e6:,.0f} MB for its kind")
    return path.read_bytes() if piped is None else piped


def _drained(path: Path) -> bytes:
    pipes = inputs.pipes if (inputs := _INPUTS.get()) else {}
    if path not in pipes:
        if path == STANDARD_STREAM and sys.stdin is None:
            raise UnreadableError("it is closed")
        with contextlib.ExitStack() as stack:
            standard = path == STANDARD_STREAM
            pipe = sys.stdin.buffer if standard else stack.enter_context(path.open("rb"))
            if pipe.isatty():
                note("reading from the terminal; end with Ctrl-D")
            content = bytearray()
            while len(content) <= LARGEST_PIPE and (block := pipe.read(1 << 20)):
                content += block
        pipes[path] = bytes(content)
    if not pipes[path]:
        raise ZooError("it is empty")
    return pipes[path]
