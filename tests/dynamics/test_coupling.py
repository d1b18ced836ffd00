"""Two copies on the same chance: each has its system's law, and their difference is known."""

import functools
import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference_in_time
from helpers import BUNDLED, Z_LIMIT, largest_z, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import systems

import zoo
from zoo.jobs.settings import open_file
from zoo.pictures import history as pictures
from zoo.pictures.style import Style

SPEEDS = {"a": -1, "b": 0, "c": 1.5, "u": "uniform(-2, 1)"}
RULES = {
    "c + a -> b": 0.3,
    "c + a -> a + b + c": 0.2,
    "a + c ->": 0.3,
    "b + a -> c": 0.7,
    "c + b -> c": 0.5,
    "u + u ->": 0.3,
    "u + u -> u": {"probability": "0.5 * (speed1 > 0)", "speed": "speed2"},
    "u + b -> u + c": {"probability": 0.6, "speed": "speed1"},
    "u + a -> u": 0.5,
    "b -> b + c": 0.3,
    "a -> u": 0.4,
    "c ->": 0.5,
    "-> a + c": 0.2,
}
START, EXTRA = {"a": 0.4, "b": 0.3, "c": 0.4, "u": 0.7}, {"a": 0.3, "b": 0.3, "c": 0.2, "u": 0.6}
LENGTH, TIMES = 2, (0.7, 2)


@functools.cache
def by_reference(has_extra):
    rules = [
        (*(side.replace("+", " ").split() for side in text.split("->")), number)
        for text, number in RULES.items()
        if not isinstance(number, dict)
    ]
    rules += [
        (["u", "u"], lambda _, p, q: [("u", q[2])], lambda p, q: 0.5 * (p[2] > 0)),
        (["u", "b"], lambda _, u, b: [("u", u[2]), ("c",)], 0.6),
    ]

    def sums(bullets):
        return len(bullets), sum(bullet[2] for bullet in bullets)

    speeds = {**SPEEDS, "u": lambda rng: rng.uniform(-2, 1)}
    start = {name: START[name] + has_extra * EXTRA[name] for name in START}
    job = speeds, rules, start, LENGTH, TIMES, random.Random(1), None, sums
    runs = np.array([reference_in_time.run(*job) for _ in range(4000)])
    return {
        (name, time, value): runs[:, i, j, k]
        for i, time in enumerate(TIMES)
        for j, name in enumerate(SPEEDS)
        for k, value in enumerate(("1", "speed"))
    }


def test_each_copy_alone_has_the_law_of_its_system_and_not_the_others():
    def text(name, value, copy):
        return f"sum({value}, {name} or {name}_{copy})"

    texts = [text(n, v, c) for n in SPEEDS for v in ("1", "speed") for c in ("first", "second")]
    options = {"length": LENGTH, "time": TIMES[-1], "at": TIMES, "replicas": 20_000, "seed": 1}
    system = zoo.System(SPEEDS, RULES, START)
    zoo.evolve(system, extra=EXTRA, measure=texts, table="t.parquet", **options)
    table = pd.read_parquet("t.parquet")
    for copy in ("first", "second"):
        own = {(n, t, v): table[text(n, v, copy)][table.time == t] for n, t, v in by_reference(0)}
        assert largest_z(own, by_reference(copy == "second")) < Z_LIMIT
        assert largest_z(own, by_reference(copy != "second")) > Z_LIMIT


def start_of(path):
    tracks = pd.DataFrame(zoo.load(path).tracks()).query("event0 == 0")
    return tracks.sort_values(["replica", "x0"])[["replica", "species", "speed", "x0"]]


@settings(max_examples=20)
@given(
    systems(),
    st.sampled_from(["a@1.37", "u@0,c@4.5", "a=1,u=1/2", "empty"]),
    st.sampled_from([{}, {"count": 7}, {"spacing": "uniform(0, 2)"}]),
    seeds,
)
def test_the_first_start_is_the_seeds_and_the_history_is_like_any(system, extra, how, seed):
    if how and not any(system.start.values()):
        return
    run = {"length": 5, "time": 2, "replicas": 2, "seed": seed, **how}
    asked = {"measure": ["count(differs)", "sum(index * (x + age))"], "at": [0, 1]}
    zoo.evolve(system, "one.h5", **run)
    ran = zoo.evolve(system, "two.h5", extra=extra, fates="f.parquet", **asked, **run)
    both = start_of("two.h5")  # It opens only if it is valid.
    first = both[~both.species.str.endswith("_second")]
    assert first.values.tolist() == start_of("one.h5").values.tolist()
    fates = pd.DataFrame(zoo.load("two.h5").fates())
    pd.testing.assert_frame_equal(pd.read_parquet("f.parquet"), fates, check_dtype=False)
    for text, found in zoo.evolve("two.h5", **asked).measures.items():
        assert found["mean"] == pytest.approx(ran.measures[text]["mean"])
    assert 2 * ran.measures["count(differs)"]["mean"][0] == len(both) - len(first)
    assert extra != "empty" or not fates.species.str.contains("_").any()


@pytest.mark.parametrize("model", [*BUNDLED, "arak", "three-speed", "random-speeds"])
def test_with_nothing_added_no_difference_appears(model):
    options = {"length": 300, "time": 10, "seed": 1, "measure": "count(differs)"}
    coupled = zoo.evolve(model, extra="empty", **options)
    assert set(coupled.measures["count(differs)"]["mean"]) == {0}
    assert coupled.events > 100


