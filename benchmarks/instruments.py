"""The instruments against sampling, and against peers: python benchmarks/instruments.py"""

import tempfile
from functools import partial
from pathlib import Path

import attrs
import numba
import numpy as np
import pyarrow
from measure import report, timed
from pyarrow import csv

import zoo

# Sides that give about ten million segments.
SIDES = {"cbmc": 2236, "loop": 1581, "hammersley": 2236}


def run(function: object, model: str, threads: int = 1, **options: object) -> object:
    options = {"size": SIDES[model], "replicas": 1, **options}
    return function(model, seed=1, threads=threads, **options)


def on_a_model() -> None:
    for function, model, limit in (
        (zoo.loops, "loop", 5),
        (zoo.heights, "hammersley", 1.5),
        (zoo.cut, "cbmc", 1.2),
    ):
        measure = partial(run, function, model)
        sampling, one, two = timed(partial(run, zoo.sample, model), measure, partial(measure, 2))
        report(f"{function.__name__}: one thread", one / sampling, "x sampling", below=limit)
        report(f"{function.__name__}: two threads", one / two, "x as fast")


def from_geometry() -> None:
    for model in SIDES:
        diagram = run(zoo.sample, model)
        for threads in (1, 2):
            sampling, counting = timed(
                partial(run, zoo.sample, model, threads),
                # A copy forgets the counts that were found before.
                lambda d=diagram, threads=threads: zoo.stats(attrs.evolve(d), threads=threads),
                rounds=15,
            )
            report(
                f"{model}: points from geometry, {threads} thread(s)",
                counting / sampling,
                "x sampling",
                below=4,
            )


@numba.njit
def patience(values: np.ndarray) -> int:
    piles, count = np.empty(len(values)), 0
    for value in values:
        place = np.searchsorted(piles[:count], value)
        piles[place], count = value, max(count, place + 1)
    return count


def chains(folder: Path) -> None:
    rng = np.random.default_rng(1)
    heights = partial(run, zoo.heights, "hammersley", size=3162, boundary="empty")
    peer, counted, plain, chained = timed(
        lambda: patience(rng.random(rng.poisson(3162**2))),
        partial(run, zoo.observe, "hammersley", size=3162, boundary="empty"),
        heights,
        partial(heights, chain=folder / "chain.csv"),
        rounds=5,
    )
    report("observe, against patience sorting", peer / counted, "x as fast")
    report("heights, against patience sorting", peer / plain, "x as fast")
    report("heights --chain at 2e7 segments", chained / plain, "x without it", below=3)


def text(folder: Path) -> None:
    diagram, path = run(zoo.sample, "cbmc"), folder / "a.csv"
    columns = {k: v for k, v in diagram.segments().items() if k != "replica"}
    ours, arrow = timed(
        partial(diagram.save, path),
        lambda: csv.write_csv(pyarrow.table(columns), folder / "b.csv"),
        rounds=3,
    )
    report("writing 1e7 rows of CSV", ours / arrow, "x pyarrow")
    ours, arrow, numpy = timed(
        partial(zoo.load, path),
        partial(csv.read_csv, path, csv.ReadOptions(skip_rows=1)),
        partial(np.loadtxt, path, delimiter=",", skiprows=2),
        rounds=3,
    )
    report("reading and checking them", ours / numpy, "x loadtxt", below=1.5)
    report("reading and checking them", ours / arrow, "x pyarrow")


if __name__ == "__main__":
    on_a_model()
    from_geometry()
    with tempfile.TemporaryDirectory() as temporary:
        chains(Path(temporary))
        text(Path(temporary))
