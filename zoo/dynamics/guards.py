"""What stops a run while the kernel pauses: a value that cannot be, or a limit."""

import math

from zoo.dynamics import state
from zoo.dynamics.kernel import RUNNING
from zoo.dynamics.plan import Plan, refuse
from zoo.model.rule_formulas import chance_word
from zoo.runtime.arrays import Record
from zoo.runtime.errors import TooLargeError, ZooError, quoted

_MOST_MADE_AT_ONE_POINT = 5000
# Events have numbers of 32 bits, and a call of the kernel adds up to its steps.
_MOST_NUMBERED_EVENTS = 2**31 - 2**20
_SURPRISING_GROWTH, _MOST_SURPRISING_BULLETS = 10, 5_000_000
_A_NUMBER = "must be a number of size below 1e100"


def check_faults(plan: Plan, run: Record) -> None:
    if time := run["blurred"]:
        raise ZooError(
            f"by time {time:.3g} bullets have flown so far that floating point cannot tell which "
            "meet first. Use a shorter time, or subtract a common speed from all"
        )
    if run["fault"] == state.TANGLED:
        raise ZooError(
            f"--extra cannot couple the copies at time {run['bad_value']:.6g}, where three bullets "
            "meet at one point and not all are shared. Use random places, or move the bullets"
        )
    if run["fault"]:
        explain = _of_a_law if run["fault"] <= state.BAD_GAP else _of_a_rule
        raise ZooError(explain(plan, int(run["fault"]), int(run["culprit"]), run["bad_value"]))


def _of_a_law(plan: Plan, fault: int, species: int, value: float) -> str:
    config, rulebook = plan.config, plan.config.rulebook
    if fault == state.BAD_GAP:
        return (
            f"the spacing {config.spacing} gave the gap {value:.6g}, but each must be positive "
            "and below 1e100. Use a law that always is, such as abs(normal(1, 1))"
        )
    name = rulebook.species[species]
    what = f"speed of {name}, {rulebook.speeds[name]}"
    if fault == state.BAD_WEIGHT:
        what = f"weight of {name}, {rulebook.weight_of(name)}"
    return f"the {what}, came out as {value:.6g}, but {_A_NUMBER}"


def _of_a_rule(plan: Plan, fault: int, outcome: int, value: float) -> str:
    rule = plan.outcomes[outcome]
    if fault == state.BAD_TOTAL:
        rivals = plan.config.rulebook.with_reactants(*rule.reactants)
        listed = " and ".join(quoted(str(rival)) for rival in rivals)
        return f"the probabilities of the rules {listed} came to {value:.15g} together, over 1"
    problem = f"a product's speed or weight came out as {value:.6g}, but {_A_NUMBER}"
    if fault == state.BAD_CHANCE:
        word = chance_word(len(rule.reactants))
        most = "1e100" if word == "rate" else "1"
        problem = f"its {word}, {rule.chance}, came out as {value:.15g}, not from 0 to {most}"
    elif fault == state.EQUAL_SPEEDS:
        problem = (
            f"two of its products came out with the speed {value:.6g}, but they leave from one "
            "point, so they need different speeds"
        )
    return f"the rule {quoted(str(rule))}: {problem}"


def check_limits(plan: Plan, run: Record) -> None:
    config = plan.config
    bullets = int(run["queued"] + max(run["live"], 0))
    # Each bullet that the cluster has held may have had a few reactions at this one time.
    is_stalled = run["phase"] == RUNNING and run["stalled"] > 100_000 + 100 * run["top"]
    if is_stalled or run["pile"] > _MOST_MADE_AT_ONE_POINT + len(config.given):
        raise ZooError(
            f"events follow each other without end at time {run['now']:.6g}, so the rules do not "
            "say what comes after it. Use a shorter time"
        )
    if plan.stage.keeps_tracks and run["events"] > _MOST_NUMBERED_EVENTS:
        raise TooLargeError("a replica of a history holds under 2^31 events. Ask for less")
    grows = bullets > _SURPRISING_GROWTH * plan.forecast.most_bullets + 1000
    if run["events"] > config.max_segments:
        refuse(config, f"a run passed {run['events']:.3g} events", grows=grows)
    # Growth that the forecast missed: even without more of it, the rest would be too much.
    if grows and (now := run["start"] or run["end"]) and config.time < math.inf:
        projected = max(run["events"], bullets) * config.time / now
        if bullets > _MOST_SURPRISING_BULLETS:
            projected *= bullets / max(plan.forecast.most_bullets, 1)
        if projected > config.max_segments:
            finding = f"a run has {bullets:,} bullets by time {now:.3g}"
            refuse(config, f"{finding}, is headed for over {projected:.3g} events", grows=True)
