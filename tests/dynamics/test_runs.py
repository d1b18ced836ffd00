"""Histories are valid, reproducible however they are run, and refused past the limits."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import crossings, systems

import zoo
from zoo.dynamics import plan, runner
from zoo.runtime import jit


def history(model, **options):
    result = zoo.evolve(model, "a.h5", **options)
    return zoo.load("a.h5"), result  # Raises unless it is valid.


@settings(max_examples=60)
@given(
    systems(),
    st.sampled_from([0.7, 5, 40]),
    st.sampled_from(["poisson", "even"]),
    st.booleans(),
    seeds,
)
def test_every_history_is_valid_and_has_the_counts(system, length, spacing, is_open, seed):
    is_open &= not any(rule.startswith(" ->") for rule in system.rules)
    options = {"length": length, "time": 2.9, "spacing": spacing, "open": is_open, "replicas": 2}
    found, result = history(system, **options, at=[0, 1.3], seed=seed)
    tracks = found.tracks()
    for name, densities in result.density.items():
        for when, density in zip(result.times, densities, strict=True):
            alive = (tracks["t0"] <= when) & ((when < tracks["t1"]) | (tracks["event1"] == 0))
            assert np.sum(alive & (tracks["species"] == name)) == round(2 * length * density)
    if len(found) < 1500:
        assert crossings(found.replica(0).tracks(), 1e9 if is_open else length) == 0
    assert zoo.evolve(system, **options, at=[], seed=seed).density == {
        name: densities[-1:] for name, densities in result.density.items()
    }


def test_compiling_pausing_and_small_buffers_change_no_byte(monkeypatch):
    options = {"length": 300, "time": 2, "seed": 1, "replicas": 2}
    expected = history("arak", **options)[0]
    monkeypatch.setattr(plan, "forecast", lambda _: plan.Forecast(1, 100))
    for form, steps in ((jit.interpreted, 10**6), (jit.compiled, 7)):
        monkeypatch.setattr(runner, "kernel", lambda function, _, form=form: form(function))
        for name in ("_STEPS_PER_CALL", "SMALL_JOB"):
            monkeypatch.setattr(runner, name, steps)
        assert history("arak", **options)[0] == expected


def test_workers_and_the_number_of_replicas_change_no_replica():
    options = {"length": 50, "time": 3, "seed": 1, "replicas": 3000}
    expected = zoo.evolve("arak", threads=1, **options)
    with ThreadPoolExecutor(2) as pool:
        assert zoo.evolve("arak", threads=3, **options) == expected
        assert zoo.evolve("arak", executor=pool, **options) == expected
    few, more = (history("arak", **{**options, "replicas": n})[0] for n in (2, 5))
    assert few.replica(1) == more.replica(1) != more.replica(2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0,1,1,0,0,0,0,0 --length 100 --time 100", "multiply faster"),
        ("three-speed --length 1e12 --time 1", "--max-segments"),
        ("cbmc --length 1 --time 1e12", "--max-segments"),
        ("three-speed --length 1e5 --time 1e13", "floating point"),
        ("three-speed --length 10 --time inf", "needs --open"),
        ("loop --length 10 --time 1 --open", "'-> v + h' gives births"),
        ("cbmc --length 10 --time inf --open", "no last event"),
        ("cbmc --length 10", "--time"),
        ("cbmc --length 0 --time 1", "length must be positive"),
        ("cbmc --length 1 --time 1 --at 2", "past the end"),
        ("cbmc --length 1 --time 1 --start w=1", "unknown species"),
        ("cbmc --length 1 --time 1 --spacing regular", "unknown spacing"),
        ("three-speed:a=1,b=1 --length 1 --time 1", "a + b"),
    ],
)
def test_refusals(cli, line, cause):
    assert cause in cli(f"evolve {line}", status=2).err


def test_growth_that_the_forecast_missed_is_stopped(monkeypatch):
    monkeypatch.setattr(plan, "forecast", lambda _: plan.Forecast(100, 100))
    with pytest.raises(zoo.ZooError, match=r"is headed for .* multiply faster"):
        zoo.evolve("0,1,1,0,0,0,0,0", length=100, time=100, seed=1, max_segments=1e8)


def test_a_ball_between_closing_walls_is_refused():
    rules = {"east + still -> west + still": 1, "wall + west -> wall + east": 1}
    system = zoo.System({"wall": 1, "east": 3, "west": -3, "still": 0}, rules)
    start = {"x": [1, 2, 3], "species": ["wall", "east", "still"]}
    with pytest.raises(zoo.ZooError, match="without end at time 2"):
        zoo.evolve(system, start=start, length=4, time=3, open=True)


def test_a_job_that_is_merely_large_is_not_said_to_multiply(cli):
    for line in ("three-speed --length 1e100", "hammersley --start v=0,h=0 --length 1e12"):
        assert "multiply" not in cli(f"evolve {line} --time 1", status=2).err


def test_endless_replicas_and_tables_are_refused_at_once(cli):
    line = "evolve three-speed --length 100 --time 1 --table t.csv"
    assert "10,000 times" in cli(f"{line} -n 1e12", status=2).err
    assert "its disk has" in cli(f"{line} -n 1e12 --max-segments 1e18", status=2).err


def test_the_ages_of_endless_laps_are_refused_at_once(cli):
    line = "stats three-speed:p=0 --count 1 --length 1 --time 1e9 --max-segments 1000 --measure"
    assert "the ages in `passed`" in cli(line, "passed(0, age)", status=2).err
    assert cli(line, "passed(0)", "--json").json["measures"]["passed(0)"]["mean"] == 1e9
