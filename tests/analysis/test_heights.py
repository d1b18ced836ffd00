"""Heights and chains."""

import bisect
import operator
from pathlib import Path

import numpy as np
import pytest
from helpers import Z_LIMIT, rows_of, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo
from zoo.sampler import plan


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


def levels_of_longest_chains(points, precedes):
    """For each k, the points that are the k-th of some longest chain."""

    def depths(ordered, precedes):
        found = {}
        for point in ordered:
            found[point] = 1 + max((n for p, n in found.items() if precedes(p, point)), default=0)
        return found

    before = depths(sorted(points), precedes)
    after = depths(sorted(points, reverse=True), lambda p, q: precedes(q, p))
    length = max(before.values(), default=0)
    on_one = [point for point in points if before[point] + after[point] == length + 1]
    return [[point for point in on_one if before[point] == k + 1] for k in range(length)]


tied = st.lists(st.tuples(st.integers(51, 58), st.integers(1, 8)), max_size=25)
entering = st.tuples(st.integers(51, 58), st.just(0)) | st.tuples(st.just(50), st.integers(1, 8))


@settings(max_examples=100)
@given(
    tied,
    st.lists(entering, unique=True, max_size=4),
    st.sampled_from(["strict", "weak"]),
    st.sampled_from([5, 1000]),
)
def test_the_two_sides_are_the_extremes_of_all_longest_chains(creations, entries, ties, tile):
    follows = operator.lt if ties == "strict" else operator.le

    def precedes(p, q):
        return all(map(operator.le if q[3] == "boundary" else follows, p[:2], q[:2]))

    tables = {"creations": creations, "boundary": entries}
    points = [(*p, row, name) for name, table in tables.items() for row, p in enumerate(table)]
    levels = levels_of_longest_chains(points, precedes)
    options = {"window": (50, 58, 0, 8), "creations": creations, "ties": ties}
    for side, extreme in (("lower", max), ("upper", min)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(plan, "TILE_WORK", tile)
            boundary = iter(entries) if entries else "empty"
            zoo.heights("hammersley", chain="c.csv", chain_side=side, boundary=boundary, **options)
        only = "creations" if creations else "boundary"
        chain = [
            (int(r["x"]), int(r["y"]), int(r["row"]), r.get("table", only))
            for r in rows_of("c.csv")
        ]
        for point, level in zip(chain, levels, strict=True):
            assert point in level
            assert point[0] - point[1] == extreme(x - y for x, y, *_ in level)


@given(seeds)
def test_the_sides_of_a_random_diagram(seed):
    diagram = zoo.sample("hammersley", (6, 4), seed=seed)
    points = [tuple(p) for k in ("creation", "v_entry", "h_entry") for p in diagram.points(k)]
    levels = levels_of_longest_chains(points, lambda p, q: p[0] <= q[0] and p[1] <= q[1])
    assert list(map(tuple, diagram.longest_chain())) == list(map(max, levels))
    assert list(map(tuple, diagram.longest_chain("upper"))) == list(map(min, levels))


def test_rows_are_counted_without_header_and_comments(cli):
    Path("p.csv").write_text("# mine\nx,y\n52,9\n\n52,3\n53,10\n")
    line = "hammersley --creations p.csv --boundary empty"
    cli(f"heights {line} --chain c.csv --chain-side upper")
    assert Path("c.csv").read_text() == "x,y,row\n52,9,0\n53,10,2\n"
    cli(f"sample {line} -o a.h5")
    assert "slightly moved" in cli("heights a.h5 --chain c.csv --chain-side upper").err
    assert [row["row"] for row in rows_of("c.csv")] == ["0", "2"]
    assert "Did you mean upper" in cli(f"heights {line} --chain-side uper", status=2).err


def test_points_that_were_not_given_have_no_row(cli):
    Path("b.csv").write_text("x,y\n0.002,0\n0.001,0\n")
    cli("heights hammersley --boundary b.csv --seed 1 --chain c.csv")
    first, second, *others = (row["row"] for row in rows_of("c.csv"))
    assert (first, second, set(others)) == ("1", "0", {""})
    cli("heights hammersley --seed 1 --chain c.csv")
    assert list(rows_of("c.csv")[0]) == ["x", "y"]


def test_entries_that_are_given_on_the_axes_or_by_edge(caplog):
    options = {"window": (-1, 3, -1, 3), "creations": [(2, 2)], "chain": "c.csv"}
    zoo.heights("hammersley", boundary=[(2.5, 0), (1, 0)], chain_side="upper", **options)
    assert Path("c.csv").read_text() == "x,y,row,table\n1,0,1,boundary\n2,2,0,creations\n"
    zoo.heights("hammersley", boundary=zoo.Boundary(bottom=[2]), ties="weak", **options)
    assert Path("c.csv").read_text() == "x,y,row,table\n2,-1,,boundary\n2,2,0,creations\n"
    assert "have no row" in caplog.text
