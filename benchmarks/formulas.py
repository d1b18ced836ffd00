"""Rules with formulas: python benchmarks/formulas.py"""

import math
from functools import partial

import numpy as np
from heap_simulator import run_sticky
from measure import report, timed

import zoo

MEAN = "(weight1 * speed1 + weight2 * speed2) / (weight1 + weight2)"


def events(system: object, length: float, time: float, **options: object) -> int:
    return zoo.evolve(system, length=length, time=time, seed=1, threads=1, **options).events


def agreement() -> None:
    replicas = 20_000
    peer = [run_sticky(100, 10, seed) for seed in range(replicas)]
    miss = events("sticky", 100, 10, replicas=replicas, open=True) - sum(peer)
    error = np.std(peer) * math.sqrt(2 * replicas)
    report("sticky: events, less the peer's", abs(miss) / error, "sigma", below=4)


def speed() -> None:
    # The same gas, with a speed that is not proved to be a mean: all bullets are one cluster.
    rule = {"speed": f"{MEAN} + 1e-30", "weight": "weight1 + weight2"}
    unproved = zoo.System(zoo.show("sticky").species, {"2blob -> blob": rule}, {"blob": 1})
    for time in (1, 10, 1000):
        ours = partial(events, "sticky", 1e6, time)
        slow, fast, whole = timed(
            partial(run_sticky, 1e6, time), ours, partial(events, unproved, 1e6, time)
        )
        case = f"sticky: 1e6 bullets to time {time}"
        report(case, ours() / fast / 1e6, "million events/s")
        report(f"{case}, against a heap", slow / fast, "x as fast", above=1)
        report(f"{case}, as one cluster", whole / fast, "x as long")


if __name__ == "__main__":
    agreement()
    speed()
