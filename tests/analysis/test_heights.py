"""Heights and chains."""

import bisect
from pathlib import Path

import numpy as np
from helpers import Z_LIMIT, rows_of, seeds
from hypothesis import given, settings

import zoo


def patience(points):
    piles = []
    for _, y in sorted(map(tuple, points)):
        place = bisect.bisect(piles, y)
        piles[place : place + 1] = [y]
    return len(piles)


@settings(max_examples=25)
@given(seeds)
def test_heights_are_those_of_patience_sorting(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((60, 2)) * (3, 2)
    diagram = zoo.sample("hammersley", (3, 2), boundary="empty", creations=points)
    asked = np.array([*rng.random((10, 2)) * (3, 2), *points[:5], (3, 2), (0, 0)])
    expected = [patience(points[(points <= corner).all(axis=1)]) for corner in asked]
    assert diagram.height(*asked.T).tolist() == expected
    chain = diagram.longest_chain()
    assert len(chain) == patience(points) == diagram.counts()["v_exit"]
    assert (np.diff(chain, axis=0) > 0).all()
    assert set(map(tuple, chain)) <= set(map(tuple, points))


@given(seeds)
def test_heights_with_a_boundary_and_with_crossings(seed):
    for model in ("1,0,0,0,0,0,0,1/2", "hammersley"):
        diagram = zoo.sample(model, 4, seed=seed)
        part = diagram.crop((0, 3, 0, 2)).counts()
        assert diagram.height(3, 2) == part["v_entry"] + part["h_exit"]
    assert len(diagram.longest_chain()) == diagram.height(4, 4)


def test_the_heights_command(cli):
    result = cli(
        "heights hammersley --at 2,3 --at 10,10 -n 2000 --seed 1 -o h.csv --chain c.csv --json"
    ).json
    for mean, stderr, exact in zip(result["mean"], result["stderr"], (5, 20), strict=True):
        assert abs(mean - exact) < Z_LIMIT * stderr
    assert len(rows_of("c.csv")) == int(rows_of("h.csv")[1]["height"])
    assert "v_turn" in cli("heights loop --seed 1", status=2).err
    assert "outside" in cli("heights hammersley --at 11,1", status=2).err


def test_places_are_points_or_files(cli):
    Path("p.csv").write_text("x,y\n1,2\n")
    assert cli("heights hammersley --at p.csv --at 3,1/2 --json").json["at"] == [[1, 2], [3, 0.5]]
    assert "such as 3,2" in cli("heights hammersley --at 3x2", status=2).err
