"""Stationary starts and reverses of systems, against theory, brute force and simulation."""

import itertools
import math
import random
from collections import Counter, defaultdict
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from balanced import NUMBERS, balanced, balanced_systems
from helpers import Z_LIMIT, fates, parameters, positive, rates, z_of_mean
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.linalg import null_space
from scipy.optimize import linprog

import zoo
from zoo.diagram.symmetry import SYMMETRIES
from zoo.model.boundary import Boundary
from zoo.model.exact import sqrt, times
from zoo.model.law import Law
from zoo.model.system import parse_rulebook, rulebook_of, same_system
from zoo.model.time_config import parse_densities
from zoo.theory.time.balance import applies, fluxes, imbalance, reachable
from zoo.theory.time.families import conserved_sums, deficiency, families, sum_text
from zoo.theory.time.linear import linear_densities
from zoo.theory.time.reverses import half_turn, mirror_names, mirrored
from zoo.theory.time.starts import NoStationaryStartError, stationary_start
from zoo.theory.window.conditions import failure
from zoo.theory.window.reverses import reverse

THREE = {"left": -1, "still": 0, "right": 1}
CYCLE = parse_rulebook(THREE, {"-> left + right": 2, "left + right -> still": 1, "still ->": 1})
MEANS_ONLY = parse_rulebook(
    {"left": -1, "right": 1}, {"-> left": 1, "-> right": 1, "left + right ->": "1/2"}
)
CATALYST = parse_rulebook(
    {"a": -1, "b": 0, "c": 2}, {"-> a + c": 3, "a + c ->": 1, "b -> a + b": 1, "a + b -> b": 1}
)
RANDOM = parse_rulebook(
    {"a": 0, "u": "uniform(0, 1)"}, {"-> a": 1, "a ->": 2, "u + u ->": 1, "u + a -> a": 1}
)
HALF = Fraction(1, 2)


def lettered(rules, names="abcd"):
    """Speeds 0, 1, 2 and so on."""
    return parse_rulebook({name: speed for speed, name in enumerate(names)}, rules)


def bundled(name):
    shown = zoo.show(name)
    return parse_rulebook(THREE, shown.reactions)


def model(text):
    return rulebook_of(zoo.Parameters(*text.split(",")))


def listed(rulebook):
    found, left_out = families(rulebook)
    assert not left_out
    for family in found:
        assert [name for name, density in family.example.items() if density] == family.species
        assert (imbalance(rulebook, family.example) is None) == family.is_exact
    return [(" ".join(family.species), family.equations) for family in found]


def why_not(rulebook, start):
    return imbalance(rulebook, parse_densities(start, rulebook))


def test_a_cycle_of_three_complexes():
    assert listed(CYCLE) == [("left still right", ["left * right = 1", "still = 2"])]
    assert families(CYCLE).listed[0].example == {"left": 1, "still": 2, "right": 1}
    assert (deficiency(CYCLE), conserved_sums(CYCLE)) == (0, [{"left": 1, "right": -1}])
    backward = {"-> still": 2, "still -> left + right": 1, "left + right ->": 1}
    assert same_system(half_turn(CYCLE, THREE), parse_rulebook(THREE, backward))
    assert not same_system(half_turn(CYCLE, THREE), CYCLE)
    assert why_not(CYCLE, "left=sqrt(1/2),still=2,right=sqrt(2)") is None
    assert why_not(CYCLE, "left=sqrt(1/2),still=2,right=1.4142135623730951")
    assert why_not(CYCLE, "left=sqrt(2),still=2,right=1") == (
        "the complex left + right does not balance: its flux in is 2, and out sqrt(8)"
    )


def test_balanced_means_are_not_enough():
    assert listed(MEANS_ONLY) == []
    assert why_not(MEANS_ONLY, "left=1,right=1").endswith("its flux in is 0, and out 1")


def test_a_family_that_is_no_limit_of_the_larger_one():
    assert listed(CATALYST) == [("a b c", ["a = 1", "c = 1"]), ("a c", ["a * c = 1"])]


