"""Limit laws, moments and histograms."""

import numpy as np
import pytest
from helpers import seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import zoo
from zoo.statistics.histogram import Histogram
from zoo.statistics.means import MeansTest
from zoo.statistics.power_law import weighted_power_law
from zoo.statistics.shape import Shape

# From the tables of Praehofer and Spohn.
PUBLISHED = {
    "gue": (-1.771087, 0.813195, 0.22408, 0.96937283),
    "goe": (-1.206534, 1.607781, 0.29346, 0.83190807),
    "baik-rains": (0, 1.150394, 0.35941, 0.52346073),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_laws_have_their_published_values(name):
    law, (mean, variance, skewness, at_zero) = zoo.limit_law(name), PUBLISHED[name]
    assert (law.mean, law.variance, law.cdf(0)) == pytest.approx(
        (mean, variance, at_zero), abs=6e-7
    )
    assert law.skewness == pytest.approx(skewness, abs=6e-6)
    assert law.cdf([-np.inf, -50, 50]).tolist() == [0, 0, 1]


def test_the_laws_agree_with_painleves_equation():
    def tail(function):
        return integrate.quad(lambda x: function(x, special.airy(x)[0]), 9, 30, epsabs=0)[0]

    def slope(s, state):
        q, q_slope, _, squares, _ = state
        return [q_slope, s * q + 2 * q**3, -q, -(q**2), -squares]

    s = np.linspace(9, -6, 151)
    tails = [tail(f) for f in (lambda _, a: a, lambda _, a: a * a, lambda x, a: (x - 9) * a * a)]
    start = [*special.airy(9)[:2], *tails]
    solved = integrate.solve_ivp(slope, (9, -6), start, "DOP853", s, rtol=1e-13, atol=1e-40)
    q, q_slope, plain, squares, twice = solved.y
    expected = {
        "gue": np.exp(-twice),
        "goe": np.exp(-(twice + plain) / 2),
        "baik-rains": (1 + (s - 2 * q_slope + 2 * q**2) * squares) * np.exp(-twice - 2 * plain),
        "normal": special.ndtr(s),
    }
    for name, values in expected.items():
        assert zoo.limit_law(name).cdf(s) == pytest.approx(values, abs=1e-7), name


def fed(kind, values, parts):
    kept = kind()
    for part in np.array_split(values, parts):
        kept.add(part)
    return kept


@given(seeds, st.integers(1, 20), st.sampled_from([0, 1e9]))
def test_moments_in_batches_are_those_of_the_whole(seed, parts, offset):
    values = np.random.default_rng(seed).poisson(3, 100).astype(float)
    found = fed(Shape, values + offset, parts).summary()
    expected = (
        values.mean() + offset,
        values.var(ddof=1),
        stats.skew(values),
        stats.kurtosis(values),
    )
    moments = [found[name] for name in ("mean", "variance", "skewness", "kurtosis")]
    assert moments == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("moment", ["variance", "skewness", "kurtosis"])
def test_errors_of_moments_match_their_scatter(moment):
    runs = [
        fed(Shape, row, 1).summary() for row in np.random.default_rng(1).beta(1, 4, (400, 3000))
    ]
    errors = [run[f"{moment}_stderr"] for run in runs]
    assert np.mean(errors) == pytest.approx(np.std([run[moment] for run in runs]), rel=0.12)


def test_a_lattice_makes_no_stripes_and_no_false_distance():
    values = np.random.default_rng(1).normal(0, 1, 200_000)
    for step in (0.037, 0.5):
        cells = fed(Histogram, np.round(values / step) * step, 7).cells()
        borders, heights = cells.bins()
        assert (cells.is_lattice, cells.step) == (True, pytest.approx(step))
        assert heights == pytest.approx(
            np.diff(special.ndtr(borders)) / np.diff(borders), abs=0.015
        )
        assert cells.distance_to(special.ndtr) < 0.005 < cells.distance_to(stats.norm(0.03).cdf)


def test_a_continuous_law_takes_few_cells():
    values = np.random.default_rng(1).normal(0, 1, 100_000)
    cells = fed(Histogram, values, 50).cells()
    assert (cells.is_lattice, cells.counts.sum(), len(cells.counts) < 10_000) == (False, 1e5, True)
    plain = stats.kstest(values, "norm").statistic
    assert cells.distance_to(special.ndtr) == pytest.approx(plain, abs=5e-4)
    assert fed(Histogram, np.ones(9), 2).cells() is None


def test_a_fit_has_honest_errors_and_knows_a_wrong_form():
    x, rng = np.array([1.0, 2, 4, 8, 16]), np.random.default_rng(1)
    y = 3 * x**0.7
    fits = [weighted_power_law(x, y * rng.normal(1, 0.02, 5), 0.02 * y) for _ in range(300)]
    scores = [(fit["exponent"] - 0.7) / fit["stderr"] for fit in fits]
    assert stats.kstest(scores, "norm").pvalue > 0.001
    assert stats.kstest([fit["p_value"] for fit in fits], "uniform").pvalue > 0.001
    assert weighted_power_law(x, y + 5, 0.02 * y)["p_value"] < 1e-6


def test_a_skewed_mean_raises_no_more_false_alarms_than_it_should():
    rows = np.random.default_rng(1).gamma(0.25, 4, (4000, 300))

    def p_value(row):
        test = MeansTest(["x"], np.array([1.0]))
        test.add(row[None])
        return test.verdict(np.array([True]))[0]

    ours, students = np.array(list(map(p_value, rows))), stats.ttest_1samp(rows, 1, axis=1).pvalue
    too_low, most = rows.mean(axis=1) < 1, stats.binom(4000, 0.005).ppf(0.999)
    assert np.sum(too_low & (ours < 0.01)) <= most < np.sum(too_low & (students < 0.01))
