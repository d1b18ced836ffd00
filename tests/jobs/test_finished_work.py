"""Nothing finished is lost: to a later command, or to one that runs at the same time."""

import contextlib
import errno
import fcntl
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from helpers import ZOO
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zoo
from zoo.analysis.scan import running as scanning
from zoo.formats.atomic import replacing

PARTIAL = Path("t.csv.partial")


class Command(NamedTuple):
    sizes: tuple = (1, 2, 3)
    measure: str = "v_length"
    seed: int | None = None

    def __call__(self, **options):
        over = {"size": self.sizes}
        return zoo.scan("cbmc", over, measure=self.measure, seed=self.seed, replicas=2, **options)


def run(command, stop_after=None):
    """The result if it ends, its seed, and the sizes that it computed."""
    computed, seeds, summaries, run_scan = [], [], scanning._summaries, scanning.run_scan

    def counted(formulas, experiment, *more):
        if len(computed) == stop_after:
            raise KeyboardInterrupt
        computed.append(experiment.point["size"])
        return summaries(formulas, experiment, *more)

    def watched(planned, *more):
        seeds.append(planned.seed)
        return run_scan(planned, *more)

    result = None
    with pytest.MonkeyPatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
        patch.setattr(scanning, "_summaries", counted)
        patch.setattr("zoo.api.scan.run_scan", watched)
        result = command(table="t.csv")
    return result, seeds[0], computed


def names():
    return sorted(path.name for path in Path().iterdir())


commands = st.builds(
    Command,
    st.sampled_from([(1, 2, 3), (1, 2), (2, 3, 4), (1, 2, 3, 4)]),
    st.sampled_from(["v_length", "h_length"]),
    st.sampled_from([None, None, 1, 2]),
)


@settings(max_examples=25)
@given(st.lists(st.tuples(commands, st.sampled_from([None, 0, 1, 2])), max_size=6))
@example([(Command(), 2), (Command((1, 2)), None)])
@example([(Command(), 1), (Command(seed=1), 2)])
@example([(Command(seed=1), 1), (Command(), 1), (Command((2, 3, 4), seed=2), 2)])
def test_any_sequence_of_scans_keeps_the_points_of_those_that_were_stopped(steps):
    PARTIAL.unlink(missing_ok=True)
    stopped = {}  # By sizes, measure and seed, in the order of their start: the finished sizes.

    def step(command, stop_after):
        result, seed, computed = run(command, stop_after)
        own = [s for sizes, measure, s in stopped if (sizes, measure) == command[:2]]
        assert seed in ([command.seed] if command.seed else own or [seed])
        related = [scan for scan in stopped if scan[1:] == (command.measure, seed)]
        finished = {size for scan in related for size in stopped[scan]}
        assert not finished & set(computed)
        scan = (command.sizes, command.measure, seed)
        if result:
            assert result.rows == command._replace(seed=seed)().rows
            for other in related:
                if set(other[0]) <= set(command.sizes):
                    del stopped[other]
        elif computed:
            stopped[scan] = finished.intersection(command.sizes).union(computed)
        assert PARTIAL.exists() == bool(stopped)

    for command, stop_after in steps:
        step(command, stop_after)
    while stopped:
        step(Command(*next(iter(stopped))[:2]), None)
    assert names() in ([], ["t.csv"])


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize(
    "later",
    [Command(seed=5), Command((1,)), Command(measure="h_length"), Command((7, 8, 9))],
)
@pytest.mark.parametrize("stop_after", [None, 2])
def test_a_drawn_seed_outlives_other_scans(caplog, old, later, stop_after):
    _, seed, _ = run(Command(), 2)
    if old:  # Release 1.1.0 wrote no line for the scan itself.
        head, _, *points = PARTIAL.read_text().splitlines()
        assert head == f"bullet-zoo unfinished scan, seed {seed}"
        PARTIAL.write_text("\n".join([head, *points]))
    if run(later, stop_after)[0]:
        assert f"keeps 2 finished points of another scan (seed {seed})" in caplog.text
    assert run(Command())[1:] == (seed, [3])


