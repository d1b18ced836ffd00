"""Run tasks on threads, an executor or a Dask cluster, and give their results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, TypeVar

import attrs

from zoo.runtime.errors import ZooError, quoted

T = TypeVar("T")
R = TypeVar("R")


@attrs.frozen
class Workers:
    """`executor` is a `concurrent.futures` executor or a Dask client; without one, threads."""

    threads: int
    executor: Any = attrs.field(default=None)

    @executor.validator
    def _check(self, _attribute: object, executor: object) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise ZooError(
                "executor must be a concurrent.futures executor or a Dask client, "
                f"not {quoted(executor)}"
            )

    def map(self, task: Callable[..., R], items: Iterable[T]) -> Iterator[R]:
        """`task(item)` for each item. Few tasks are in flight, so memory stays bounded.

        On our own threads a task also gets `stop`, an event set when its result is not wanted.
        """
        with ExitStack() as stack:
            pending: deque[Future[R]] = deque()
            extra = {}
            executor: Executor
            if self.executor is None:
                executor = ThreadPoolExecutor(self.threads)
                stack.callback(executor.shutdown, wait=False)  # A thread may be busy compiling.
                extra["stop"] = threading.Event()
                stack.callback(extra["stop"].set)
            elif hasattr(self.executor, "get_executor"):
                executor = self.executor.get_executor(pure=False)
            else:
                executor = self.executor
            stack.callback(lambda: [future.cancel() for future in pending])
            for count, item in enumerate(items):
                if count % 32 == 0:  # A cluster may grow.
                    in_flight = 2 * self._slots()
                while len(pending) >= in_flight:
                    yield pending.popleft().result()
                pending.append(executor.submit(task, item, **extra))
            while pending:
                yield pending.popleft().result()

    def _slots(self) -> int:
        if self.executor is None:
            return self.threads
        if hasattr(self.executor, "nthreads"):
            return max(sum(self.executor.nthreads().values()), 2)
        return int(getattr(self.executor, "_max_workers", os.cpu_count() or 1))