def test_hammersley_has_one_difference_which_strays_as_far_as_the_height_varies():
    texts = "count(differs)", "sum(abs(x - 10), differs)"
    options = {"length": 20, "time": 4, "at": [1], "replicas": 40_000, "seed": 1}
    found = zoo.evolve("hammersley", extra="v@10", measure=texts, **options).measures
    assert (found[texts[0]]["mean"], found[texts[0]]["variance"]) == ([1, 1], [0, 0])
    options |= {"seed": 2, "measure": "passed(0)", "table": "t.parquet"}
    for start, holds in (("stationary", True), ("v=0.4,h=0.4", False)):
        zoo.evolve("hammersley", start=start, **options)
        heights = pd.read_parquet("t.parquet").groupby("time")["passed(0)"]
        squares = [(own - own.mean()) ** 2 for _, own in heights]
        for square, mean, error in zip(
            squares, *map(found[texts[1]].get, ("mean", "stderr")), strict=True
        ):
            assert (abs(square.mean() - mean) < Z_LIMIT * math.hypot(error, square.sem())) == holds


def test_the_second_class_particle_has_the_exponent_two_thirds():
    text = "sum(abs(x - 70), differs)"
    options = {"length": 140, "time": 64, "at": [8], "replicas": 1500, "seed": 1}
    found = zoo.evolve("hammersley", extra="v@70", measure=text, **options).measures[text]
    assert abs(found["mean"][-1] - 1.1504 * 32 ** (2 / 3)) < Z_LIMIT * found["stderr"][-1]
    growth, error = -found["decay"][-1], found["decay_stderr"][-1]
    assert abs(growth - 2 / 3) < Z_LIMIT * error < growth - 1 / 2


def test_a_bullet_that_keeps_its_speed_in_both_copies_stays_shared():
    start = {"x": [1, 5], "speed": [0.9, 0.1]}
    for speed in ("speed2", "min(speed1, speed2)"):
        system = zoo.System({"car": "uniform(0, 1)"}, {"2car -> car": {"speed": speed}})
        extra = {"x": [4], "speed": [0.5]}
        ran = zoo.evolve(system, start=start, extra=extra, length=6, time="inf", open=True)
        assert [round(6 * curve[-1]) for curve in ran.density.values()] == [1, 0, 0]


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        ("sticky", "it has weights"),
        (zoo.System(SPEEDS, {"a + b + c ->": 1}), "just three"),
        (zoo.System({f"a{k}": k for k in range(22)}), "21 at most"),
        (zoo.System({"a": 0, "a_first": 1}), "a_first has the name"),
        (zoo.System({"a": 0, "b": 0, "c": 1}, {"c + a -> b": 1}), "at one place and speed"),
        (zoo.System(SPEEDS, {"2u -> 2u": {"speed": ["speed2", "speed1"]}}), "several products"),
    ],
)
def test_what_cannot_be_coupled_is_refused(system, cause):
    with pytest.raises(zoo.ZooError, match=f"cannot couple.*{cause}"):
        zoo.evolve(system, start="empty", extra="empty", length=1, time=1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cbmc --extra w@1", "--extra: unknown species 'w'"),
        ("cbmc --extra v@90", "not in [0, 60)"),
        ("cbmc --extra v", "as in v@3"),
        ("cbmc --extra stationary", "densities or bullets"),
        ("cbmc --measure count(differs)", "which --extra runs"),
        ("three-speed --start right@1,left@3 --extra still@2", "three bullets meet"),
    ],
)
def test_refusals(cli, line, cause):
    assert cause in cli(f"evolve {line} --length 60 --time 9 --seed 1", status=2).err


def test_a_draw_of_the_shared_bullets_speed_is_refused():
    system = zoo.System({"a": "2 * (uniform(0, 1) < 0.5) - 1"}, {"2a -> a": 1}, {"a": 1})
    with pytest.raises(zoo.ZooError, match="--extra cannot couple"):
        zoo.evolve(system, extra="a=1", length=50, time=5, seed=1)


def test_a_config_a_table_and_a_scan_take_extra_and_its_history_serves_every_command(cli):
    Path("extra.csv").write_text("x,species\n3,v\n")
    Path("run.toml").write_text('model = "cbmc"\nextra = "extra.csv"\nlength = 9\ntime = 3\n')
    cli("evolve run.toml --seed 1 -o a.h5 -o a.csv")
    cli("evolve cbmc --extra v@3 --length 9 --time 3 --seed 1 -o b.h5")
    assert zoo.load("a.h5") == zoo.load("b.h5") == zoo.load(*zoo.replay("a.h5"))
    for line in ("cut a.h5", "fit a.h5", "stats a.csv --measure count(differs)"):
        cli(line)
    cli("transform reflect-space a.h5 -o c.h5")
    assert zoo.load("c.h5").provenance["extra"] == [[6, "h_second", 1]]
    scan = {"over": {"p": [1, 2]}, "length": 9, "time": 1e-9, "replicas": 2}
    rows = zoo.scan("cbmc", extra="v@p", measure="sum(x, differs)", **scan).rows
    assert [row["mean"] for row in rows] == pytest.approx([1, 2])


@pytest.mark.parametrize("most_strokes", [10**6, 10])
def test_a_difference_stands_out_from_the_grey_even_in_a_shade(monkeypatch, most_strokes):
    monkeypatch.setattr(pictures, "MOST_SVG_SEGMENTS", most_strokes)
    zoo.evolve("hammersley", "a.h5", extra="v@40", length=80, time=40, seed=1)
    drawing = open_file("a.h5", None).drawing(Style())
    drawn = {layer.name: layer for layer in drawing.layers if len(getattr(layer, "ends", ()))}
    assert {"species-h_first", "species-v_second"} <= drawn.keys()
    assert drawn["species-h_first"].colour != drawn["species-v_second"].colour
    if most_strokes > 10:
        assert drawn["species-v"].colour == drawn["species-h"].colour == "#c8c8c8"
        assert drawn["species-v"].width < drawn["species-v_second"].width