def test_a_point_that_another_release_wrote_is_kept_and_run_again(caplog):
    PARTIAL.write_text(
        "bullet-zoo unfinished scan, seed 77\n"
        '8c4db5426f789761b2a3185019c6f36a 756969799eef269c07c4d7aa0e7f01cc [{"mean": 0.75, "s'
        'tderr": 0.25, "variance": 0.125, "variance_stderr": null, "skewness": null, "skewnes'
        's_stderr": null, "kurtosis": null, "kurtosis_stderr": null, "exact": 2.0, "exact_var'
        'iance": 1.0}]'
    )
    options = {"measure": "q*V_exit", "size": 2, "replicas": 2, "table": "t.csv"}
    assert zoo.scan("cbmc:p_v=q,p_0=1-q", "q=1/2", **options).seed != "77"
    assert "keeps 1 finished point of another scan (seed 77)" in caplog.text
    assert "756969799eef269c07c4d7aa0e7f01cc" in PARTIAL.read_text()


@pytest.mark.parametrize(
    "line",
    [
        "sample cbmc -o t.csv.partial",
        "evolve arak --length 9 --time 1 -o t.csv.partial",
        "stats cbmc -o t.csv.partial",
        "stats cbmc -o link.csv",
        "sample cbmc -o link.csv",
        "scan cbmc --over size=1 -o link.csv",
    ],
)
def test_no_output_takes_the_place_of_finished_points(cli, line):
    run(Command(), 2)
    before = PARTIAL.read_text()
    Path("link.csv").symlink_to(PARTIAL)
    cli(line, status=2)
    assert (PARTIAL.read_text(), names()) == (before, ["link.csv", PARTIAL.name])


@contextlib.contextmanager
def process_of(*command):
    """It has come to a point where it printed a line, and it ends with a hard kill."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


WAITING_SCAN = """
import zoo
from zoo.analysis.scan.journal import Journal
add = Journal.add
Journal.add = lambda *arguments: (add(*arguments), input("added\\n"))
zoo.scan("cbmc", "size=1,2", replicas=2, table="t.csv")
"""


def test_a_second_writer_is_refused_until_the_first_is_dead(cli):
    Path("link.csv").symlink_to("t.csv")
    line = "scan cbmc --over size=1,2 -n 2 -o t.csv"
    with process_of(sys.executable, "-c", WAITING_SCAN):
        before = names()
        for second in (
            line,
            "scan loop --over size=3 -o link.csv",
            "stats cbmc -o t.csv",
            "sample cbmc -o a.h5 -o ./t.csv",
            "evolve arak --length 9 --time 1 --table t.csv",
        ):
            assert "another command is writing it" in cli(second, status=2).err
        assert names() == before
        cli("stats cbmc -o u.csv")
    assert "has 1 of this scan's 2 points" in cli(line).err
    assert not list(Path().glob(".*.lock"))


FORKING_WRITER = """
import os, pathlib, sys
from zoo.formats.atomic import replacing
with replacing([pathlib.Path("t.csv")]):
    if os.fork():
        print(flush=True)
    sys.stdin.read()
    os._exit(0)
"""


def test_a_worker_that_outlives_a_killed_command_holds_no_lock(cli):
    with process_of(sys.executable, "-c", FORKING_WRITER) as process:
        process.kill()
        process.wait()
        cli("stats cbmc -o t.csv")


def test_two_writers_in_one_process():
    with replacing([Path("t.csv")]):
        with pytest.raises(zoo.ZooError, match="another command"):
            zoo.stats("cbmc", table="t.csv")
        other = subprocess.run([*ZOO, "stats", "cbmc", "-o", "t.csv"], check=False)
        assert other.returncode == 2
    zoo.stats("cbmc", table="t.csv")
    assert names() == ["t.csv"]


def test_long_names_that_begin_alike_are_different_outputs():
    zoo.sample("cbmc", seed=1).save(*(f"{'a' * 240}{k}.csv" for k in (1, 2)))
    assert len(names()) == 2


def test_a_disk_without_locks(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "")

    monkeypatch.setattr(fcntl, "lockf", unsupported)
    Command()(table="t.csv")
    assert names() == ["t.csv"]
