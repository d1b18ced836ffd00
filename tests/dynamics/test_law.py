"""The engine's law, against the independent reference and against exact results."""

import csv
import functools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
import reference_in_time
from helpers import Z_LIMIT, largest_z
from scipy import special, stats

import zoo
from zoo.dynamics import kernel
from zoo.runtime import jit

SPEEDS = {"a": -1, "b": 0, "c": 1.5, "d": 0, "u": "uniform(-2, 1)", "n": "normal(0.5, 0.5)"}
EVERY_KIND = {
    "c + a -> b": 0.3,
    "c + a -> a + b + c": 0.2,
    "a + c ->": 0.3,
    "b + a -> c": 0.7,
    "c + b -> c": 0.5,
    "d + c -> a + d": 0.4,
    "u + u ->": 0.6,
    "u + b -> a + c": 0.3,
    "n + a -> d": 0.5,
    "b -> b + c": 0.3,
    "a -> d": 0.4,
    "d ->": 0.8,
    "u -> b": 0.2,
    "-> a + c": 0.2,
    "-> b": 0.15,
}
START = {"a": 0.3, "b": 0.2, "c": 0.4, "d": 0.1, "u": 0.5, "n": 0.3}
TIMES = (0.7, 2.5)


def counts_of(model, **options):
    """A column for each species and time."""
    result = zoo.evolve(model, table="counts.csv", seed=1, **options)
    with open("counts.csv") as file:  # noqa: PTH123
        names = next(csv.reader(file))[2:]
    table = np.loadtxt("counts.csv", delimiter=",", skiprows=1, ndmin=2)[:, 2:]
    by_time = table.reshape(-1, len(result.times), len(names))
    return {
        (name, time): by_time[:, i, k]
        for i, time in enumerate(result.times)
        for k, name in enumerate(names)
    }


@functools.cache
def by_reference(length, replicas):
    speeds = {**SPEEDS, "u": lambda r: r.uniform(-2, 1), "n": lambda r: r.gauss(0.5, 0.5)}
    rules = [
        (*(side.replace("+", " ").split() for side in text.split("->")), number)
        for text, number in EVERY_KIND.items()
    ]
    rng = random.Random(1)
    runs = [
        reference_in_time.run(speeds, rules, START, length, TIMES, rng) for _ in range(replicas)
    ]
    by_time = np.array(runs)
    return {
        (name, t): by_time[:, i, k] for i, t in enumerate(TIMES) for k, name in enumerate(SPEEDS)
    }


def by_engine(length, replicas, rules=EVERY_KIND):
    system = zoo.System(SPEEDS, rules, START)
    return counts_of(system, length=length, time=TIMES[-1], at=TIMES, replicas=replicas)


@pytest.mark.parametrize(("length", "replicas"), [(0.6, 20_000), (2, 8_000), (9, 2_000)])
def test_agrees_with_the_reference_on_rings_that_are_lapped(length, replicas):
    assert largest_z(by_engine(length, 40_000), by_reference(length, replicas)) < Z_LIMIT


def test_a_ring_of_many_clusters_has_the_reference_densities():
    # Until the first time, a ring of 9 is the whole line but for speeds past 8 deviations.
    large, small = by_engine(1000, 300), by_reference(9, 2_000)
    for name in SPEEDS:
        a, b = large[name, TIMES[0]] / 1000, small[name, TIMES[0]] / 9
        assert abs(a.mean() - b.mean()) < Z_LIMIT * math.hypot(stats.sem(a), stats.sem(b))


def test_many_clusters_have_the_law_of_one(monkeypatch):
    many = by_engine(150, 3000)
    monkeypatch.setattr("zoo.dynamics.runner.kernel", lambda function, _: jit.interpreted(function))
    monkeypatch.setattr("zoo.dynamics.runner.compiled", jit.interpreted)
    monkeypatch.setattr(kernel, "_FEWEST_IN_A_CLUSTER", 10**9)
    monkeypatch.setattr(kernel, "_BULLETS_IN_REACH", 10**9)
    one = by_engine(150, 40)
    assert max(abs(many[k].mean() - one[k].mean()) / many[k].std() for k in one) < Z_LIMIT / 40**0.5


@pytest.mark.parametrize("rule", ["b + a -> c", "u + u ->", "a -> d", "-> b", "c + a -> a + b + c"])
def test_the_check_rejects_a_changed_rule(rule):
    wrong = by_engine(2, 40_000, {**EVERY_KIND, rule: EVERY_KIND[rule] / 4})
    assert largest_z(wrong, by_reference(2, 8_000)) > Z_LIMIT


