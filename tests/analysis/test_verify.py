"""Checks of claims."""

import pytest

import zoo
from zoo.jobs.settings import open_source
from zoo.jobs.window.cut_claims import CUT_CLAIMS
from zoo.theory.window.cut import cut_law


def test_every_bundled_claim_holds(cli):
    result = cli("verify --all --seed 1 --json -n 2000").json
    assert {check["method"] for check in result["checks"]} == {"solver", "density", "simulation"}
    assert result["passed"]


def test_simulation_rejects_a_boundary_whose_fluxes_balance(cli):
    checks = cli("verify 1/2,0,1,0,1/2,0,1,0 --nu-h 1 --nu-v 2 --seed 1 --json", status=1).json[
        "checks"
    ]
    assert {c["method"] for c in checks if not c["passed"]} == {"solver", "simulation"}


@pytest.mark.parametrize(
    ("model", "stationary"),
    [
        ("1,0,0,1/2,1/2,0,0,1", True),
        ("0,1,1,0,0,0,0,1", True),
        ("0,2,1,0,0,0,0,1", False),
        ("0,1,2,0,0,0,0,1", False),
    ],
    ids=["half alone", "left and right alone", "left alone", "right alone"],
)
def test_simulation_agrees_with_the_classification(model, stationary):
    checks = zoo.verify(model, nu_h=1, nu_v=1, seed=1, replicas=4000, alpha=0.01).checks
    assert {c.passed for c in checks if c.claim.startswith("stationary")} == {stationary}
    assert all(c.passed for c in checks if " gives " in c.claim)


def test_lines_that_multiply_get_a_small_window():
    assert zoo.verify("0,1,1,0,0,0,0,0", seed=1, replicas=200).passed
    assert not zoo.verify("0,1,1,0,0,0,0,0", nu_h=1, nu_v=1, seed=1, replicas=200).passed


def test_balanced_fluxes_do_not_make_a_system_stationary():
    merging = zoo.System(
        {"a": 0, "b": 1}, {"-> a": 1, "a ->": 1, "b + a -> b": 1}, stationary=[{"a": 1 / 2, "b": 1}]
    )
    checks = zoo.verify(merging, seed=1).checks
    assert {check.method for check in checks if not check.passed} == {"solver", "simulation"}


@pytest.mark.parametrize("claim", list(CUT_CLAIMS))
def test_the_checks_of_a_cut_reject_a_wrong_kappa(claim):
    source = open_source("cbmc", {"seed": 1}, size=4, replicas=10_000)
    law = cut_law(source.law)
    p_values = [CUT_CLAIMS[claim](law._replace(kappa=k), source)[0] for k in (law.kappa, 1 / 2)]
    assert p_values[1] < 1e-6 < 0.01 < p_values[0]
