"""The engine for bullets in time: python benchmarks/in_time.py"""

import tempfile
from functools import partial

import heapq_simulator
from measure import ZOO, report, run, timed

import zoo

DIE = dict.fromkeys([("r", "l"), ("r", "s"), ("s", "l")], ())
# The time, and the same system for the peer: speeds, meetings, lone rules and densities.
CASES = {
    "three-speed": (1000, {"l": -1, "s": 0, "r": 1}, DIE, {}, {"l": 3 / 8, "s": 1 / 4, "r": 3 / 8}),
    "random-speeds": (1000, {"b": lambda rng: rng.random()}, {("b", "b"): ()}, {}, {"b": 1}),
    "cbmc": (1, {"l": -1, "r": 1}, DIE, dict.fromkeys("lr", (1, "lr")), dict.fromkeys("lr", 1 / 2)),
}


def events(name: str, length: float, replicas: int = 1) -> int:
    options = {"length": length, "time": CASES[name][0], "replicas": replicas}
    return zoo.evolve(name, **options, seed=1, threads=1).events


def speed() -> None:
    for name, (time, *system) in CASES.items():
        peer, ours = partial(heapq_simulator.run, *system, 1e6, time), partial(events, name, 1e6)
        slow, fast = timed(peer, ours, rounds=3)
        rate = ours() / fast
        report(f"{name}: 1e6 bullets", rate / 1e6, "million events/s")
        report(f"{name}: against heapq", rate / (peer() / slow), "x as fast", above=30)
        few, many = partial(events, name, 1e5, 100), partial(events, name, 1e7)
        small, large = timed(few, many, rounds=3)
        ratio = (large / many()) / (small / few())
        report(f"{name}: time for each event, 1e7 against 1e5", ratio, "x", below=3)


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
    speed()
