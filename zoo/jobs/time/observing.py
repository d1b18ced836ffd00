"""The columns that are measured on each run: densities at the end, events and exposures."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from zoo.dynamics.plan import Plan
from zoo.dynamics.runner import run_batch
from zoo.history.geometry import TrackSet
from zoo.history.tallies import Tally
from zoo.jobs.source import Measured
from zoo.model.system import Kind, Reaction, Rulebook
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import quoted
from zoo.runtime.feedback import note
from zoo.theory.rates import Rate, log_likelihood

_AREA = "length times time"


@attrs.frozen
class Tallier:
    """`kinds` has the reaction of each kind of event, as text. It can be sent to a worker."""

    frame: TrackSet
    kinds: dict[Kind, str]

    @property
    def rates(self) -> dict[str, Rate]:
        rates = {}
        for (before, after), text in self.kinds.items():
            if len(before) == 2:
                parameter = None if before == after else text
                rates[text] = Rate(parameter, f"meetings of {' + '.join(before)}", True)
            elif len(before) < 2:  # Tracks do not tell how often three met and went pair by pair.
                rates[text] = Rate(text, f"lifetime of {before[0]}" if before else _AREA)
        return rates

    def estimable(self, rulebook: Rulebook | None, history: TrackSet) -> dict[str, Rate]:
        """The `rates`, with a note on those that get no estimate."""
        if any(len(reactants) == 3 for reactants, _ in self.kinds):
            note("rules for three bullets get no estimate; `zoo stats` counts their events")
        rates = self.rates
        if rulebook:
            varying = [str(rule) for rule in rulebook.reactions if rule.chance]
            if rulebook.has_formulas:
                left_out = f", so none for {', '.join(map(quoted, varying))}" * bool(varying)
                note(
                    f"only constant rates and probabilities get estimates, and no formula{left_out}"
                )
            rates |= {text: rates[text]._replace(parameter=None) for text in rates.keys() & varying}
        elif history.rows.weight is not None:
            note("its rules are not known; a rate that depends on weights is estimated by its mean")
        return rates

    def observables(self, tally: Tally) -> dict[str, Floats]:
        densities = tally.survivors.T / self.frame.length
        return dict(zip(self.frame.species, densities, strict=True))

    def counts_and_exposures(self, tally: Tally) -> dict[str, Floats]:
        none = np.zeros(len(tally.survivors))
        columns = {text: none + tally.events.get(kind, 0) for kind, text in self.kinds.items()}
        for text, (_, exposure, is_probability) in self.rates.items():
            if is_probability:
                columns[exposure] = columns.get(exposure, none) + columns[text]
        for name, lifetimes in zip(self.frame.species, tally.lifetimes.T, strict=True):
            columns[f"lifetime of {name}"] = lifetimes
        return columns | {_AREA: none + self.frame.length * self.frame.time}


def written(kinds: Iterable[Kind], species: Sequence[str]) -> dict[Kind, str]:
    """For events whose rules are not known."""

    def side(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(names, key=species.index))

    return {
        (before, after): str(Reaction(side(before), side(after), Fraction(1)))
        for before, after in sorted(kinds, key=lambda kind: (len(kind[0]), kind))
    }


def has_a_density(rulebook: Rulebook) -> bool:
    """Whether counts and exposures give it."""
    return not (rulebook.trios or rulebook.has_formulas)


def log_density(columns: dict[str, Floats], tallier: Tallier, rulebook: Rulebook) -> Floats:
    """Of each history, given its start."""
    numbers = {kind: float(rule.number) for kind, rule in rulebook.kinds.items()}
    by_text = {text: numbers.get(kind, 0.0) for kind, text in tallier.kinds.items()}
    return log_likelihood(columns, tallier.rates, by_text)


def observe_batch(plan: Plan, tallier: Tallier, replicas: range, **progress: Any) -> Measured:
    ran = run_batch(plan, replicas, **progress)
    assert ran.tally
    return Measured(
        tallier.observables(ran.tally) | (ran.sums.at_the_end() if ran.sums else {}), {}
    )