def worst_z(result, name, expected):
    pairs = zip(result.density[name], result.stderr[name], expected, strict=True)
    return max(abs(value - exact) / error for value, error, exact in pairs)


def test_two_speeds():
    times = np.array([0.3, 1, 10, 100])
    result = zoo.evolve("ballistic", length=2e4, time=100, at=times, replicas=64, seed=1)
    each = (special.i0e(2 * times) + special.i1e(2 * times)) / 2
    assert result.exact["v"] == pytest.approx(each)
    assert worst_z(result, "v", each) < Z_LIMIT < worst_z(result, "v", 1.02 * each)


def test_two_speeds_of_unequal_densities():
    system = zoo.System({"slow": 1, "fast": 4}, {"fast + slow ->": 1}, {"slow": 1, "fast": 0.4})
    result = zoo.evolve(system, length=1e4, time=2, at=[0, 0.1, 0.5], replicas=64, seed=1)
    for name in ("slow", "fast"):
        assert worst_z(result, name, result.exact[name]) < Z_LIMIT
    assert worst_z(result, "fast", 0.98 * np.array(result.exact["fast"])) > Z_LIMIT


@pytest.mark.parametrize(
    ("p", "still"),
    [
        ("0.1", [0.04978051, 0.00883550, 0.00103055]),
        ("0.25", [0.14223242, 0.03991344, 0.00936722]),
        ("0.49", [0.34043279, 0.18811575, 0.16012027]),
    ],
)
def test_three_speeds(p, still):
    result = zoo.evolve(f"three-speed:p={p}", length=2e6, time=100, at=[1, 10], seed=1)
    assert result.exact["still"] == pytest.approx(still, abs=1e-8)
    assert (
        worst_z(result, "still", still) < Z_LIMIT < worst_z(result, "still", 1.03 * np.array(still))
    )


def test_the_exact_curves_end_as_they_should():
    (system,) = (s for s in zoo.systems() if s.name == "three-speed")
    late = np.array([1e4, 2e4])
    assert system.exact(late, p=Fraction(49, 100))["still"] == pytest.approx((2 * 0.7 - 1) ** 2)
    critical = system.exact(late, p=Fraction(1, 4))["still"]
    assert math.log2(critical[0] / critical[1]) == pytest.approx(2 / 3, abs=0.005)


@pytest.mark.parametrize(
    ("options", "final"),
    [("a=1/2", 0.15153), ("b=1/2", 0.20285), ("a=0.2,b=0.3,alpha=0.4,beta=0.1", 0.10898)],
)
def test_coalescence(options, final):
    result = zoo.evolve(f"three-speed:p=1/2,{options}", length=2e6, time=2000, at=[], seed=1)
    assert worst_z(result, "still", [final]) < Z_LIMIT < worst_z(result, "still", [1.04 * final])


def test_the_critical_density_with_coalescence():
    a, b, alpha, beta = 0.2, 0.3, 0.4, 0.1
    critical = ((1 - beta) ** 2 - b * (1 - alpha)) / (
        4 - 3 * alpha - (a + b) * (1 - alpha) - beta * (3 - alpha - beta)
    )
    decays = []
    for p in (critical - 0.05, critical + 0.05):
        model = f"three-speed:p={p:.4f},a={a},b={b},alpha={alpha},beta={beta}"
        decays.append(zoo.evolve(model, length=1e6, time=4000, at=[1000], seed=1).decay["still"][1])
    assert decays[0] > 2 / 3 > decays[1]  # The exponent is 1 below, 2/3 at it, and 0 above.


@functools.cache
def survivors(n, k):
    if n < 2 or k < 0:
        return float(n == k)
    return survivors(n - 1, k - 1) / n + (1 - 1 / n) * survivors(n - 2, k)


