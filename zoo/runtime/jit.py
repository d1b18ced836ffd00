"""Run a kernel as plain Python when the job is small, and compiled by numba otherwise.

A kernel file holds plain functions over NumPy arrays and records. They allocate nothing, and
call only each other: numba's cache does not notice edits to another file. Functions whose names
start with an underscore are inlined into the others.
"""

import contextlib
import functools
import math
import sys
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from zoo.runtime.feedback import note
from zoo.runtime.resources import cores

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S")

# Plain Python gets through about this many segments while numba loads.
SMALL_JOB = 10_000
_LONG_JOB = 500_000

_lock = threading.Lock()
_interpreted_work: Counter[str] = Counter()
_loaded: set[str] = set()


def kernel(function: Callable[P, R], work: float) -> Callable[P, R]:
    """`function`, in the form that suits a job of about `work` segments. Both give equal bits."""
    module = function.__module__
    # Many small jobs add up to a large one.
    if module in _loaded or work > SMALL_JOB or _interpreted_work[module] > 5 * SMALL_JOB:
        return compiled(function)
    _interpreted_work[module] += math.ceil(work)
    return interpreted(function)


def interpreted(function: Callable[P, R]) -> Callable[P, R]:
    """`function` as it is, with integers allowed to wrap as they do in compiled code."""
    return np.errstate(over="ignore")(function)


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """`function` as machine code that releases the GIL."""
    with _lock:
        _loaded.add(function.__module__)
        return cast("Callable[P, R]", _compile_module(function.__module__)[function.__name__])


@functools.cache
def _compile_module(name: str) -> dict[str, Any]:
    import numba

    _announce_compilations()
    namespace = dict(vars(sys.modules[name]))
    # Without the runtime there is no reference counting, which would dominate the inner loops.
    entry: dict[str, Any] = {
        "_nrt": False,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "nogil": True,
    }
    helper = {**entry, "forceinline": True, "no_cpython_wrapper": True}
    for key, value in list(namespace.items()):
        if isinstance(value, FunctionType) and value.__module__ == name:
            twin = FunctionType(value.__code__, namespace, key)
            namespace[key] = numba.njit(twin, **(helper if key.startswith("_") else entry))
            if not key.startswith("_"):
                _enable_cache(namespace[key])
    return namespace


def _enable_cache(dispatcher: Any) -> None:
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        """A cache whose damage or read-only folder costs a compilation, and nothing else."""

        def load_overload(self, sig: Any, target_context: Any) -> Any:
            try:
                return super().load_overload(sig, target_context)
            except Exception:  # Unpickling a damaged file can raise anything.
                with contextlib.suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, sig: Any, data: Any) -> None:
            with contextlib.suppress(Exception):
                super().save_overload(sig, data)

    with contextlib.suppress(RuntimeError):  # No folder is writable.
        dispatcher._cache = ForgivingCache(dispatcher.py_func)


@functools.cache
def _announce_compilations() -> None:
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, event: Any) -> None:
            ours = event.data["dispatcher"].py_func.__module__.startswith("zoo.")
            if ours and not self.announced:
                self.announced = True
                note("compiling a kernel; this takes a few seconds, and is cached for later runs")

        def on_end(self, event: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


def long_kernel(function: Callable[P, R], work: float) -> Callable[P, R]:
    """`kernel`, for a function that cannot pause.

    Compiled code is deaf to Ctrl-C, so a long call gets a thread that can be abandoned.
    """
    chosen = kernel(function, work)
    if work < _LONG_JOB:
        return chosen
    return lambda *args, **kwargs: _started(functools.partial(chosen, *args, **kwargs)).result()


def both(first: Callable[[], R], second: Callable[[], S], work: float) -> tuple[R, S]:
    """The results of two independent jobs, which run side by side if that pays."""
    if work < _LONG_JOB or cores() == 1:
        return first(), second()
    other = _started(second)
    return first(), other.result()


def _started(job: Callable[[], R]) -> Future[R]:
    outcome: Future[R] = Future()

    def run() -> None:
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
