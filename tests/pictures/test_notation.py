"""Mathematics that is set must mean what was typed."""

# ruff: noqa: RUF001

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.pictures.notation import math, message, prose, tidy

SIGNS = {"\N{MINUS SIGN}": "-", "\N{DOT OPERATOR}": "*", "^": "**"}


def read(node):
    """As a reader takes it: all that is stacked is in brackets."""
    if isinstance(node, str):
        return SIGNS.get(node, node)
    tag, *children = node
    parts = list(map(read, children))
    if tag in ("mfrac", "msup"):
        return f"(({parts[0]}){'/' if tag == 'mfrac' else '**'}({parts[1]}))"
    return (
        f"sqrt({''.join(parts)})"
        if tag == "msqrt"
        else "_".join(parts)
        if tag == "msub"
        else "".join(parts)
    )


def marked(rich):
    return "".join(part if isinstance(part, str) else f"${read(part)}$" for part in rich)


FORMULAS = st.recursive(
    st.sampled_from(["2", "3", "x", "0.5"]),
    lambda inner: st.one_of(
        st.builds("{}{}{}".format, inner, st.sampled_from(["+", " - ", "*", "/", "^"]), inner),
        st.builds(str.format, st.sampled_from(["({})", "-{}", "sqrt({})"]), inner),
    ),
    max_leaves=5,
)


@given(FORMULAS)
def test_a_formula_keeps_its_value(text):
    def value(source):
        try:
            return eval(
                source.replace("^", "**").replace("3", "3.0"), {"x": 1.25, "sqrt": lambda a: a**0.5}
            )
        except (ZeroDivisionError, OverflowError):
            return None

    assert value(read(math(text)).partition("\N{ALMOST EQUAL TO}")[0]) == pytest.approx(value(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("left holds: the s_pi/2 theorem", "left holds: the $s_π/2$ theorem"),
        ("nu_h = 100/97, any nu_v.", "$ν_H=((100)/(97))≈1.031$, any $ν_V$."),
        ("at rate 37/100 (or sqrt(2))", "at rate $0.37$ (or $sqrt(2)≈1.414$)"),
        ("lambda_0 = p_0 nu_h (0 != 1/2)", "$λ_0=p_0ν_H$ ($0≠((1)/(2))$)"),
        ("three-speed, 'p_v = 1' and u^1/2", "three-speed, 'p_v = 1' and u^1/2"),
    ],
)
def test_a_sentence(text, expected):
    assert marked(prose(text)) == expected


def test_a_message_keeps_what_is_to_be_typed():
    text = "nu_h must be like 1/3, not 'nu_h'; try --nu-h or p_0=1"
    assert marked(message(text)) == "$ν_H$ must be like 1/3, not 'nu_h'; try --nu-h or p_0=1"


@given(st.fractions(min_value=0, max_denominator=2000))
def test_a_tidy_number_is_the_same_number(number):
    assert Fraction(tidy(number)) == number


def test_negative_exponents_logic_and_species_are_set_as_meant():
    assert read(math("2^-x + x^2/-4")) == "((2)**(-x))+((((x)**(2)))/(-4))"
    assert ["mo", "or"] in math("x > 1 or x < 0")
    assert read(math("pi = pi_", ["pi"])).startswith("pi=")
