"""Notes and progress bars: what the user is told beside the result."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import TextIO

from zoo.runtime.errors import printable
from zoo.runtime.interrupts import checkpoint, interruptible

LOGGER = logging.getLogger("zoo")
BARS_WANTED = ContextVar("bars_wanted", default=False)
# The real one, while a command has `sys.stdout` redirected to keep plugins' prints out of it.
STANDARD_OUTPUT: ContextVar[TextIO | None] = ContextVar("standard_output", default=None)
_LOG = partial(LOGGER.warning, "%s")
_LISTENER: ContextVar[Callable[[str], None]] = ContextVar("listener", default=_LOG)
_SECONDS_BEFORE_A_BAR = 0.4


def note(message: str) -> None:
    """Tell the user something, through the logger `zoo`: by default on standard error."""
    _LISTENER.get()(printable(message))


@contextmanager
def notes_to(listener: Callable[[str], None] | None = None) -> Iterator[None]:
    """Each different note of this block is given once: to the listener, or else as usual."""
    token = _LISTENER.set(cache(listener or _LISTENER.get()))
    try:
        yield
    finally:
        _LISTENER.reset(token)


def note_unused(names: Iterable[str], reason: str) -> None:
    """No setting is dropped in silence."""
    if listed := list(names):
        note(f"{', '.join(listed)} {'is' if len(listed) == 1 else 'are'} not used: {reason}")


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Give a function to call with each amount of work done; it is also where Ctrl-C lands.

    Only the outermost of nested tasks shows a bar, and only once it has proved slow.
    """
    wanted = BARS_WANTED.get()
    start, done = time.monotonic(), 0.0
    show: Callable[[float], None] | None = None

    def advance(amount: float) -> None:
        nonlocal done, show
        checkpoint()
        done += amount
        if wanted and not show and time.monotonic() - start > _SECONDS_BEFORE_A_BAR:
            show = stack.enter_context(_bar(label, total))
        if show:
            show(done)

    with interruptible(), ExitStack() as stack:
        BARS_WANTED.set(False)
        stack.callback(BARS_WANTED.set, wanted)
        yield advance


@contextmanager
def _bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(file=sys.stderr), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
