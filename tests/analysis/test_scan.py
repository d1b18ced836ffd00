"""Scans."""

import math
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, Z_LIMIT
from hypothesis import given
from hypothesis import strategies as st

import zoo
from zoo.analysis.scan.journal import Journal
from zoo.model.grid import parse_grid

HEIGHT = "v_exit + h_entry"


def z(row, moment="mean"):
    keys = {"mean": ("exact", "stderr"), "variance": ("exact_variance", "variance_stderr")}
    exact, error = (row[key] for key in keys[moment])
    return abs(row[moment] - exact) / error


def test_values_are_exact_where_they_can_be():
    def values(text):
        return [str(point["q"]) for point in parse_grid(f"q={text}")]

    assert values("0:3/4:4") == ["0", "1/4", "1/2", "3/4"]
    assert values("9:1/3:4:log") == ["9", "3", "1", "1/3"]
    assert values("1:2:3:log") == ["1", str(Fraction("1.41421356237")), "2"]
    assert values("0.1, 1e3") == ["1/10", "1000"]


@given(st.fractions("1/50", 50, max_denominator=50), st.integers(2, 9), st.integers(2, 12))
def test_a_geometric_range_is_found_again(start, ratio, count):
    grid = parse_grid({"s": f"{start}:{start * ratio ** (count - 1)}:{count}:log"})
    assert [point["s"] for point in grid] == [start * ratio**k for k in range(count)]


def test_stationary_hammersley_has_the_variance_exponent_two_thirds():
    options = {"measure": [HEIGHT, "v_exit"], "fit": True, "replicas": 3000, "seed": 1}
    mean, kpz, _, poisson = zoo.scan("hammersley", "size=10,20,40,80", **options).fits
    assert (mean["of"], mean["exponent"]) == ("mean", pytest.approx(1, abs=0.01))
    assert abs(kpz["exponent"] - 2 / 3) < Z_LIMIT * kpz["stderr"] < abs(poisson["exponent"] - 2 / 3)


def test_tpng_grows_at_its_known_speed(cli, fresh_registry):
    plugin = ROOT / "plugins/zoo-tpng/zoo_tpng.py"
    line = "scan tpng --over t=0,1/2,3/4 --size 300 --boundary empty -n 10 --seed 1 --json"
    rows = cli(line, "--measure", "v_exit / 300", "--plugin", plugin).json["rows"]
    speeds = [2 / math.sqrt(1 - row["t"]) for row in rows]
    # The correction is of order size^(-2/3).
    assert [row["mean"] for row in rows] == pytest.approx(speeds, rel=0.035)


def test_still_bullets_survive_past_a_quarter():
    scan = zoo.scan(
        "three-speed:p=p", "p=0.15,0.35,0.5", measure="still", length=2e4, time=1000, seed=1
    )
    below, *above = scan.rows
    assert max(map(z, above)) < Z_LIMIT
    assert below["mean"] < 1e-3
    assert [r["mean"] for r in above] == pytest.approx(
        [(2 * p**0.5 - 1) ** 2 for p in (0.35, 0.5)], abs=0.005
    )


def test_each_point_has_its_own_stationary_boundary_and_exact_values():
    measures = ["v_exit + h_exit", "v_exit * h_exit", "v_split / size^2"]
    scan = zoo.scan(
        "0,a,1,0,0,q,0,1-q",
        ["a=1,2", "q=0,1/2", "size=2"],
        measure=measures,
        replicas=20_000,
        seed=1,
    )
    assert max(map(z, scan.rows)) < Z_LIMIT
    assert max(z(row, "variance") for row in scan.rows[::3]) < Z_LIMIT
    first = scan.rows[0]  # This is cbmc, whose exits are not independent.
    assert first["exact_variance"] == pytest.approx(4 + 2 * (1 - math.exp(-2)) ** 2)
    assert z({**first, "exact_variance": 4}, "variance") > Z_LIMIT


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("cbmc:p_0=1-P_V", {}),
        ("(0, 1, 1, 0, 0, p_v, 0, 1 - p_v)", {}),
        ([0, 1, 1, 0, 0, "p_v", 0, "1-p_v"], {"size": "20*p_v x 10"}),
        ("0 1 1 0 0 p_v 0 p_v", {"window": "0,20*p_v,0,10"}),
        ("c.toml", {}),
    ],
)
def test_each_way_to_write_a_model_gives_one_sample(model, options):
    Path("c.toml").write_text('model = "cbmc"\n[options]\np_v = 0\np_0 = "1 - p_v"\n')
    expected = zoo.scan("cbmc:p_v=1/2,p_0=p_v", "p_v=1/2", replicas=20, seed=1).rows
    assert zoo.scan(model, {"p_v": [0.5]}, replicas=20, seed=1, **options).rows == expected


