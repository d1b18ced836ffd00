"""The verbs in time: show, transform, stats, fit, cut, compare and verify."""

import functools
import math
import tomllib
from fractions import Fraction
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from balanced import balanced, balanced_systems
from helpers import Z_LIMIT, seeds
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_systems import systems

import zoo
from zoo.jobs.time import stored

SPEEDS = {"left": -1, "still": 0, "right": 1}
RULES = {"-> left + right": 2, "left + right -> still": 1, "still ->": 1}
REVERSE = {"-> still": 2, "still -> left + right": 1, "left + right ->": 1}
START = {"left": 1, "still": 2, "right": 1}
MINE = zoo.System(SPEEDS, RULES, START)
TURNS = ("reflect-space", "reflect-time", "rot180")


def write_toml(rules=RULES, start=START, path="mine.toml"):
    tables = {"species": SPEEDS, "rules": rules, "start": start}
    lines = (
        line
        for name, table in tables.items()
        for line in (f"[{name}]", *(f'"{key}" = "{value}"' for key, value in table.items()))
    )
    Path(path).write_text("\n".join(lines))


def by_sides(rules):
    return {
        tuple(frozenset(side.replace("+", " ").split()) for side in text.split("->")): value
        for text, value in rules.items()
    }


def history_of(model, **options):
    zoo.evolve(model, "a.h5", "a.csv", **options)
    return zoo.load("a.h5")


def test_show_gives_the_families_and_a_reverse_to_paste(cli):
    write_toml()
    shown = cli("show mine.toml --json").json
    assert (shown["stationary"], shown["deficiency"]) == (True, 0)
    assert shown["conserved_sums"] == ["left - right"]
    (family,) = shown["families"]
    assert family["equations"] == ["left * right = 1", "still = 2"]
    assert family["example"]["left"] * family["example"]["right"] == pytest.approx(1)
    text = cli("show mine.toml").out.split("# rot180")[1].partition("\n")[2].split("#")[0]
    pasted = {rule: Fraction(number) for rule, number in tomllib.loads(text)["rules"].items()}
    assert by_sides(pasted) == by_sides({rule: Fraction(k) for rule, k in REVERSE.items()})
    Path("reverse.toml").write_text(text)
    again = zoo.show("reverse.toml").reverses["rot180"]["reactions"]
    assert by_sides(again) == by_sides(shown["reactions"])


def test_show_names_the_complex_that_does_not_balance():
    shown = zoo.show(MINE, start="left=2,still=1,right=1")
    assert (shown.stationary, shown.reverses["rot180"]) == (False, None)
    assert "left + right does not balance: its flux in is 2, and out 4" in shown.reasons["rot180"]
    assert shown.reverses["reflect-space"]["start"] == {"left": "1", "still": "1", "right": "2"}
    assert zoo.show(MINE, start={**START, "left": 1 + Fraction(1, 10**40)}).stationary is False
    assert zoo.show("random-speeds").stationary is None


@pytest.mark.parametrize(
    ("model", "start", "turn", "name"),
    [
        ("arak", None, "rot180", "arak"),
        ("arak:left=1/2", None, "reflect-time", "arak:right=1/2"),
        ("three-speed:p=1/2", None, "reflect-space", "three-speed:p=1/2"),
        ("pv", "stationary", "rot180", "ph"),
        ("pv", "stationary", "reflect-time", "pv"),
    ],
)
def test_a_reverse_has_its_name_in_the_catalogue(model, start, turn, name):
    assert zoo.show(model, start=start).reverses[turn]["model"] == name


def test_the_stationary_start_has_the_conserved_sums_of_the_files_own(cli):
    write_toml(start={"left": 2, "still": 0, "right": 1})
    golden = (1 + math.sqrt(5)) / 2
    line = "mine.toml --start stationary --length 50 --time 60 --seed 1 --json"
    exact = cli(f"evolve {line} -o a.h5").json["exact"]
    assert [exact[name][-1] for name in SPEEDS] == pytest.approx([golden, 2, golden - 1])
    assert zoo.stats("a.h5").exact["left"] == pytest.approx(golden)
    assert zoo.transform("rot180", "a.h5", "b.h5")["rules"]
    zoo.replay("b.h5")
    rows = cli(f"scan {line.replace('--time 60', '--over time=1,2')} -n 2").json["rows"]
    assert (rows[0]["exact"], rows[0]["exact_variance"]) == pytest.approx((golden, golden / 50))