def test_bundled_systems():
    arak = bundled("arak:left=1/2,still=1/3,right=2")
    assert listed(arak) == [("left still right", ["left = 1/2", "right = 2", "still = 1/3"])]
    assert deficiency(arak) == 2
    assert same_system(half_turn(arak, THREE), arak)
    assert listed(bundled("three-speed")) == [("left", []), ("still", []), ("right", [])]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, [("a b c d", [])]),
        ({"a + b -> a + b": 1, "c -> c": 2}, [("a b c d", [])]),
        ({"a -> a + b": 1, "b ->": 1, "c -> d": 1, "d ->": 1}, [("", [])]),
        ({"-> a + b + c": 1, "a ->": 1, "b ->": 1, "c ->": 1}, []),
        ({"d -> a + b + c": 1, "a -> b": 1, "b -> a": 3}, [("a b c", ["a = 3 * b"])]),
        (
            {"a + b -> c": 1, "c -> a + b": 3, "a -> b": 1, "b -> a": 1},
            [("a b c d", ["a^2 = 3 * c", "b^2 = 3 * c"])],
        ),
    ],
)
def test_families_of_odd_systems(rules, expected):
    assert listed(lettered(rules)) == expected


def test_examples_are_rational_or_else_roots_or_else_rounded():
    square = {"a + b -> c": 1, "c -> a + b": 3, "a -> b": 1, "b -> a": 1}
    (family,) = families(lettered(square, "abc")).listed
    assert all(isinstance(density, Fraction) for density in family.example.values())
    (family,) = families(model("2,0,0,1,1,0,0,1")).listed
    assert family.example == dict.fromkeys("vh", sqrt(HALF))
    (family,) = families(lettered(square | {"-> a + c": 2, "a + c ->": HALF}, "abc")).listed
    assert (family.equations[0], family.is_exact) == ("a^3 = 6", False)
    assert family.example["a"] == Fraction("1.81712059283214")


def test_passings_and_equal_speeds():
    speeds = {"a": 0, "b": 2, "c": 2}
    plain = {"a + b -> a + c": "1/4", "a + c -> a + b": HALF}
    written = parse_rulebook(speeds, plain | {"b + a -> a + b": "1/4"})
    start = parse_densities("a=1,b=2,c=1", written)
    assert imbalance(written, start) is None
    assert same_system(half_turn(written, "abc"), parse_rulebook(speeds, plain))
    ab, ac = ("a", "b"), ("a", "c")
    assert fluxes(written, start) == {(ab, ac): 1, (ac, ab): 1, (ab, ab): 3, (ac, ac): 1}


def test_random_speeds_are_not_decided():
    with_it, without = (parse_densities(f"a=1/2,u={u}", RANDOM) for u in (1, 0))
    assert not applies(RANDOM, with_it) and "random" in imbalance(RANDOM, with_it)
    assert applies(RANDOM, without) and imbalance(RANDOM, without) is None
    (family,), (left_out,) = families(RANDOM)
    assert family.equations == ["a = 1/2"] and left_out.startswith("starts with u:")
    for call in (lambda: stationary_start(RANDOM, with_it), lambda: half_turn(RANDOM, "au")):
        with pytest.raises(zoo.ZooError, match="fixed speeds"):
            call()


def test_a_rule_for_three_can_break_a_conserved_sum():
    system = zoo.System({"a": -1, "b": 0, "c": 1}, {"c + b + a ->": 1, "c + a -> b": "1/2"})
    assert zoo.show(system).conserved_sums == ["a - c"]


def test_conserved_sums_as_text():
    texts = map(sum_text, conserved_sums(lettered({"a + b -> c": 1, "a -> b": 1})))
    assert list(texts) == ["a + b + 2 * c", "d"]
    assert sum_text(*conserved_sums(CYCLE)) == "left - right"


@st.composite
def models_with_half(draw):
    h, v, tau_h = draw(positive), draw(positive), draw(rates)
    p_v, p_h, p_0 = draw(fates())
    tau_v = max(0, tau_h * h / v + draw(st.sampled_from([-p_h * h, 0, p_v * h])))
    lambda_h = (tau_v * v + p_h * h * v) / h - tau_h
    lambda_v = (tau_h * h + p_v * h * v) / v - tau_v
    return zoo.Parameters(p_0 * h * v, lambda_v, lambda_h, tau_v, tau_h, p_v, p_h, p_0), h, v


