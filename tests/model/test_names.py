"""No name of a species, an option or an observable is taken for something else."""

import functools
import keyword
import math
import pickle
from pathlib import Path

import pytest
from helpers import rows_of
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zoo
from zoo.model.formula import Formula, literal
from zoo.theory.slices import pairs_of

AWKWARD = [
    *("pi", "Pi", "B", "lambda", "exp", "sqrt", "if", "and", "None", "e", "e3", "x", "count"),
    *("length", "size", "mean", "stderr", "measure", "of", "x_stderr", "species"),
    *("a", "a_a", "density", "pair", "pair_a", "inf", "nan", "NA"),
]
names = st.sampled_from(AWKWARD) | st.sampled_from(keyword.kwlist)
trios = st.lists(names, min_size=3, max_size=3, unique_by=str.lower)


def numbers(rows):
    return [[value for value in row.values() if not isinstance(value, str)] for row in rows]


@functools.cache
def everything_of(a, b, c):
    """The numbers from each command, for a system with these species."""
    Path("s.toml").write_text(
        f'[species]\n{a} = 1\n{b} = -1\n{c} = 0\n[rules]\n"{a} + {b} -> {c}" = "1/2"\n'
        f'"{c} <-> {a}" = [1, 2]\n[start]\n{a} = 1\n{b} = 2\n{c} = 3\n'
    )
    run = {"time": 1, "seed": 1, "replicas": 2}
    evolved = zoo.evolve("s.toml", "h.h5", "h.csv", "h.svg", length=20, table="t.csv", **run)
    assert list(zoo.show("s.toml").species) == list(rows_of("t.csv")[0])[2:] == [a, b, c]
    plain = zoo.scan("s.toml", "length=20", **run)
    assert plain.measures == [a, b, c]
    measure, start = f"exp({a}) - 1e3*{b}^2/({c.swapcase()}+π)", f"{a}=q,{b}=2*q,{c}=3"
    typed = zoo.scan("s.toml", "q=1,2", length=20, measure=measure, start=start, **run)
    zoo.export("h.csv", "again.h5")
    cut = zoo.cut("again.h5")
    assert cut.rows == zoo.cut("h.h5").rows
    assert (len(cut.summary), len(cut.curves)) == (3 + 3, 1 + 9)
    named = {pair: name for name, pair in pairs_of([a, b, c]).items()}
    pairs = [[row.value for row in cut.curves[named[i, j]]] for i in (a, b, c) for j in (a, b, c)]
    densities = [cut.summary[f"{name}_density"].value for name in (a, b, c)]
    return numbers(evolved.rows + plain.rows + typed.rows), pairs, densities


@settings(max_examples=5)
@given(trios)
@example(["pi", "B", "lambda"])
@example(["a", "a_a", "exp"])
@example(["a", "density", "pair_a"])
@example(["length", "nan", "inf"])
def test_awkward_species_give_the_numbers_of_plain_ones(species):
    assert everything_of(*species) == everything_of("one", "two", "three")


def test_only_pairs_that_would_share_a_name_are_renamed():
    assert list(pairs_of(["a", "a_a"])) == ["pair_a_a", "pair_a-a_a", "pair_a_a-a", "pair_a_a_a_a"]


@pytest.mark.parametrize("name", [*AWKWARD, "time", "nu_h", "replicas"])
def test_an_option_is_scanned_under_any_name(name):
    system = zoo.System(
        {"a": 1},
        lambda **options: {"a ->": options[name]},
        {"a": 1},
        options=[zoo.Option(name, default=5)],
        exact=lambda times, **options: {"a": math.e ** (-float(options[name]) * times)},
    )
    run = {"length": 9, "time": 1, "seed": 1}
    scan = zoo.scan(system, f"{name}=1,2", measure=["a", f"1*{name}"], **run)
    taken = name in ("mean", "stderr", "measure", "of", "replicas")
    assert [row[f"option:{name}" if taken else name] for row in scan.rows] == [1, 1, 2, 2]
    decay = [math.exp(-1), math.exp(-2)]
    assert [row["exact"] for row in scan.rows[::2]] == pytest.approx(decay)
    assert [row["exact"] for row in scan.rows[1::2]] == pytest.approx(
        decay if name == "a" else [1, 2]
    )


