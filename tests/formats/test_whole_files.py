"""What we write comes back equal from either format, and no part of a file passes for the whole."""

from pathlib import Path

import pytest
from helpers import diagrams, geometry_bytes, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo
from zoo.diagram.points.tallies import tallies_of

NAMES = ["NA", "nan", "e1", "true", "inf", "None", "x0", "y0", "species", "rows", "D3"]


@st.composite
def histories(draw):
    """Written to a.h5 and a.csv as they are made."""
    a, b, c = draw(st.lists(st.sampled_from(NAMES), min_size=3, max_size=3, unique=True))
    system = zoo.System(
        {a: -1, b: draw(st.sampled_from([0, "uniform(0, 1)"])), c: 1},
        {f"{a} + {c} ->": "1/2", f"{a} + {b} ->": 1},
        {a: 1, b: 1, c: 1},
    )
    is_open = draw(st.booleans())
    zoo.evolve(
        system,
        "a.h5",
        "a.csv",
        length=draw(st.sampled_from([0.01, 0.3, 2])),
        time=draw(st.sampled_from([0.5, "inf"] if is_open else [0.5])),
        open=is_open,
        replicas=draw(st.sampled_from([1, 3, 12])),
        seed=draw(seeds),
    )
    return zoo.load("a.h5")


@settings(max_examples=15)
@given(st.sampled_from([1, 3, 12]).flatmap(diagrams))
def test_a_diagram_is_the_same_in_memory_and_in_each_format(diagram):
    for name in ("a.h5", "a.csv"):
        diagram.save(name)
        assert geometry_bytes(zoo.load(name)) == geometry_bytes(diagram)
        assert zoo.stats(name).mean == pytest.approx(zoo.stats(diagram).mean)


@settings(max_examples=12)
@given(histories())
def test_a_history_is_the_same_in_memory_and_in_each_format(history):
    zoo.replay("a.h5")  # It makes the history in memory again, and fails unless that is equal.
    history.save("b.h5")
    history.save("b.csv")
    for name in ("a.csv", "b.h5", "b.csv"):
        loaded = zoo.load(name)
        assert loaded == history
        assert [c.tobytes() for c in loaded.rows[:-1]] == [c.tobytes() for c in history.rows[:-1]]


def check_refused(data, ending):
    path = Path("cut" + ending)
    path.write_bytes(data)
    with pytest.raises(zoo.ZooError):
        zoo.validate(path, window=(0, 9, 0, 9))


@settings(max_examples=15)
@given(histories() | st.sampled_from([1, 12]).flatmap(diagrams), st.data())
def test_a_file_that_was_cut_off_is_refused(whole, data):
    for ending in (".h5", ".csv"):
        whole.save("b" + ending)
        content = Path("b" + ending).read_bytes()
        anywhere = data.draw(st.lists(st.integers(0, len(content) - 1), max_size=5))
        after_a_line = content.rfind(b"\n", 0, -1) + 1
        for size in (*anywhere, after_a_line, len(content) - 2, len(content) - 1):
            check_refused(content[:size], ending)


@pytest.mark.parametrize(
    "line",
    [
        "sample 0,0,0,0,0,0,0,0 --nu-h 1 --nu-v 1 --size 0.3 -n 14",
        "sample cbmc --size 1e-9",
        "evolve ballistic --length 0.3 --time 1 -n 12",
    ],
)
def test_every_prefix_of_a_csv_file_is_refused(cli, line):
    cli(f"{line} --seed 1 -o a.csv")
    content = Path("a.csv").read_bytes()
    for size in range(len(content.rstrip())):
        check_refused(content[:size], ".csv")


@pytest.mark.parametrize("line", ["sample cbmc --size 2", "evolve cbmc --length 3 --time 1"])
def test_rows_may_be_removed_on_purpose(cli, line):
    cli(f"{line} --seed 1 -n 2 -o a.csv")
    comment, header, *rows = Path("a.csv").read_text().splitlines(keepends=True)
    count = f"(rows: {len(rows)})"
    assert not set(comment) & set(",;")
    kept = [row for row in rows if row.strip().split(",")[-("x0,y0" in header)] == "0"]
    Path("a.csv").write_text("".join([comment, header, *kept]))
    assert f"delete {count}" in cli("validate a.csv", status=1).out
    Path("a.csv").write_text("".join([comment.replace(count, ""), header, *kept]))
    assert zoo.load("a.csv").replicas == 2


FEW_ROWS = "# bullet-zoo window: 0 4 0 3 replicas: {}\nx0,y0,x1,y1,replica\n1,0,1,2,7\n0,2,1,2,7\n"


def test_empty_replicas_are_not_checked_one_by_one(monkeypatch):
    def few_tallies(geometry):
        assert geometry.replicas <= 3
        return tallies_of(geometry)

    monkeypatch.setattr("zoo.diagram.check.tallies_of", few_tallies)
    Path("a.csv").write_text(FEW_ROWS.format(10**6))
    diagram = zoo.load("a.csv")
    assert diagram.replicas == 10**6
    assert diagram.replica(7).points("annihilation").tolist() == [[1, 2]]
    monkeypatch.setattr("zoo.diagram.check.tallies_of", tallies_of)
    Path("a.csv").write_text(FEW_ROWS.format(10**4) + "3,0,3,1,500\n")
    with pytest.raises(zoo.ZooError, match=r"line 5: .* of replica 500 "):
        zoo.validate("a.csv")
