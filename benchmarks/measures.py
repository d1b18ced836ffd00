"""The cost of measures in time: python benchmarks/measures.py"""

import tempfile
from functools import partial

from measure import ZOO, report, run, timed

import zoo

stats = partial(zoo.stats, seed=1, threads=1)
RUNS = {
    "three-speed": {"length": 1e6, "time": 1000},
    "cbmc": {"length": 1e6, "time": 1},
    "hammersley": {"length": 100, "time": 40, "start": "empty", "replicas": 500},
}


def added() -> None:
    for name, options in RUNS.items():
        job = partial(stats, name, **options)
        plain, at_the_end, passed = timed(
            job, partial(job, measure="sqrt(mean(speed^2))"), partial(job, measure="passed(0)")
        )
        report(f"{name}: with a measure at the end", at_the_end / plain, "x", below=1.5)
        report(f"{name}: with passed", passed / plain, "x", below=2)


def many_small() -> None:
    gun = partial(stats, "random-speeds", spacing="even", open=True, measure="count() == 0")
    small, large = timed(
        partial(gun, count=10, replicas=1e6, time="inf"),
        partial(gun, count=1e7, time="inf"),
        rounds=3,
    )
    report("1e6 runs of 10 bullets, over one of 1e7", small / large, "x", below=3)


def memory(folder: str) -> None:
    def megabytes(size: str) -> float:
        line = f"evolve cbmc --seed 1 --measure passed(0,age) --measure mean(x) {size}"
        return run([ZOO, *line.split()], folder)[1]

    for less, more in (
        ("--length 1e4 --time 100", "--length 1e4 --time 2000"),
        ("--length 10 --time 2 -n 5e4", "--length 10 --time 2 -n 5e5"),
    ):
        report(f"memory, {more}", megabytes(more) / megabytes(less), "x", below=1.2)


if __name__ == "__main__":
    added()
    many_small()
    with tempfile.TemporaryDirectory() as temporary:
        memory(temporary)
