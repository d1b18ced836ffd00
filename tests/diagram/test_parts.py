"""A diagram in many tiles or strips measures as it does in one piece."""

import contextlib
import shutil
from pathlib import Path

import attrs
import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import ALL_EIGHT, polygons, seeds, symmetries
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

import zoo
from zoo.diagram import strips
from zoo.sampler import plan


@contextlib.contextmanager
def small_parts(rows=40):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "streams.spool.STRIP_ROWS": rows,
            "diagram.strips._ROWS_FOR_EACH_CUT_LINE": 1,
            "streams.spool._MOST_BYTES_IN_MEMORY": 40_000,
            "streams.stream.PIECE_ROWS": 300,
            "diagram.loops.weaving.STRANDS_BETWEEN_JOINS": 50,
            "diagram.check.SMALL_JOB": 0,
        }.items():
            patch.setattr(f"zoo.{name}", value)
        yield


def shuffled(diagram):
    """It also forgets that it was checked."""
    table = pd.DataFrame(diagram.segments()).sample(frac=1, random_state=1)
    return attrs.evolve(zoo.Diagram.from_segments(table, window=diagram.window))


def loop_table(source, **options):
    result = zoo.loops(source, table="loops.csv", **options)
    table = pd.read_csv("loops.csv").sort_values(["replica", "x"]).to_numpy(float)
    assert zoo.loops(source, **options).deepest == result.deepest
    return table, (result.loops, result.arcs, result.deepest, round(result.fit_range[0], 9))


sizes = st.sampled_from([(25, 25), (60, 6), (6, 60)])


@settings(max_examples=12)
@given(sizes, symmetries, seeds)
def test_counts_in_strips(size, symmetry, seed):
    diagram = zoo.sample(ALL_EIGHT, size, replicas=2, seed=seed).transform(symmetry)
    whole = zoo.observe(diagram)
    parts = shuffled(diagram)
    with small_parts():
        for name, column in zoo.observe(parts).items():
            assert column == pytest.approx(whole[name], rel=1e-12)


@settings(max_examples=6)
@given(sizes, st.sampled_from([30, 200]), seeds)
def test_loops_in_tiles_and_in_strips(size, rows, seed):
    options = {"size": size, "replicas": 2, "seed": seed}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "TILE_WORK", rows)
        diagram = zoo.sample("loop", **options)
        table, summary = loop_table(diagram)
        parts = shuffled(diagram)
        with small_parts(rows):
            for found in (loop_table("loop", **options), loop_table(parts)):
                assert found[0] == pytest.approx(table, abs=1e-9)
                assert found[1] == summary


def test_deep_nests_across_tiles(monkeypatch):
    squares = [[(k, k), (90 - k, k), (90 - k, 90 - k), (k, 90 - k)] for k in range(1, 45)]
    with small_parts(10):
        assert polygons((0, 90, 0, 90), *squares).loops().depth.tolist() == list(range(44))
    monkeypatch.setattr(plan, "TILE_WORK", 3000)
    options = {"size": 220, "seed": 1, "replicas": 1}
    table, summary = loop_table(zoo.sample("loop", **options))
    assert summary[2] >= 2
    assert loop_table("loop", **options)[0] == pytest.approx(table, abs=1e-8)


@settings(max_examples=6)
@given(sizes, st.sampled_from(["empty", "stationary"]), seeds)
def test_heights_chains_and_cuts_in_tiles_and_in_strips(size, boundary, seed):
    options = {"size": size, "replicas": 2, "seed": seed, "boundary": boundary}
    at = [
        *np.random.default_rng(1).random((30, 2)) * size,
        size,
        (0, 0),
        (size[0] / 2, size[1] / 2),
    ]

    def measured(source, **options):
        heights = zoo.heights(source, at=at, chain="chain.csv", **options)
        zoo.heights(source, chain="upper.csv", chain_side="upper", **options)
        files = [Path("chain.csv").read_text(), Path("upper.csv").read_text()]
        for line in ("antidiagonal", "horizontal", "vertical"):
            zoo.cut(source, line=line, points="points.csv", **options)
            files.append(Path("points.csv").read_text())
        return heights.mean, heights.variance, files

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "TILE_WORK", 40)
        diagram = zoo.sample("hammersley", **options)
        whole, parts = measured(diagram), shuffled(diagram)
        with small_parts():
            assert measured("hammersley", **options) == measured(parts) == whole


