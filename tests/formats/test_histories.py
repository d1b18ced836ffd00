"""Files of bullets in time: systems, starts and histories."""

import pickle
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import DATA
from matplotlib.figure import Figure
from matplotlib.image import imread

import zoo

SYSTEM = """
length = 30
time = 4
seed = 1

[species]
Left = -1
still = 0
right = 1

[rules]
"right + Left -> still" = "1/4"
"right + Left ->" = 0.75
"still -> still + right" = 0.1
"-> Left + right" = 0.05

[start]
Left = "3/8"
still = "1/4"
right = "3/8"
"""


def test_a_system_in_toml_is_the_one_in_python(cli):
    Path("s.toml").write_text(SYSTEM)
    rules = {
        "Left+right->still": 0.25,
        "Left+right->": 0.75,
        "still->right+still": "1/10",
        "->Left+right": 0.05,
    }
    system = zoo.System(
        {"Left": -1, "still": 0, "right": 1}, rules, {"Left": 3 / 8, "still": 1 / 4, "right": 3 / 8}
    )
    assert (
        cli("evolve s.toml --json").json["density"]
        == zoo.evolve(system, length=30, time=4, seed=1).density
    )
    assert cli("evolve s.toml --time 2 --json").json["times"][-1] == 2
    words = cli("show s.toml").out
    assert "still fires right at rate 1/10" in words
    assert "When still meets right, they pass through each other" in words
    assert "zoo evolve" in cli("sample s.toml", status=2).err


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"a + x ->": 1}, "unknown species 'x'"),
        ({"a + b": 1}, "one arrow"),
        ({"a + b + c + a ->": 1}, "at most three"),
        ({"a -> b + c": 1}, "different speeds"),
        ({"a -> a + a": 1}, "different speeds"),
        ({"b + c ->": 1}, "never meet"),
        ({"a + u -> a": {"speed": "speed2"}}, "fixed speed"),
        ({"a + b ->": 0.7, "b + a -> c": 0.7}, "sum to 7/5"),
        ({"a + b ->": 0.1, "b + a ->": 0.1}, "twice"),
        ({"a ->": -1}, "negative"),
        ({"->": 1}, "no bullet"),
    ],
)
def test_a_bad_rule_is_refused_with_the_rule_and_the_reason(rules, reason):
    with pytest.raises(zoo.ZooError, match=reason) as refusal:
        zoo.System({"a": 1, "b": 0, "c": 0, "u": "uniform(0, 1)"}, rules)
    assert repr(list(rules)[-1]) in str(refusal.value)


@pytest.mark.parametrize(
    "species",
    [{}, {"=cmd": 1}, {"time": 1}, {"a": 1, "A": 2}, {"a": "uniform(1, 0)"}, {"a": "gamma(1, 2)"}],
)
def test_bad_species(species):
    with pytest.raises(zoo.ZooError):
        zoo.System(species)


def test_a_given_start(cli):
    Path("s.csv").write_text(
        '"","x","species","speed"\n"1",3,"bullet",-1\n"2",1,"bullet",1\n"3",0,"bullet",NA\n'
    )
    cli("evolve random-speeds --start s.csv --length 3 --time inf --open -o a.csv")
    tracks = pd.DataFrame(zoo.load("a.csv").tracks()).sort_values("x0")
    assert tracks[["t1", "x1"]].values[1:].tolist() == [[1, 2], [1, 2]]
    assert 0 < tracks.speed.iloc[0] < 1
    assert (
        "not in [0, 3)"
        in cli("evolve random-speeds --start s.csv --length 3 --time 1", status=2).err
    )
    assert (
        "line 2: unknown species"
        in cli("evolve cbmc --start s.csv --length 9 --time 1", status=2).err
    )
    assert (
        "as an input"
        in cli("evolve random-speeds --start s.csv --length 9 --time 1 --table s.csv", status=2).err
    )
    with pytest.raises(zoo.ZooError, match="v has speed -1, not 2"):
        zoo.evolve(
            "cbmc", start=pd.DataFrame({"x": [1], "species": ["v"], "speed": [2]}), length=3, time=1
        )


@pytest.mark.parametrize(("speed", "noted"), [(50, True), (-0.5, True), (1, False), ("", False)])
def test_a_given_speed_outside_its_law_is_used_with_a_note(cli, speed, noted):
    Path("s.csv").write_text(f"x,speed\n1,{speed}\n")
    said = cli("evolve random-speeds --start s.csv --length 3 --time 1 --open -o a.h5").err
    assert ("outside the range of its law uniform(0, 1)" in said) == noted
    assert speed in ("", *zoo.load("a.h5").tracks()["speed"])


