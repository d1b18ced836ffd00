"""Connect to a Dask scheduler."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any

from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note

_SECONDS_TO_CONNECT = 8
# They log tracebacks of the failures that we report.
_NOISY_LOGGERS = ("asyncio", "distributed", "distributed.client", "tornado", "tornado.application")


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client, whose failures become messages."""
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
    with client:
        if not client.nthreads():
            note("the scheduler has no workers yet; waiting for some")
        try:
            yield client
        except (
            distributed.KilledWorker,
            CancelledError,
            ImportError,
            OSError,
            RuntimeError,
        ) as error:
            raise ZooError(
                f"the cluster at {address} failed: {error!r:.300}. Check that the scheduler is "
                "still running, and that each worker has this release and the same plugins"
            ) from None
