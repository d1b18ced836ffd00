"""Stationary boundaries, reverses and the density, against the paper."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import diagram_of, fates, parameters, positive, rates, seeds
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import zoo
from zoo.diagram.points.tallies import tallies_of
from zoo.diagram.symmetry import SYMMETRIES
from zoo.model.exact import sqrt
from zoo.model.family import contains, partner, typical
from zoo.model.law import Law
from zoo.model.parameters import swapped
from zoo.theory.window.conditions import invariants, is_stationary
from zoo.theory.window.density import log_density
from zoo.theory.window.reverses import reverse
from zoo.theory.window.stationary import stationary_families

ONE, EMPTY = "nu_h = 1, nu_v = 1", "nu_h = 0, nu_v = 0"


@pytest.mark.parametrize(
    ("model", "families"),
    [
        ("hammersley", {"nu_h * nu_v = 1"}),
        ("cbmc", {ONE, EMPTY}),
        ("cbmc:p_v=1/4,p_h=1/8,p_0=1/2", {"nu_h = 4/3, nu_v = 8/5", EMPTY}),
        ("cbmc:p_v=1,p_0=0", {EMPTY}),
        ("coalescing", {"nu_h = 2, nu_v = 2", EMPTY}),
        ("loop", {ONE}),
        ("pv", {ONE, EMPTY}),
        ("ph", {ONE, EMPTY}),
        ("ballistic", {"nu_h = 0, any nu_v", "any nu_h, nu_v = 0"}),
        ("bggs", set()),
        ("bggs:alpha=0", set()),
        ("1,0,0,0,0,0,0,2/3", {"nu_h * nu_v = 3/2"}),
        ("2,0,0,1,1,0,0,1", {"nu_h = sqrt(2), nu_v = sqrt(2)"}),
        ("0,0,0,1,2,0,0,0", {"nu_v = 2 * nu_h"}),
        ("0,1,0,0,0,1,0,0", {"nu_h = 1, any nu_v", "any nu_h, nu_v = 0"}),
        ("0,0,0,0,0,0,0,0", {"any nu_h, any nu_v"}),
        ("1/2,0,1,0,1/2,0,1,0", set()),
        ("1,0,0,1,1,0,0,0", set()),  # The loop model with the p_0 of the paper's caption.
    ],
)
def test_known_stationary_boundaries(model, families):
    assert {family["text"] for family in zoo.show(model).families} == families


def reverse_names(model):
    return {g: law and law["model"] for g, law in zoo.show(model).reverses.items()}


def test_the_papers_applications():
    pv, ph, cbmc = map(reverse_names, ("pv", "ph", "cbmc"))
    assert (pv["rot180"], pv["reflect-antidiagonal"], pv["rot90"]) == ("ph", "pv", None)
    assert (ph["rot90"], ph["rot180"]) == ("cbmc", "pv")
    assert (cbmc["rot90"], cbmc["rot180"]) == ("pv", None)
    assert zoo.show("cbmc").conditions == {"half": False, "left": True, "right": True}
    assert set(zoo.show("loop").invariants.values()) == {"0"}
    for model in ("loop", "coalescing"):
        assert set(reverse_names(model).values()) == {model}


def test_show_says_why(cli):
    assert "lambda_0 = p_0 nu_h nu_v (0 != 1)" in cli("show cbmc").out
    assert "undetermined" in zoo.show("cbmc", boundary="empty").reasons["rot180"]
    bggs = cli("show bggs").out
    assert "no translation-invariant Poisson boundary exists" in bggs
    assert "1/(1 + 3/4*x)" in bggs
    assert cli("show bggs --json").json["nu_h"] is None
    turned = cli("show ph --nu-h 3 --json").json
    assert turned["stationary"] is False
    assert [turned["reverses"]["rot90"][k] for k in ("model", "nu_h", "nu_v")] == ["cbmc", "1", "3"]
    assert zoo.show("1,0,0,0,0,0,1/3,2/3").model == "bggs:alpha=2/3"


def test_decisions_are_exact():
    assert zoo.show("2,0,0,1,1,0,0,1", nu_h="sqrt(2)", nu_v="sqrt(2)").stationary
    assert not zoo.show("2,0,0,1,1,0,0,1", nu_h=2**0.5, nu_v=2**0.5).stationary
    assert not zoo.show("hammersley", nu_h="1.000000000000000000001").stationary


@st.composite
def planted(draw, condition):
    """A law that is built to meet the condition, at positive intensities."""
    h, v, (p_v, p_h, p_0) = draw(positive), draw(positive), draw(fates())
    shares = st.sampled_from([0, Fraction(1, 3), 1])
    if condition == "half":
        # The net flow from vertical to horizontal by turns is what the splits must make up for.
        net = (draw(shares) * p_v - draw(shares) * p_h) * h * v
        both = draw(rates)
        tau_v, tau_h = (max(net, 0) + both) / v, (max(-net, 0) + both) / h
        rest = (p_0 * h * v, p_v * h - net / v, p_h * v + net / h, tau_v, tau_h)
    elif condition == "left and right":
        lambda_0 = draw(shares) * min(p_v + p_0, p_h + p_0) * h * v
        tau_v, tau_h = lambda_0 / v, lambda_0 / h
        rest = (lambda_0, (p_v + p_0) * h - tau_v, (p_h + p_0) * v - tau_h, tau_v, tau_h)
    else:
        tau_v, tau_h = draw(rates), draw(shares) * (p_h + p_0) * v
        rest = (tau_v * v, draw(rates), (p_h + p_0) * v - tau_h, tau_v, tau_h)
    law = Law(zoo.Parameters(*rest, p_v, p_h, p_0), zoo.Boundary(nu_h=h, nu_v=v))
    return law.transposed() if condition == "right" else law


stationary_laws = planted("half") | planted("left and right")


@settings(max_examples=300)
@given(stationary_laws)
def test_the_solver_finds_every_planted_boundary(law):
    h, v = law.boundary.nu_h, law.boundary.nu_v
    assert any(contains(family, h, v) for family in stationary_families(law.parameters))


def meets_the_conditions(p, h, v):
    """In floating point, and apart from the package's own statement of them."""
    h, v = float(h), float(v)

    def left(p, v):
        return np.allclose(
            [float(p.lambda_0), float(p.lambda_h + p.tau_h)], [p.tau_v * v, (p.p_h + p.p_0) * v]
        )

    half = np.allclose(
        [p.p_0 * h * v, p.tau_v * v + p.p_h * h * v, p.tau_h * h + p.p_v * h * v],
        [float(p.lambda_0), (p.lambda_h + p.tau_h) * h, (p.lambda_v + p.tau_v) * v],
    )
    return half or (left(p, v) and left(swapped(p), h))


