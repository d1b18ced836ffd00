"""Check the speeds and weights at events against their rules' formulas, as far as draws allow.

A value that is a straight function of one draw tells that draw. The draw must then be possible, and
give the other values that use it. Nothing is asked of a value that has its draws in any other way.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from zoo.history.events import Events
from zoo.history.geometry import TrackSet
from zoo.model.formula import DRAWS, Formula
from zoo.model.rule_formulas import SPEEDS, WEIGHTS
from zoo.model.system import Reaction, Rulebook
from zoo.model.terms import apply_to_arrays
from zoo.runtime.arrays import Floats, Integers, Mask

_ROUNDING = 1e-9
_MOST_ORDERS = 24
_SUPPORTS = {"uniform": (0, 1), "exponential": (0, math.inf), "normal": (-math.inf, math.inf)}


class _Draw:
    """From a standard law. Its `value` is NaN where it is not told yet, and good to the `slack`."""

    def __init__(self, law: str) -> None:
        self.support = _SUPPORTS[law]
        self.value: Any = math.nan
        self.slack: Any = 0.0


class _Line(NamedTuple):
    """`base`, plus a slope times each draw. A NaN base may be anything.

    Its rounding is a share of its `size`, which is that of its terms.
    """

    base: Any
    slopes: dict[_Draw, Any]
    size: Any


def lawful_events(history: TrackSet, events: Events, rulebook: Rulebook) -> Mask:
    """Each must be of a kind that the rules have."""
    rows, lawful = history.rows, np.ones(len(events.kind), np.bool_)
    weights = np.ones(len(history)) if rows.weight is None else rows.weight
    written = {rule.kind: rule for rule in rulebook.reactions}
    for index, (before, after) in enumerate(events.kinds):
        chosen = np.flatnonzero(events.kind == index)
        # The fastest comes from the left.
        taken = events.tracks[events.middles[chosen, None] - 1 - np.arange(len(before))]
        given = events.tracks[events.middles[chosen, None] + np.arange(len(after))]
        check = _Check(history, weights, rulebook, taken, given)
        with np.errstate(all="ignore"):
            rule = written.get((before, after))
            lawful[chosen] = check.follows(rule) if rule else False
            if len(before) == 2 and before == after:
                lawful[chosen] |= check.passes(before)
    return lawful


def lawful_first_weights(history: TrackSet, rulebook: Rulebook) -> Mask:
    """By track, if those of the start were drawn from their species' laws."""
    rows, lawful = history.rows, np.ones(len(history), np.bool_)
    assert rows.weight is not None
    for index, name in enumerate(history.species):
        first = (rows.event0 == 0) & (rows.species == index)
        with np.errstate(all="ignore"):
            lawful[first] = _may_be(_line(rulebook.weight_of(name), {}), rows.weight[first])
    return lawful


class _Check(NamedTuple):
    """Events of one kind. `taken` and `given` have a row of tracks for each."""

    history: TrackSet
    weights: Floats
    rulebook: Rulebook
    taken: Integers
    given: Integers

    def passes(self, pair: tuple[str, ...]) -> Mask:
        rows, total = self.history.rows, np.zeros(len(self.taken))
        for rule in self.rulebook.with_reactants(*pair):
            total += self._chance(rule)
        columns = rows.species, rows.speed, self.weights
        kept = [(column[self.taken] == column[self.given[:, ::-1]]).all(1) for column in columns]
        passes: Mask = np.all(kept, axis=0) & ~(total >= 1)
        return passes

    def follows(self, rule: Reaction) -> Mask:
        orders = list(itertools.islice(_orders(rule.products), _MOST_ORDERS + 1))
        given = self._as_written(self.given, rule.products)
        fits = np.full(len(given), len(orders) > _MOST_ORDERS)
        for order in orders:
            fits |= self._gives(rule, given[:, order])
        follows: Mask = fits & np.logical_not(self._chance(rule) <= 0)
        return follows

    def _as_written(self, tracks: Integers, names: tuple[str, ...]) -> Integers:
        """Those of one species keep their order."""
        own = np.argsort(self.history.rows.species[tracks], axis=1, kind="stable")
        places = np.argsort(list(map(self.history.species.index, names)), kind="stable")
        return np.take_along_axis(tracks, own, axis=1)[:, np.argsort(places)]

    def _reactants(self, rule: Reaction) -> dict[str, _Line]:
        tracks = self._as_written(self.taken, rule.reactants).T
        named = dict(zip(SPEEDS, self.history.rows.speed[tracks], strict=False))
        named |= zip(WEIGHTS, self.weights[tracks], strict=False)
        return {name: _known(column) for name, column in named.items()}

    def _chance(self, rule: Reaction) -> Any:
        return _line(rule.chance, self._reactants(rule)).base if rule.chance else float(rule.number)

    def _gives(self, rule: Reaction, products: Integers) -> Mask:
        named, fits = self._reactants(rule), np.ones(len(products), np.bool_)
        for name, formula in rule.given.lets:
            named[name] = _line(formula, named)
        for (speed, weight), tracks in zip(self.rulebook.made_by(rule), products.T, strict=True):
            fits &= _may_be(_line(speed, named), self.history.rows.speed[tracks])
            fits &= _may_be(_line(weight, named), self.weights[tracks])
        return fits


