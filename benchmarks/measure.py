"""Timing and reporting for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

ZOO = str(Path(sys.executable).with_name("zoo"))


def timed(*jobs: Callable[[], object], rounds: int = 7) -> list[np.ndarray]:
    """Each job's seconds in each round, after one to warm up.

    They take turns, so that a slow spell of the machine hits all, and leaves their ratios alone.
    """
    seconds = np.zeros((len(jobs), rounds + 1))
    for turn in range(rounds + 1):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            result = job()
            seconds[index, turn] = time.perf_counter() - start
            del result
    return list(seconds[:, 1:])


def run(command: list[str], folder: str, status: int = 0) -> tuple[float, float]:
    """The seconds and the peak megabytes of a process, which gets an empty numba cache if the
    folder has a subfolder `cache`."""
    cache = Path(folder, "cache")
    environment = {**os.environ, **({"NUMBA_CACHE_DIR": str(cache)} if cache.exists() else {})}
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, outcome, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(outcome)
    if process.returncode != status:
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def report(case: str, values: object, unit: str, *, below: float = 0, above: float = 0) -> None:
    """The median of the rounds, and their range."""
    value = np.median(values)
    spread = f"({np.min(values):.3g} to {np.max(values):.3g})" if np.ndim(values) else ""
    missed = "  MISSED" if (below and value > below) or value < above else ""
    target = f"at most {below:g}" if below else f"at least {above:g}" if above else ""
    print(f"{case:<58} {value:8.3g} {spread:<17} {unit:<15} {target}{missed}", flush=True)
