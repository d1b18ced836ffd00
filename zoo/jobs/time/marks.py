"""A test that each species keeps the laws of speed and weight that it started with."""

import random

import numpy as np

from zoo.dynamics.plan import Plan, plan_for
from zoo.dynamics.runner import run_all
from zoo.model.draws import RandomLaw, trials
from zoo.model.formula import LOGIC, Formula
from zoo.model.system import Rulebook
from zoo.model.terms import SPEED, WEIGHT, Term, Terms
from zoo.runtime.workers import Workers
from zoo.statistics.means import MeansTest

_QUANTILES = {"<": (0.02, 0.1, 0.3, 0.5), ">": (0.7, 0.9, 0.98)}
_SCOPE = {"speed": SPEED, "weight": WEIGHT}


def mark_terms(rulebook: Rulebook) -> dict[str, Term]:
    """Counts of the bullets past each of some quantiles, and past two at once."""
    terms = {}
    for name, speed in rulebook.speeds.items():
        laws = {"speed": speed.formula} if isinstance(speed, RandomLaw) else {}
        laws |= {"weight": rulebook.weight_of(name)} if rulebook.has_weights else {}
        conditions, below_the_median = [], []
        for word, law in laws.items():
            values = trials(law, {}, random.Random(0))
            for sign, shares in _QUANTILES.items():
                found = np.quantile(values, shares, method="lower").tolist()
                conditions += [f"{word} {sign} {quantile!r}" for quantile in found]
            below_the_median.append(f"{word} <= {float(np.median(values))!r}")
        conditions += [" and ".join(below_the_median)] * (len(laws) > 1)
        for text in conditions:
            condition = Formula(f"its_own and {text}", {**_SCOPE, "its_own": name}, LOGIC)
            terms[f"count of {name} with {text}"] = Term("sum", None, condition)
    return terms


def marks_test(plan: Plan, terms: dict[str, Term], workers: Workers) -> tuple[float, str]:
    """Each count, and its square, against the same run's at the start."""
    timed = plan_for(plan.config, np.array([0.0, *plan.times]))
    labels = [
        f"change in the {moment} {name} by time {time:.3g}"
        for moment in ("mean", "mean square")
        for name in terms
        for time in plan.times
    ]
    test = MeansTest(labels, np.zeros(len(labels)))
    for ran in run_all(timed.measuring(Terms(terms, {})), workers):
        assert ran.sums
        counts = np.stack([ran.sums.totals[name][:, :, 0].T for name in terms])
        moments = np.stack([counts, counts**2])
        test.add((moments[:, :, 1:] - moments[:, :, :1]).reshape(len(labels), -1))
    return test.verdict(np.ones(len(labels), np.bool_))
