"""Loops and faces."""

import numpy as np
import pytest
from helpers import Z_LIMIT, polygons, rows_of, seeds, z_of_mean
from hypothesis import given, settings
from matplotlib.path import Path as Outline
from scipy.ndimage import label
from scipy.spatial.distance import pdist
from scipy.stats import sem

import zoo
from zoo.diagram.faces import odd_faces
from zoo.streams.geometry import replica_range

OUTER = [(1, 1), (9, 1), (9, 9), (1, 9)]
HOOK = [(2, 2), (8, 2), (8, 8), (6, 8), (6, 4), (2, 4)]
IN_THE_HOOK = [(6.5, 5), (7.5, 5), (7.5, 7), (6.5, 7)]
BESIDE_THE_HOOK = [(3, 5), (5, 5), (5, 7), (3, 7)]


def test_known_loops():
    loops = polygons((0, 10, 0, 10), BESIDE_THE_HOOK, IN_THE_HOOK, HOOK, OUTER).loops()
    assert loops.length.tolist() == [32, 24, 8, 6]
    assert loops.area.tolist() == [64, 20, 4, 2]
    assert loops.diameter**2 == pytest.approx([128, 72, 8, 5])
    assert loops.depth.tolist() == [0, 1, 1, 2]


def test_arcs_are_not_loops_and_do_not_add_depth():
    loops = polygons((0, 10, 0, 10), OUTER, HOOK, IN_THE_HOOK).crop((1.5, 8.5, 0, 10)).loops()
    assert (loops.arc_length.tolist(), loops.depth.tolist()) == ([7, 7], [0, 1])
    assert len(polygons((0, 1, 0, 1)).loops()) == 0


def outlines(diagram):
    """Each closed loop's corners, by a plain walk."""
    v, h = diagram.vertical, diagram.horizontal
    along_v, along_h = {}, {}
    for x, y0, y1 in zip(v.x, v.y0, v.y1, strict=True):
        along_v[x, y0], along_v[x, y1] = (x, y1), (x, y0)
    for y, x0, x1 in zip(h.y, h.x0, h.x1, strict=True):
        along_h[x0, y], along_h[x1, y] = (x1, y), (x0, y)
    for start in sorted(along_v):
        corners = [start]
        while (step := (along_h, along_v)[len(corners) % 2].get(corners[-1])) and step > start:
            corners.append(step)
        if step == start:
            yield np.array(corners)


@settings(max_examples=10)
@given(seeds)
def test_loops_agree_with_a_plain_walk(seed):
    diagram = zoo.sample("loop", (30, 20), seed=seed, replicas=2)
    loops, expected = diagram.loops(), []
    for replica in range(2):
        shapes = list(outlines(diagram.replica(replica)))
        inside = np.array([Outline(s).contains_points([c[0] for c in shapes]) for s in shapes])
        np.fill_diagonal(inside, False)
        for corners, around in zip(shapes, inside.sum(axis=0), strict=True):
            x, y = corners.T
            length = np.abs(corners - np.roll(corners, 1, 0)).sum()
            area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
            expected.append((replica, length, area, pdist(corners).max(), around))
    found = np.c_[loops.replica, loops.length, loops.area, loops.diameter, loops.depth]
    assert found == pytest.approx(np.array(expected), abs=1e-9)


