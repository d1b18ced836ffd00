"""Counts, laws of gaps and speeds, typed bullets, and three that meet at once."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import zoo
from zoo.model.draws import RandomLaw
from zoo.model.terms import value_of
from zoo.randomness.formula_kernel import INSTRUCTION, run_program
from zoo.randomness.kernel import GENERATOR
from zoo.randomness.programs import instructions_of
from zoo.runtime import jit

FREE = zoo.System({"a": 0, "b": 0}, start={"a": 1, "b": 3})


def fates(system, **options):
    zoo.evolve(system, fates="f.parquet", **{"time": 1e-9, "seed": 1, **options})
    return pd.read_parquet("f.parquet")


@settings(max_examples=40)
@given(st.floats(-40, 40).map("({:.6f})".format), st.integers(-3, 5))
def test_a_program_gives_what_numpy_does_and_the_same_bits_when_compiled(x, k):
    for text in (
        *(f"{function}({x})" for function in ("exp", "log", "sqrt", "sin", "cos", "abs")),
        *(f"{x} {sign} {k}" for sign in (*"+-*/^<>", "<=", ">=", "==", "!=")),
        f"abs({x})^-0.37",
        *(f"{function}({k}, sqrt({x}))" for function in ("min", "max")),
        f"not {x} < 1 or {k} and -{x}",
    ):
        formula = RandomLaw("formula", 0, 0, text).formula
        program = np.array(instructions_of(formula), INSTRUCTION)
        state, stack = np.zeros(1, GENERATOR)[0], np.zeros(len(program))
        forms = jit.interpreted(run_program), jit.compiled(run_program)
        plain, compiled = (stack[form(state, program, stack, 0)] for form in forms)
        np.testing.assert_array_equal(plain, compiled)
        np.testing.assert_allclose(plain, value_of(formula, None), rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    ("text", "law", "wrong"),
    [
        ("uniform(0, 1)^2", stats.beta(1 / 2, 1), stats.beta(0.55, 1)),
        ("exp(normal(0, 1/2))", stats.lognorm(1 / 2), stats.lognorm(0.6)),
        ("exponential(2) + exponential(2)", stats.gamma(2, scale=2), stats.expon(scale=4)),
        ("uniform(1, 3)", stats.uniform(1, 2), stats.uniform(1, 2.1)),
    ],
)
def test_laws_of_gaps_and_speeds(text, law, wrong):
    table = fates(zoo.System({"a": text}, start={"a": 1}), spacing=text, count=10_000, open=True)
    for sample in (np.diff(table.x0, prepend=0), table.speed):
        assert stats.kstest(sample, wrong.cdf).pvalue < 1e-4 < stats.kstest(sample, law.cdf).pvalue


def test_a_count_on_a_ring_is_uniform_and_the_densities_are_shares():
    table = fates(FREE, count=2, length=5, replicas=10_000)
    assert list(table["index"]) == [1, 2] * 10_000
    for rank, law in ((1, stats.beta(1, 2, scale=5)), (2, stats.beta(2, 1, scale=5))):
        sample = table.x0[table["index"] == rank]
        uniform = stats.kstest(sample, stats.uniform(0, 5).cdf)
        assert uniform.pvalue < 1e-4 < stats.kstest(sample, law.cdf).pvalue
    assert stats.binomtest((table.species == "a").sum(), len(table), 1 / 4).pvalue > 1e-4


@pytest.mark.parametrize(
    ("options", "places"),
    [
        ({"count": 3, "spacing": "even", "open": True}, [1 / 8, 3 / 8, 5 / 8]),
        ({"count": 3, "spacing": "even", "length": 6}, [1, 3, 5]),
        ({"count": 3, "spacing": "2", "open": True}, [2, 4, 6]),
        ({"count": 3, "spacing": "5", "length": 6}, [0, 2, 4]),
        ({"count": 3, "spacing": "5", "length": 8, "open": True}, [2, 4, 6]),
        ({"spacing": "2", "length": 7}, [2, 4, 6]),
        ({"count": 0, "length": 7}, []),
        ({"start": "b@9/2, a @ 3", "length": 7}, [3, 4.5]),
    ],
)
def test_places_by_hand_and_replayed(options, places):
    assert list(fates(FREE, **options).x0) == pytest.approx(places)
    zoo.evolve(FREE, "h.h5", time=1, replicas=2, **options)
    zoo.replay("h.h5")


def test_bullets_at_one_place_have_the_indices_of_their_history():
    zoo.evolve(FREE, "h.h5", start="b@1,a@1,b@0", length=2, time=1, fates="f.csv")
    assert (
        list(pd.read_csv("f.csv").species) == list(zoo.load("h.h5").fates()["species"]) == [*"bab"]
    )


def test_a_speed_that_is_rarely_other_than_0():
    system = zoo.System({"a": "uniform(0, 1) < 1e-4"}, {"a + a ->": 1}, {"a": 1})
    result = zoo.evolve(system, length=2e5, time=30, at=[0], measure="sum(speed)", seed=1)
    assert result.measures["sum(speed)"]["mean"] == [result.events, 0] != [0, 0]


def test_a_mirrored_law_is_negated():
    system = zoo.System({"a": "-(uniform(0, 1)) + (exponential(1))"}, {"a + a ->": 1}, {"a": 1})
    zoo.evolve(system, "h.h5", length=9, time=1, seed=1)
    once = zoo.load("h.h5").transform("reflect-space")
    assert once.provenance["species"] == {"a": f"-({system.species['a']})"}
    assert once.transform("reflect-space").provenance["species"] == system.species


def test_a_scan_sets_the_count_a_law_and_a_place():
    for over, options, means in (
        ({"count": [2, 5]}, {"spacing": "1", "open": True}, [2, 5]),
        ({"g": [2, 3]}, {"spacing": "g", "length": 7}, [6, 6]),
        ({"q": [2, 3]}, {"start": "a@q", "length": 7}, [2, 3]),
    ):
        scan = zoo.scan(FREE, over, measure="max(x)", time=1, seed=1, **options)
        assert [row["mean"] for row in scan.rows] == means


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--spacing normal(1,1) --length 1e4", "gave the gap -"),
        ("--spacing normal(1,1) --count 1e4 --open", "gave the gap -"),
        ("--spacing 0 --length 9", "not positive"),
        ("--spacing log(normal(0,1)) --length 9", "finite number"),
        ("--spacing exponential(-1) --length 9", "negative"),
        ("--spacing uniform(1) --length 9", "2 arguments"),
        ("--spacing evn --length 9", "Did you mean even"),
        ("--count 9", "need a length"),
        ("--count 1.5 --open", "count"),
        ("--count 3 --open --start empty", "no species"),
        ("--start left@1,right=1 --length 9", "not both"),
        ("--start lft@1 --length 9", "Did you mean left"),
        ("--start left@10 --length 9", "not in [0, 9)"),
        ("--start stationry --length 9", "Did you mean stationary"),
    ],
)
def test_refusals(cli, options, cause):
    assert cause in cli(f"evolve three-speed --time 1 --seed 1 {options} -o a.h5", status=2).err
    assert not Path("a.h5").exists()


SPEEDS = {"l": -1, "s": 0, "r": 1, "f": 2}


def in_whole_numbers(start, trios):
    """The chance of each set of survivors, where any two that meet die."""

    def after(bullets, now):
        meetings = [
            (Fraction(b[0] - a[0], SPEEDS[a[1]] - SPEEDS[b[1]]), a)
            for a, b in itertools.pairwise(bullets)
            if SPEEDS[a[1]] > SPEEDS[b[1]]
        ]
        if not meetings:
            return Counter({tuple(name for _, name in bullets): Fraction(1)})
        time, first = min(meetings)
        x = first[0] + SPEEDS[first[1]] * time
        pile = [b for b in bullets if b[0] + SPEEDS[b[1]] * time == x]
        at, outcomes = bullets.index(pile[0]), []
        product, chance = trios.get("".join(name for _, name in pile), ("", 0))
        if chance and (time, x) != now:
            outcomes = [(chance, [(x - SPEEDS[name] * time, name) for name in product])]
        left = (1 - sum(p for p, _ in outcomes)) / Fraction(len(pile) - 1)
        outcomes += [(left, pile[:k] + pile[k + 2 :]) for k in range(len(pile) - 1)]
        found = Counter()
        for p, rest in outcomes:
            for end, q in after(bullets[:at] + rest + bullets[at + len(pile) :], (time, x)).items():
                found[end] += p * q
        return +found

    return after(start, None)


def run_trios(start, trios, seed, replicas):
    rules = {f"{a} + {b} ->": 1 for a, b in itertools.combinations(SPEEDS, 2)}
    rules |= {f"{'+'.join(trio)} -> {made}": p for trio, (made, p) in trios.items()}
    # Tenths are not exact in floating point.
    typed = ",".join(f"{name}@{x}/10" for x, name in start)
    options = {"length": 9, "open": True, "time": "inf", "seed": seed, "replicas": replicas}
    zoo.evolve(zoo.System(SPEEDS, rules), "h.h5", fates="f.parquet", start=typed, **options)
    table = pd.read_parquet("f.parquet")
    pd.testing.assert_frame_equal(table, pd.DataFrame(zoo.load("h.h5").fates()), check_dtype=False)
    left = table[table.survived].assign(origin=lambda t: t.x0 - t.speed * t.t0)
    ends = left.sort_values(["speed", "origin"]).groupby("replica").species.agg(tuple).to_dict()
    return Counter(ends.get(replica, ()) for replica in range(replicas))


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(["rsl", "frs", "frsl", "l", "s", "r", "f"]), min_size=1, max_size=4),
    st.sampled_from(["", "s", "f"]),
    st.sampled_from([Fraction(1), Fraction(1, 3)]),
    seeds,
)
def test_three_that_meet_against_whole_numbers(groups, product, chance, seed):
    start = list(enumerate("".join(groups), 1))
    trios = {"rsl": (product, chance), "frs": ("l", 1)}
    exact, found = in_whole_numbers(start, trios), run_trios(start, trios, seed, 300)
    assert found.keys() <= exact.keys()
    assert min(stats.binomtest(found[end], 300, float(p)).pvalue for end, p in exact.items()) > 1e-6


def test_the_chance_of_three_is_not_another(cli):
    start = list(enumerate("rsl", 1))
    found = run_trios(start, {"rsl": ("", Fraction(1, 3))}, 1, 3000)
    errors = [abs(found[()] - 3000 * p) / math.sqrt(3000 * 2 / 9) for p in (1 / 3, 0.4)]
    assert errors[0] < 4 < errors[1]
    assert zoo.stats("h.h5").events["r + s + l ->"]["mean"] == found[()] / 3000
    assert "no estimate" in cli("fit h.h5").err


def test_a_rule_for_three_changes_no_theory_of_a_poisson_start():
    rules = {"-> l + r": 2, "l + r -> s": 1, "s ->": 1, "r + s + l ->": 1}
    system = zoo.System({"l": -1, "s": 0, "r": 1}, rules, {"l": 1, "s": 2, "r": 1})
    assert zoo.verify(system, replicas=500, seed=1).passed
    shown = zoo.show(system)
    assert shown.stationary
    assert any("at one point, all die" in rule for rule in shown.rules)


def test_tables_are_the_same_in_parquet():
    for write in (
        lambda path: zoo.stats("cbmc", replicas=9, seed=1, table=path),
        lambda path: zoo.cut("cbmc", size=9, replicas=9, seed=1, table=path),
        lambda path: zoo.cut("cbmc", size=9, replicas=9, seed=1, points=path),
        lambda path: zoo.loops("loop", size=60, replicas=2, seed=1, table=path),
        lambda path: zoo.heights("hammersley", seed=1, chain=path),
        lambda path: zoo.heights("hammersley", seed=1, replicas=3, table=path),
        lambda path: zoo.scan("cbmc", {"size": [1, 2.5]}, replicas=9, seed=1, table=path),
    ):
        for path in ("t.csv", "t.parquet"):
            write(path)
        pd.testing.assert_frame_equal(
            pd.read_csv("t.csv"), pd.read_parquet("t.parquet"), check_dtype=False
        )