def test_a_history_without_its_comment_is_told_so(cli):
    Path("a.csv").write_text(CROSSING.format(x=1, y=6, end=3, other=4).partition("\n")[2])
    assert "columns of a history, but not the comment" in cli("validate a.csv", status=1).out


@pytest.mark.parametrize(
    "job",
    [
        "arak --length 9 --time 3 -n 3",
        "random-speeds --length 6 --time inf --open --spacing even",
        "ballistic --length 0.01 --time 1 -n 2",
    ],
)
def test_histories_come_back_bit_for_bit_and_replay(cli, job):
    cli(f"evolve {job} --seed 1 -o a.h5 -o a.csv")
    stored = zoo.load("a.h5")
    assert stored == zoo.load("a.csv") == pickle.loads(pickle.dumps(stored))
    cli("validate a.h5 a.csv")
    cli("export a.h5 --replica 0 -o b.h5 -o b.svg -o b.png -o b.tikz")
    cli("sample --replay b.h5")
    assert zoo.load("b-replay.h5") == stored.replica(0)


def test_the_released_format_still_opens_and_replays():
    stored = zoo.load(DATA / "history-version-1.h5")
    assert (stored.replicas, stored.length, stored.species) == (2, 4, ("left", "still", "right"))
    assert stored == zoo.load(DATA / "history-version-1.csv")
    zoo.replay(DATA / "history-version-1.h5")


CROSSING = """# bullet-zoo history: version 1 ring length: 10.0 time: 2.0 replicas: 1 species: a b
species,speed,t0,x0,t1,x1,event0,event1
a,1,0,{x},2,{end},0,0
b,-1,0,{y},2,{other},0,0
"""


@pytest.mark.parametrize(("x", "y", "valid"), [(1, 6, True), (1, 4, False), (9, 1, False)])
def test_tracks_may_not_cross_without_a_meeting(cli, x, y, valid):
    Path("a.csv").write_text(CROSSING.format(x=x, y=y, end=(x + 2) % 10, other=(y - 2) % 10))
    assert ("crosses" in cli("validate a.csv", status=1 - valid).out) != valid


def change(name, row, value):
    with h5py.File("a.h5", "r+") as file:
        file[name][row] = value(file[name][row])


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("x1", lambda x: (x + 0.1) % 9, "does not reach"),
        ("t1", lambda t: np.nan, "not finite"),
        ("event1", lambda e: 0, "stops early"),
        ("event1", lambda e: e + 1, "does not join"),
        ("event1", lambda e: 9999, "no rule allows"),
        ("species", lambda s: (s + 1) % 3, "lacks its species' speed"),
        ("species", lambda s: 7, "no known species"),
    ],
)
def test_a_faulty_history(cli, name, value, message):
    cli("evolve three-speed --length 9 --time 3 --seed 1 -o a.h5")
    change(f"tracks/{name}", 0, value)
    assert message in cli("validate a.h5", status=1).out


def test_commands_with_no_meaning_say_so(cli):
    cli("evolve cbmc --length 9 --time 3 --seed 1 -o a.h5 -o a.csv")
    for line in ("loops", "heights"):
        for name in ("a.h5", "a.csv"):
            assert "no meaning" in cli(f"{line} {name}", status=2).err
    with pytest.raises(zoo.ZooError, match="no meaning"):
        zoo.loops(zoo.load("a.h5"))
    assert "only be drawn" in cli("export a.h5 --crop 0,1,0,1 -o b.h5", status=2).err


def test_a_track_wraps_round_the_ring_with_time_upward(monkeypatch):
    start = {"x": [1], "species": ["right"]}
    zoo.evolve("three-speed", "a.h5", "a.svg", start=start, length=2, time=4)
    (path,) = (e for e in ElementTree.parse("a.svg").iter() if e.get("class") == "species-right")
    assert path.get("d").count("M") == 3
    ax = zoo.load("a.h5").plot(Figure().add_subplot())
    ends = ax.patches[0].get_path().vertices
    assert ends == pytest.approx(np.array([[1, 0], [2, 1], [0, 1], [2, 3], [0, 3], [1, 4]]))
    images = []
    for most in (200_000, 1):
        monkeypatch.setattr("zoo.pictures.history.MOST_SVG_SEGMENTS", most)
        zoo.load("a.h5").save("a.png")
        images.append(imread("a.png")[..., 0] < 0.9)
    lines, shaded = images
    assert (lines & shaded).sum() > 0.9 * shaded.sum()
