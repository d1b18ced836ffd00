"""Means of observables."""

import csv
from pathlib import Path

import numpy as np
import pytest
from helpers import Z_LIMIT
from scipy import stats


def test_stats_are_the_means_of_the_table(cli):
    result = cli("stats coalescing --size 3x2 -n 3e4 --seed 1 --json -o table.csv").json
    with Path("table.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["replica"] for row in rows] == [str(k) for k in range(30_000)]
    for name, mean in result["mean"].items():
        column = [float(row[name]) for row in rows]
        assert (mean, result["stderr"][name]) == pytest.approx((np.mean(column), stats.sem(column)))
        assert abs(mean - result["exact"][name]) <= Z_LIMIT * result["stderr"][name]
    assert result["exact"]["v_coalescence"] == 1 / 2 * 2 * 2 * 6


def test_stats_of_a_file_and_of_its_model_agree(cli):
    cli("sample loop --size 4 -n 20 --seed 3 -o a.h5")
    stored, sampled = (
        cli("stats a.h5 --json").json,
        cli("stats loop --size 4 -n 20 --seed 3 --json").json,
    )
    for key in ("mean", "stderr", "exact", "log_density"):
        assert stored[key] == pytest.approx(sampled[key])
    assert cli("stats cbmc --nu-h 2 --json").json["exact"] is None
    assert "applies to a model" in cli("stats a.h5 --size 3", status=2).err


def test_the_height_of_stationary_hammersley_is_near_baik_and_rains(cli):
    line = "stats hammersley --size 64 -n 10000 --seed 1 --plot law.svg --json --against"
    text = "(v_exit + h_entry - 128) / 64^(1/3)"
    right, wrong = (
        cli(f"{line} {law}", "--measure", text).json for law in ("baik-rains", "normal")
    )
    found, law = right["measures"][text], right["against"]
    for moment in ("variance", "skewness"):
        assert abs(found[moment] - law[moment]) < Z_LIMIT * found[f"{moment}_stderr"]
    assert (found["exact"], found["lattice_step"]) == pytest.approx((0, 1 / 4))
    # Kolmogorov's distance passes 0.0195 once in a thousand such samples.
    assert found["distance"] < 0.0195 < wrong["measures"][text]["distance"]
    assert right["variance"]["v_exit"] == pytest.approx(64, rel=0.06)


def test_a_law_needs_a_measure_that_is_scaled_to_it(cli):
    assert "--measure" in cli("stats cbmc --against gue", status=2).err
    assert "not shifted" in cli("stats cbmc -n 50 --against gue --measure v_exit").err
    assert "no finite value" in cli("stats cbmc -n 3 --measure 1/creation --plot p.png --json").err