intensities = rates | positive.map(sqrt)


@settings(max_examples=200)
@given(models_with_half() | st.tuples(parameters(), intensities, intensities))
@example((zoo.Parameters(2, 0, 0, 1, 1, 0, 0, 1), sqrt(Fraction(2)), sqrt(Fraction(2))))
def test_two_speeds_give_the_condition_half_and_its_reverse(case):
    p, h, v = case
    rulebook = rulebook_of(p)
    holds = failure("half", p, h, v) is None
    assert (imbalance(rulebook, {"h": times(HALF, h), "v": times(HALF, v)}) is None) == holds
    if holds and h and v:
        law = Law(p, Boundary(nu_h=h, nu_v=v))
        turned = half_turn(rulebook, "vh")
        for name, system in (("rot180", turned), ("reflect-antidiagonal", mirrored(turned)[0])):
            assert same_system(system, rulebook_of(reverse(law, SYMMETRIES[name]).law.parameters))


def test_the_papers_one_condition_is_the_deficiency():
    assert deficiency(model("1,1,1,1,1,1/4,1/4,1/4")) == 1


def counts(rulebook, side):
    return np.array([side.count(name) for name in rulebook.species], float)


def by_brute_force(rulebook, present):
    """A random stationary start with just these species, as logs, from floating null vectors."""
    rules = [rule for rule in rulebook.reactions if set(rule[0]) <= set(present)]
    sides = sorted({tuple(sorted(side)) for rule in rules for side in rule[:2]})
    if not set().union(*sides) <= set(present):
        return None
    flow = np.zeros((len(sides), len(sides)))
    for reactants, products, number, _ in rules:
        speeds = [rulebook.speeds[name] for name in reactants]
        k = float(number * (abs(speeds[0] - speeds[1]) if len(speeds) == 2 else 1))
        before, after = (sides.index(tuple(sorted(side))) for side in (reactants, products))
        flow[after, before] += k
        flow[before, before] -= k
    rows, values = [np.zeros(len(rulebook.species))], [0]
    if sides:
        null = null_space(flow)
        projection = null @ null.T
        if projection.diagonal().min() < 1e-14:
            return None
        for i, j in zip(*np.nonzero(projection > 1e-12), strict=True):
            rows.append(counts(rulebook, sides[i]) - counts(rulebook, sides[j]))
            values.append(math.log(projection[i, j] / projection[j, j]))
    guess = np.random.default_rng(1).normal(size=len(rulebook.species))
    logs = guess + np.linalg.lstsq(np.array(rows), values - np.array(rows) @ guess)[0]
    if np.abs(np.array(rows) @ logs - values).max() > 1e-7:
        return None
    return {name: log for name, log in zip(rulebook.species, logs, strict=True) if name in present}


def is_in_or_a_limit_of(family, logs):
    """From the text of its equations: can the other species be below exp(-200)?"""
    if not set(logs) <= set(family.species):
        return False
    rows, values = [], []
    for equation in family.equations:
        row, value = dict.fromkeys(family.species, 0), 0
        for side, sign in zip(equation.split(" = "), (1, -1), strict=True):
            for name, _, power in (factor.partition("^") for factor in side.split(" * ")):
                if name in row:
                    row[name] += sign * int(power or 1)
                else:
                    value -= sign * math.log(Fraction(name))
        rows.append(list(row.values()))
        values.append(value)
    bounds = [
        (logs[n] - 1e-6, logs[n] + 1e-6) if n in logs else (None, -200) for n in family.species
    ]
    return not rows or linprog([0] * len(bounds), A_eq=rows, b_eq=values, bounds=bounds).success


@st.composite
def systems(draw):
    """Balanced, or with one rule changed or added."""
    species, rules, _ = draw(balanced_systems(most_species=5, most_cycles=3))
    sides = st.lists(st.sampled_from(list(species)), max_size=2, unique=True).map(" + ".join)
    for _ in range(draw(st.integers(0, 2))):
        rules = {rule: number / 2 for rule, number in rules.items()}
        rules[f"{draw(sides)} -> {draw(sides)}".strip()] = Fraction(1, 4)
    try:
        return parse_rulebook(species, rules)
    except zoo.ZooError:
        assume(False)


