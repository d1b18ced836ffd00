"""Run a kernel as plain Python when the job is small, and compiled by numba otherwise.

A kernel file, named *kernel.py, holds plain functions over NumPy arrays and records. They allocate
nothing, and call only each other and what they import from other kernel files. Imported functions,
and those whose names start with an underscore, are inlined.
"""

import contextlib
import functools
import hashlib
import math
import sys
import threading
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeGuard, TypeVar, cast

import numpy as np

from zoo.runtime.background import started
from zoo.runtime.feedback import note
from zoo.runtime.registers import compile_borrowing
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
    """`function` as it is, with integers that wrap and NaNs that pass, as in compiled code."""
    return np.errstate(all="ignore")(function)


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """`function` as machine code that releases the GIL, unless NUMBA_DISABLE_JIT is set."""
    with _lock:
        import numba

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return interpreted(function)
        _loaded.add(function.__module__)
        _announce_compilations()
        return cast("Callable[P, R]", _twins(function.__module__)[function.__name__])


def _is_kernel_function(value: object) -> TypeGuard[FunctionType]:
    return isinstance(value, FunctionType) and value.__module__.endswith("kernel")


@functools.cache
def _twins(name: str, *, inlined: bool = False) -> dict[str, Any]:
    """A module's names, with each function replaced by its compiled twin."""
    import numba

    compile_borrowing()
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
        if not _is_kernel_function(value):
            continue
        twin = FunctionType(value.__code__, namespace, key)
        if value.__module__ != name:
            namespace[key] = _twins(value.__module__, inlined=True)[value.__name__]
        elif inlined or key.startswith("_"):
            namespace[key] = numba.njit(twin, **helper)
        else:
            namespace[key] = numba.njit(twin, **entry)
            _enable_cache(namespace[key], _fingerprint(name))
    return namespace


@functools.cache
def _fingerprint(name: str) -> str:
    """Of all that a kernel is built from. numba's cache itself watches only the kernel's file."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    for value in vars(module).values():
        if isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, int | float):
            digest.update(repr(value).encode())
        elif _is_kernel_function(value) and value.__module__ != name:
            digest.update(_fingerprint(value.__module__).encode())
    return digest.hexdigest()


def _enable_cache(dispatcher: Any, fingerprint: str) -> None:
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        """A cache whose damage or read-only folder costs a compilation, and nothing else."""

        def _index_key(self, sig: Any, codegen: Any) -> Any:
            return super()._index_key(sig, codegen), fingerprint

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
    return lambda *args, **kwargs: started(functools.partial(chosen, *args, **kwargs)).result()


def both(first: Callable[[], R], second: Callable[[], S], work: float) -> tuple[R, S]:
    """The results of two independent jobs, which run side by side if that pays."""
    if work < _LONG_JOB or cores() == 1:
        return first(), second()
    other = started(second)
    return first(), other.result()
