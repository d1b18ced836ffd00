"""Measures and fates, against plain Python over the tracks and against exact values."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import systems

import zoo

LENGTH, END, TIMES = 4, 2.5, (0, 0.7, 2.5)


def plain_fates(tracks):
    """Of one replica: follow each bullet from event to event."""
    made, met = defaultdict(list), defaultdict(list)
    for track in tracks:
        made[track.event0].append(track)
    lives = {}
    for index, track in enumerate(sorted(made.pop(0, []), key=lambda t: t.x0), 1):
        lives[track.Index] = {"index": index, "first": track}
    for track in tracks:
        met[track.event1].append(track)
    for event in sorted(made):
        for track in made[event]:
            same = [t for t in met[event] if (t.species, t.speed) == (track.species, track.speed)]
            lives[track.Index] = lives[same[0].Index] if same else {"index": 0, "first": track}
            lives[track.Index]["last"] = track
    found = []
    for life in {id(life): life for life in lives.values()}.values():
        first, last = life["first"], life.get("last", life["first"])
        others = [t for t in met[last.event1] if last.event1 and t is not last]
        found.append(
            {"index": life["index"], "species": first.species, "speed": first.speed}
            | {"t0": first.t0, "x0": first.x0, "t1": last.t1, "x1": last.x1}
            | {"survived": not last.event1}
            | {"partner": lives[others[0].Index]["index"] if others else 0}
        )
    return sorted(found, key=lambda f: (f["t0"], f["index"], f["x0"], f["speed"]))


def plain_measures(fates, time, name, is_open):
    living, crossings = [], []
    for f in fates:
        if f["t0"] <= time and (time < f["t1"] or f["survived"]):
            x = f["x0"] + f["speed"] * (time - f["t0"])
            living.append(f | {"x": x if is_open else x % LENGTH, "age": time - f["t0"]})
        for lap in [0] if is_open else range(-20, 20):
            age = (1 + lap * LENGTH - f["x0"]) / f["speed"] if f["speed"] else -1
            if 0 < age <= min(time, f["t1"]) - f["t0"]:
                crossings.append(f | {"age": age})
    own = [f for f in living if f["species"] == name]
    return {
        "count() + time / length": len(living) + time / LENGTH,
        f"count({name} or not 1 < x <= 3)": sum(f in own or not 1 < f["x"] <= 3 for f in living),
        "sum(abs(speed) * x, speed != 0)": sum(abs(f["speed"]) * f["x"] for f in living),
        f"mean(age, {name})": np.mean([f["age"] for f in own]) if own else math.nan,
        f"min(index, {name})": min((f["index"] for f in own), default=math.inf),
        "max(x - time * weight)": max((f["x"] - time for f in living), default=-math.inf),
        "passed(1)": len(crossings),
        "passed(length/4, speed * x)": sum(f["speed"] for f in crossings),
        f"passed(1, age + index * {name})": sum(
            f["age"] + f["index"] * (f["species"] == name) for f in crossings
        ),
    }


@settings(max_examples=15)
@given(systems(), st.booleans(), seeds)
def test_a_run_its_history_and_plain_python_agree(system, is_open, seed):
    name = next(iter(system.species))
    is_open &= not any(rule.startswith("->") for rule in system.rules)
    texts = list(plain_measures([], 0, name, is_open))
    run = {"length": LENGTH, "time": END, "open": is_open, "replicas": 3, "seed": seed}
    try:
        plain = zoo.evolve(system, at=TIMES, max_segments=2000, **run)
    except zoo.ZooError:
        return
    result = zoo.evolve(system, "h.h5", at=TIMES, measure=texts, table="t.csv", **run)
    assert (result.density, result.events) == (plain.density, plain.events)
    zoo.evolve(system, fates="f.parquet", **run)
    history, table = zoo.load("h.h5"), pd.read_csv("t.csv")
    tracks, fates = pd.DataFrame(history.tracks()), pd.DataFrame(history.fates())
    pd.testing.assert_frame_equal(pd.read_parquet("f.parquet"), fates, check_dtype=False)
    for replica in range(3):
        expected = plain_fates(list(tracks[tracks.replica == replica].itertuples()))
        found = fates[fates.replica == replica].drop(columns="replica")
        assert found.to_dict("records") == expected
        for time in TIMES:
            (row,) = table[(table.replica == replica) & (table.time == time)].to_dict("records")
            values = plain_measures(expected, time, name, is_open)
            assert {text: row[text] for text in texts} == pytest.approx(values, nan_ok=True)
    stored = zoo.evolve("h.h5", at=TIMES, measure=texts, table="u.csv", fates="g.parquet")
    for key in ("density", "stderr", "exact", "events", "seed"):
        assert getattr(stored, key) == getattr(result, key)
    pd.testing.assert_frame_equal(pd.read_csv("u.csv"), table, check_dtype=False, atol=1e-9)
    assert pd.read_parquet("g.parquet").equals(pd.read_parquet("f.parquet"))
    at_the_end = table[table.time == END][texts].to_numpy(float)
    for source, options, chosen in ((system, run, texts), ("h.h5", {}, texts)):
        zoo.stats(source, measure=chosen, table="s.csv", **options)
        np.testing.assert_allclose(pd.read_csv("s.csv")[texts], at_the_end, atol=1e-9)
    # These need no lives, and so are taken from single tracks.
    simple = [text for text in texts if "age" not in text and "index" not in text]
    zoo.stats("h.h5", measure=simple, table="s.csv")
    np.testing.assert_allclose(
        pd.read_csv("s.csv")[simple], table[table.time == END][simple], atol=1e-9
    )


def test_small_buffers_change_no_measure(monkeypatch):
    texts = ["passed(3, age)", "sum(x)", "max(index)"]
    run = {"length": 9, "time": 30, "seed": 1, "measure": texts}
    whole = zoo.evolve("cbmc", "h.h5", **run).measures
    monkeypatch.setattr("zoo.streams.stream.PIECE_ROWS", 7)
    monkeypatch.setattr("zoo.history.term_sums._PAIRS_AT_ONCE", 5)
    zoo.export("h.h5", "h.csv")
    results = [zoo.evolve("cbmc", **run, **options) for options in ({}, {"fates": "f.csv"})]
    results += [zoo.evolve("h.csv", measure=text) for text in texts]
    for text, found in (pair for result in results for pair in result.measures.items()):
        assert found["mean"] == pytest.approx(whole[text]["mean"])
    assert len(pd.read_csv("f.csv")) == len(zoo.load("h.h5").fates()["index"])


def z_score(found, exact):
    return abs(found["mean"] - exact) / found["stderr"]


@pytest.mark.parametrize("spacing", ["poisson", "uniform(0, 1)^3"])
def test_the_first_bullet_to_leave_a_half_line(spacing):
    first, third = zoo.stats(
        "three-speed:p=1/4",
        measure=["min(index, left) == 1", "min(index, left) == 3"],
        count=3,
        spacing=spacing,
        open=True,
        time="inf",
        replicas=100_000,
        seed=1,
    ).measures.values()
    assert max(z_score(first, 3 / 8), z_score(third, 27 / 256)) < 4 < z_score(third, 28.5 / 256)


def test_the_gun():
    run = {"count": 10, "spacing": "even", "open": True, "time": "inf", "seed": 1}
    (found,) = zoo.stats(
        "random-speeds", measure="count() == 0", replicas=1e5, **run
    ).measures.values()
    assert z_score(found, 63 / 256) < 4 < z_score(found, 66 / 256)


def test_stationary_growth_is_the_height_on_a_window():
    run = {"replicas": 20_000, "seed": 1}
    in_time = zoo.stats("hammersley", length=16, time=8, measure="passed(0)", **run)
    (a,) = in_time.measures.values()
    gaps = []
    for size in (4, 5):
        (b,) = zoo.stats(
            "hammersley", size=size, measure="v_exit + h_entry", **run
        ).measures.values()
        error = math.hypot(a["variance_stderr"], b["variance_stderr"])
        gaps.append(abs(a["variance"] - b["variance"]) / error)
    assert max(z_score(a, 8), gaps[0]) < 4 < gaps[1]


def test_an_endless_history_is_measured_as_its_run():
    run = {"count": 9, "open": True, "time": "inf", "replicas": 50, "seed": 1}
    texts = ["passed(-1e6)", "passed(0, index)", "count(left) > 0"]
    zoo.evolve("three-speed", "h.h5", fates="f.csv", **run)
    assert (
        zoo.stats("h.h5", measure=texts).mean == zoo.stats("three-speed", measure=texts, **run).mean
    )
    assert zoo.load("h.h5").fates()["t1"] == pytest.approx(pd.read_csv("f.csv").t1.to_numpy())


def test_errors_from_the_blocks_of_one_run():
    free = zoo.System({"a": "uniform(-1, 1)"}, start={"a": 1})
    texts = ["a", "count() / length", "sqrt(mean(speed^2))", "max(speed)"]
    result = zoo.evolve(free, length=1e5, time=1, at=[], measure=texts, seed=1)
    a, counted, spread, fastest = (result.measures[text]["stderr"][0] for text in texts)
    assert a == pytest.approx(counted) == pytest.approx(result.stderr["a"][0])
    # speed^2 has the mean 1/3 and the variance 4/45. 64 blocks give an error to 9%.
    assert spread == pytest.approx(math.sqrt(4 / 45 / 1e5) / (2 * math.sqrt(1 / 3)), rel=0.3)
    assert fastest is None
    run = zoo.evolve(free, "h.h5", length=1e3, time=1, at=[], measure=texts[2], seed=1)
    errors = (
        r.measures[texts[2]]["stderr"] for r in (run, zoo.evolve("h.h5", at=[], measure=texts[2]))
    )
    assert next(errors) == pytest.approx(next(errors))


def test_scanned_values_reach_each_bullet():
    system = zoo.System({"a": 1})
    start = {"x": [0.5, 1.5, 2.5]}
    texts = ["count(x > q)", "passed(q + 2, time)"]
    scan = zoo.scan(system, {"q": [1, 2]}, measure=texts, start=start, length=9, time=1, seed=1)
    assert [row["mean"] for row in scan.rows] == [3, 1, 2, 0]


def test_the_end_of_a_ring_is_its_start_and_nothing_is_true_of_the_unknown():
    texts = ["sum(x)", "mean(x, still) != 0", "not mean(x, still) == 0"]
    found = zoo.stats("three-speed", start="left@0.3", length=1, time=0.1 + 0.2, measure=texts).mean
    assert [found[text] for text in texts] == [0, 0, 1]


def test_a_species_keeps_its_name():
    system = zoo.System({"x": 1, "count": 2, "length": 3, "or": 4})
    start = {"x": [1, 2, 3, 4], "species": ["x", "count", "count", "or"]}
    expected = {"count": 0.25, "count(count)": 2, "sum(x)": 1, "length": 0, "or + count(or)": 1.125}
    found = zoo.stats(system, measure=list(expected), start=start, length=8, time=0.1).mean
    assert {text: found[text] for text in expected} == expected


def test_compare_looks_only_at_the_measures():
    def system(speed):
        return zoo.System({"a": speed}, {"a + a ->": 1}, {"a": 1})

    run = {"count": 6, "spacing": "even", "open": True, "time": "inf", "replicas": 4000, "seed": 1}
    pair = system("uniform(0, 1)"), system("uniform(0, 1)^2")
    assert not zoo.compare(*pair, measure="count()", **run).differ
    assert zoo.compare(*pair, measure="sum(speed)", plot="c.png", **run).differ
    assert not zoo.compare("cbmc", "cbmc", measure="v_exit > 9", replicas=500, seed=1).differ


def test_two_laws_of_gaps_are_compared_on_their_own_lengths():
    for name, law in (("a", "uniform(0, 1)"), ("b", "exponential(3)")):
        Path(f"{name}.toml").write_text(f'model = "three-speed"\nspacing = "{law}"')
    run = {"count": 5, "open": True, "time": "inf", "replicas": 4000, "seed": 1}
    assert not zoo.compare("a.toml", "b.toml", measure="min(index, left) == 5", **run).differ
    assert zoo.compare("a.toml", "b.toml", measure="passed(4)", **run).differ


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ("max(x)", "x has no value at an infinite time. Give a finite --time"),
        ("count() / time", "time has no value"),
        ("sum(passed(0))", "Take it outside"),
        ("passed(x)", "fixed place"),
        ("passed(1/0)", "not a finite number"),
        ("speed", "mean(speed)"),
        ("sum()", "sum(value, condition)"),
        ("count(lfet)", "Did you mean left"),
        ("count() = 0", "equality is =="),
    ],
)
def test_a_measure_without_a_meaning_is_refused(cli, measure, cause):
    for command in ("evolve", "stats"):
        line = f"{command} three-speed --length 1e8 --open --time inf --measure"
        assert cause in cli(line, measure, status=2).err


def test_a_window_has_logic_but_no_bullets(cli):
    zoo.stats("cbmc", measure="abs(v_exit - 9) < 2 and not h_exit == 9", replicas=9, table="t.csv")
    table = pd.read_csv("t.csv")
    assert list(table.iloc[:, -1]) == list(((table.v_exit - 9).abs() < 2) & (table.h_exit != 9))
    assert "over bullets in time" in cli("stats cbmc --measure count()", status=2).err
