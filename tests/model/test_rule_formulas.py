"""Rules with formulas: what is refused, what is proved of them, and how they read."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import EVERY_FORMULA, WEIGHED_SPECIES

import zoo
from zoo.model.draws import trials
from zoo.model.formula import LAWS, Formula
from zoo.model.speed_bounds import made_speeds
from zoo.model.system import parse_rulebook

MEAN = "(weight1 * speed1 + weight2 * speed2) / (weight1 + weight2)"


@pytest.mark.parametrize(
    ("rule", "table", "cause"),
    [
        ("a + u -> u", {"rate": 1}, "has a probability"),
        ("a -> u", {"probability": 1}, "has a rate"),
        ("a -> u", {"weight": 1}, "needs a rate"),
        ("a -> u", {"rate": 1, "mass": 1}, "unknown key 'mass'"),
        ("a -> u", {"rate": "uniform(0, 1)"}, "cannot draw"),
        ("a -> u", {"rate": "weight2"}, "no weight2 here; its names are speed1, weight1"),
        ("-> u", {"rate": "weight1"}, "no weight1 here"),
        ("a -> u", {"rate": 1, "speed": "c * speed1"}, "c is a free name"),
        ("a -> u", {"rate": 1, "speed": "__import__('os')"}, "a formula may use"),
        ("u -> a", {"rate": 1, "speed": 2}, "a has a fixed speed"),
        ("a -> a + u", {"rate": 1, "weight": "weight1"}, "2 products, but 1 weight"),
        ("a ->", {"rate": 1, "weight": 1}, "0 products"),
        ("a -> u", {"rate": 1, "let": {"k": 1}}, "k, which no speed or weight uses"),
        ("a -> u", {"rate": 1, "let": {"speed1": 1}}, "let cannot name"),
        ("a -> u", {"rate": 1, "let": {"j": "k", "k": 1}, "speed": "j"}, "later name of let"),
        ("a -> u", {"rate": "k", "let": {"k": "weight1"}}, "only a speed, a weight"),
        ("a -> u", {"rate": 1, "weight": "time"}, "no time here"),
        ("a -> u", {"rate": 1, "speed": "0 < uniform(0, 2) < 1"}, "used once"),
    ],
)
def test_a_bad_table_is_refused_with_its_rule(rule, table, cause):
    with pytest.raises(zoo.ZooError, match=f"{re.escape(rule)}.*{re.escape(cause)}"):
        zoo.System(WEIGHED_SPECIES, {rule: table})


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"u + u ->": "weight1"}, r"'u \+ u ->': its probability, weight1, came out as [12]\."),
        ({"u + u ->": "weight1 / 3", "u + u -> a": 0.9}, r"'u \+ u ->' and .* over 1"),
        ({"u -> a": "speed1"}, "'u -> a': its rate, speed1, came out as -"),
        ({"u -> u": {"rate": 1, "speed": "log(speed1)"}}, "'u -> u': its speed, log.* nan"),
        ({"u -> a": {"rate": 1, "weight": "1 / (weight1 > 2)"}}, "'u -> a': its weight.* inf"),
        ({"u -> a + u": {"rate": 1, "speed": -1}}, "different speeds"),
    ],
)
@pytest.mark.parametrize("length", [30, 30_000])
def test_a_value_that_cannot_be_stops_the_run_and_names_the_rule(rules, cause, length, tmp_path):
    system = zoo.System(WEIGHED_SPECIES, rules, {"u": 1})
    with pytest.raises(zoo.ZooError, match=cause):
        zoo.evolve(system, "a.h5", length=length, time=2, seed=1)
    assert not list(tmp_path.iterdir())


def test_a_bad_law_of_weights_is_named():
    system = zoo.System({"a": {"speed": 1, "weight": "log(normal(0, 1))"}}, start={"a": 1})
    with pytest.raises(zoo.ZooError, match=r"the weight of a, log.* nan"):
        zoo.evolve(system, length=30, time=1, seed=1)


def test_the_text_of_a_system_is_that_system():
    rulebook = parse_rulebook(WEIGHED_SPECIES, EVERY_FORMULA)
    assert parse_rulebook(**rulebook.as_text()) == rulebook


def bounds(speed, law="exponential(1)", weight="weight1 + weight2", given=()):
    species = {"a": {"speed": "normal(0, 1)", "weight": law}}
    rule = {"speed": speed, "weight": weight}
    return made_speeds(parse_rulebook(species, {"a + a -> a": rule}), given)


def test_means_are_proved_to_be_means():
    for speed in (MEAN, "speed2", "min(speed1, speed2)", "uniform(speed2, speed1)"):
        assert bounds(speed) == []
    assert bounds("uniform(-1, 3)") == [-1, 3]
    assert bounds(MEAN, weight="uniform(0, 1) * abs(weight1 - weight2)") == []
    for unproved in (
        bounds(""),
        bounds("speed1 + 1e-9"),
        bounds(MEAN, law="normal(9, 1)"),
        bounds(MEAN, weight="weight1 - weight2"),
        bounds(MEAN, given=[1, -1]),
        bounds(" * ".join(["(speed1 + speed2 + weight1)"] * 6)),
    ):
        assert unproved is None


def joined(parts):
    forms = ("({} + {})", "({} - {})", "{} * {}", "{} / (1 + abs({}))", "min({}, {})", "({} < {})")
    return st.builds(str.format, st.sampled_from(forms), parts, parts)


shares = st.recursive(
    st.sampled_from(["1", "weight1", "speed2", "uniform(0, 1)", "sin(weight2)"]),
    joined,
    max_leaves=3,
)


@settings(max_examples=150)
@given(shares)
def test_what_is_proved_to_be_a_mean_lies_between(share):
    speed = f"speed1 + (speed2 - speed1) * ({share})"
    if bounds(speed) is not None:
        shuffler = random.Random(1)
        laws = {f"speed{k}": "normal(0, 3)" for k in "12"}
        laws |= {f"weight{k}": "exponential(3)" for k in "12"}
        named = {name: trials(Formula(law, {}, LAWS), {}, shuffler) for name, law in laws.items()}
        values = trials(Formula(speed, {}, LAWS), named, shuffler)
        for value, *pair in zip(values, named["speed1"], named["speed2"], strict=True):
            assert min(pair) - 1e-9 <= value <= max(pair) + 1e-9


def test_show_says_the_formulas_in_words_and_that_no_theorem_applies(cli):
    said = cli("show traffic").out
    assert "car leaves with speed speed2 and weight weight1 + weight2." in said
    assert "those of the one on the left" in said
    shown = zoo.show("kirchhoff")
    assert (shown.stationary, shown.families, shown.reverses["rot180"]) == (None, [], None)
    assert "without weights or formulas" in shown.reasons["rot180"]
    redrawn = zoo.System({"a": "uniform(0, 1)", "b": 0}, {"a + b -> a": 1})
    assert "a leaves with a speed drawn from uniform(0, 1)." in " ".join(zoo.show(redrawn).rules)


def test_no_exact_value_is_taken_from_a_formula_as_if_it_were_constant():
    species = {"a": {"speed": 1, "weight": "exponential(1)"}, "b": -1}
    for rules in ({"a ->": "weight1"}, {"a + b ->": "weight1 < 1"}):
        system = zoo.System(species, rules, {"a": 1, "b": 1})
        exact = zoo.stats(system, length=9, time=1, replicas=3).exact
        assert exact == {"a": None, "b": None}


def test_fit_estimates_constants_alone_and_says_so(cli):
    result = cli("fit kirchhoff --length 2000 --time 10 --seed 1 --level 0.9999 --json")
    assert "none for 'v -> v + h', 'h -> v + h'" in result.err
    known = {"h + v -> v": 1 / 4, "h + v -> h": 1 / 2, "v -> h": 1, "h -> v": 1 / 2}
    assert result.json["interval"].keys() == known.keys()
    assert all(low < known[text] < high for text, (low, high) in result.json["interval"].items())


def test_a_scan_sets_the_constants_of_a_formula(tmp_path):
    (tmp_path / "decay.toml").write_text(
        """[species]
        a = { speed = 1, weight = "w" }
        [rules]
        "a ->" = { rate = "k * weight1" }
        [start]
        a = 1"""
    )
    over = {"k": [0.5, 1], "w": [2]}
    rows = zoo.scan("decay.toml", over=over, length=1e5, time=1, replicas=2, seed=1).rows
    assert [row["mean"] for row in rows] == pytest.approx([0.3679, 0.1353], abs=0.007)