@pytest.mark.parametrize(
    ("model", "words"),
    [("cbmc", "`zoo cut`"), ("three-speed", "several"), ("random-speeds", "fixed speeds")],
)
def test_a_stationary_start_that_there_is_not(cli, model, words):
    assert words in cli(f"evolve {model} --start stationary --length 9 --time 1", status=2).err


def test_a_linear_system_has_its_curves_in_every_command():
    system = zoo.System({"a": 1, "b": -1}, {"a -> b": 2, "-> a": 1}, {"a": 3, "b": 0})
    a = 1 / 2 + 5 / 2 * math.exp(-2 * 0.7)
    options = {"length": 20, "time": 0.7, "seed": 1}
    assert zoo.evolve(system, **options).exact["a"][-1] == pytest.approx(a)
    assert zoo.cut(system, **options, at=0.7).summary["a_density"].exact == pytest.approx(a)
    stats = zoo.stats(system, **options, replicas=20_000, measure="a")
    assert stats.measures["a"]["exact_variance"] == pytest.approx(a / 20)
    assert stats.events["a -> b"]["exact"] == pytest.approx(20 * (3 + 0.7 - a))
    for found in stats.events.values():
        assert abs(found["mean"] - found["exact"]) < Z_LIMIT * found["stderr"]
        assert abs(found["mean"] - 1.03 * found["exact"]) > Z_LIMIT * found["stderr"]


@settings(max_examples=15)
@given(systems(), st.sampled_from(["poisson", "even"]), seeds)
def test_a_model_and_its_history_give_one_answer(system, spacing, seed):
    options = {"length": 8, "time": 2, "spacing": spacing, "replicas": 5, "seed": seed}
    history = history_of(system, **options)
    run, stored, foreign = (
        zoo.observe(system, **options),
        zoo.observe(history),
        zoo.observe("a.csv"),
    )
    assert run.keys() == stored.keys()
    for name, column in run.items():
        assert stored[name] == pytest.approx(column)
    events = by_sides({name: column for name, column in run.items() if "->" in name})
    for kind, column in by_sides({k: v for k, v in foreign.items() if "->" in k}).items():
        assert np.array_equal(column, events[kind])
    assert zoo.fit(system, **options).estimate == pytest.approx(zoo.fit("a.h5").estimate)
    assert zoo.cut(system, **options).rows == zoo.cut("a.h5").rows


def test_the_log_density_of_a_history_by_hand():
    history = history_of(MINE, length=5, time=3, seed=1)
    tracks = pd.DataFrame(history.tracks())
    births = (tracks.event0 > 0) & ~tracks.event0.isin(tracks.event1)
    alive = (tracks.t1 - tracks.t0)[tracks.species == "still"].sum()
    expected = births.sum() / 2 * math.log(2) - 2 * 5 * 3 - alive
    assert zoo.stats(history).log_density == pytest.approx(expected)


def test_fit_finds_the_rules_of_another_programs_history():
    rules = {**RULES, "left + right -> still": 0.6, "left + still -> right": 0.25, "right ->": 0.3}
    history_of(zoo.System(SPEEDS, rules, START), length=300, time=10, seed=1)
    fit = zoo.fit("a.csv", level=0.9999)
    intervals = by_sides(fit.interval)
    assert intervals.keys() == by_sides(rules).keys()
    for kind, number in by_sides(rules).items():
        low, high = intervals[kind]
        assert 0.8 * number < low < number < high < 1.2 * number