def subsets(names):
    return [set(s) for size in range(len(names) + 1) for s in itertools.combinations(names, size)]


@settings(max_examples=200)
@given(systems())
@example(CATALYST)
def test_families_cover_every_stationary_start_once(rulebook):
    listed(rulebook)
    found = families(rulebook).listed
    for present in subsets(rulebook.species):
        logs = by_brute_force(rulebook, present)
        own = [family for family in found if set(family.species) == present]
        if logs is None:
            assert not own
        else:
            covering = [family for family in found if is_in_or_a_limit_of(family, logs)]
            assert covering and own in ([], covering)


@given(balanced_systems())
def test_the_reverse_has_the_same_fluxes_backward(case):
    rulebook, start = case.rulebook, case.densities
    turned = half_turn(rulebook, start)
    assert imbalance(rulebook, start) is None and imbalance(turned, start) is None
    backward = {(after, before): flux for (before, after), flux in fluxes(turned, start).items()}
    assert backward == pytest.approx(fluxes(rulebook, start))
    assert same_system(half_turn(turned, start), rulebook)


def test_the_reverse_of_a_start_that_lacks_a_species():
    assert half_turn(CATALYST, "ac").as_text()["rules"] == {"a + c ->": "1", "-> a + c": "3"}
    for present in ("ab", "b", ""):
        with pytest.raises(zoo.ZooError, match="is stationary"):
            half_turn(CATALYST, present)


def events_of(history):
    """The species that end and start at each event. The history's two ends are event 0."""
    tracks = history.tracks()
    events = defaultdict(lambda: ([], []))
    for name, first, last in zip(
        *(tracks[k] for k in ("species", "event0", "event1")), strict=True
    ):
        events[last][0].append(str(name))
        events[first][1].append(str(name))
    return {key: tuple(tuple(sorted(side)) for side in sides) for key, sides in events.items()}


@pytest.mark.parametrize("seed", range(3))
def test_a_history_is_as_likely_as_its_half_turn_under_the_reverse(seed):
    case = balanced(seed, cycles=4)
    zoo.evolve(case.system, "run.h5", length=20, time=3, seed=1)
    history = zoo.load("run.h5")
    tracks, events = history.tracks(), events_of(history)
    last, first = events.pop(0)
    alive = Counter()
    for name, t0, t1 in zip(tracks["species"], tracks["t0"], tracks["t1"], strict=True):
        alive[(str(name),)] += t1 - t0
    alive[()] = 20 * 3

    def log_density(rulebook, start, events):
        unit = fluxes(rulebook, dict.fromkeys(case.species, 1))
        return (
            sum(math.log(case.densities[name]) for name in start)
            + sum(math.log(unit[event]) for event in events)
            - sum(k * alive[before] for (before, _), k in unit.items())
        )

    turned = [event[::-1] for event in events.values()]
    assert len(turned) > 50
    assert log_density(half_turn(case.rulebook, case.species), last, turned) == pytest.approx(
        log_density(case.rulebook, first, events.values())
    )


@given(st.lists(st.sampled_from([-1, 0, 1, 2, "uniform(0, 1)", "uniform(-1, 0)"]), min_size=1))
def test_mirroring_twice_changes_nothing(speeds):
    rulebook = parse_rulebook({f"s{k}": speed for k, speed in enumerate(speeds)}, {"s0 ->": 1})
    once, names = mirrored(rulebook)
    assert names == mirror_names(once.speeds)
    assert all(names[names[name]] == name for name in names)
    assert mirrored(once)[0] == rulebook