def test_names_reach_intensities_and_starts():
    (row,) = zoo.scan("hammersley", "r=2", nu_v="r", nu_h="1/r", measure="v_exit", replicas=2).rows
    assert row["exact"] == 20
    (row,) = zoo.scan("loop", "r=2", start="v=r/4,h=1/r", time=1, length="5*r", measure="v").rows
    assert row["exact"] == 1 / 2


def test_an_open_line_runs_to_its_end():
    options = {"open": True, "time": "inf", "spacing": "even", "replicas": 4000, "seed": 1}
    (row,) = zoo.scan("random-speeds", "length=2", measure="bullet * length", **options).rows
    assert abs(row["mean"] - 1) < Z_LIMIT * row["stderr"]  # Two bullets part half of the time.


def test_workers_and_other_points_change_nothing():
    def rows(over="size=5,20,60", **workers):
        return zoo.scan("cbmc", over, measure=HEIGHT, replicas=200, seed=1, **workers).rows

    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert rows(threads=1) == rows(threads=3) == rows(executor=pool)
    assert rows("size=20") == rows()[1:2]
    one, two = zoo.scan("cbmc", "k=1,2", measure="v_length + 0 * k", replicas=2, seed=1).rows
    assert one["mean"] != two["mean"]


@pytest.mark.parametrize("damage", [b"", b"\n12 a [", b"\xff"])
def test_an_interrupted_scan_goes_on(cli, monkeypatch, damage):
    line, add, added = "scan cbmc --over size=2,3,4,5 -n 30 -o t.csv", Journal.add, []

    def watched(journal, *arguments):
        if len(added) == 2 and not Path("again").exists():
            raise KeyboardInterrupt
        added.append(add(journal, *arguments))

    monkeypatch.setattr(Journal, "add", watched)
    with pytest.raises(KeyboardInterrupt):
        zoo.scan("cbmc", "size=2,3,4,5", replicas=30, table="t.csv")
    assert not Path("t.csv").exists()
    with Path("t.csv.partial").open("ab") as file:
        file.write(damage)
    Path("again").touch()
    seed = cli(f"{line} --json").json["seed"]
    assert (len(added), Path("t.csv.partial").exists()) == (4 + (damage == b"\xff"), False)
    resumed = Path("t.csv").read_bytes()
    cli(f"{line} --seed {seed}")
    assert Path("t.csv").read_bytes() == resumed


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cbmc --over q=0,1", "nothing depends on q"),
        ("cbmc --over size=1,2 --size 3 --measure v_exit/size", "nothing depends on size"),
        ("cbmc:p_v=r --over q=0,1", "r is not scanned"),
        ("cbmc:p_v=q,p_0=1/2 --over q=0,1", "at q=1: "),
        ("cbmc:p_v=1/q --over q=0,1", "divides by zero"),
        ("cbmc --over size=1,1e6", "at size=1000000: "),
        ("cbmc --over size=1000 -n 1e9", "forecast"),
        ("cbmc --over size=1:2", "FROM:TO:COUNT"),
        ("cbmc --over size=0:2:3:log", "positive ends"),
        ("cbmc --over size=1,1", "twice"),
        ("cbmc --over size", "no values"),
        ("cbmc --over a=1:2:999 --over b=1:2:999", "the limit is 10,000"),
        ("cbmc --over mean=1,2", "already names"),
        ("cbmc --over size=1 --measure v_exti", "v_exit"),
        ("cbmc --over size=1 --measure __import__(1)", "a formula may use"),
        ("cbmc --over a=1 --over b=1 --over c=1 --plot p.png", "one or two"),
        ("arak --over length=1,2", "need a time"),
    ],
)
def test_a_bad_scan_is_refused_before_any_point_runs(cli, line, words):
    assert words in cli(f"scan {line} -o t.csv", status=2).err
    assert not list(Path().glob("*t.csv*"))


@pytest.mark.parametrize("text", ["mine", "\nmine"])
def test_a_file_in_the_journals_place_is_kept(cli, text):
    Path("t.csv.partial").write_text(text)
    assert "in the way" in cli("scan cbmc --over size=1 -o t.csv", status=2).err


def test_tables_and_plots(cli):
    line = "scan cbmc --over size=1,2,4 -n 50 --seed 1 --measure=-v_exit --measure 1/creation"
    result = cli(f"{line} --fit -o t.csv --plot a.svg")
    table = pd.read_csv("t.csv")
    assert table["measure"].tolist() == ["(-v_exit)", "1/creation"] * 3
    assert table["mean"].isna().tolist() == [False, True] * 3
    assert result.err.count("no finite value") == 1
    cli(f"{line} --over nu_h=1,2 --plot b.png")
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")


def test_results_go_into_notebooks_and_pandas():
    for result in (
        zoo.scan("cbmc", "size=1,2", replicas=5),
        zoo.stats("cbmc", replicas=5),
        zoo.cut("cbmc", size=5, replicas=5),
        zoo.evolve("cbmc", length=9, time=1),
    ):
        assert result._repr_html_().count("<tr>") == len(pd.DataFrame(result.rows)) + 1
