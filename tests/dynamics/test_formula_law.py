"""Rules with formulas, against the independent reference and against exact results."""

import functools
import math
import random

import numpy as np
import pandas as pd
import pytest
import reference_in_time
from helpers import Z_LIMIT, largest_z, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import EVERY_FORMULA, WEIGHED_SPECIES, WEIGHED_START

import zoo

TIMES = (0.7, 2.0)
SUMS = ("1", "weight", "abs(weight)^0.5", "speed", "abs(speed) * weight")


def plain_rules():
    """`EVERY_FORMULA`, by hand. A bullet is [name, x, speed, weight]."""

    def merge(_, p, q):
        return [("u", (p[3] * p[2] + q[3] * q[2]) / (p[3] + q[3]), p[3] + q[3])]

    def bounce(rng, p, q):
        kick = rng.expovariate(2)
        return [("u", p[2] + kick, q[3]), ("u", q[2] - kick, p[3] / 2)]

    def split(rng, p):
        share = rng.random()
        return [("u", None, share * p[3]), ("a", None, (1 - share) * p[3])]

    def birth(rng):
        size = rng.uniform(1, 2)
        return [("b", None, size), ("u", rng.gauss(0, size), None)]

    return [
        (["u", "u"], merge, lambda p, q: p[3] / (p[3] + q[3]) / 2),
        (["u", "u"], bounce, 0.4),
        (["b", "a"], lambda _, b, a: [("b", None, b[3] - a[3])], lambda b, a: b[3] > a[3]),
        (["a", "b"], lambda _, a, b: [("a", None, 2 * a[3])], lambda a, b: (a[3] >= b[3]) / 2),
        (["u", "a"], lambda _, u, a: [("u", u[2], None)], lambda u, a: min(abs(u[2]), 1)),
        (["b", "u"], ["u"], 0.5),
        (["a"], split, lambda a: min(a[3], 3)),
        (["a"], [], 0.3),
        (["u"], lambda _, u: [("b", None, abs(u[2]))], lambda u: 0.6 * (u[2] < 0)),
        ([], birth, 0.3),
    ]


@functools.cache
def by_reference(length, replicas):
    def sums(bullets):
        rows = [(1, w, abs(w) ** 0.5, speed, abs(speed) * w) for _, _, speed, w in bullets]
        return [sum(column) for column in zip([0] * len(SUMS), *rows, strict=True)]

    speeds = {"a": -1, "b": 0.5, "u": lambda r: r.uniform(-2, 1)}
    weights = {"a": lambda r: r.expovariate(1), "u": lambda r: r.uniform(1, 3)}
    job = speeds, plain_rules(), WEIGHED_START, length, TIMES, random.Random(1), weights, sums
    runs = np.array([reference_in_time.run(*job) for _ in range(replicas)])
    return {
        (f"sum({value}, {name})", time): runs[:, i, j, k]
        for i, time in enumerate(TIMES)
        for j, name in enumerate(speeds)
        for k, value in enumerate(SUMS)
    }


def by_engine(length, rules=EVERY_FORMULA):
    texts = [f"sum({value}, {name})" for name in WEIGHED_SPECIES for value in SUMS]
    options = {"length": length, "time": TIMES[-1], "at": TIMES, "replicas": 20_000, "seed": 1}
    system = zoo.System(WEIGHED_SPECIES, rules, WEIGHED_START)
    zoo.evolve(system, measure=texts, table="t.parquet", **options)
    table = pd.read_parquet("t.parquet")
    return {(text, time): table[text][table.time == time] for text in texts for time in TIMES}


@pytest.mark.parametrize(("length", "replicas"), [(1.5, 6000), (5, 1500)])
def test_every_kind_of_formula_agrees_with_the_reference(length, replicas):
    assert largest_z(by_engine(length), by_reference(length, replicas)) < Z_LIMIT


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("b + a -> b", {"weight": "weight1 + weight2"}),
        ("u + a -> u", {"speed": "speed2"}),
        ("u + u -> u + u", {"weight": ["weight1", "weight2"]}),
        ("a -> u + a", {"rate": 1}),
    ],
)
def test_the_check_rejects_a_changed_formula(rule, change):
    wrong = by_engine(1.5, {**EVERY_FORMULA, rule: EVERY_FORMULA[rule] | change})
    assert largest_z(wrong, by_reference(1.5, 6000)) > Z_LIMIT


def minorant_edges(weights, places):
    """The weight and the slope of each, by pooling neighbours that are out of order."""
    pools = []
    for weight, moment in zip(weights, weights * places, strict=True):
        while pools and pools[-1][1] / pools[-1][0] >= moment / weight:
            before = pools.pop()
            weight, moment = weight + before[0], moment + before[1]
        pools.append((weight, moment))
    return [(weight, moment / weight) for weight, moment in pools]


@settings(max_examples=15)
@given(st.sampled_from([3, 40, 5000]), st.sampled_from([0.3, 5, 400]), st.booleans(), seeds)
def test_the_sticky_gas_is_the_convex_minorant(count, time, is_weighed, seed):
    rng = np.random.default_rng(seed)
    start = {"x": np.sort(rng.uniform(0, count, count)), "speed": rng.normal(size=count)}
    weights = rng.exponential(size=count) if is_weighed else np.ones(count)
    start |= {"weight": weights} if is_weighed else {}
    zoo.evolve("sticky", start=start, length=count, time=time, open=True, fates="f.parquet")
    left = pd.read_parquet("f.parquet").query("survived").sort_values("x1")
    expected = minorant_edges(weights, start["x"] + time * start["speed"])
    np.testing.assert_allclose(left[["weight", "x1"]], expected, rtol=1e-9, atol=1e-9)


