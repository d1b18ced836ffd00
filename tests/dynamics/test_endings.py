"""Every run ends, and rounding decides nothing that it should not."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from helpers import seeds
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zoo
from zoo.dynamics import guards, runner
from zoo.runtime import jit

SPEEDS = [
    [2, 3, 5],
    [-1, 0, 1],
    ["-1e100", "-1e-100", -1],
    ["1e-100", "2e-100", "1e100"],
    [1, "1.000000000001", "1.000001"],
    ["1e6", "1000001", "1000002"],
    ["uniform(5, 6)", "normal(100, 1e-6)", 3],
]


@st.composite
def meeting_systems(draw):
    speeds = dict(zip("abc", draw(st.sampled_from(SPEEDS)), strict=True))
    fixed = [name for name, speed in speeds.items() if "(" not in str(speed)]
    products = st.sets(st.sampled_from(fixed), max_size=3).map(lambda s: " + ".join(sorted(s)))
    rules = {
        f"{a} + {b} -> {draw(products)}": draw(st.sampled_from([0, 0.5, 1, 1]))
        for a, b in itertools.combinations("abc", 2)
    }
    return speeds, rules


@settings(max_examples=150)
@given(meeting_systems(), st.sampled_from(["1e-50", 1, "1e90"]), seeds)
@example(({"a": 2, "b": 3, "c": 2}, {"a + b ->": 1, "b + c ->": 1}), 1, 64)
def test_every_run_to_an_infinite_time_ends(species_and_rules, gap, seed):
    system = zoo.System(*species_and_rules, dict.fromkeys("abc", 1 / Fraction(gap)))
    calls = itertools.count()

    def counted(function, *_):
        def call(*arguments):
            assert next(calls) < 500
            return jit.compiled(function)(*arguments)

        return call

    options = {"length": 100 * Fraction(gap), "time": "inf", "open": True, "max_segments": 1e5}
    with pytest.MonkeyPatch.context() as patch:
        for name in ("kernel", "compiled"):
            patch.setattr(runner, name, counted)
        for name in ("_STEPS_PER_CALL", "SMALL_JOB"):
            patch.setattr(runner, name, 2000)
        patch.setattr(guards, "_MOST_MADE_AT_ONE_POINT", 200)  # Its square is a number of steps.
        try:
            zoo.evolve(system, **options, seed=seed)
        except zoo.ZooError as refusal:
            assert any(c in str(refusal) for c in ("floating point", "limit is", "without end"))


@pytest.mark.parametrize("seed", [1, 64])
def test_two_speeds_of_one_sign_leave_what_brackets_leave(seed):
    system = zoo.System({"a": 2, "b": 3}, {"a + b ->": 1}, {"a": 1, "b": 1})
    result = zoo.evolve(system, "a.h5", length=1e4, time="inf", open=True, seed=seed)
    tracks, unmatched = zoo.load("a.h5").tracks(), {"a": 0, "b": 0}
    for name in tracks["species"][np.argsort(tracks["x0"])]:
        if name == "a" and unmatched["b"]:
            unmatched["b"] -= 1
        else:
            unmatched[name] += 1
    assert {name: round(1e4 * found[-1]) for name, found in result.density.items()} == unmatched


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("third", [2.5, 2.01])
@pytest.mark.parametrize("length", [10, 1e9, 1e12, 1e13, 1e14, 1e30])
def test_rounding_makes_no_tie(length, third, is_open):
    start = {"x": [0, 1, third], "species": ["right", "still", "left"]}
    options = {"length": length, "time": 2, "open": is_open, "replicas": 40, "seed": 1}
    try:
        result = zoo.evolve("three-speed", start=start, **options)
    except zoo.ZooError as refusal:
        assert length > 1e9
        assert "floating point" in str(refusal)
    else:
        assert result.density["left"][-1] * length == pytest.approx(1)


def test_a_common_speed_that_hides_the_gaps_is_refused():
    system = zoo.System({"a": 1, "b": "1.000000000001"}, {"a + b ->": 1}, {"a": 1, "b": 1})
    with pytest.raises(zoo.ZooError, match="subtract a common speed"):
        zoo.evolve(system, length=1e4, time="inf", open=True, seed=1)


def test_many_meetings_at_one_time_are_not_endless(monkeypatch):
    monkeypatch.setattr(runner, "_STEPS_PER_CALL", 40)
    count = 220_000
    start = {"x": np.arange(count) + 0.5, "species": ["h", "v"] * (count // 2)}
    result = zoo.evolve("ballistic", start=start, length=count, time=1, at=[], seed=1)
    assert result.density == {"v": [0], "h": [0]}


def test_bullets_that_multiply_at_one_point_are_endless():
    rules = {f"{pair} -> a + b + c": 1 for pair in ("a + b", "a + c", "b + c")}
    system = zoo.System({"a": -1, "b": 0, "c": 1}, rules)
    with pytest.raises(zoo.ZooError, match="without end at time 1,"):
        zoo.evolve(system, start={"x": [0, 1, 2], "species": [*"cba"]}, length=9, time=2, seed=1)


def test_many_that_pass_through_one_point_are_not_endless(monkeypatch):
    monkeypatch.setattr(runner, "_STEPS_PER_CALL", 10_000)  # Limits are checked between calls.
    x = np.arange(650.0)
    system = zoo.System({"a": "normal(0, 500)"})
    result = zoo.evolve(system, start={"x": x, "speed": -x}, length=650, time=2, open=True)
    assert result.events == 650 * 649 // 2


@pytest.mark.parametrize(
    ("time", "at"),
    [
        (20, np.logspace(0, np.log10(20), 20)),
        (0.3, np.arange(0, 0.31, 0.1)),
        (0.9, np.arange(0, 0.91, 0.3)),
    ],
)
def test_a_time_within_rounding_of_the_end_is_the_end(time, at):
    assert at[-1] != time
    result = zoo.evolve("ballistic", "a.h5", length=100, time=time, at=at, seed=1)
    assert result.times == [*at[:-1], time]
    assert zoo.cut("a.h5", at=at[-1]).at == time


def test_a_point_within_rounding_of_an_edge_is_on_it():
    diagram = zoo.sample("hammersley", 0.3, nu_v=100, seed=1)
    assert diagram.height(0.1 * 3, 0.3) == diagram.height(0.3, 0.3)


@settings(max_examples=30)
@given(
    st.sampled_from(["ballistic", "three-speed", "three-speed:a=1/2,alpha=1/2", "cbmc", "slow"]),
    st.sampled_from([Fraction(10), Fraction(3, 10), Fraction(7)]),
    st.sampled_from(["even", "even", "poisson"]),
    st.booleans(),
    seeds,
)
def test_the_engine_and_its_history_count_alike(model, density, spacing, is_open, seed):
    unit = 1 / density
    if model == "slow":
        model = zoo.System({"a": "1.001", "b": "1.002"}, {"a + b ->": 0.5}, {"a": 1, "b": 1})
        unit *= 1000
    names = list(zoo.evolve(model, length=1, time=1, seed=1).density)
    options = {"start": dict.fromkeys(names, density / len(names)), "spacing": spacing}
    options |= {"length": 200 / density, "time": 2 * unit, "open": is_open, "seed": seed}
    result = zoo.evolve(model, "a.h5", "a.csv", **options, at=[unit / 2, unit, 3 * unit / 2])
    for history in map(zoo.load, ("a.h5", "a.csv")):
        for index, time in enumerate(result.times):
            counts = sum(found[index] for found in result.density.values()) * result.length
            assert zoo.cut(history, at=time).points == round(counts)


def test_meetings_at_a_chosen_time_have_happened():
    options = {"start": "v=5,h=5", "spacing": "even", "length": 1000, "time": 1, "seed": 1}
    result = zoo.evolve("ballistic", "a.h5", **options, at=[0.05])
    tracks = zoo.load("a.h5").tracks()
    row = "".join(tracks["species"][np.argsort(tracks["x0"])])
    left = (row.count("v") - (row + row[0]).count("hv")) / 1000
    assert result.density["v"][0] == left == zoo.cut("a.h5", at=0.05).summary["v_density"].value