@settings(max_examples=300)
@given(parameters() | stationary_laws.map(lambda law: law.parameters), positive)
def test_every_boundary_that_the_solver_returns_meets_the_conditions(p, free):
    for family in stationary_families(p):
        others = [(free, partner(family, free, "nu_h")), (partner(family, free, "nu_v"), free)]
        for h, v in (typical(family), *(pair for pair in others if None not in pair)):
            assert meets_the_conditions(p, h, v)


def test_the_solver_is_complete_on_every_pattern_of_zeros():
    grid = [*map(Fraction, (0, "1/3", 1, 2, 3, 6)), sqrt(Fraction(3))]
    for rates_, chances in itertools.product(
        itertools.product([0, 1], repeat=5), itertools.product([0, "1/3"], repeat=3)
    ):
        p = zoo.Parameters(*rates_, *chances)
        families = stationary_families(p)
        for h, v in itertools.product(grid, repeat=2):
            found = any(contains(family, h, v) for family in families)
            assert found == meets_the_conditions(p, h, v), (p, h, v)


@settings(max_examples=150)
@given(stationary_laws)
def test_the_corollaries_agree_with_the_solver(law):
    p = law.parameters
    a, b_v, b_h = invariants(p).values()
    assume(a and b_v and b_h and b_h * b_v * p.lambda_0 == a * a * p.p_0)
    h, v = a / b_h, a / b_v
    assert zoo.Stationary(nu_h=h, nu_v=v) in stationary_families(p)
    law = Law(p, zoo.Boundary(nu_h=h, nu_v=v))
    assert is_stationary(law)
    assert reverse(law, SYMMETRIES["rot180"]).law.parameters == zoo.Parameters(
        p.lambda_0, a / b_h * p.p_v, a / b_v * p.p_h, b_v / b_h * p.tau_h, b_h / b_v * p.tau_v,
        b_h / a * p.lambda_v, b_v / a * p.lambda_h, p.p_0,
    )  # fmt: skip
    quarter = reverse(law, SYMMETRIES["rot90"]).law
    assert bool(quarter) == (b_v * p.lambda_0 == a * p.tau_v and a * p.p_0 == b_h * p.tau_v)
    if quarter:
        assert quarter.parameters == zoo.Parameters(
            a / b_v * p.tau_v, a / b_v * p.p_h, p.lambda_v, b_h / b_v * p.tau_v, p.tau_v,
            b_v / a * p.lambda_h, p.p_v, b_v / a * p.tau_h,
        )  # fmt: skip


def density(diagram, law):
    return log_density(tallies_of(diagram), diagram.window, law)


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("half", ("rot180", "reflect-antidiagonal", "reflect-diagonal")),
        ("left", ("rot90", "reflect-x")),
        ("right", ("rot270", "reflect-y")),
    ],
)
@settings(max_examples=30)
@given(data=st.data(), seed=seeds)
def test_the_density_of_the_image_under_the_reverse_is_the_same(condition, names, data, seed):
    law = data.draw(planted(condition))
    diagram = zoo.sample(law.parameters, (2, 3), boundary=law.boundary, seed=seed, replicas=3)
    assert np.isfinite(density(diagram, law)).all()
    for name in names:
        image = reverse(law, SYMMETRIES[name]).law
        assert density(diagram.transform(name), image) == pytest.approx(density(diagram, law))


def test_the_density_tells_a_false_reverse():
    diagram, boundary = zoo.sample("loop", seed=1), zoo.Boundary(nu_h=1, nu_v=1)
    true, false = (Law(zoo.Parameters(1, 0, 0, t, 1, 0, 0, 1), boundary) for t in (1, 2))
    assert density(diagram.transform("rot90"), false) != pytest.approx(density(diagram, true))
    assert density(diagram, Law(zoo.Parameters(1, p_0=1), boundary)) == -np.inf


def test_the_density_of_one_turn_is_the_papers_example():
    diagram = diagram_of((0, 4, 0, 3), [(1.5, 1, 3)], [(1, 0, 1.5)])
    law = Law(zoo.Parameters(0.5, 2, 3, 5, 7), zoo.Boundary(nu_h=11, nu_v=13))
    expected = math.log(11 * 7) - 11 * 3 - 13 * 4 - (3 + 7) * 1.5 - (2 + 5) * 2 - 0.5 * 12
    assert density(diagram, law) == pytest.approx(expected)
