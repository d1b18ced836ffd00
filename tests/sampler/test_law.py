"""The sampler's law, against the independent reference and against exact results."""

import functools
import math
import random

import numpy as np
import pytest
import reference
from helpers import ALL_EIGHT, BUNDLED, Z_LIMIT, largest_z, numbers_of, z_of_mean
from scipy import stats

import zoo
from zoo.diagram.kinds import COUNTED
from zoo.randomness import kernel as random_kernel
from zoo.runtime import jit
from zoo.sampler import kernel, plan


@functools.cache
def by_reference(model, size, nu_h, nu_v, replicas):
    rng, numbers = random.Random(1), numbers_of(model)
    counts = [reference.sample_poisson(numbers, *size, nu_h, nu_v, rng)[2] for _ in range(replicas)]
    return {name: [count[name] for count in counts] for name in COUNTED}


def by_kernel(model, size, nu_h, nu_v, replicas):
    """Counted from the geometry, not by the kernel."""
    return zoo.observe(zoo.sample(model, size, nu_h=nu_h, nu_v=nu_v, replicas=replicas, seed=1))


@pytest.mark.parametrize("model", [*BUNDLED, ALL_EIGHT, "cbmc:p_v=1/5,p_h=1/10,p_0=1/2"])
def test_agrees_with_the_reference(model):
    job = (model, (4, 2.5), 0.8, 1.5)
    assert largest_z(by_kernel(*job, 20_000), by_reference(*job, 5_000)) < Z_LIMIT


@pytest.mark.parametrize("model", [ALL_EIGHT, "cbmc", "loop", "bggs"])
def test_agrees_with_the_reference_across_many_tiles(model, monkeypatch):
    monkeypatch.setattr(plan, "TILE_WORK", 5)
    tiles = []
    original = plan.Plan.tile
    monkeypatch.setattr(plan.Plan, "tile", lambda p, *a: tiles.append(a[:2]) or original(p, *a))
    job = (model, (7, 4), 1, 4) if model == "bggs" else (model, (4.5, 6), 1, 1.3)
    assert largest_z(by_kernel(*job, 1_200), by_reference(*job, 4_000)) < Z_LIMIT
    assert np.max(tiles, axis=0).min() >= 2


@pytest.mark.parametrize("index", range(8))
def test_the_check_rejects_a_change_of_any_one_parameter(index):
    wrong = list(numbers_of(ALL_EIGHT))
    wrong[index] *= 1.15
    job = ((4, 2.5), 0.8, 1.5)
    assert largest_z(by_kernel(wrong, *job, 20_000), by_reference(ALL_EIGHT, *job, 5_000)) > Z_LIMIT


def test_the_check_rejects_exchanged_sides():
    wrong = by_kernel("loop", (2.5, 4), 1, 1, 5_000)
    assert largest_z(wrong, by_reference("loop", (4, 2.5), 1, 1, 1_000)) > Z_LIMIT


@pytest.mark.parametrize("model", ["cbmc", "loop", "1/4,1/4,1/4,1/2,1/2,1/4,1/4,1/4"])
def test_windows_of_full_sized_tiles_have_the_stationary_means(model):
    result = zoo.stats(model, size=(900, 600), replicas=40, seed=1)
    limit = stats.t.isf(stats.norm.sf(Z_LIMIT), 39)
    for name, exact in result.exact.items():
        assert abs(result.mean[name] - exact) <= limit * result.stderr[name], name


GESSEL = [0.207001921224, 0.595006968296, 0.877863491048, 0.976973716293]


@pytest.mark.parametrize(("model", "right"), [("hammersley", True), ("1.03,0,0,0,0,0,0,1", False)])
def test_gessel_probabilities(model, right):
    exits = zoo.observe(model, size=2, boundary="empty", replicas=200_000, seed=1)["v_exit"]
    observed = np.bincount(np.clip(exits, 1, 5).astype(int))[1:]
    expected = np.diff([0, *GESSEL, 1]) * len(exits)
    assert (stats.chisquare(observed, expected).pvalue > 1e-4) == right


@pytest.mark.parametrize(("options", "right"), [({}, True), ({"nu_v": "1/(1 + x)"}, False)])
def test_bggs_sources_and_sinks(options, right):
    counts = zoo.observe("bggs", size=(6, 4), replicas=200_000, seed=1, **options)
    worst = max(
        z_of_mean(counts["h_exit"], 22),
        z_of_mean((counts["h_exit"] - 22) ** 2, 22),
        z_of_mean(counts["v_exit"], math.log(5.5) / 0.75),  # 2.2730
    )
    assert (worst < Z_LIMIT) == right


def test_the_far_edges_of_cbmc_are_correlated():
    counts = zoo.observe("cbmc", size=3, replicas=100_000, seed=1)
    assert np.corrcoef(counts["v_exit"], counts["h_exit"])[0, 1] == pytest.approx(0.30, abs=0.02)


def test_edges_and_neighbouring_replicas_are_independent():
    counts = zoo.observe("hammersley", size=2, replicas=200_000, seed=1)
    v, h, born = counts["v_entry"] - 2, counts["h_entry"] - 2, counts["creation"] - 4
    for product in (v * h, v * born, h * born, v[1:] * v[:-1], born[1:] * born[:-1]):
        assert z_of_mean(product, 0) < Z_LIMIT
    assert z_of_mean(v * v, 0) > Z_LIMIT


@pytest.mark.parametrize(
    ("formula", "integral"),
    [
        ("1 + sin(3*x)", lambda x: x + (1 - np.cos(3 * x)) / 3),
        ("(x - 1)^2", lambda x: ((x - 1) ** 3 + 1) / 3),
        ("exp(-y) + sqrt(y)", lambda x: 1 - np.exp(-x) + 2 / 3 * x**1.5),
    ],
)
def test_an_inhomogeneous_edge(formula, integral):
    diagram = zoo.sample([0] * 8, (4, 1), nu_v=formula, nu_h=0, replicas=20_000, seed=1)
    counts, total = np.diff(diagram.vertical.offsets), integral(4)
    assert max(z_of_mean(counts, total), z_of_mean((counts - total) ** 2, total)) < Z_LIMIT
    assert stats.kstest(integral(diagram.vertical.x) / total, "uniform").pvalue > 1e-4
    assert stats.kstest(diagram.vertical.x / 4, "uniform").pvalue < 1e-4


def test_the_generator_is_sfc64():
    theirs, ours = np.random.SFC64(1), np.zeros(1, kernel.SWEEP)
    ours[["a", "b", "c", "counter"]][0] = tuple(theirs.state["state"]["state"])
    assert [jit.interpreted(random_kernel._bits)(ours[0]) for _ in range(50)] == list(
        theirs.random_raw(50)
    )


def test_waits_are_exponential_into_the_tail():
    waits = np.diff(zoo.sample([0] * 8, (4e6, 1), nu_v=1, nu_h=0, seed=1).vertical.x)
    borders = np.array([*np.linspace(0, 8, 400), 9, 10, 11, np.inf])
    observed = np.histogram(waits, borders)[0]
    for rate, right in ((1, True), (1.01, False)):
        expected = -np.diff(np.exp(-rate * borders)) * len(waits)
        assert (stats.chisquare(observed, expected).pvalue > 1e-4) == right
