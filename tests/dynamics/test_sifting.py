"""Taking out the sure annihilations first changes no count."""

import attrs
import numpy as np
import pytest
from helpers import seeds
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zoo
from zoo.dynamics import runner
from zoo.dynamics.buffers import space_for
from zoo.dynamics.kernel import evolve
from zoo.jobs.time.timeline import open_timeline
from zoo.randomness.keys import key_for
from zoo.runtime import jit

SPEEDS = [-2, -1, 0, "1/3", 1, 50, "uniform(0, 1)", "normal(0, 1)", "exponential(1)^2"]


def annihilating(speeds):
    names = "abcd"[: len(speeds)]
    pairs = [(a, b) for a in range(len(speeds)) for b in range(a + 1)]
    meeting = [(a, b) for a, b in pairs if a != b or "(" in str(speeds[a])]
    rules = {f"{names[a]} + {names[b]} ->": 1 for a, b in meeting}
    return zoo.System(dict(zip(names, speeds, strict=True)), rules, dict.fromkeys(names, 1))


def plan_of(model, **options):
    return open_timeline(model, options, None).source.plan


def assert_the_same_either_way(plan):
    sifted, plain = (
        runner.run_batch(
            attrs.evolve(plan, stage=plan.stage._replace(sifts=sifts)), range(plan.config.replicas)
        )
        for sifts in (True, False)
    )
    assert np.array_equal(sifted.counts, plain.counts)
    assert np.array_equal(sifted.events, plain.events)
    for kind, counts in plain.tally.events.items():
        assert np.array_equal(sifted.tally.events[kind], counts)
    assert np.allclose(sifted.tally.lifetimes, plain.tally.lifetimes, rtol=1e-9)


@settings(max_examples=100)
@example([20, 21], 5000, {"time": 4}, {}, 1)  # All drift from block to block.
@given(
    st.lists(st.sampled_from(SPEEDS), min_size=2, max_size=4, unique=True),
    st.sampled_from([4, 60, 5000]),
    st.sampled_from([{"time": 0.3}, {"time": 4}, {"time": 900}, {"time": "inf", "open": True}]),
    st.sampled_from([{}, {"count": 700}]),
    seeds,
)
def test_any_speeds_on_any_line(speeds, length, end, count, seed):
    plan = plan_of(annihilating(speeds), length=length, **end, **count, replicas=3, seed=seed)
    assert plan.stage.sifts
    assert_the_same_either_way(plan)


def test_a_tie_is_settled_as_in_a_history():
    assert_the_same_either_way(plan_of("three-speed", length=9000, time=30, spacing="even", seed=1))


@pytest.mark.parametrize("form", [jit.interpreted, jit.compiled])
def test_most_meetings_take_no_step_of_the_slabs(form):
    plan = plan_of("three-speed", length=3000, time=400, at=[], seed=1)
    space, steps = space_for(plan, 1), 10**6
    assert form(evolve)(space, plan.rules, plan.stage, plan.starts, key_for(1, 0, 0), steps)
    # In slabs each bullet takes a step to be drawn, and at least one to be loaded.
    assert steps - space.run["steps"] < 1.6 * 3000
    assert (
        space.events[0] == zoo.evolve("three-speed", "a.h5", length=3000, time=400, seed=1).events
    )


@pytest.mark.parametrize("at", [[], [0.5, 7]])
@pytest.mark.parametrize("is_open", [False, True])
def test_no_measured_life_is_taken_out(at, is_open):
    measures = ["sum(x)", "max(index)", "passed(0)", "passed(1000.5, speed)", "passed(2999, age)"]
    options = {"length": 3000, "time": 20, "open": is_open, "replicas": 10, "seed": 1}
    sifted = zoo.evolve("three-speed", **options, at=at, measure=measures)
    whole = zoo.evolve("three-speed", **options, at=at, measure=measures, fates="fates.csv")
    for measure in measures:
        assert sifted.measures[measure]["mean"] == pytest.approx(whole.measures[measure]["mean"])


@pytest.mark.parametrize(
    "rules",
    [
        {"a + b ->": "99/100"},
        {"a + b -> a": 1},
        {"a + b ->": 1, "a ->": 1},
        {"a + b ->": 1, "-> a": 1},
        {"a + b ->": {"probability": "1 / (2 + speed1^2)"}},
    ],
)
def test_other_systems_are_not_sifted(rules):
    system = zoo.System({"a": 1, "b": -1}, rules, {"a": 1, "b": 1})
    assert not plan_of(system, length=100, time=1).stage.sifts