def test_a_mirrored_bullet_takes_the_name_of_its_speed_if_all_can():
    one_way = parse_rulebook(THREE, {"left -> still": 1})
    assert same_system(mirrored(one_way)[0], parse_rulebook(THREE, {"right -> still": 1}))
    speeds = {"a": -1, "b": 1, "u": "uniform(1, 2)", "n": "normal(1, 2)"}
    system, names = mirrored(parse_rulebook(speeds, {}))
    assert list(names) == list(names.values())
    assert list(map(str, system.speeds.values())) == ["1", "-1", "uniform(-2, -1)", "normal(-1, 2)"]


BALLISTIC = model("0,0,0,0,0,0,0,1")


@pytest.mark.parametrize(
    ("rulebook", "given", "expected"),
    [
        (CYCLE, "left=3/2", "left=2,still=2,right=1/2"),
        (CYCLE, "", "left=1,still=2,right=1"),
        (CYCLE, "left=sqrt(1/2)", "left=sqrt(2),still=2,right=sqrt(1/2)"),
        (CATALYST, "b=sqrt(3),c=5", "a=1,b=sqrt(3),c=1"),
        (CATALYST, "a=3/2", "a=2,c=1/2"),
        (model("2,0,0,1,1,0,0,1"), "v=1", "v=sqrt(1/2),h=sqrt(1/2)"),
        (BALLISTIC, "v=1,h=1/4", "v=3/4"),
        (BALLISTIC, "v=sqrt(2),h=sqrt(8)", "h=sqrt(2)"),
        (BALLISTIC, "", ""),
        (lettered({"a -> b": 1, "b -> c": 1, "c -> b": 2}), "a=3,d=1", "b=2,c=1,d=1"),
        (lettered({"a -> b": "1e-40", "b -> a": "1e40"}), "a=1,b=1e-80", "a=1,b=1e-80"),
        (lettered({"a -> b": "1e-40", "b -> a": "1e40"}), "a=1e-80,b=1", "a=1,b=1e-80"),
        (lettered({"a -> b": 1, "b -> a": 1}), "a=2e90", "a=1e90,b=1e90"),
    ],
)
def test_exact_stationary_starts(rulebook, given, expected):
    start = stationary_start(rulebook, parse_densities(given, rulebook))
    assert start == (parse_densities(expected, rulebook), True)


def test_a_rounded_stationary_start():
    densities, is_exact = stationary_start(CYCLE, parse_densities("left=1", CYCLE))
    golden = {"left": Fraction("1.61803398874989"), "right": Fraction("0.618033988749895")}
    assert (densities, is_exact) == (golden | {"still": 2}, False)


@pytest.mark.parametrize(
    ("rulebook", "given", "reason", "is_certain"),
    [
        (MEANS_ONLY, "left=1,right=1", "no Poisson start .* left \\+ right does not", True),
        (model("0,1,1,0,0,0,0,1"), "v=1/2,h=1/2", "only the empty one", True),
        (BALLISTIC, "v=sqrt(2),h=sqrt(2)", "only the empty one", True),
        (lettered({"a + b ->": 1, "a + c ->": 1, "b + c ->": 1}), "a=1,b=1,c=1", "several", False),
        (lettered({"a -> b": 1, "a -> c": 1}), "a=1", "several", False),
        (lettered({"-> a": "1e100", "a ->": "1e-100"}), "", "1e100", False),
    ],
)
def test_no_single_stationary_start(rulebook, given, reason, is_certain):
    with pytest.raises(zoo.ZooError, match=reason) as caught:
        stationary_start(rulebook, parse_densities(given, rulebook))
    assert isinstance(caught.value, NoStationaryStartError) == is_certain


@given(balanced_systems(), st.randoms(use_true_random=False))
def test_the_stationary_start_is_found_from_anywhere_with_its_sums(case, rng):
    moved = dict(case.densities)
    for reactants, products, *_ in case.rulebook.reactions:
        amount = min(moved.values()) * rng.choice(NUMBERS) / 3
        for name in moved:
            moved[name] += amount * (products.count(name) - reactants.count(name))
    assert stationary_start(case.rulebook, moved) == (case.densities, True)


def can_have_the_totals(sums, totals, present):
    """Whether positive densities of just these species can."""
    columns = np.column_stack([sums[:, present], -totals])
    bounds = [(1, None)] * columns.shape[1]
    return linprog([0] * len(bounds), A_eq=columns, b_eq=0 * totals, bounds=bounds).success