@settings(max_examples=12)
@given(systems(), st.sampled_from(["poisson", "even"]), st.booleans(), seeds)
def test_turned_histories_are_valid_and_turn_back(system, spacing, is_open, seed):
    is_open &= not any(rule.startswith(" ->") for rule in system.rules)
    history = history_of(system, length=7, time=2, spacing=spacing, open=is_open, seed=seed)
    for turn in TURNS:
        zoo.transform(turn, "a.h5", "b.h5")
        zoo.validate("b.h5")
        turned = history.transform(turn)
        assert zoo.load("b.h5") == turned
        back = turned.transform(turn)
        assert zoo.compare(back, history).identical
        assert back.provenance["rules"] == history.provenance["steps"][0]["rules"]
    both = history.transform("reflect-space").transform("reflect-time")
    assert zoo.compare(both, history.transform("rot180")).identical
    assert not len(history) or not zoo.compare(both, history).identical or spacing == "even"


def test_a_reflection_by_hand(cli):
    start = {"x": [1, 4], "species": ["h", "v"]}
    history = history_of("ballistic", start=start, length=10, time=2)
    columns = ["species", "speed", "t0", "x0", "t1", "x1", "event0", "event1"]

    def rows(turned):
        return pd.DataFrame(turned.tracks())[columns].to_numpy().tolist()

    assert rows(history.transform("r")) == [
        ["v", -1, 0, 9, 1.5, 7.5, 0, 1],
        ["h", 1, 0, 6, 1.5, 7.5, 0, 1],
    ]
    expected = [["v", -1, 0.5, 2.5, 2, 1, 1, 0], ["h", 1, 0.5, 2.5, 2, 4, 1, 0]]
    assert rows(history.transform("reflect-antidiagonal")) == expected
    assert "not known" in cli("transform reflect-time a.csv -o b.csv").out
    assert rows(zoo.load("b.csv")) == expected


def test_turns_that_give_no_history(cli):
    history_of(zoo.System(SPEEDS, {"-> left + still + right": 1}, START), length=9, time=1, seed=1)
    for name in ("a.h5", "a.csv"):
        assert "3 bullets meet" in cli(f"transform rot180 {name} -o b.h5", status=2).err
    assert "exchanges space and time" in cli("transform rot90 a.h5 -o b.h5", status=2).err
    assert not Path("b.h5").exists()


@settings(max_examples=12)
@given(balanced_systems(), st.sampled_from(TURNS), seeds)
def test_a_turned_history_follows_the_rules_of_its_provenance(case, turn, seed):
    history = history_of(case.system, length=5, time=2, seed=seed)
    assume(len(history))
    history.transform(turn).save("b.h5")
    turned = zoo.load("b.h5")
    assert turned.provenance["rules"] == zoo.show(case.system).reverses[turn]["reactions"]
    assert math.isfinite(zoo.stats(turned).log_density)


compare = functools.partial(zoo.compare, length=6, time=2, replicas=3000, seed=1, alpha=0.001)


def test_an_irreversible_system_turns_into_its_reverse_and_not_into_itself():
    reverse = zoo.System(SPEEDS, REVERSE, START)
    assert not compare(MINE, reverse, transform="rot180").differ
    assert compare(MINE, MINE, transform="rot180").differ
    near = zoo.System(SPEEDS, {**REVERSE, "still -> left + right": 1.05}, START)
    assert compare(MINE, near, transform="rot180").differ


@pytest.mark.parametrize("seed", range(4))
def test_balanced_systems_match_their_reverse_and_near_misses_do_not(seed):
    case, turn = balanced(seed), TURNS[1 + seed % 2]
    law = zoo.show(case.system).reverses[turn]
    reverse = zoo.System(law["species"], law["reactions"], law["start"])
    assert not compare(case.system, reverse, transform=turn, replicas=1500).differ
    missed = zoo.System(case.species, case.rules, {k: v * 1.1 for k, v in case.densities.items()})
    assert compare(missed, reverse, transform=turn, replicas=1500).differ


@pytest.mark.parametrize(
    ("first", "second", "options", "statistic"),
    [
        ("cbmc", "cbmc", {"transform": "rot180"}, "v + h"),
        (zoo.System({"a": 1}, {}, {"a": 1}), zoo.System({"a": 1.1}, {}, {"a": 1}), {}, "energy"),
    ],
)
def test_compare_says_what_differs(first, second, options, statistic):
    found = compare(first, second, **options).differences
    assert any(statistic in difference.statistic for difference in found)