def test_sticky_blobs_end_as_many_as_a_permutation_has_cycles():
    options = {"count": 10, "open": True, "time": "inf", "replicas": 40_000, "seed": 1}
    found = zoo.evolve("sticky", measure="count()", **options).measures["count()"]
    for count, agrees in ((10, True), (11, False)):
        cycles = sum(1 / k for k in range(1, count + 1))
        assert (abs(found["mean"][-1] - cycles) < Z_LIMIT * found["stderr"][-1]) == agrees


@settings(max_examples=8)
@given(st.sampled_from([3, 25]), seeds)
def test_weighted_hammersley_passes_the_heaviest_chain(time, seed):
    text, middle = f"passed({2 * time}, weight)", 2 * time
    options = {"length": 4 * time, "time": time, "seed": seed, "measure": text}
    found = zoo.evolve("weighted-hammersley", "a.h5", **options).measures[text]["mean"][-1]
    tracks = pd.DataFrame(zoo.load("a.h5").tracks())
    births = tracks[~tracks.event0.isin(tracks.event1) & (tracks.species == "v")].sort_values("t0")
    t, x, weight = births[abs(births.x0 - middle) <= time - births.t0][
        ["t0", "x0", "weight"]
    ].values.T
    heaviest = np.zeros(len(t))
    for k in range(len(t)):
        heaviest[k] = weight[k] + heaviest[abs(x - x[k]) < t[k] - t].max(initial=0)
    assert found == pytest.approx(heaviest.max(initial=0))


def test_traffic_follows_its_curve_and_keeps_its_cars():
    options = {"length": 1e6, "time": 100, "at": [1, 10], "seed": 1}
    result = zoo.evolve("traffic", measure="sum(weight)", **options)
    known = [0.855624, 0.395712, 0.125331]
    assert result.exact["car"] == pytest.approx(known, abs=1e-6)
    misses = np.abs(np.array(result.density["car"]) - known)
    assert (misses < Z_LIMIT * np.array(result.stderr["car"])).all()
    assert len(set(result.measures["sum(weight)"]["mean"])) == 1


KICKS = {
    "rarely, by a draw": "speed1 + 300 * (uniform(0, 1) < 1e-3)",
    "by a weight": "speed1 + 300 * (weight1 + weight2 > 9)",
    "by negative weights": "(weight1 * speed1 + weight2 * speed2) / (weight1 + weight2)",
}


@pytest.mark.parametrize("kick", KICKS)
def test_no_meeting_is_missed_by_a_bullet_faster_than_any_before(kick):
    weight = "normal(0.3, 1)" if "negative" in kick else "exponential(1)"
    species = {"a": {"speed": "uniform(0, 1)", "weight": weight}}
    rule = {"probability": 0.5, "speed": KICKS[kick], "weight": "weight1 + weight2"}
    system = zoo.System(species, {"a + a -> a": rule}, {"a": 1})
    zoo.evolve(system, "a.h5", length=8000, time=6, seed=1)
    assert zoo.load("a.h5").tracks()["speed"].max() > 30  # It opens only if no tracks cross.


def kirchhoff(**changes):
    shown = zoo.show("kirchhoff")
    rules = {text: rule | changes.get(text, {}) for text, rule in shown.reactions.items()}
    claims = {"stationary": [shown.start]}
    itself = zoo.Reverse("rot180", zoo.System(shown.species, rules))
    return zoo.System(shown.species, rules, shown.start, reverses=[itself], **claims)


def test_kirchhoff_is_stationary_and_its_own_reverse_but_not_with_one_rate_changed():
    for changes, holds in (({}, True), ({"v -> v + h": {"rate": "0.65 * weight1"}}, False)):
        checks = zoo.verify(kirchhoff(**changes), seed=1, replicas=4000).checks
        assert [(check.method, check.passed) for check in checks] == [("simulation", holds)] * 2


def test_verify_sees_weights_that_drift_while_the_counts_stay_poisson():
    species = {"a": {"speed": 1, "weight": "exponential(1)"}}
    for law, holds in (("exponential(1)", True), ("uniform(0, 2)", False)):
        system = zoo.System(species, {"a -> a": {"rate": 1, "weight": law}})
        (check,) = zoo.verify(system, start={"a": 1}, seed=1, replicas=500).checks
        assert check.passed == holds
        assert holds or "weight" in check.detail


def test_compare_sees_weights():
    options = {"length": 5, "time": 1, "replicas": 300, "seed": 1}
    first, other = (
        zoo.System({"a": {"speed": 1, "weight": law}}, start={"a": 1})
        for law in ("exponential(1)", "uniform(0, 2)")
    )
    assert zoo.compare(first, first, **options).p_value > 0.01
    assert zoo.compare(first, other, **options).p_value <= 0.01


def test_three_at_a_point_are_numbered_as_written():
    species = {"a": {"speed": "uniform(-1, 1)", "weight": 1}, "b": 0}
    rule = {"probability": "weight2 == 7", "speed": "speed3 / 4", "weight": "weight1 - 2 * weight3"}
    start = {"x": [1, 2, 3], "species": [*"aba"], "speed": [1, 0, -1], "weight": [100, 7, 3]}
    system = zoo.System(species, {"a + b + a -> a": rule})
    zoo.evolve(system, "a.h5", start=start, length=4, time=math.inf, open=True)
    fates = pd.DataFrame(zoo.load("a.h5").fates()).query("survived")
    assert fates[["speed", "weight"]].values.tolist() == [[-0.25, 94]]
