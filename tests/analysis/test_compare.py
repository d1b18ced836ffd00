"""The two-sample test."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import zoo
from zoo.diagram.segments import Horizontals, Verticals
from zoo.statistics import permutation


def test_the_papers_main_result(cli):
    text = cli("compare ph cbmc --transform rot90 --seed 1 --size 6x4").out
    assert "No difference found" in text
    assert "standard deviations" in text
    assert "size 4 x 6" in text


def test_compare_says_what_differs(cli):
    result = cli(
        "compare cbmc cbmc --transform rot180 --seed 1 -n 500 --json --plot c.png", status=1
    ).json
    assert result["differ"] is True
    assert "mean creation" in [d["statistic"] for d in result["differences"]]
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "arguments", ["pv cbmc --transform rot90", "loop 1.05,0,0,1,1,0,0,1", "loop 1,0,0,1,1.05,0,0,1"]
)
def test_power_at_the_default_settings(cli, arguments):
    assert "The laws differ" in cli(f"compare {arguments} --nu-h 1 --nu-v 1 --seed 1", status=1).out


def free_lines(nu_v, replicas, seed):
    return zoo.sample([0] * 8, nu_h=0, nu_v=nu_v, replicas=replicas, seed=seed)


def test_equal_means_with_unequal_variances_are_told_apart():
    low, high = free_lines(0.8, 1000, 1).vertical, free_lines(1.2, 1000, 2).vertical
    columns = (np.append(getattr(low, c), getattr(high, c)) for c in ("x", "y0", "y1"))
    offsets = np.append(low.offsets, high.offsets[1:] + len(low))
    pure = free_lines(1, 2000, 3)
    mix = zoo.Diagram(
        pure.window, Verticals(*columns, offsets), Horizontals([], [], [], 0 * offsets)
    )
    result = zoo.compare(pure, mix, seed=1)
    assert result.differ
    assert not any(d.statistic.startswith("mean") for d in result.differences)


def test_equal_counts_in_other_places_are_told_apart():
    result = zoo.compare(free_lines(1, 2000, 1), free_lines("0.8 + x/25", 2000, 2), seed=1)
    assert result.differ
    assert "(" in result.differences[0].statistic


def test_p_values_are_not_too_small_under_equal_laws():
    p = [
        zoo.compare("pv", "ph", transform="r", size=2, replicas=30, seed=k).p_value
        for k in range(60)
    ]
    assert stats.kstest(p, "uniform", alternative="greater").pvalue > 1e-3


@pytest.mark.parametrize("rare", [False, True])
def test_a_matrix_product_changes_no_bit_of_the_permutations(monkeypatch, rare):
    rng = np.random.default_rng(1)
    scores = rng.poisson(0.3, (60, 80)) if rare else rng.normal(size=(60, 80))
    z = (scores - scores.mean(axis=0)) / scores.std(axis=0)
    z = np.c_[z, -z * (1 + 2e-16)]  # Ties, but for rounding.
    draws = np.array([rng.permutation(60)[:30] for _ in range(200)])
    by_product = permutation._largest_sums(z, draws)
    monkeypatch.setattr(permutation, "_FEWEST_COLUMNS", np.inf)
    assert np.array_equal(by_product, permutation._largest_sums(z, draws))


def test_the_sides_get_independent_streams():
    assert zoo.compare("cbmc", "cbmc", replicas=1, seed=1).identical is False
    assert zoo.compare(zoo.sample("cbmc", seed=1), "cbmc", replicas=1, seed=1).identical is False


def test_windows(cli):
    cli("sample ph --size 4x3 -n 300 --seed 1 -o a.h5")
    cli("sample cbmc --size 4x3 -n 300 --seed 2 -o b.h5")
    assert cli("compare a.h5 cbmc --transform rot90 --seed 1 --json").json["size"] == [3, 4]
    assert cli("compare ph b.h5 --transform rot90 --seed 1 --json").json["size"] == [4, 3]
    assert "windows do not match" in cli("compare a.h5 b.h5 --transform rot90", status=2).err
    assert "not independent" in cli("compare a.h5 a.h5").err


def test_one_diagram_a_side(cli):
    diagram = zoo.sample("cbmc", seed=1)
    diagram.save("a.h5", "a.csv")
    diagram.skeleton().save("b.h5")
    assert "needs replicas" in cli("compare a.h5 a.csv").out
    result = cli("compare a.h5 b.h5 --json --plot one.svg", status=1).json
    assert (result["p_value"], result["identical"], result["same_skeleton"]) == (None, False, True)
    assert 0 < result["distance"] < 2


def test_an_effect_of_the_stated_size_is_found_about_4_times_in_5():
    stated = zoo.compare(free_lines(1, 400, 1), free_lines(1, 400, 2), seed=1).detectable_effect
    nu_v = 1 + stated / np.sqrt(10)  # The count of lines is Poisson, with mean 10.
    pairs = ((free_lines(1, 400, 2 * k), free_lines(nu_v, 400, 2 * k + 1)) for k in range(2, 22))
    assert stats.binom.cdf(sum(zoo.compare(*pair, seed=1).differ for pair in pairs), 20, 0.8) > 1e-3


def test_too_few_replicas_to_see_anything(cli):
    assert "none could be" in cli("compare cbmc loop -n 3 --seed 1").out


def test_a_side_far_larger_than_the_other_is_cut_short(caplog):
    result = zoo.compare(zoo.sample("cbmc", 2, replicas=100, seed=1), "loop", replicas=1e10, seed=1)
    assert result.differ
    assert "only the first 20,000 replicas" in caplog.text