def test_given_points_on_the_borders_of_tiles(monkeypatch):
    monkeypatch.setattr(plan, "TILE_WORK", 20)
    points = [(x, 7 * x % 32) for x in range(1, 32)]
    for seed in range(10):
        options = {
            "size": 32,
            "creations": points,
            "boundary": "empty",
            "seed": seed,
            "replicas": 1,
        }
        model = "0,0,0,1/4,1/4,0,0,1"
        whole, found = loop_table(zoo.sample(model, **options)), loop_table(model, **options)
        assert (found[0], found[1]) == (pytest.approx(whole[0], abs=1e-9), whole[1])
    for side in ("lower", "upper"):
        asked = {"at": points, "chain_side": side}
        whole = zoo.heights(zoo.sample("hammersley", **options), chain="whole.csv", **asked)
        assert zoo.heights("hammersley", chain="tiles.csv", **asked, **options).mean == whole.mean
        assert Path("whole.csv").read_text() == Path("tiles.csv").read_text()


@pytest.mark.parametrize("command", ["validate", "stats", "export -o b.h5", "transform r -o b.h5"])
def test_a_dangling_end_is_found_and_named_at_any_size(cli, command):
    zoo.sample("cbmc", 30, seed=1, replicas=2).save("a.h5")
    with h5py.File("a.h5", "r+") as file:
        file["vertical/y1"][1234] -= 1e-9
    with small_parts():
        result = cli(command, "a.h5", status=1 if command == "validate" else 2)
    assert "dangling" in result.out + result.err
    assert ", row " in result.out + result.err
    assert not Path("b.h5").exists()


def test_an_end_on_a_border_is_not_taken_for_a_crossing(monkeypatch):
    diagram = zoo.Diagram.from_segments([(x, 0, x, 4) for x in range(1, 99)], window=(0, 99, 0, 4))
    broken = attrs.evolve(diagram.vertical, high=np.where(diagram.vertical.x == 7, 2, 4))
    layout = strips._Layout(type(broken), np.array([0.0, 1, 2, 3, 4]))
    monkeypatch.setattr(strips, "_layout", lambda *_: layout)
    with small_parts(), pytest.raises(zoo.ZooError, match=r"x=7\.0.* dangling"):
        zoo.stats(attrs.evolve(diagram, vertical=broken))


def test_the_disk_is_checked_first(monkeypatch):
    diagram = attrs.evolve(zoo.sample("cbmc", 40, seed=1))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: shutil._ntuple_diskusage(0, 0, 10))
    with small_parts(), pytest.raises(zoo.ZooError, match="TMPDIR"):
        zoo.stats(diagram)


def test_faces_are_shaded_without_the_whole_diagram(cli, monkeypatch):
    monkeypatch.setattr("zoo.pictures.compose.MOST_SVG_SEGMENTS", 3)
    zoo.sample("loop", 10, seed=1).save("a.h5")
    attrs.evolve(zoo.load("a.h5")).save("whole.png", colour="faces")
    monkeypatch.setattr("zoo.jobs.source.FITS_IN_MEMORY", 0)
    monkeypatch.setattr("zoo.pictures.compose.gather", None)
    cli("export a.h5 --colour faces -o file.png")
    cli("sample loop --seed 1 --colour faces -o model.png")
    assert (imread("whole.png") == imread("file.png")).all()
    assert (imread("whole.png") == imread("model.png")).all()


@pytest.fixture
def arrow(monkeypatch):
    for name in (
        "tables.fast_csv.SMALLEST_FOR_ARROW",
        "tables.stores.LARGEST_HELD",
        "tables.counted_csv.FEWEST_ROWS_FOR_ARROW",
    ):
        monkeypatch.setattr(f"zoo.formats.{name}", 0)


@pytest.mark.parametrize("replicas", [1, 40])
def test_whatever_csv_we_write_we_read(arrow, monkeypatch, replicas):
    monkeypatch.setattr("zoo.formats.tables.forgiving_csv.LARGEST_CSV", 0)
    diagram = zoo.sample("cbmc", (1e-5, 3e5) if replicas == 1 else 2, replicas=replicas, seed=1)
    diagram.transform("rot90").save("a.csv")
    assert zoo.load("a.csv") == diagram.transform("rot90")
    zoo.evolve("arak", "t.csv", "t.h5", length=9, time=2, replicas=replicas, seed=1)
    assert zoo.load("t.csv") == zoo.load("t.h5")


def test_large_files_that_are_not_clean(arrow, cli):
    diagram = zoo.sample("cbmc", 4, replicas=3, seed=1)
    diagram.save("a.csv")
    comment, header, *rows = Path("a.csv").read_text().splitlines()
    comment = comment.partition(" (rows")[0]
    expected = zoo.stats(diagram).mean
    for changed in (rows[::-1], [*rows[:5], "", "# a remark", *rows[5:]]):
        Path("b.csv").write_text("\n".join([comment, header, *changed]))
        assert zoo.stats("b.csv").mean == pytest.approx(expected)
    for row, fault in (
        ("nan,0,1,1,2", "x0 must be a finite"),
        ("1,1,1,2,2", "the vertical .* dangling"),
    ):
        Path("b.csv").write_text("\n".join([comment, header, *rows, row]))
        with pytest.raises(zoo.ZooError, match=f"line {len(rows) + 3}: {fault}"):
            zoo.stats("b.csv")
