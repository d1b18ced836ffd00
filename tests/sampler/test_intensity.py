"""Intensities that vary along an edge."""

import numpy as np
import pytest
from helpers import Z_LIMIT, z_of_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

import zoo
from zoo.model.config import Arithmetic
from zoo.model.formula import Formula
from zoo.sampler.enclosure import bounds, values
from zoo.sampler.intensity import envelope

formulas = st.recursive(
    st.sampled_from(["x", "x", "2", "0.5", "3", "pi"]),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds(
            "{}({})".format, st.sampled_from(["-", "exp", "log", "sqrt", "sin", "cos"]), inner
        )
    ),
    max_leaves=5,
).filter(lambda text: "x" in text.replace("exp", ""))


@settings(max_examples=500)
@given(formulas, st.sampled_from([0, 0.5, 1, 2]) | st.floats(0, 5), st.floats(0.001, 3))
def test_the_bounds_hold_every_value(text, start, length):
    formula, ends = Formula(text), np.array([start, start + length])
    (least,), (most,) = bounds(formula, ends[:1], ends[1:], portable=True)
    found = values(formula, np.linspace(*ends, 200)[1:-1] + 1e-7 / 3, portable=False)
    found = found[np.isfinite(found)]
    slack = 1e-9 * (1 + np.abs(found))
    assert ((least <= found + slack) & (found - slack <= most)).all()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("0.7-0.07*x", lambda x: 0.7 - 0.07 * x),
        ("sqrt(0.7-0.07*x)", lambda x: np.sqrt(0.7 - 0.07 * x)),
        ("sqrt(10*x-x^2)", lambda x: np.sqrt(10 * x - x * x)),
        ("1/(x^2-2*x+1.01)", lambda x: 1 / ((x - 1) ** 2 + 0.01)),
        ("exp(-1/x)", lambda x: np.exp(-1 / x)),
        ("exp(-1/(x-5)^2)", lambda x: np.exp(-1 / (x - 5) ** 2)),
        ("1 + sin(x)/x", lambda x: 1 + np.sin(x) / x),
        ("-x*log(x/10)", lambda x: -x * np.log(x / 10)),
        ("x^2-0.2*x+0.01", lambda x: (x - 0.1) ** 2),
        ("1+X", lambda x: 1 + x),
        ("2 \N{MINUS SIGN} x/5", lambda x: 2 - x / 5),
    ],
)
def test_awkward_formulas_give_their_integrals(text, function):
    lines = zoo.sample([0] * 8, (10, 1), nu_v=text, nu_h=0, replicas=4000, seed=1).vertical
    for end in (2, 10):
        counts = np.diff(np.append(0, np.cumsum(lines.x < end))[lines.offsets])
        expected = integrate.quad(function, 0, end, points=[1, end / 2])[0]
        assert z_of_mean(counts, expected) < Z_LIMIT < z_of_mean(counts, 1.2 * expected)


def test_a_pole_just_past_the_edge_costs_few_candidates():
    text, lines = "1/(10.000000001-x)", np.log(1e10)
    assert envelope(Formula(text), 10.0, Arithmetic()).cumulative[-1] < 5 * lines
    counts = zoo.observe([0] * 8, size=(10, 1), nu_v=text, nu_h=0, replicas=4000, seed=1)["v_entry"]
    assert z_of_mean(counts, lines) < Z_LIMIT < z_of_mean(counts, lines + 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/x", "infinite near 0"),
        ("1/sqrt(x)", "infinite near 0"),
        ("1/(x-pi)^2", "infinite near 3.14159"),
        ("0.7-0.0701*x", "negative at 10"),
        ("sqrt(9-x)", "undefined at 9.0"),
        ("log(x-11)", "undefined at 0"),
    ],
)
def test_formulas_that_are_no_intensity(text, cause):
    with pytest.raises(zoo.ZooError, match=cause):
        zoo.sample("ballistic", nu_v=text, seed=1)
