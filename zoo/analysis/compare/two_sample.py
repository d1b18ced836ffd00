"""Test whether two sources have one law."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from zoo.analysis.compare.block_sums import Side, Statistic, statistics_of
from zoo.jobs.seeds import derived_seed
from zoo.jobs.trials import Pair
from zoo.jobs.window.observing import report_failures
from zoo.model.exact import NumberLike, fraction
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note
from zoo.statistics.permutation import permutation_test

_BLOCKS, _MOST_BLOCKS = 500, 20_000
_SMALLEST_ALPHA = 1e-5


@attrs.frozen
class Difference:
    """One statistic on both sides. `effect` is first less second, in standard deviations of one
    replica; it is infinite if neither side varies. `p_value` accounts for all the statistics."""

    statistic: str
    first: float
    second: float
    effect: float
    p_value: float


class Tested(NamedTuple):
    p_value: float
    differences: list[Difference]  # The largest first.
    detectable_effect: float | None
    sides: tuple[Side, Side]


def parse_alpha(alpha: NumberLike) -> float:
    level = float(fraction(alpha, "alpha"))
    if not _SMALLEST_ALPHA <= level < 1:
        raise ZooError(f"alpha must be at least {_SMALLEST_ALPHA:g} and below 1, not {alpha}")
    return level


def compare_laws(pair: Pair, alpha: float, *, thorough: bool) -> Tested:
    sources, features, _, seed = pair
    block = max(1, min(source.replicas for source in sources) // _BLOCKS)
    first, second = (
        Side(
            source.reduce(reducer), reducer.pairs, min(source.replicas, block * _MOST_BLOCKS), block
        )
        for source, reducer in zip(sources, features, strict=True)
    )
    for source, side in zip(sources, (first, second), strict=True):
        if source.replicas > block * _MOST_BLOCKS:
            note(
                f"only the first {side.replicas:,} replicas of {source.label} are compared; with "
                "so few on the other side, more would add next to nothing"
            )
    report_failures(first.failures | second.failures)
    statistics = statistics_of(first, second, features[1].rates)
    scores = np.array([s.scores for s in statistics]).reshape(-1, first.blocks + second.blocks)
    rng = np.random.default_rng(derived_seed(seed, "permutations"))
    outcome = permutation_test(scores.T.copy(), first.blocks, alpha, rng, thorough=thorough)
    differences = [
        Difference(s.name, *s.values, _effect(s, first), float(p))
        for s, p in zip(statistics, outcome.adjusted, strict=True)
    ]
    differences.sort(key=lambda d: -abs(d.effect))
    standard_error = math.sqrt(1 / first.replicas + 1 / second.replicas)
    detectable = outcome.detectable and outcome.detectable * standard_error
    return Tested(outcome.p_value, differences, detectable, (first, second))


def _effect(statistic: Statistic, first: Side) -> float:
    a, b = statistic.scores[: first.blocks], statistic.scores[first.blocks :]
    spread = (len(a) * a.var() + len(b) * b.var()) / (len(a) + len(b) - 2)
    shift = float(a.mean() - b.mean())
    if spread <= 1e-20 * shift**2:
        return math.copysign(math.inf, shift)
    return shift / math.sqrt(spread * first.block)
