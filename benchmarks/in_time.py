"""The engine for bullets in time: python benchmarks/in_time.py"""

import itertools
import math
import tempfile
from functools import partial

import heap_simulator
import numpy as np
from heap_simulator import System
from measure import ZOO, report, run, timed

import zoo

# The time, and the same system for the peer.
CASES = {
    "three-speed": (1000.0, System((-1, 0, 1), (3 / 8, 1 / 4, 3 / 8))),
    "random-speeds": (1000.0, System((math.nan,), (1,))),
    "cbmc": (1.0, System((-1, 1), (1 / 2, 1 / 2), rate_alone=1.0)),
}


def events(name: str, length: float, replicas: int = 1, **options: object) -> int:
    options = {"length": length, "time": CASES[name][0], "seed": 1, **options}
    return zoo.evolve(name, **options, replicas=replicas, threads=1).events


def peer_events(name: str, length: float, replicas: int = 1) -> list[int]:
    time, system = CASES[name]
    return [heap_simulator.run(system, length, time, seed) for seed in range(replicas)]


def agreement() -> None:
    """The two are one law, on a line that is short enough for a fault at its ends to show."""
    replicas = 20_000
    for name in CASES:
        ours, peer = events(name, 100, replicas, open=True), peer_events(name, 100, replicas)
        error = np.std(peer) * math.sqrt(2 * replicas)
        report(f"{name}: events, less the peer's", abs(ours - sum(peer)) / error, "sigma", below=4)


def speed() -> None:
    for name in CASES:
        for label, size, rounds, target in (
            ("1e5 bullets", (1e5, 1), 21, 2),
            ("1e5 bullets, 50 replicas", (1e5, 50), 5, 2),
            ("1e7 bullets", (1e7, 1), 3, 4),
        ):
            ours = partial(events, name, *size)
            slow, fast = timed(partial(peer_events, name, *size), ours, rounds=rounds)
            report(f"{name}: {label}", ours() / fast / 1e6, "million events/s")
            report(f"{name}: {label}, against a heap", slow / fast, "x as fast", above=target)


def first_calls() -> None:
    """With another time at each call, so that no forecast or exact curve is remembered."""
    for name, (time, _) in CASES.items():
        times = (time * (1 + k / 1e6) for k in itertools.count(1))
        slow, fast = timed(
            partial(peer_events, name, 1e5),
            lambda name=name, times=times: events(name, 1e5, time=next(times)),
            rounds=21,
        )
        report(f"{name}: 1e5 bullets, new options, against a heap", slow / fast, "x as fast")


def births() -> None:
    """Each job has a million, on average."""
    options = {"seed": 1, "threads": 1}
    in_time, in_window = timed(
        partial(zoo.evolve, "hammersley", length=2000, time=1000, **options),
        partial(zoo.observe, "hammersley", size=1000, **options),
    )
    report("hammersley: a birth, against a creation in observe", in_time / in_window, "x", below=5)


def memory(folder: str) -> None:
    def megabytes(line: str, status: int = 0) -> tuple[float, float]:
        return run([ZOO, "evolve", *line.split(), "--seed", "1"], folder, status)

    for job in (
        "three-speed --time 1000",
        "three-speed --time 1000 --spacing even",
        "cbmc --time 1",
        "cbmc --time 8",
    ):
        extra = megabytes(f"{job} --length 1e7")[1] - megabytes(f"{job} --length 1e5")[1]
        report(f"{job}: memory", extra / 9.9, "bytes a bullet", below=150)
    seconds, peak = megabytes("0,1,1,0,0,0,0,0 --length 100 --time 100", status=2)
    report("a system that multiplies is refused", seconds, f"s, {peak:.0f} MB", below=20)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        memory(temporary)
    agreement()
    speed()
    first_calls()
    births()
