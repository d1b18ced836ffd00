"""What stops a run while the kernel pauses: a value that cannot be, or a limit."""

import math

from zoo.dynamics import state
from zoo.dynamics.kernel import RUNNING
from zoo.dynamics.plan import Plan, refuse
from zoo.model.coupling import COPIES, copy_of
from zoo.model.rule_formulas import chance_word
from zoo.runtime.arrays import Record
from zoo.runtime.errors import TooLargeError, ZooError, quoted

_MOST_MADE_AT_ONE_POINT = 5000
# Events have numbers of 32 bits, and a call of the kernel adds up to its steps.
_MOST_NUMBERED_EVENTS = 2**31 - 2**20
_SURPRISING_GROWTH, _MOST_SURPRISING_BULLETS = 10, 5_000_000
_A_NUMBER = "must be a number of size below 1e100"


def check_faults(plan: Plan, run: Record) -> None:
    if run["fault"] == state.BLURRED:
        raise ZooError(
            f"by time {run['bad_value']:.3g} bullets have flown so far that floating point cannot "
            "tell which meet first. Use a shorter time, or subtract a common speed from all"
        )
    if run["fault"] == state.TANGLED:
        raise ZooError(
            f"--extra cannot couple the copies at time {run['bad_value']:.6g}, where three bullets "
            "meet at one point and not all are shared. Use random places, or move the bullets"
        )
    if run["fault"]:
        raise ZooError((_of_a_law if run["fault"] <= state.BAD_GAP else _of_a_rule)(plan, run))


def _of_a_law(plan: Plan, run: Record) -> str:
    fault, species, value = run["fault"], run["culprit"], run["bad_value"]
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


def _of_a_rule(plan: Plan, run: Record) -> str:
    fault, rule, value = run["fault"], plan.outcomes[run["culprit"]], run["bad_value"]
    rulebook, which = plan.config.rulebook, f"the rule {quoted(str(rule))}"
    if fault == state.BAD_TOTAL:
        listed = " and ".join(quoted(str(own)) for own in rulebook.with_reactants(*rule.reactants))
        return f"the probabilities of the rules {listed} came to {value:.15g} together, over 1"
    if fault == state.BAD_CHANCE:
        word = chance_word(len(rule.reactants))
        allowed = f"from 0 to {'1e100' if word == 'rate' else 1}"
        return f"{which}: its {word}, {rule.chance}, came out as {value:.15g}, not {allowed}"
    if fault != state.EQUAL_SPEEDS:
        is_weight = bool(fault == state.BAD_NEW_WEIGHT)
        formulas = " or ".join(dict.fromkeys(str(own[is_weight]) for own in rulebook.made_by(rule)))
        word = "weight" if is_weight else "speed"
        return f"{which}: its {word}, {formulas}, came out as {value:.6g}, but {_A_NUMBER}"
    if {copy_of(name, rulebook.species) for name in rule.products} >= {*COPIES}:
        return (
            f"--extra cannot couple the copies at time {run['now']:.6g}: in the pair's rule "
            f"{quoted(str(rule))}, two products came out with the speed {value:.6g}. A draw must "
            "not give a product the speed of the bullet that flies on"
        )
    return (
        f"{which}: at time {run['now']:.6g} two of its products came out with the speed "
        f"{value:.6g}, but they leave from one point, so they need different speeds. Inelastic "
        "bullets come to that when they collapse, and the rules do not say what follows"
    )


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
