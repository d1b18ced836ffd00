"""The counts of a diagram, their exact means, and how far chance takes them."""

from operator import attrgetter

import attrs
import numpy as np

from zoo.diagram.geometry import SegmentSet
from zoo.diagram.kinds import ARMS, COUNTED, LENGTHS
from zoo.diagram.points.tallies import tallies_of
from zoo.diagram.symmetry import Symmetry
from zoo.diagram.window import Window, bounds_of
from zoo.explorer.sources import MOST_SEGMENTS
from zoo.explorer.subject import ONE_THREAD, Reply, count_row, independent_seed, replicas_for_chance
from zoo.jobs.window.source import WindowSource
from zoo.model.config import RunConfig
from zoo.model.law import Law
from zoo.pictures.scene import in_words
from zoo.sampler.plan import plan_for
from zoo.theory.moments import known_of
from zoo.theory.window.density import absent_kinds

_DIRECTIONS = {"N": (0.0, 1.0), "S": (0.0, -1.0), "E": (1.0, 0.0), "W": (-1.0, 0.0)}


def turned_kinds(g: Symmetry) -> dict[str, str]:
    """What each thing that is counted becomes."""
    kinds = {frozenset(_DIRECTIONS[arm] for arm in arms): kind for kind, arms in ARMS.items()}
    points = {kind: kinds[frozenset(g.point(*arm) for arm in arms)] for arms, kind in kinds.items()}
    return points | dict(zip(LENGTHS, LENGTHS[::-1] if g.swap else LENGTHS, strict=True))


def possible_kinds(law: Law, g: Symmetry) -> set[str]:
    """In the image under `g`."""
    absent = absent_kinds(law)
    return {image for kind, image in turned_kinds(g).items() if kind not in absent}


def count_rows(image: SegmentSet, law: Law | None, window: Window, g: Symmetry) -> list[Reply]:
    """`law` and `window` are from before the turn, so the means need no reverse."""
    counts = dict(zip(COUNTED, tallies_of(image)[0].tolist(), strict=True))
    known, before = known_of(law, window), {new: old for old, new in turned_kinds(g).items()}
    possible = possible_kinds(law, g) if law else set()
    means, covariances = dict(known.means), dict(known.covariances)
    if law and law.creations is None:  # They are a Poisson process, whatever the boundary.
        means["creation"] = float(law.parameters.lambda_0) * window.area
        covariances["creation", "creation"] = means["creation"]
    rows = []
    for kind, count in counts.items():
        if count or kind in possible:
            old = before[kind]
            mean, variance = means.get(old), covariances.get((old, old))
            rows.append(count_row(kind, [in_words(kind)], count, mean, variance))
    return rows


def chance_of(law: Law | None, window: Window, seed: object, g: Symmetry) -> Reply:
    """The mean and the standard deviation of each count, over independent samples."""
    if not law:
        return {"replicas": None}
    run = RunConfig(
        law=law,
        window=bounds_of(window),
        seed=independent_seed(seed, "chance"),
        max_segments=2 * MOST_SEGMENTS,
    )
    if not (replicas := replicas_for_chance(plan_for(run, kept_together=False).work)):
        return {"replicas": 0}
    source = WindowSource.sampled(attrs.evolve(run, replicas=replicas), ONE_THREAD)
    tallies = np.concatenate(list(source.reduce(attrgetter("tallies"), geometry=False)))
    rows = {
        image: [tallies[kind].mean(), tallies[kind].std(ddof=1)]
        for kind, image in turned_kinds(g).items()
    }
    return {"replicas": replicas, "rows": rows}
