"""Systems as people write them."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo

SPECIES = {"A": 1, "B": -1, "C": 0, "e3": "normal(0, 1)"}


@pytest.mark.parametrize(
    ("short", "long"),
    [
        *(({f"{two} -> 0": 1}, {"e3 + e3 ->": "1"}) for two in ("2e3", "2 e3", "2*e3", "1e3 + e3")),
        *(
            ({f"A{arrow}B": (1, "1/2")}, {"A -> B": "1", "B -> A": "1/2"})
            for arrow in ("<->", " <=> ", "<-->", "⇌", "↔", "⇄")
        ),
        ({"A + B <-> C": ["1 - 1/4", 2]}, {"A + B -> C": "3/4", "C -> A + B": "2"}),
        ({"0 <-> A": [0, "sqrt(4)"]}, {"A ->": "2"}),
    ],
)
def test_short_rules_are_the_long_ones(short, long):
    assert zoo.show(zoo.System(SPECIES, short)).reactions == long


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"A <-> B": 1}, "pair of numbers.*two rules"),
        ({"A <-> B": [1, 2, 3]}, "pair of numbers"),
        ({"A -> B": [1, 2]}, "one number"),
        ({"A <-> B <-> C": [1, 2]}, "one arrow"),
        ({"C <-> A + B": [1, 2]}, "sum to 2"),
        ({"e3 <-> A": [1, -2]}, "backward, its number must not be negative"),
        ({"A <-> B": [1, 2], "B -> A": 1}, "twice"),
        ({"4e3 ->": 1}, "at most three"),
        ({"2A ->": 1}, "never meet"),
        ({"0A ->": 1}, "unknown species"),
        ({"A ->": "1 - 2"}, "negative"),
    ],
)
def test_bad_rules(rules, words):
    with pytest.raises(zoo.ZooError, match=words):
        zoo.System(SPECIES, rules)


def config(c, q):
    return f"""
        species = {{ left = "-({c})", right = 1, any = "uniform(0, 2*({c})^2)" }}
        start = {{ left = "{q}", right = 1, any = 1 }}
        [rules]
        "right + left ->" = "{q}"
        "2any ->" = "1 - {q}"
        "left <-> right" = ["{q}", 1]
    """


@settings(max_examples=15)
@given(
    st.fractions("-1/2", 3, max_denominator=7).filter(bool),
    st.fractions(0, 1, max_denominator=7),
    st.sampled_from([("c", "q"), ("pi", "lambda"), ("V", "left"), ("x", "uniform")]),
)
def test_a_scanned_system_is_the_one_with_numbers(c, q, names):
    Path("free.toml").write_text(config(*names))
    Path("typed.toml").write_text(config(c, q))
    over, run = dict(zip(names, ([c], [q]), strict=True)), {"time": 2, "seed": 1, "replicas": 2}
    free = zoo.scan("free.toml", over, length=50, **run)
    # The same names give the same random stream.
    typed = zoo.scan("typed.toml", over, length=f"50 + 0*{names[0]}*{names[1]}", **run)
    assert free.rows == typed.rows


@pytest.mark.parametrize(
    "line", ["evolve s.toml --length 9 --time 1", "show s.toml", "scan s.toml --over q=1"]
)
def test_a_free_name_is_explained(cli, line):
    Path("s.toml").write_text(config("c", "q"))
    error = cli(line, status=2).err
    assert "s.toml: the speed of left" in error
    assert "c is a free name, which `zoo scan --over c=" in error


def test_three_speed_cites_the_paper_on_its_variants():
    assert any("2401.06852" in c.reference for c in zoo.show("three-speed:a=1/2").citations)
