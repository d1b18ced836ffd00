"""Estimates and their intervals."""

import numpy as np
import pytest
from helpers import ALL_EIGHT, diagram_of, numbers_of
from scipy import stats

import zoo
from zoo.model.parameters import NAMES


def test_fit_recovers_cbmc_from_a_turned_ph(cli):
    cli("sample ph --size 300 --seed 1 -o ph.h5")
    cli("transform rot90 ph.h5 -o turned.h5")
    interval = cli("fit turned.h5 --level 0.9999 --json").json["interval"]
    for name, true in zip((*NAMES, "nu_h", "nu_v"), (0, 1, 1, 0, 0, 0, 0, 1, 1, 1), strict=True):
        assert interval[name][0] <= true <= interval[name][1]
    assert interval["lambda_h"][0] > 0.97  # ph itself has 0.


def test_intervals_cover_at_their_level():
    truth = dict(zip((*NAMES, "nu_h", "nu_v"), (*numbers_of(ALL_EIGHT), 0.5, 2), strict=True))
    fits = [
        zoo.fit(ALL_EIGHT, size=(8, 5), nu_h=0.5, nu_v=2, seed=k, level=0.8) for k in range(300)
    ]
    for name, true in truth.items():
        covered, covered_wrong = (
            sum(f.interval[name][0] <= value <= f.interval[name][1] for f in fits)
            for value in (true, 2.5 * true)
        )
        assert stats.binom.cdf(covered_wrong, 300, 0.8) < 1e-4 < stats.binom.cdf(covered, 300, 0.8)


def test_zero_counts_and_silent_data():
    fit = zoo.fit(diagram_of((0, 4, 0, 5), [(1, 0, 5)], []))
    assert fit.estimate["lambda_0"] == fit.estimate["tau_v"] == 0
    assert fit.interval["lambda_0"] == pytest.approx((0, -np.log(0.025) / 20))
    assert fit.estimate["p_0"] is fit.interval["p_0"] is fit.estimate["tau_h"] is None