def test_exponents_of_squares_with_a_known_law():
    """Length is proportional to diameter, and the number with area over A to 1/A."""
    rng, count, side = np.random.default_rng(1), 40_000, 200_000
    sizes = 1 / np.sqrt(rng.random(count))
    corners = np.c_[np.arange(count) % 200, np.arange(count) // 200] * 1000.0 + 1
    squares = [
        [(x, y), (x + s, y), (x + s, y + s), (x, y + s)]
        for (x, y), s in zip(corners.tolist(), np.minimum(sizes, 900).tolist(), strict=True)
    ]
    result = zoo.loops(polygons((0, side, 0, side), *squares), fit_from=4, fit_to=40)
    assert result.length_by_diameter.exponent == pytest.approx(1)
    assert abs(result.area_tail.exponent + 1) < Z_LIMIT * result.area_tail.stderr < 0.25
    amplitude = result.area_amplitude
    assert abs(amplitude.value - count / side**2) < Z_LIMIT * amplitude.stderr < amplitude.value / 3
    assert [fit["exponent"] for fit in result.length_by_diameter.drift] == pytest.approx([1])


def test_the_files_of_loops(cli):
    result = cli("loops loop --size 100 -n 2 --seed 1 -o l.csv --plot l.svg --json").json
    assert len(rows_of("l.csv")) == result["loops"]
    assert "too few loops" in cli("loops loop --size 0.1 -n 1 --seed 1 --plot none.png").err
    assert "v_split" in cli("loops cbmc --size 5 --seed 1", status=2).err


@pytest.mark.parametrize(("model", "right"), [("loop", True), ("1.44,0,0,1.2,1.2,0,0,1", False)])
def test_the_colours_of_faces_have_exponential_covariance(model, right):
    ensemble = zoo.sample(model, 2, replicas=10_000, seed=1)
    x, y = np.array([(1, 1), (1.3, 1), (1.2, 1.3), (0.7, 1.2), (1, 0.5)]).T
    colours = []
    for k in range(ensemble.replicas):
        x0, y0, x1, y1 = odd_faces(replica_range(ensemble, k, k + 1)).T[:, :, None]
        colours.append(1 - 2 * ((x0 <= x) & (x < x1) & (y0 <= y) & (y < y1)).sum(axis=0))
    colours = np.array(colours)
    expected = np.exp(-2 * (np.abs(x - 1) + np.abs(y - 1)))
    worst = max(z_of_mean(colours[:, 0] * colours[:, k], expected[k]) for k in range(1, 5))
    assert (worst < Z_LIMIT) == right


def test_a_fit_that_would_start_past_its_end(cli):
    result = cli("loops loop -n 1 --fit-from 100")
    assert "100 to 50" not in result.out + result.err
    assert "--fit-to" in result.err


def crosses(diagram, odd):
    """By a flood on the grid that the segments make."""
    v, h, window = diagram.vertical, diagram.horizontal, diagram.window
    xs, ys = np.unique([window.x0, *v.x, window.x1]), np.unique([window.y0, *h.y, window.y1])
    x, y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
    x0, y0, x1, y1 = odd_faces(diagram).T[:, :, None, None]
    faces = label(((x0 < x) & (x < x1) & (y0 < y) & (y < y1)).any(axis=0) == odd)[0]
    return bool((set(faces[:, 0]) & set(faces[:, -1])) - {0})


@settings(max_examples=10)
@given(seeds)
def test_crossings_agree_with_a_flood(seed):
    ensemble = zoo.sample("loop", (4, 3), seed=seed, replicas=20)
    scores = [np.mean([crosses(ensemble.replica(k), odd) for odd in (0, 1)]) for k in range(20)]
    crossing = zoo.loops(ensemble).crossing
    assert (crossing.value, crossing.stderr) == pytest.approx((np.mean(scores), sem(scores)))


def test_a_diagram_of_many_parts_has_one_score():
    scores = [zoo.loops("loop", size=(300, 900), replicas=1, seed=s).crossing for s in range(3)]
    assert {crossing.value for crossing in scores} <= {0, 0.5, 1}
    assert max(crossing.value for crossing in scores) == 1  # Cardy's value is 0.94.


def test_cardys_shape_is_in_the_units_of_the_rules():
    crossing = zoo.loops("2,0,0,2,1,0,0,1", size=(10, 5), replicas=2000, seed=1).crossing
    assert crossing.cardy == pytest.approx(0.5)
    assert abs(crossing.value - 0.5) < Z_LIMIT * crossing.stderr < 0.05