@settings(max_examples=150)
@given(systems(), st.lists(rates, min_size=5, max_size=5))
def test_stationary_starts_against_brute_force(rulebook, values):
    start = dict(zip(rulebook.species, values, strict=False))
    assume(imbalance(rulebook, start))

    def sums_among(names):
        rules = [rule for rule in rulebook.reactions if set(rule[0]) <= names]
        moves = [counts(rulebook, rule[1]) - counts(rulebook, rule[0]) for rule in rules]
        absent = [counts(rulebook, [name]) for name in start if name not in names]
        return null_space(np.array([*moves, *absent, np.zeros(len(start))])).T.round(13)

    def among(names):
        return np.array([name in names for name in start])

    possible = reachable(rulebook, filter(start.get, start))
    sums = sums_among(possible)
    totals = (sums @ np.array(values[: len(start)], float)).round(12)
    sets = [
        names
        for names in subsets(sorted(possible))
        if by_brute_force(rulebook, names) is not None
        and can_have_the_totals(sums, totals, among(names))
    ]
    if not any(sets):
        with pytest.raises(NoStationaryStartError):
            stationary_start(rulebook, start)
        return
    largest = sets[-1]
    fixed = np.linalg.matrix_rank(sums[:, among(largest)], tol=1e-9) if len(sums) else 0
    if any(names - largest for names in sets) or fixed < len(sums_among(largest)):
        with pytest.raises(zoo.ZooError, match="several"):
            stationary_start(rulebook, start)
        return
    found, is_exact = stationary_start(rulebook, start)
    assert set(filter(found.get, found)) == largest
    assert sums @ list(map(float, found.values())) == pytest.approx(totals, abs=1e-9)
    assert not is_exact or imbalance(rulebook, found) is None


def numbered(count, rules):
    return parse_rulebook({f"s{k}": k for k in range(count)}, rules)


def test_large_systems():
    assert [len(family.species) for family in families(numbered(64, {})).listed] == [64]
    every_pair = {f"s{i} + s{j} ->": 1 for i, j in itertools.combinations(range(64), 2)}
    assert listed(numbered(64, every_pair)) == [(f"s{k}", []) for k in range(64)]
    couples = {f"s{k} + s{k + 1} ->": 1 for k in range(0, 64, 2)}
    assert len(listed(numbered(12, dict(list(couples.items())[:6])))) == 2**6
    assert families(numbered(64, couples)).left_out == ["the families after the first 100"]
    chain = {f"s{k} + s{k + 1} ->": 1 for k in range(63)}
    assert "too many sets" in families(numbered(64, chain)).left_out[0]


def test_dense_rules_are_decided_exactly():
    case = balanced(1, species=12, cycles=600)
    (family,) = families(case.rulebook).listed
    assert family.example == case.densities
    rule = random.Random(1).choice(list(case.rules))
    nudged = case.rules | {rule: case.rules[rule] * (1 - Fraction(1, 10**70))}
    assert listed(parse_rulebook(case.species, nudged)) == []


def simulated(rulebook, start, length, time, replicas=40_000):
    """The final counts, with a column for each species."""
    text = rulebook.as_text()
    system = zoo.System(text["species"], text["rules"], start)
    zoo.evolve(system, length=length, time=time, at=[], replicas=replicas, seed=1, table="n.csv")
    table = np.loadtxt("n.csv", delimiter=",", skiprows=1)
    return table[table[:, 1] == time, 2:]


def distance_from_poisson(counts, means):
    """The largest z of the means, and that of the covariances."""
    centred = counts - means
    pairs = itertools.combinations_with_replacement(range(len(means)), 2)
    return (
        max(z_of_mean(column, 0) for column in centred.T),
        max(z_of_mean(centred[:, i] * centred[:, j], means[i] * (i == j)) for i, j in pairs),
    )


