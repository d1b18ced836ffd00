"""Floats mean the fractions that they round, and constant formulas are exact where they can be."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zoo
from zoo.model.exact import fraction


def test_a_sweep_gives_the_theory_of_the_fractions():
    for k, p in enumerate(np.linspace(0, 1, 101)):
        shown = zoo.show([0, 1, 1, 0, 0, p, 1 - p, 0], boundary="empty").parameters
        assert (shown["p_v"], shown["p_h"]) == (str(Fraction(k, 100)), str(Fraction(100 - k, 100)))
    for p in np.linspace(0, 1, 22)[1:-1]:
        assert zoo.show([0, 1, 1, 0, 0, p, 1 - p, 0], nu_h=1 / p, nu_v=1 / (1 - p)).stationary


def test_thirds_are_stationary_and_verified():
    model, options = [0, 1, 1, 0, 0, 1 / 3, 2 / 3, 0], {"nu_h": 3, "nu_v": 1.5}
    assert zoo.verify(model, **options, seed=1, replicas=500).passed
    typed = ["0", "1", "1", "0", "0", repr(1 / 3), repr(2 / 3), "0"]
    assert not zoo.show(typed, **options).stationary


@given(st.integers(1, 3000), st.integers(1, 3000))
def test_arithmetic_on_simple_fractions(a, b):
    p = a / (a + b)
    assert fraction(1 - p, "q") == Fraction(b, a + b)
    assert fraction(1 / p, "q") == Fraction(a + b, a)
    assert fraction(1 - p - b / (a + b), "q") == 0


@given(st.floats(1e-6, 1))
def test_any_probability_and_its_complement_leave_no_crossing(p):
    parameters = zoo.Parameters(p_v=p, p_h=1 - p)
    assert parameters.p_cross == 0
    assert parameters.p_v == pytest.approx(p, abs=2e-12)


@pytest.mark.parametrize("value", [1e-13, 1e-20 / 3, 0.333333, 0.123456789, math.pi, 1e50 / 7])
def test_other_floats_keep_their_digits(value):
    assert fraction(value, "q") == Fraction(repr(value))


def test_a_size_is_never_rounded():
    assert zoo.sample("cbmc", 0.1 + 0.2, seed=1).window.width == 0.1 + 0.2


def test_a_row_of_a_frame_is_read_by_name():
    row = pd.Series({"p_0": 1, "lambda_0": 1, **dict.fromkeys(["tau_v", "tau_h"], 1)})
    assert zoo.show(row).model == "loop"


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        ("1/sqrt(2)", "sqrt(1/2)"),
        ("2*sqrt(2)", "sqrt(8)"),
        ("sqrt(8) - sqrt(2)", "sqrt(2)"),
        ("2^(-3/2)", "sqrt(1/8)"),
        ("(1 \N{MINUS SIGN} 0.7)^2", "9/100"),
        ("(-2)^2 - (-1)^3", "5"),
        ("SQRT(1 + 1)", "sqrt(2)"),
    ],
)
def test_exact_constants(given, exact):
    assert zoo.show("hammersley", nu_h=given).nu_h == exact


def test_an_inexact_constant_is_rounded_with_a_note(cli):
    shown = cli("show hammersley --nu-v pi --boundary stationary --json")
    assert (float(Fraction(shown.json["nu_v"])), shown.json["stationary"]) == (math.pi, True)
    assert "taken as 3.14159" in shown.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1-sqrt(2)", "negative"),
        ("-sqrt(2)", "negative"),
        ("sqrt(1-2)", "no finite value"),
        ("9^9^9^9", "no finite value"),
        ("1/(1-1)", "divides by zero"),
        ("1+z", "without z"),
        ("2x", "products need"),
    ],
)
def test_bad_constants(cli, text, cause):
    assert cause in cli(f"show cbmc --nu-v={text}", status=2).err
