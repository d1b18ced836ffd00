"""A history in many pieces and strips is written, checked, cut and drawn as it is in one."""

import contextlib
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import seeds
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from matplotlib.image import imread
from random_systems import crossings, systems

import zoo

# Strips of space suit the first, and strips of time the second.
shapes = st.sampled_from([(150, 1.5), (3, 14), (25, 5)])
spacings = st.sampled_from(["poisson", "even"])


@contextlib.contextmanager
def small_pieces(rows=20):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "streams.spool.STRIP_ROWS": rows,
            "streams.spool._MOST_BYTES_IN_MEMORY": 30_000,
            "streams.stream.PIECE_ROWS": 3 * rows,
            "history.strips._TRACKS_FOR_EACH_CUT": 0.5,
            "history.check.SMALL_JOB": 0,
            "jobs.source.FITS_IN_MEMORY": 0,
            "dynamics.runner._MOST_WORK_HELD": 0,
            "runtime.workers._BATCH_WORK": 1,
            "formats.tables.stores.LARGEST_HELD": 0,
            "formats.tables.fast_csv.SMALLEST_FOR_ARROW": 0,
            "formats.tables.counted_csv.FEWEST_ROWS_FOR_ARROW": 0,
        }.items():
            patch.setattr(f"zoo.{name}", value)
        yield


def write_rows(table, like, path="b.csv"):
    """As another program would: in any order, and without a provenance."""
    space = "open" if like.is_open else "ring"
    Path(path).write_text(
        f"# bullet-zoo history: version 1 {space} length: {like.length!r} time: {like.time!r} "
        f"replicas: {like.replicas} species: {' '.join(like.species)}\n"
        + table.sample(frac=1, random_state=1).to_csv(index=False)
    )


def fault(path):
    try:
        zoo.validate(path)
    except zoo.ZooError as error:
        return str(error)
    return None


def run(system, shape, spacing, is_open, seed, *outputs):
    is_open &= not any(rule.startswith(" ->") for rule in system.rules)
    options = {"length": shape[0], "time": shape[1], "spacing": spacing, "open": is_open}
    try:
        return zoo.evolve(system, *outputs, **options, replicas=2, seed=seed, max_segments=3000)
    except zoo.ZooError as refusal:
        assume("the limit is" not in str(refusal) and "without end" not in str(refusal))
        raise


@settings(max_examples=8)
@given(systems(), shapes, spacings, st.booleans(), seeds)
def test_pieces_change_nothing(system, shape, spacing, is_open, seed):
    result = run(system, shape, spacing, is_open, seed, "a.h5")
    whole = zoo.load("a.h5")
    assume(len(whole) < 8000)
    write_rows(pd.DataFrame(whole.tracks()), whole)
    cut = zoo.cut("a.h5", at=1).rows
    with small_pieces():
        streamed = run(system, shape, spacing, is_open, seed, "c.h5", "c.csv")
        assert (streamed.density, streamed.events) == (result.density, result.events)
        assert zoo.load("c.h5") == zoo.load("c.csv") == whole
        assert fault("b.csv") is None
        for found, expected in zip(zoo.cut("c.h5", at=1).rows, cut, strict=True):
            assert found["value"] == pytest.approx(expected["value"], abs=1e-6)
        zoo.replay("a.h5")


@settings(max_examples=25)
@given(systems(), shapes, st.booleans(), seeds, st.randoms(use_true_random=False))
def test_a_missed_meeting_is_found_wherever_it_is(system, shape, is_open, seed, random):
    run(system, shape, "poisson", is_open, seed, "a.h5")
    history = zoo.load("a.h5").replica(0)
    table = pd.DataFrame(history.tracks())
    assume(0 < len(table) < 1500)
    # A bullet flies on from the start to the end, through whatever is in its way.
    speed, x = random.uniform(-0.3, 0.3), random.uniform(0, 0.999) * history.length
    end = x + speed * history.time
    # The first remainder of a tiny negative place is the length itself.
    end = end if history.is_open else end % history.length % history.length
    table.loc[len(table)] = [0, "u", speed, 0, x, history.time, end, 0, 0]
    write_rows(table, history)
    columns = {name: table[name].to_numpy() for name in table}
    crosses = crossings(columns, 1e9 if history.is_open else history.length) > 0
    assert ("crosses" in (fault("b.csv") or "")) == crosses
    with small_pieces():
        assert ("crosses" in (fault("b.csv") or "")) == crosses


