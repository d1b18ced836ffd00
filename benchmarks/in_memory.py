"""The sampler against the floor, the reference and itself: python benchmarks/in_memory.py"""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import attrs
import numpy as np
from measure import report, timed

import zoo

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import reference

# Sides that give about ten million segments.
SIDES = {"cbmc": 2236, "loop": 1581, "hammersley": 2236, "pv": 2236}
# Each with the model and size that it is held against.
AWKWARD = {
    "cbmc with rates of 1000": ("cbmc", "0,1000,1000,0,0,0,0,1", {"size": 2.236}),
    "loop with rates of 1000": ("loop", "1e6,0,0,1000,1000,0,0,1", {"size": 1.581}),
    "cbmc on 1e5 x 10": ("cbmc", "cbmc", {"size": (1e5, 10)}),
    "cbmc on 10 x 1e5": ("cbmc", "cbmc", {"size": (10, 1e5)}),
    "hammersley on 1e5 x 10": ("hammersley", "hammersley", {"size": (1e5, 10)}),
    "hammersley on 10 x 1e5": ("hammersley", "hammersley", {"size": (10, 1e5)}),
    "hammersley, empty boundary": ("hammersley", "hammersley", {"size": 2236, "boundary": "empty"}),
    "hammersley, nu_v = 100": ("hammersley", "hammersley", {"size": 2236, "nu_v": 100}),
    "hammersley, nu_v = 100, nu_h = 1/100": (
        "hammersley",
        "hammersley",
        {"size": 2236, "nu_v": 100, "nu_h": "1/100"},
    ),
    "bggs": ("hammersley", "bggs", {"size": 2236}),
    "all eight non-zero": ("cbmc", "1/4,1/4,1/4,1/2,1/2,1/4,1/4,1/4", {"size": 1900}),
}


def sample(model: str, threads: int = 1, **options: object) -> zoo.Diagram:
    return zoo.sample(model, seed=1, threads=threads, **{"size": SIDES.get(model), **options})


def two_halves(model: str) -> object:
    """What the machine gives two threads that share nothing."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(partial(sample, size=SIDES[model] / 2**0.5), [model] * 2))


def floor(segments: int) -> object:
    return np.random.default_rng(1).standard_exponential(3 * segments)


def by_reference(model: str, side: float, replicas: int = 1) -> int:
    parameters, rng = attrs.astuple(zoo.Parameters(**zoo.show(model).parameters)), random.Random(1)
    samples = (reference.sample_poisson(parameters, side, side, 1, 1, rng) for _ in range(replicas))
    return sum(len(verticals) + len(horizontals) for verticals, horizontals, _ in samples)


def events(model: str, **options: object) -> float:
    counts = zoo.stats(model, seed=1, **{"size": SIDES.get(model), **options}).mean
    return sum(count for name, count in counts.items() if not name.endswith("length"))


def large_diagrams() -> None:
    for model in SIDES:
        diagram = sample(model)
        jobs = partial(floor, len(diagram)), partial(sample, model), partial(sample, model, 2)
        base, one, two, ideal = timed(*jobs, partial(two_halves, model), rounds=15)
        report(f"{model}: one thread", len(diagram) / one / 1e6, "million/s")
        report(f"{model}: one thread", one / base, "x the floor", below=2.2)
        report(f"{model}: two threads", one / two, "x as fast", above=1.7)
        report(f"{model}: two independent halves", one / ideal, "x as fast")
        # The reference is faster per segment on a small window, so that is what it gets.
        slow, one = timed(partial(by_reference, model, 300), partial(sample, model), rounds=3)
        speedup = (len(diagram) / one) / (by_reference(model, 300) / slow)
        report(f"{model}: against the reference", speedup, "x as fast", above=25)


def awkward_jobs() -> None:
    for case, (usual, model, options) in AWKWARD.items():
        base, time = timed(partial(sample, usual), partial(sample, model, **options), rounds=3)
        ratio = (time / events(model, **options)) / (base / events(usual))
        report(f"per event: {case}", ratio, f"x {usual}", below=3)


def small_replicas() -> None:
    fast, slow = timed(
        lambda: zoo.stats("cbmc", size=5, replicas=100_000, seed=1, threads=1),
        lambda: by_reference("cbmc", 5, 5_000),
        rounds=5,
    )
    report(
        "100,000 cbmc of 5 x 5, counted, against the reference",
        20 * slow / fast,
        "x as fast",
        above=20,
    )


if __name__ == "__main__":
    large_diagrams()
    awkward_jobs()
    small_replicas()
