"""Measured points tie, repeat, lie on edges and go negative; and samples go anywhere."""

import operator
from pathlib import Path

import numpy as np
import pytest
from helpers import ALL_EIGHT, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo
from zoo.sampler import plan

TIES = "x,y\n1,1\n1,2\n2,2\n3,1\n3,3\n"
rounded = st.lists(st.tuples(*[st.integers(-3, 3).map(lambda k: k / 10)] * 2), max_size=25)


def longest_chain(points, ties):
    follows, best = operator.lt if ties == "strict" else operator.le, []
    for x, y in (ordered := sorted(points)):
        earlier = zip(ordered, best, strict=False)
        best.append(
            1 + max((n for (a, b), n in earlier if follows(a, x) and follows(b, y)), default=0)
        )
    return max(best, default=0)


@settings(max_examples=300)
@given(rounded, st.sampled_from(["strict", "weak"]), st.sampled_from([None, (-0.3, 0.3) * 2]))
def test_longest_chains_are_those_of_a_quadratic_search(points, ties, window):
    diagram = zoo.sample("hammersley", window=window, boundary="empty", creations=points, ties=ties)
    counts = diagram.counts()
    assert counts["creation"] == len(points)
    assert counts["v_exit"] == len(diagram.longest_chain()) == longest_chain(points, ties)
    assert sorted(map(tuple, diagram.points("creation").round(14).tolist())) == sorted(points)
    for x, y in points:
        if x > diagram.window.x0 and y > diagram.window.y0:
            below = [(a, b) for a, b in points if a <= x and b <= y]
            assert diagram.height(x, y) == longest_chain(below, ties)


@given(rounded, seeds)
def test_tied_points_give_a_valid_diagram_of_any_model(points, seed):
    boundary = zoo.Boundary(left=[-0.3, 0, 0.1], nu_v=9)
    options = {"window": (-0.3, 0.3) * 2, "boundary": boundary, "seed": seed}
    counts = zoo.sample("0,9,9,9,9,1/4,1/4,1/4", creations=points, **options).counts()
    assert (counts["creation"], counts["h_entry"]) == (len(points), 3)


def test_the_three_rules(cli):
    Path("p.csv").write_text(TIES)
    command = "heights hammersley --creations p.csv --boundary empty --json"
    strict, weak = cli(command), cli(command, "--ties", "weak")
    assert (strict.json["mean"], weak.json["mean"]) == ([3], [4])
    assert "moved 4 given points" in strict.err
    assert "lines 2 and 3 tie at x" in cli(command, "--ties", "refuse", status=2).err


def test_the_default_window_follows_points_that_do_not_fit(cli):
    Path("p.csv").write_text("x,y\n0.3,-0.2\n0.6,-0.7\n0.6,-0.7\n")
    made = cli("sample hammersley --creations p.csv --boundary empty -o a.h5")
    assert "bounding box" in made.err
    assert tuple(zoo.load("a.h5").window) == pytest.approx(
        (0.285, 0.615, -0.725, -0.175), abs=0.006
    )
    assert [0.3, -0.2] in zoo.load("a.h5").points("creation").tolist()
    cli("sample --replay a.h5")
    refusal = cli("sample hammersley --creations p.csv --size 5", status=2).err
    cli(
        "sample hammersley --creations p.csv --window", refusal.split("--window ")[1].split(", ")[0]
    )


def test_a_random_boundary_is_named(cli):
    Path("p.csv").write_text("3\n1\n4\n2\n")
    default = cli("heights hammersley --creations p.csv --size 5 --seed 1")
    assert "nu_h = 1, nu_v = 1" in default.out
    assert "--boundary empty" in default.err
    empty = cli("heights hammersley --creations p.csv --size 5 --boundary empty --json")
    assert (empty.json["mean"], "--boundary" in empty.err) == ([2], False)


@pytest.mark.parametrize("tile_work", [10, 10**5])
@pytest.mark.parametrize("model", [ALL_EIGHT, "bggs"])
def test_a_window_translates_the_sample(model, tile_work, monkeypatch):
    monkeypatch.setattr(plan, "TILE_WORK", tile_work)
    here = zoo.sample(model, (8, 5), seed=1, replicas=3).segments()
    there = zoo.sample(model, window=(-6, 2, -105, -100), seed=1, replicas=3)
    assert zoo.stats(there).replicas == 3  # It is valid.
    for name, shift in {"x0": -6, "x1": -6, "y0": -105, "y1": -105}.items():
        assert there.segments()[name] == pytest.approx(here[name] + shift, abs=1e-11)


def test_a_placed_sample_keeps_its_law_and_replays(cli):
    assert "[-5, 5] x [2, 4]" in cli("sample ph --window -5,5,2,4 -o a.h5").out
    assert "law is cbmc" in cli("transform rot90 a.h5 -o b.h5").out
    cli("sample --replay b.h5")
    assert "give one" in cli("sample ph --window -5,5,2,4 --size 3", status=2).err


def test_a_boundary_file_lies_on_the_windows_edges():
    diagram = zoo.sample("ballistic", window=(-4, 4, 1, 9), boundary=[(-4, 3), (0, 1)])
    assert diagram.points("annihilation").tolist() == [[0, 3]]


def test_a_window_past_floating_point_is_refused():
    with pytest.raises(zoo.ZooError, match="far from the origin"):
        zoo.sample("hammersley", window=(1e14, 1e14 + 10, 0, 10))
    assert np.isclose(zoo.sample("hammersley", window=(5e6, 5e6 + 10, 0, 10)).window.width, 10)