@pytest.mark.parametrize("seed", range(4))
def test_balanced_systems_stay_poisson_and_near_misses_do_not(seed):
    case = balanced(seed, species=3 + seed % 2)
    means = [3 * float(density) for density in case.densities.values()]
    counts = simulated(case.rulebook, case.densities, 3, 2)
    assert max(distance_from_poisson(counts, means)) < Z_LIMIT
    flux = fluxes(case.rulebook, case.densities)
    *_, rule = max(
        (flux[tuple(sorted(rule[0])), tuple(sorted(rule[1]))], rule)
        for rule in case.rulebook.reactions
    )
    missed = parse_rulebook(case.species, case.rules | {str(rule): rule[2] * Fraction(3, 4)})
    assert imbalance(missed, case.densities)
    assert max(distance_from_poisson(simulated(missed, case.densities, 3, 2), means)) > Z_LIMIT


def test_only_correlations_show_the_imbalance_at_first():
    counts = simulated(MEANS_ONLY, {"left": 1, "right": 1}, 3, 0.1)
    of_means, of_covariances = distance_from_poisson(counts, [3, 3])
    assert of_means < Z_LIMIT < of_covariances


LINEAR = {"-> left": 1, "left -> still": 2, "still -> right": HALF, "right ->": 1, "u -> left": 1}


def test_linear_curves_agree_with_simulation_and_reject_a_wrong_rate():
    speeds, start = THREE | {"u": "normal(0, 1)"}, {"still": Fraction(2), "u": Fraction(1)}
    rulebook = parse_rulebook(speeds, LINEAR)
    counts = simulated(rulebook, start, 3, 1.5)
    zoo.evolve(zoo.System(speeds, LINEAR, start), "run.h5", length=2e4, time=1.5, seed=1)
    seen = Counter(events_of(zoo.load("run.h5")).values())
    for rules, is_right in ((LINEAR, True), (LINEAR | {"still -> right": 0.6}, False)):
        densities, events = linear_densities(parse_rulebook(speeds, rules), start, [1.5])
        means = [3 * value for (value,) in densities.values()]
        assert (max(distance_from_poisson(counts, means)) < Z_LIMIT) == is_right
        # A count has a relative error near 1%.
        errors = [abs(seen[event] / 2e4 / value - 1) for event, (value,) in events.items()]
        assert len(errors) == 8 and (max(errors) < 0.05) == is_right


def test_linear_curves_in_closed_form():
    rulebook = lettered({"a ->": 2, "-> b": 3}, "ab")
    densities, events = linear_densities(rulebook, {"a": Fraction(1)}, [0, 1, 1e30])
    assert densities == {
        "a": pytest.approx([1, math.exp(-2), 0], rel=1e-12),
        "b": pytest.approx([0, 3, 3e30], rel=1e-12),
    }
    passings = [0, 3 / 4 * (1 - 3 * math.exp(-2)), 3 / 4]
    assert events[("a", "b"), ("a", "b")] == pytest.approx(passings, rel=1e-12)
    assert events[("a",), ()] == pytest.approx([0, 1 - math.exp(-2), 1], rel=1e-12)


@pytest.mark.parametrize("time", [1e-12, 1, 1e9, 1e11])
def test_linear_curves_with_stiff_rates(time):
    fast, slow = 10**12, Fraction(1, 10**9)
    rulebook = lettered({"a -> b": fast, "b -> a": 2 * fast, "b -> c": slow, "c ->": 1}, "abc")
    with mpmath.workdps(80):
        leak = mpmath.mpf(1) / 10**9
        matrix = mpmath.matrix([[-fast, 2 * fast, 0], [fast, -2 * fast - leak, 0], [0, leak, -1]])
        expected = list(map(float, mpmath.expm(matrix * time)[:, 0]))
    densities, _ = linear_densities(rulebook, {"a": Fraction(1)}, [time])
    assert [value for (value,) in densities.values()] == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_system_is_linear_if_the_rules_that_can_fire_are():
    rulebook = lettered({"a -> b": 1, "b + c ->": 1, "d -> a + b": 1, "a + b -> a + b": 1})
    for start, is_linear in (("a=1", True), ("c=1", True), ("a=1,c=1", False), ("d=1", False)):
        curves = linear_densities(rulebook, parse_densities(start, rulebook), [1])
        assert (curves is not None) == is_linear
