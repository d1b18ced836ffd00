"""Cuts."""

import math
from pathlib import Path

import numpy as np
import pytest
from helpers import Z_LIMIT, diagram_of, rows_of

import zoo
from zoo.pictures.axes import save_figure


def test_the_points_of_a_cut():
    diagram = diagram_of((0, 4, 0, 2), [(1.5, 0, 2), (3.5, 0, 2)], [(0.5, 0, 4)])
    slanted = diagram.cut()  # x + y = 3, from (1, 2) to (3, 0).
    assert slanted.position / math.sqrt(2) == pytest.approx([0.5, 1.5])
    assert (slanted.vertical.tolist(), slanted.length) == ([True, False], 2 * math.sqrt(2))
    assert diagram.cut("horizontal", 2).position.tolist() == [1.5, 3.5]
    assert diagram.cut("vertical", 0).position.tolist() == [0.5]
    with pytest.raises(zoo.ZooError, match="misses the window"):
        diagram.cut("antidiagonal", 6)


def distance_from_poisson(cut):
    rows = [*cut.summary.values(), *(row for curve in cut.curves.values() for row in curve)]
    return max(abs(row.value - row.poisson) / row.stderr for row in rows if row.stderr)


def test_the_antidiagonal_is_poisson_for_loop_and_not_for_cbmc():
    loop, cbmc = (zoo.cut(model, size=40, replicas=1500, seed=1) for model in ("loop", "cbmc"))
    assert distance_from_poisson(loop) < Z_LIMIT < distance_from_poisson(cbmc)
    assert cbmc.summary["same_direction"].value == pytest.approx(0.41, abs=0.015)
    assert cbmc.summary["gap_cv"].value == pytest.approx(1.17, abs=0.03)
    assert cbmc.summary["v_density"].poisson == pytest.approx(1 / math.sqrt(2))


def test_a_horizontal_cut_of_cbmc_is_poisson():
    cut = zoo.cut("cbmc", line="horizontal", size=(60, 8), replicas=1000, seed=1)
    assert distance_from_poisson(cut) < Z_LIMIT
    assert (cut.summary["h_density"].value, cut.curves["pair_hh"][0].value) == (0, None)


@pytest.mark.parametrize(("size", "replicas"), [(20, 30), (150, 1)])
def test_error_bars_match_the_scatter_between_runs(size, replicas):
    runs = [zoo.cut("cbmc", size=size, replicas=replicas, seed=seed).summary for seed in range(80)]
    for name in ("v_density", "same_direction"):
        scatter = np.std([run[name].value for run in runs])
        assert np.mean([run[name].stderr for run in runs]) == pytest.approx(scatter, rel=0.3)


def test_the_files_of_cut(cli):
    result = cli(
        "cut cbmc --size 20 -n 30 --seed 1 -o t.csv --points p.csv --plot c.pdf --json"
    ).json
    assert len(rows_of("p.csv")) == result["points"]
    assert float(rows_of("t.csv")[0]["value"]) == result["summary"]["v_density"]["value"]
    assert Path("c.pdf").read_bytes().startswith(b"%PDF")
    assert "0 points" in cli("cut cbmc --boundary empty -n 2 --plot empty.png").out


def distance_from(cut, column):
    rows = [*cut.summary.values(), *(row for curve in cut.curves.values() for row in curve)]
    return max(abs(row.value - getattr(row, column)) / row.stderr for row in rows)


@pytest.mark.parametrize(
    ("model", "h", "v"),
    [("0,3,1/2,0,0,1/5,1/10,1/2", "30/7", "5/6"), ("3/2,1/2,1/6,1,1/2,1/2,4/9,0", 3, "3/2")],
    ids=["attracting", "repelling"],
)
def test_lopsided_models_follow_the_exact_law_and_not_poissons(model, h, v):
    cut = zoo.cut(model, nu_h=h, nu_v=v, size=40, replicas=1500, seed=1)
    assert distance_from(cut, "exact") < Z_LIMIT < distance_from(cut, "poisson")


def test_only_a_stationary_law_has_exact_values(cli):
    cut = cli("cut cbmc --nu-h 2 --size 10 -n 10 --seed 1 --json").json
    assert {row["exact"] for row in cut["summary"].values()} == {None}
    level = zoo.cut("cbmc", line="horizontal", size=10, replicas=10, seed=1).summary
    assert [level[name].exact for name in ("v_density", "h_density", "gap_cv")] == [1, 0, 1]


@pytest.mark.parametrize(
    ("system", "column"), [("loop", "exact"), ("arak", "exact"), ("cbmc", "stationary")]
)
def test_histories_are_cut_beside_the_same_values(system, column):
    zoo.evolve(system, "h.h5", length=400, time=20, replicas=50, seed=1)
    history = zoo.load("h.h5")
    cut = zoo.cut(history, at=20)
    assert distance_from(cut, column) < Z_LIMIT
    assert (cut.summary["gap_cv"].exact is None) == (system == "cbmc")
    start = zoo.cut(history, at=0)
    assert (start.summary["gap_cv"].exact, distance_from(start, "exact") < Z_LIMIT) == (1, True)


@pytest.mark.parametrize(("count", "width"), [(3, 1), (7, 39), (64, 2)])
def test_many_species_stay_legible(cli, monkeypatch, count, width):
    species = {f"s{k:0{width}}": k for k in range(count)}
    system = zoo.System(species, start={name: 1 + k for name, k in species.items()})
    figures = []

    def keep(figure, *arguments):
        figures.append(figure)
        save_figure(figure, *arguments)

    monkeypatch.setattr("zoo.pictures.plots.save_figure", keep)
    zoo.evolve(system, "h.h5", length=2, time=1e-5, seed=1, plot="e.png")
    result = cli("cut h.h5 --plot c.png")
    assert (f"5 commonest of {count}" in result.err) == (count > 5)
    assert max(map(len, result.out.splitlines())) <= 120
    assert f"pair_s{count - 1:0{width}}_s{count - 1:0{width}}" in result.out
    assert figures[1].get_suptitle().endswith("1 replica")
    for figure in figures[count == 3 :]:
        figure.draw_without_rendering()  # It was laid out for the file's resolution.
        box = figure.legends[0].get_window_extent()
        assert 0 <= box.x0 < box.x1 <= figure.bbox.x1
        assert not any(box.overlaps(ax.get_tightbbox()) for ax in figure.axes)