def test_a_file_against_a_model_and_against_a_diagram(cli):
    cli("evolve loop --length 6 --time 2 -n 500 --seed 1 -o a.csv")
    assert not cli("compare a.csv loop -n 500 --seed 1 --json --plot a.png").json["differ"]
    cli("compare a.csv hammersley -n 500 --seed 1", status=1)
    assert "do not match" in cli("compare a.csv loop --length 7", status=2).err
    cli("sample loop -o b.h5")
    assert "cannot be compared" in cli("compare a.csv b.h5", status=2).err
    cli(
        "evolve loop --length 6 --time 2 -n 500 --seed 2 --spacing even --start v=1/2,h=1/2 -o b.h5"
    )
    assert "at the start" in cli("compare a.csv b.h5 --seed 1", status=1).out


def test_verify_checks_the_solver_for_a_file_without_claims(cli):
    write_toml()
    checks = cli("verify mine.toml -n 1000 --seed 1 --json").json["checks"]
    assert {check["method"] for check in checks} == {"solver", "density", "simulation"}
    assert {check["claim"].split()[0] for check in checks} == {"stationary:", *TURNS}


def test_verify_rejects_a_start_whose_mean_fluxes_balance():
    rules = {"-> left": 1, "-> right": 1, "left + right ->": "1/2"}
    system = zoo.System({"left": -1, "right": 1}, rules)
    checks = zoo.verify(system, start="left=1,right=1", seed=1).checks
    assert [check.passed for check in checks if "stationary" in check.claim] == [False, False]


@pytest.mark.parametrize(("rate", "passed"), [(1, True), (1.2, False)])
def test_a_plugin_claims_a_reverse(rate, passed):
    reverse = zoo.System(SPEEDS, {**REVERSE, "still -> left + right": rate}, name="other")
    system = zoo.System(SPEEDS, RULES, START, reverses=[zoo.Reverse("rot180", reverse)])
    checks = zoo.verify(system, replicas=1000, seed=1).checks
    assert [check.passed for check in checks if "gives other" in check.claim] == [passed] * 3


def test_a_config_with_a_time_runs_in_time_unless_it_also_has_a_size():
    Path("a.toml").write_text('model = "cbmc"\nlength = 5\ntime = 1\n')
    Path("b.toml").write_text('model = "cbmc"\nlength = 5\ntime = 1\nsize = 2\n')
    assert ["v" in zoo.stats(name).mean for name in ("a.toml", "b.toml")] == [True, False]
    assert "v" in zoo.stats("b.toml", time=2).mean


def test_a_declared_curve_is_checked_even_where_the_solver_has_its_own():
    wrong = zoo.System({"a": 1}, {"a ->": 1}, {"a": 1}, exact=lambda t: {"a": np.exp(-1.1 * t)})
    verdicts = {check.claim: check.passed for check in zoo.verify(wrong, seed=1).checks}
    assert (verdicts["exact density of a"], verdicts["solved density of a"]) == (False, True)


@pytest.mark.parametrize("line", ["stats a.csv --measure mean(speed)", "fit a.csv", "evolve a.csv"])
def test_a_history_is_checked_once(cli, monkeypatch, line):
    history_of(MINE, length=9, time=1, replicas=2, seed=1)
    calls, check = [], stored.checked_parts
    monkeypatch.setattr(stored, "checked_parts", lambda *given: calls.append(1) or check(*given))
    cli(line)
    assert len(calls) == 1


@pytest.mark.parametrize("outputs", [[], ["c.h5"]])
def test_evolve_checks_a_history_without_provenance_before_it_reads_its_speeds(outputs):
    history_of(MINE, length=9, time=1, seed=1)
    zoo.export("a.csv", "b.h5")
    with h5py.File("b.h5", "r+") as file:
        file["tracks/species"][0] = 9
    with pytest.raises(zoo.ZooError, match="has no known species"):
        zoo.evolve("b.h5", *outputs)
