"""Histories with weights: their files, their check, their measures and their pictures."""

import hashlib
import json
import pickle
import re
from pathlib import Path

import attrs
import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import DATA, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import EVERY_FORMULA, WEIGHED_SPECIES, WEIGHED_START, weighed_systems

import zoo
from zoo.dynamics import runner
from zoo.jobs.options import merged
from zoo.jobs.time.source import TimeSource
from zoo.runtime import jit
from zoo.streams import spool

EVERY = zoo.System(WEIGHED_SPECIES, EVERY_FORMULA, WEIGHED_START)
TIMES = (0, 0.8, 2)
PINNED = "ea972712ecefaf02e76573de9f5fba5d"  # For engine version 1.


@settings(max_examples=20)
@given(weighed_systems(), st.sampled_from([2, 30]), st.sampled_from(["poisson", "even"]), seeds)
def test_a_run_its_history_and_its_tracks_agree(system, length, spacing, seed):
    texts = ["sum(weight)", "passed(1, weight)", "sum(weight * (age + index))", "passed(1, age)"]
    run = {"length": length, "time": 2, "spacing": spacing, "replicas": 2, "seed": seed}
    asked = {"at": TIMES, "measure": texts}
    ran = zoo.evolve(system, "a.h5", "a.csv", fates="f.parquet", **asked, **run)
    history = zoo.load("a.h5")  # Raises unless it is valid.
    assert history == zoo.load("a.csv")
    fates = pd.DataFrame(history.fates())
    pd.testing.assert_frame_equal(pd.read_parquet("f.parquet"), fates, check_dtype=False)
    for result in (zoo.evolve("a.h5", **asked), zoo.evolve(system, **asked, **run)):
        for text in texts:
            assert result.measures[text]["mean"] == pytest.approx(ran.measures[text]["mean"])
    tracks = pd.DataFrame(history.tracks())
    for index, time in enumerate(TIMES):
        alive = (tracks.t0 <= time) & ((time < tracks.t1) | (tracks.event1 == 0))
        reached = tracks.x0 + tracks.speed * (tracks.t1.clip(upper=time) - tracks.t0).clip(0)
        crossings = abs((reached - 1) // length - (tracks.x0 - 1) // length)
        plain = tracks.weight @ alive, tracks.weight @ crossings
        found = [2 * ran.measures[text]["mean"][index] for text in texts[:2]]
        assert found == pytest.approx(plain)
    assert fates.weight[fates.survived].sum() == pytest.approx(plain[0])


def test_compiling_and_pausing_change_no_byte_and_a_seed_stays(monkeypatch):
    for form, steps in ((jit.interpreted, 10**6), (jit.compiled, 7)):
        monkeypatch.setattr(runner, "kernel", lambda function, _, form=form: form(function))
        for name in ("_STEPS_PER_CALL", "SMALL_JOB"):
            monkeypatch.setattr(runner, name, steps)
        zoo.evolve(EVERY, "a.csv", length=200, time=2, seed=2026)
        assert hashlib.sha256(Path("a.csv").read_bytes()).hexdigest()[:32] == PINNED


def test_a_plan_with_formulas_goes_to_a_worker_whole():
    run = {"length": 20, "time": 2, "replicas": 9, "seed": 1}
    plan = TimeSource.run(*merged(EVERY, run)).plan
    sent = pickle.loads(pickle.dumps(plan))
    assert sent.config == plan.config
    assert (
        runner.run_batch(sent, range(9)).counts == runner.run_batch(plan, range(9)).counts
    ).all()


def test_a_new_rule_compiles_nothing():
    machine = jit.compiled(runner.evolve)
    zoo.evolve("sticky", length=1e5, time=1)
    signatures = len(machine.signatures)
    for system in (EVERY, "kirchhoff", zoo.System({"a": "normal(0, 1)"}, {"2a -> a": 1}, {"a": 1})):
        zoo.evolve(system, length=1e4, time=1, measure="sum(weight)")
    assert len(machine.signatures) == signatures


def test_only_weights_need_version_2(cli):
    keeping = zoo.System({"a": "normal(0, 1)"}, {"2a -> a": {"speed": "speed1"}}, {"a": 1})
    for system, version in ((keeping, 1), ("traffic", 2)):
        zoo.evolve(system, "a.h5", "a.csv", length=9, time=3, seed=1, fates="f.csv")
        with h5py.File("a.h5") as file:
            assert (file.attrs["version"], "weight" in file["tracks"]) == (version, version == 2)
        assert f"version {version} " in Path("a.csv").read_text()
        assert ("weight" in pd.read_csv("f.csv")) == (version == 2)
        cli("sample --replay a.h5 -o b.h5")


def test_version_2_still_opens_and_replays():
    stored = zoo.load(DATA / "history-version-2.h5")
    assert stored == zoo.load(DATA / "history-version-2.csv")
    assert (stored.replicas, stored.species, "weight" in stored.tracks()) == (2, ("v", "h"), True)
    zoo.replay(DATA / "history-version-2.h5")


def test_given_weights_replay_and_a_blank_one_is_drawn():
    Path("s.csv").write_text("x,species,weight\n1,h,2.5\n3,v,\n")
    zoo.evolve("kirchhoff", "a.h5", start="s.csv", length=4, time=0.01, seed=1)
    weights = pd.DataFrame(zoo.load("a.h5").tracks()).query("event0 == 0").sort_values("x0").weight
    assert weights.iloc[0] == 2.5 != weights.iloc[1]
    assert zoo.load(*zoo.replay("a.h5")) == zoo.load("a.h5")


@pytest.mark.parametrize("system", ["sticky", "traffic", "weighted-hammersley", "kirchhoff"])
@pytest.mark.parametrize("strip_rows", [10**6, 20])
def test_a_changed_weight_is_found(cli, monkeypatch, system, strip_rows):
    monkeypatch.setattr(spool, "STRIP_ROWS", strip_rows)
    zoo.evolve(system, "a.h5", length=40, time=4, seed=1)
    history = zoo.load("a.h5")
    for row in np.flatnonzero(history.rows.event0)[::9][:5]:
        weights = history.rows.weight.copy()
        weights[row] *= 1.001
        Path("b.h5").write_bytes(Path("a.h5").read_bytes())
        with h5py.File("b.h5", "r+") as file:
            file["tracks/weight"][:] = weights
        assert "its rule cannot give" in cli("validate b.h5", status=1).out


@pytest.mark.parametrize(
    "claimed",
    [
        {"probability": "weight1 > 2", "speed": "speed2", "weight": "weight1 + weight2"},
        {"speed": "speed1", "weight": "weight1 + weight2"},
        {"speed": "uniform(0, 1/2)", "weight": "weight1 + weight2"},
        {"speed": "speed2", "weight": "-exponential(1)"},
    ],
)
def test_a_history_is_invalid_under_another_rule(cli, claimed):
    zoo.evolve("traffic", "a.h5", length=60, time=9, seed=1)
    history = zoo.load("a.h5")
    history.provenance["steps"][0]["rules"]["car + car -> car"] = claimed
    with h5py.File("a.h5", "r+") as file:
        file["provenance"][()] = json.dumps(history.provenance)
    assert "its rule cannot give" in cli("validate a.h5", status=1).out


def test_a_turn_keeps_the_weights_and_loses_the_law():
    zoo.evolve("kirchhoff", "a.h5", length=10, time=3, seed=1)
    history = zoo.load("a.h5")
    history.transform("rot180").save("b.h5")
    turned = zoo.load("b.h5")
    assert turned.provenance["rules"] is None
    assert zoo.compare(turned, history, transform="rot180").identical
    lighter = attrs.evolve(history, rows=history.rows._replace(weight=history.rows.weight / 2))
    lighter.provenance.clear()
    assert not zoo.compare(turned, lighter, transform="rot180").identical


def test_pictures_draw_weight_as_width():
    start = {"x": [1, 2, 3], "speed": [0, 0, 0], "weight": [1, 2, 4]}
    zoo.evolve("sticky", "a.svg", "a.tikz", "a.png", start=start, length=4, time=1)
    for name, pattern in (
        ("a.svg", r'stroke-width="([\d.]+)"'),
        ("a.tikz", r"blob, line width=([\d.]+)"),
    ):
        widths = np.array(re.findall(pattern, Path(name).read_text()), float)
        assert widths / widths[0] == pytest.approx([1, 2, 4], rel=0.1)


@pytest.mark.parametrize(("system", "factor"), [("sticky", 7), ("kirchhoff", -1)])
def test_weights_that_no_start_could_have_are_found(cli, system, factor):
    zoo.evolve(system, "a.h5", length=9, time=1e-6, seed=1)
    with h5py.File("a.h5", "r+") as file:
        file["tracks/weight"][:] *= factor
    assert "species' law cannot give" in cli("validate a.h5", status=1).out


@pytest.mark.parametrize("system", ["sticky", "traffic", "weighted-hammersley", "kirchhoff"])
def test_every_command_in_time_takes_each_bundled_system(cli, system):
    for command in ("cut", "stats", "fit", "scan --over time=1,2", f"compare {system} -n 200"):
        time = "--time 2" * ("scan" not in command)
        cli(f"{command} {system} --length 9 {time} --seed 1")
    cli(f"show {system}")


@pytest.mark.parametrize(("model", "version"), [("sticky", 2), ("three-speed", 1)])
def test_a_lost_comment_is_asked_back_in_the_version_that_reads_every_column(model, version):
    zoo.evolve(model, "a.csv", length=9, time=1, seed=1)
    Path("b.csv").write_text(Path("a.csv").read_text().partition("\n")[2])
    with pytest.raises(zoo.ZooError, match=f"history: version {version} ring"):
        zoo.load("b.csv")
