"""What the page shows, whether it is a diagram or a history."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from zoo.explorer.fields import Groups
from zoo.jobs.recipes import Recipe
from zoo.jobs.seeds import derived_seed
from zoo.runtime.workers import Workers

State = Mapping[str, str]
Reply = dict[str, Any]

ONE_THREAD = Workers(1)  # So that a job stays in the thread where it can be cancelled.
_MOST_REPLICAS, _FEWEST_REPLICAS, _WORK_FOR_CHANCE = 200, 20, 3e6


class Subject(NamedTuple):
    """`state` is the shortest one that gives this subject, and is what the address keeps.

    `entry` is what the menu shows. `reverse` is the state of an independent sample that has the law
    of the turned picture. The functions may be slow, or refuse: `chance` measures other samples,
    and `unlimited` only plans the run, without the page's limit.
    """

    state: State
    fields: Groups
    recipe: Recipe
    reverse: State | None
    theory: Callable[[], Reply]
    picture: Callable[[], Reply]
    chance: Callable[[], Reply]
    title: str = ""
    entry: str | None = None
    toml: str | None = None
    unlimited: Callable[[], object] = lambda: None


def count_row(
    key: str, label: list[Any], count: float, mean: float | None, variance: float | None
) -> Reply:
    deviation = variance and math.sqrt(variance)
    return {"id": key, "label": label, "count": count, "mean": mean, "deviation": deviation}


def independent_seed(seed: object, purpose: str) -> int:
    """Short enough for its field, and never the seed itself."""
    own = int(str(seed or 0))
    other = derived_seed(own, purpose) % 10**6
    return other + (other == own)


def replicas_for_chance(work: float) -> int:
    """0 if too few can be afforded for a standard deviation."""
    replicas = min(int(_WORK_FOR_CHANCE / work), _MOST_REPLICAS)
    return replicas if replicas >= _FEWEST_REPLICAS else 0