@pytest.mark.parametrize(
    ("n", "speed", "right"),
    [(4, "uniform(0, 1)", True), (9, "normal(3, 1)", True), (4, "uniform(0, 1)", False)],
)
def test_the_finite_bullet_problem(n, speed, right):
    system = zoo.System({"b": speed}, {"b + b ->": 1 if right else 0.97}, {"b": 1})
    options = {"length": n, "time": "inf", "open": True, "spacing": "even", "at": []}
    left = counts_of(system, **options, replicas=100_000)["b", math.inf].astype(int)
    expected = [100_000 * survivors(n, k) for k in range(n % 2, n - 1, 2)]
    observed = np.bincount(left, minlength=n)[n % 2 : n - 1 : 2]
    observed, expected = ([*row, 100_000 - sum(row)] for row in (observed, expected))
    assert [survivors(4, k) for k in (0, 2, 4)] == pytest.approx([3 / 8, 7 / 12, 1 / 24])
    assert (stats.chisquare(observed, expected).pvalue > 1e-4) == right


def test_cbmc_relaxes():
    result = zoo.evolve("cbmc", start="v=3/2,h=1/10", length=1e5, time=8, at=[], seed=1)
    assert [result.density[name][-1] for name in "vh"] == pytest.approx([0.5, 0.5], abs=0.01)


def test_arak_with_two_speeds_is_loop():
    two = zoo.show("arak:left=1/2,still=0,right=1/2").reactions
    zoo.evolve("loop", "a.h5", length=1, time=1)
    rules = zoo.load("a.h5").provenance["steps"][0]["rules"]
    renamed = {k.replace("h", "right").replace("v", "left"): v for k, v in rules.items()}
    assert {k: v for k, v in two.items() if "still" not in k} == renamed


@pytest.mark.parametrize("density", [1, 0.3, 7])
def test_three_that_meet_take_their_pairs_in_random_order(density):
    gap = 1 / density
    start = {"x": [(k + 0.5) * gap for k in (10, 11, 12)], "species": ["right", "still", "left"]}
    left = counts_of("three-speed", start=start, length=20 * gap, time=gap, at=[], replicas=4000)
    left = {name: column for (name, _), column in left.items()}
    assert (left["still"].sum(), set(left["left"] + left["right"])) == (0, {1})
    assert (
        abs(left["left"].mean() - 1 / 2) < Z_LIMIT / 2 / 4000**0.5 < abs(left["left"].mean() - 0.55)
    )


@pytest.mark.parametrize("density", [1, 0.3])
def test_an_even_start_has_the_same_final_density_and_no_drift(density):
    start = {"left": density / 4, "still": density / 2, "right": density / 4}
    options = {"spacing": "even", "start": start, "length": 2e4 / density, "replicas": 50}
    counts = counts_of("three-speed", **options, time=300 / density, at=[1 / density])
    (left, still, right), final = list(counts.values())[:3], list(counts.values())[4]
    # A still bullet is hit by time 1 if a neighbour comes for it; no drift means fair ties.
    for values, expected in (
        (final / 2e4, (2 * 0.5**0.5 - 1) ** 2),
        (still / 2e4, 9 / 32),
        (left - right, 0),
    ):
        assert abs(values.mean() - expected) < Z_LIMIT * stats.sem(values)


@pytest.mark.parametrize(
    ("model", "other", "same"),
    [
        ("cbmc", "cbmc", True),
        ("1/4,1/4,1/4,1/2,1/2,1/4,1/4,1/4",) * 2 + (True,),
        ("cbmc", "loop", False),
    ],
)
def test_a_time_slice_is_the_windows_antidiagonal(model, other, same):
    zoo.evolve(model, "a.h5", length=400, time=8, replicas=30, seed=1)
    in_time = zoo.cut("a.h5", at=8, reach=4 * 2**0.5)
    in_plane = zoo.cut(other, size=100, replicas=200, reach=4, seed=1)
    rows = [(in_time.summary[k], in_plane.summary[k]) for k in ("gap_cv", "same_direction")]
    for name in ("pair_vh", "pair_hv", "pair_vv"):
        rows += zip(in_time.curves[name], in_plane.curves[name], strict=True)
    worst = max(abs(a.value - b.value) / math.hypot(a.stderr, b.stderr) for a, b in rows)
    assert (worst < Z_LIMIT) == same


@pytest.mark.parametrize("replicas", [1, 12])
def test_error_bars_match_the_scatter_between_runs(replicas):
    options = {"length": 6000 / replicas, "time": 20, "at": [1], "replicas": replicas}
    runs = [zoo.evolve("three-speed", **options, seed=seed) for seed in range(150)]
    for index in (0, 1):
        scatter = np.std([run.density["still"][index] for run in runs])
        errors = [run.stderr["still"][index] ** 2 for run in runs]
        assert np.sqrt(np.mean(errors)) == pytest.approx(scatter, rel=0.2)