def test_an_option_called_size_leaves_the_window_alone():
    model = zoo.Model(
        name="m",
        summary="",
        options=[zoo.Option("size", default=1)],
        parameters=lambda size: zoo.Parameters(size, p_0=1),
    )
    for window, area in (({}, 100), ({"size": "size"}, 4)):
        (row,) = zoo.scan(model, "size=2", measure="creation", replicas=2, **window).rows
        assert row["exact"] == 2 * area


@pytest.mark.parametrize("name", ["pi", "lambda", "exp", "x", "N", "inflow", "λ"])
def test_a_free_name_stands_for_its_value(name):
    options = {"size": f"{name} x 2*{name}", "nu_v": f"exp(0)*{name}", "nu_h": f"1/{name}"}
    measure = f"v_entry + {name}"
    (row,) = zoo.scan("hammersley", f"{name}=3", measure=measure, replicas=2, **options).rows
    assert (row[name.lower()], row["exact"]) == (3, 3 * 3 + 3)


def test_case_tells_a_scanned_name_from_a_species():
    system = zoo.System({"k": 1}, start={"k": 2}, stationary=[{"k": 2}])
    (row,) = zoo.scan(system, "K=5", measure="K - k", length=9, time=1).rows
    assert (row["K"], row["exact"]) == (5, 3)


@pytest.mark.usefixtures("fresh_registry")
def test_an_observable_is_measured_under_any_name():
    listed = [name for name in AWKWARD if name != "Pi"] + ["My-Own", "a-B"]
    Path("p.py").write_text(
        "import zoo\n@zoo.hookimpl\ndef zoo_observables():\n"
        f"    for k, name in enumerate({listed}):\n"
        "        yield zoo.Observable(name=name, from_counts=lambda c, k=k: k + 0 * c['v_exit'])\n"
    )
    zoo.load_plugin("p.py")
    written, run = [name.replace("-", "_") for name in listed], {"replicas": 2, "seed": 1}
    expected = dict(zip(written, range(len(listed)), strict=True))
    stats = zoo.stats("cbmc", size=1, measure=listed, **run)
    assert {text: found["mean"] for text, found in stats.measures.items()} == expected
    assert [stats.mean[name] for name in listed] == list(range(len(listed)))
    for measure in (None, written):
        rows = zoo.scan("cbmc", "size=1", measure=measure, **run).rows
        assert {row["measure"]: row["mean"] for row in rows[-len(listed) :]} == expected


def test_a_typed_measure_is_told_that_pi_is_a_name(cli):
    Path("s.toml").write_text("[species]\npi = 1\n[start]\npi = 0\n")
    line = "scan s.toml --over length=9 --time 1 --json"
    assert not cli(line).err
    result = cli(line, "--measure", "pi + π")
    assert result.json["rows"][0]["mean"] == math.pi
    assert "pi is a name" in result.err


def test_a_formula_keeps_its_scope_when_it_is_sent():
    formula = pickle.loads(pickle.dumps(Formula("PI", {"pi": "species"})))
    assert formula.names == ("species",)
    assert Formula("π").fold(literal, None) == math.pi


@pytest.mark.parametrize("command", ["scan cbmc --over size=1", "stats cbmc"])
def test_an_escape_character_in_a_measure_is_refused(cli, command):
    result = cli(f"{command} -o -", "--measure", "v_exit # \x1b[31m", status=2)
    assert "cannot be printed" in result.err
    assert "\x1b" not in result.out + result.err


@pytest.mark.usefixtures("fresh_registry")
def test_a_plugins_model_does_not_hide_a_bundled_system(cli):
    Path("p.py").write_text(
        "import zoo\n@zoo.hookimpl\ndef zoo_models():\n"
        "    yield zoo.Model(name='Arak', summary='', parameters=zoo.Parameters())\n"
    )
    result = cli("show arak --json --plugin p.py")
    assert "still" in result.json["species"]
    assert "Arak is ignored" in result.err