@pytest.mark.parametrize("pieces", [contextlib.nullcontext, small_pieces])
@pytest.mark.parametrize("model", ["three-speed", "arak"])
def test_a_track_that_is_there_twice(model, pieces):
    zoo.evolve(model, "a.h5", length=150, time=1, seed=1)
    history = zoo.load("a.h5")
    table = pd.DataFrame(history.tracks())
    for row in table.groupby([table.event0 > 0, table.event1 > 0]).head(1).index:
        write_rows(table.loc[[*table.index, row]], history)
        with pieces():
            assert "there twice" in fault("b.csv")


def test_equal_bullets_at_the_start_are_known_from_the_provenance(caplog):
    start = {"x": [1, 1, 1, 2, 7, 7], "species": ["h", "h", "h", "v", "v", "v"]}
    for seed in range(20):
        zoo.evolve("cbmc", "a.h5", "a.csv", start=start, length=9, time=2, seed=seed)
        assert fault("a.h5") is None
    assert "unless two equal bullets" in fault("a.csv")
    assert zoo.load("a.csv") == zoo.load("a.h5")
    assert "unless two equal bullets" in caplog.text


def test_one_number_for_two_events_that_are_far_apart():
    zoo.evolve("ballistic", "a.h5", length=900, time=1, seed=1)
    with h5py.File("a.h5", "r+") as file:
        numbers = file["tracks/event1"][:]
        file["tracks/event1"][:] = np.where(numbers == numbers.max() // 2, 1, numbers)
    with small_pieces():
        assert "does not join" in fault("a.h5")


@pytest.mark.parametrize(
    "rows",
    [
        # Two meet across a third, which goes on.
        ["a,1,0,1,1,2,0,1", "b,-1,0,3,1,2,0,1", "c,0,0,2,2,2,0,0"],
        # One changes its kind just where it crosses.
        ["a,1,0,1,1,2,0,1", "b,1,1,2,2,3,1,0", "c,0,0,2,2,2,0,0"],
    ],
)
def test_a_crossing_at_the_point_of_another_event(rows):
    head = "# bullet-zoo history: version 1 ring length: 9 time: 2 replicas: 1 species: a b c"
    Path("a.csv").write_text("\n".join([head, "species,speed,t0,x0,t1,x1,event0,event1", *rows]))
    assert "crosses" in fault("a.csv")


@pytest.mark.parametrize("most_strokes", [200_000, 10])
@pytest.mark.parametrize("line", ["arak", "random-speeds --open --time inf"])
def test_a_picture_of_pieces(cli, monkeypatch, line, most_strokes):
    monkeypatch.setattr("zoo.pictures.history.MOST_SVG_SEGMENTS", most_strokes)
    cli(f"evolve --length 150 --time 5 {line} -n 2 --seed 1 -o a.png")
    with small_pieces():
        cli(f"evolve --length 150 --time 5 {line} -n 2 --seed 1 -o b.png")
    assert np.array_equal(imread("a.png"), imread("b.png"))


def peak_bytes(job):
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_no_command_holds_a_long_history(monkeypatch):
    monkeypatch.setattr("zoo.streams.spool._SAMPLES_IN_A_STRIP", 2)
    # Loading the compiler half way is not to move the peak.
    monkeypatch.setattr("zoo.runtime.jit.SMALL_JOB", -1)

    def jobs(time):
        zoo.evolve("cbmc", "a.h5", length=60, time=time, seed=1, threads=1)
        zoo.export("a.h5", "b.h5")
        zoo.export("a.h5", "b.svg", crop=(0, 9, 0, 9))
        zoo.cut("a.h5", threads=1)

    with small_pieces(1000):
        jobs(10)
        short, long = (peak_bytes(lambda time=time: jobs(time)) for time in (200, 800))
    extra_tracks = 2 * 60 * 600
    assert long - short < 0.1 * 52 * extra_tracks


def test_memory_follows_the_rows_of_a_file_that_claims_many_replicas():
    Path("a.csv").write_text(
        "# bullet-zoo history: version 1 ring length: 9 time: 2 replicas: 20000000 species: a\n"
        "replica,species,speed,t0,x0,t1,x1,event0,event1\n0,a,1,0,1,2,3,0,0\n9,a,1,0,1,2,3,0,0\n"
    )
    assert peak_bytes(lambda: zoo.validate("a.csv")) < 4 * 20_000_000
