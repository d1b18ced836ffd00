"""Ctrl-C and SIGTERM that cannot get lost.

h5py can swallow a KeyboardInterrupt and numba can turn one into a SystemError. So a signal also
leaves a record, which `checkpoint` reads between calls.
"""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_received: list[int] = []
_deferring = ContextVar("deferring", default=False)
_unwanted: ContextVar[threading.Event | None] = ContextVar("unwanted", default=None)


class UnwantedError(BaseException):
    """Nobody waits for this job's result any more."""


class Interrupted(KeyboardInterrupt):
    """The process was asked to stop by the signal `number`."""

    def __init__(self, number: int) -> None:
        super().__init__(number)  # So that it can be unpickled.
        self.number = number


def _record(number: int, _frame: FrameType | None) -> None:
    _received.append(number)
    if not _deferring.get():
        raise Interrupted(number)


def _forget_in_a_child() -> None:
    """A forked process has no block of ours to unwind."""
    _received.clear()
    for number in signal.valid_signals():
        if signal.getsignal(number) is _record:
            signal.signal(
                number, signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
            )


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_in_a_child)


@contextmanager
def children_deaf_to_ctrl_c() -> Iterator[None]:
    """Ctrl-C goes to a terminal's every process, and breaks a pool if it finds a worker idle.

    Processes started in this block inherit a mask that holds it back.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def checkpoint() -> None:
    """Raise `Interrupted` if a signal has come, even one whose exception was swallowed."""
    if _received:
        raise Interrupted(_received[0]) from None
    if (unwanted := _unwanted.get()) and unwanted.is_set():
        raise UnwantedError


@contextmanager
def cancelled_by(event: threading.Event) -> Iterator[None]:
    """Once the event is set, this block ends at its next `checkpoint`, with `UnwantedError`."""
    token = _unwanted.set(event)
    try:
        yield
    finally:
        _unwanted.reset(token)


@contextmanager
def deferred() -> Iterator[None]:
    """Only record signals, for the next `checkpoint`: this block calls code that cannot unwind."""
    token = _deferring.set(True)
    try:
        yield
    finally:
        _deferring.reset(token)


@contextmanager
def interruptible() -> Iterator[None]:
    """Make a stop signal end this block with `Interrupted`, so that clean-ups run.

    A signal that the host program handles or ignores is left alone.
    """
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                previous[number] = signal.signal(number, _record)
    try:
        yield
        checkpoint()
    except Exception:
        checkpoint()  # The error may be the interruption in disguise.
        raise
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if previous:
            _received.clear()
