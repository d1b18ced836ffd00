"""Numbers, model strings, sizes and boundaries, as users type them."""

import contextlib
from fractions import Fraction

import numpy as np
import pytest
from helpers import BUNDLED, parameters
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo
from zoo.catalogue.names import resolve
from zoo.model.config import parse_size


def test_numbers_mean_what_they_say():
    p = zoo.Parameters("1/3", 0.1, np.float64(0.3), "1e-2", p_v=0.1, p_h=0.2, p_0=0.7)
    assert (p.lambda_0, p.lambda_v, p.lambda_h) == (
        Fraction(1, 3),
        Fraction(1, 10),
        Fraction(3, 10),
    )
    assert (p.tau_v, p.p_cross) == (Fraction(1, 100), 0)


@pytest.mark.parametrize(
    "bad",
    [
        -1,
        float("nan"),
        float("inf"),
        "1/0",
        "abc",
        "1e999999999",
        True,
        None,
        pytest.param(10**5000, id="huge"),
    ],
)
def test_a_bad_rate_is_refused_by_name(bad):
    with pytest.raises(zoo.ZooError, match="tau_h"):
        zoo.Parameters(tau_h=bad)


@pytest.mark.parametrize(
    "text",
    [
        "coalescing",
        "COALESCING",
        "0,1,1,0,0,1/2,1/2,0",
        "(0, 1, 1, 0, 0, 1 / 2, 0.5, 0)",
        "[0 1 1 0 0 .5 5e-1 0]",
        "cbmc:p_V=1/2, pH=0.5, p_0=0",
    ],
)
def test_spellings_of_a_model(text):
    assert resolve(text).parameters == zoo.Parameters(0, 1, 1, 0, 0, "1/2", "1/2", 0)


@given(parameters())
def test_parameters_print_and_parse_back(p):
    assert resolve(str(p)).parameters == p


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("hamersley", "Did you mean hammersley"),
        ("bggs:alfa=1/2", "Did you mean alpha"),
        ("bggs:alpha=2", "alpha must be at most 1"),
        ("bggs:alpha", "name=value"),
        ("bggs:alpha=1,alpha=0", "twice"),
        ("cbmc:p_v=1/2", "p_v + p_h + p_0"),
        ("0,1,1,0,0,0,1", "has 7"),
        ("-1,1,1,0,0,0,0,1", "lambda_0 must not be negative"),
        ("nan,1,1,0,0,0,0,1", "lambda_0"),
        ("cbmc --size 0", "size"),
        ("cbmc --size nan", "size"),
        ("cbmc --size 1x2x3", "size"),
        ("cbmc --seed -1", "seed"),
        ("cbmc -n 1.5", "replicas"),
        ("cbmc --threads 0", "threads"),
        ("cbmc --nu-h -1", "nu_h"),
        ("cbmc --nu-v 1/x", "may be infinite"),
        ("cbmc --nu-v sqrt(x-0.001)", "undefined"),
        ("cbmc --nu-v 1-x", "negative"),
        ("cbmc --nu-v x.__class__", "may use"),
        ("cbmc --nu-v x+y", "one variable"),
        ("cbmc --boundary emty", "Did you mean empty"),
        ("bggs --boundary stationary", "has no"),
        ("cbmc --boundary stationary --nu-h 2", "has no"),
    ],
)
def test_bad_input_names_its_cause(cli, arguments, message):
    assert message in cli(f"sample {arguments}", status=2).err


def test_default_boundaries(cli):
    assert zoo.show("p_V").model == "pv"
    assert zoo.show("coalescing").nu_h == "2"
    assert zoo.show("0,0,0,1,2,0,0,0").nu_v == "2"
    assert zoo.show("hammersley", nu_v=100).nu_h == "1"
    assert zoo.show("hammersley", nu_v=100, boundary="stationary").nu_h == "1/100"
    fallback = cli("show 1/2,0,1,0,1/2,0,1,0 --json")
    assert (fallback.json["nu_h"], fallback.json["nu_v"]) == ("1", "1")
    assert "not stationary" in fallback.err


def test_the_catalogue(cli):
    assert set(BUNDLED) <= {entry["name"] for entry in cli("models --json").json["models"]}
    assert all(zoo.show(name).citations for name in BUNDLED)


fragments = st.sampled_from(
    [
        *"0123456789,,,/:=.e-+x() *^_\0",
        "cbmc",
        "bggs",
        "alpha",
        "p_v",
        "sqrt(",
        "log(",
        "nan",
        "9" * 200,
    ]
)


@settings(max_examples=400)
@given(st.lists(fragments, max_size=20).map("".join) | st.text(max_size=20))
def test_any_text_is_read_or_refused(text):
    for parse, kind in (
        (lambda: resolve(text).parameters, zoo.Parameters),
        (lambda: parse_size(text), tuple),
        (lambda: zoo.sample("ballistic", 1, nu_v=text, seed=1, max_segments=1000), zoo.Diagram),
    ):
        with contextlib.suppress(zoo.ZooError):
            assert isinstance(parse(), kind)


def test_show_says_only_what_is_true(cli):
    assert "coalescing: Each bullet" in cli("show 0,1,1,0,0,1/2,1/2,0").out
    assert "annihilate" not in cli("show cbmc:p_v=1/4,p_h=1/4,p_0=1/2").out
    assert "set it too, as in p_0=3/4" in cli("show cbmc:p_v=1/4", status=2).err
