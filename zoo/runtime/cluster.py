"""Connect to a Dask scheduler, and run tasks on its workers."""

import contextlib
import logging
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from functools import partial
from typing import Any, TypeVar

from zoo.runtime.background import started
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note
from zoo.runtime.version import __version__

R = TypeVar("R")

_SECONDS_TO_CONNECT, _SECONDS_TO_CLOSE = 8, 3
_SECONDS_BETWEEN_LOOKS, _SECONDS_OF_PATIENCE = 0.5, 5
# They log tracebacks of the failures that we report.
_NOISY_LOGGERS = ("asyncio", "distributed", "distributed.client", "tornado", "tornado.application")


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client, which is closed afterwards."""
    try:
        import distributed
    except ImportError:
        raise ZooError(
            "--scheduler needs Dask, which is in the extra `cluster` (bullet-zoo[cluster]). "
            "In the project's folder, run: pip install '.[cluster]'"
        ) from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise ZooError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in _NOISY_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # A bad address raises half a dozen kinds.
        raise ZooError(
            f"cannot reach a Dask scheduler at {quoted(address)} ({error}). Check that `dask "
            "scheduler` is running, and that the address is like tcp://127.0.0.1:8786"
        ) from None
    try:
        yield client
    finally:
        wait([started(client.close)], _SECONDS_TO_CLOSE)  # It may wait for a dead scheduler.


def _envoy() -> Callable[[str, bytes], tuple[str | None, Any]]:
    """What runs on a worker: it gives a fault of the worker's, or else the task's result.

    A local function is sent by value, so this one runs where the package is missing or different.
    """

    def run(release: str, task: bytes) -> tuple[str | None, Any]:
        import importlib
        import pickle

        try:
            found = importlib.import_module("zoo").__version__
        except (ImportError, AttributeError):
            return "cannot import bullet-zoo", None
        if found != release:
            return f"has bullet-zoo {found}", None
        try:
            call = pickle.loads(task)
        except (ImportError, AttributeError) as error:
            return f"lacks a plugin or a module that the job needs ({error})", None
        return None, call()

    return run


class Cluster:
    """Tasks on a Dask client. No call waits in silence, or for a scheduler that is gone."""

    def __init__(self, client: Any) -> None:
        self._client, self._envoy = client, _envoy()
        self._threads, self._asked_at, self._waiting_for = 0, time.monotonic(), ""
        self._census = started(client.nthreads)
        probe = partial(client.run, self._envoy, __version__, pickle.dumps(int), on_error="ignore")
        for worker, outcome in self._watched(probe, "its workers to answer").items():
            _opened(outcome, f"the worker {worker}")

    def slots(self) -> int:
        return max(self._threads, 2)

    def submit(self, task: Callable[..., Any], item: Any) -> Any:
        import cloudpickle

        payload = cloudpickle.dumps(partial(task, item))
        return self._watched(
            partial(self._client.submit, self._envoy, __version__, payload, pure=False)
        )

    def result(self, future: Any) -> Any:
        return _opened(self._watched(future.result), "a worker")

    def close(self, pending: Iterable[Any]) -> None:
        for future in pending:
            with contextlib.suppress(Exception):  # The scheduler may be gone.
                future.release()

    def _watched(self, call: Callable[[], Any], awaited: str = "") -> Any:
        """`awaited` is for a call that should be quick."""
        from distributed import KilledWorker

        outcome, start = started(call), time.monotonic()
        while not wait([outcome], _SECONDS_BETWEEN_LOOKS).done:
            self._look(awaited if time.monotonic() - start > _SECONDS_OF_PATIENCE else "")
        try:
            result = outcome.result()
        except KilledWorker:
            raise ZooError(
                "the cluster failed: one task killed several workers, perhaps for lack of memory"
            ) from None
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception:
            self._look("")  # A closed client raises errors of many kinds.
            raise
        self._look("")
        return result

    def _look(self, awaited: str) -> None:
        if self._client.status != "running":
            raise self._lost()
        since = time.monotonic() - self._asked_at
        if not self._census.done():
            awaited = "its scheduler to answer" if since > _SECONDS_OF_PATIENCE else awaited
        elif not self._census.exception():
            self._threads = sum(self._census.result().values())
            awaited = awaited if self._threads else "workers to join, as it has none"
        if self._census.done() and since > _SECONDS_BETWEEN_LOOKS:
            self._census, self._asked_at = started(self._client.nthreads), time.monotonic()
        if awaited and awaited != self._waiting_for:
            clock = time.strftime("%H:%M:%S")
            note(f"since {clock} the cluster is waiting for {awaited}; Ctrl-C stops the job")
        if awaited or self._threads:
            self._waiting_for = awaited

    def _lost(self) -> ZooError:
        return ZooError(
            "the cluster failed: the connection to its scheduler is lost. Check that `dask "
            "scheduler` is still running, and run the job again"
        )


def _opened(outcome: tuple[str | None, R], worker: str) -> R:
    fault, result = outcome
    if fault:
        raise ZooError(
            f"{worker} {fault}. Each worker needs this release, {__version__}, and the same plugins"
        )
    return result
