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