def _orders(products: tuple[str, ...]) -> Iterator[list[int]]:
    """A history does not tell which product of a species is which."""
    groups = [[k for k, own in enumerate(products) if own == name] for name in set(products)]
    few = (itertools.islice(itertools.permutations(group), _MOST_ORDERS + 1) for group in groups)
    for choice in itertools.product(*few):
        moves = dict(zip(itertools.chain(*groups), itertools.chain(*choice), strict=True))
        yield [moves[k] for k in range(len(products))]


def _known(value: Any) -> _Line:
    return _Line(value, {}, np.abs(value))


def _line(formula: Formula, named: dict[str, _Line]) -> _Line:
    line: _Line = formula.evaluated(named.__getitem__, lambda x: _known(np.float64(x)), _applied)
    return line


def _applied(name: str, *operands: _Line) -> _Line:
    a, b = operands[0], operands[-1]
    if name in ("add", "subtract"):
        b = b if name == "add" else _scaled(b, -1)
        slopes = {z: a.slopes.get(z, 0) + b.slopes.get(z, 0) for z in a.slopes | b.slopes}
        return _Line(a.base + b.base, slopes, a.size + b.size)
    if name == "negative":
        return _scaled(a, -1)
    if name == "multiply" and not (a.slopes and b.slopes):
        a, b = (b, a) if b.slopes else (a, b)
        return _scaled(a, b.base)._replace(size=a.size * b.size)
    if name == "divide" and not b.slopes:
        return (
            _scaled(a, 1 / b.base) if a.slopes else _Line(a.base / b.base, {}, a.size / abs(b.base))
        )
    if a.slopes or b.slopes:
        return _known(np.float64(math.nan))
    if name in DRAWS:
        base = 0.0 if name == "exponential" else a.base
        slope = b.base - a.base if name == "uniform" else b.base
        return _Line(base, {_Draw(name): slope}, a.size + b.size)
    value = apply_to_arrays(name, *(operand.base for operand in operands))
    # A comparison with what may be anything may be anything too.
    value = np.where(np.isnan(a.base + b.base), math.nan, value)
    return _Line(value, {}, np.abs(value) + (a.size if name in ("sin", "cos", "abs") else 0))


def _scaled(line: _Line, factor: Any) -> _Line:
    slopes = {draw: slope * factor for draw, slope in line.slopes.items()}
    return _Line(line.base * factor, slopes, line.size * np.abs(factor))


def _may_be(line: _Line, seen: Floats) -> Mask:
    """Tells the line's draw, if it has just one that is not told yet."""
    rest, slack = seen - line.base, _ROUNDING * (line.size + np.abs(seen))
    untold = [draw for draw in line.slopes if np.ndim(draw.value) == 0]
    for draw in line.slopes.keys() - untold:
        rest = rest - line.slopes[draw] * draw.value
        slack = slack + np.abs(line.slopes[draw]) * draw.slack
    if len(untold) > 1:
        return np.ones(len(seen), np.bool_)
    is_off = np.abs(rest) > slack
    for draw in untold:
        slope, (low, high) = line.slopes[draw], draw.support
        draw.value, draw.slack = np.where(slope, rest / slope, math.nan), slack / np.abs(slope)
        is_outside = (draw.value < low - draw.slack) | (draw.value > high + draw.slack)
        is_off = np.where(slope, is_outside, is_off)
    may_be: Mask = ~is_off
    return may_be
