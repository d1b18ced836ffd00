"""Failures and interruptions leave earlier outputs whole, and nothing else behind."""

import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from helpers import ZOO

import zoo
from zoo.formats.atomic import replacing


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("nowhere/a.h5", "no folder"),
        ("a.hdf", "Did you mean .hdf5"),
        ("folder.h5", "not a regular file"),
        ("a" * 300 + ".h5", "too long"),
    ],
)
def test_outputs_are_checked_before_sampling(cli, monkeypatch, output, message):
    Path("folder.h5").mkdir()
    monkeypatch.setattr("zoo.sampler.ensemble.sweep_replicas", None)
    assert message in cli("sample cbmc -o fine.svg -o", output, status=2).err
    assert names() == ["folder.h5"]


@pytest.mark.parametrize(
    ("name", "room"), [("a.h5", 500), *((f"a.{e}", 40_000) for e in ("h5", "csv", "svg", "png"))]
)
def test_a_disk_that_fills(name, room, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # The limit would cut those files too.
    Path(name).write_text("earlier")
    done = subprocess.run(
        [*ZOO, "sample", "cbmc", "--size", "40", "-o", name],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith(f"error: cannot write {name}")
    assert "Traceback" not in done.stderr
    assert (names(), Path(name).read_text()) == ([name], "earlier")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run(stop):
    Path("a.h5").write_text("earlier")
    with subprocess.Popen(
        [*ZOO, "sample", "cbmc", "--size", "4000", "-o", "a.h5"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(p.stat().st_size > 1e6 for p in Path().iterdir()):
            time.sleep(0.01)
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert Path("a.h5").read_text() == "earlier"
    if stop != signal.SIGKILL:
        assert (process.returncode, names()) == (128 + stop, ["a.h5"])


def test_a_swallowed_interrupt_still_stops_the_write():
    with (
        pytest.raises(KeyboardInterrupt),
        replacing([Path("a.h5")]),
        pytest.raises(KeyboardInterrupt),
    ):
        signal.raise_signal(signal.SIGTERM)
    assert names() == []


def test_links_and_permissions_are_kept():
    Path("real.csv").touch(mode=0o600)
    Path("link.csv").symlink_to("real.csv")
    zoo.sample("cbmc", seed=1).save("link.csv")
    assert Path("link.csv").is_symlink()
    assert (Path("real.csv").stat().st_mode & 0o777, len(zoo.load("real.csv")) > 0) == (0o600, True)


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*ZOO, "show", "cbmc"], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


def test_a_legacy_code_page_and_control_characters(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    name = "\N{GREEK SMALL LETTER LAMDA}\x1b[2J.h5"
    done = subprocess.run([*ZOO, "sample", "cbmc", "-o", name], capture_output=True, check=True)
    assert rb"\u03bb\x1b[2J.h5" in done.stdout


def test_help_is_ascii(cli):
    from zoo.cli.main import COMMANDS

    assert all(cli(f"{command} --help").out.isascii() for command in ("", *COMMANDS))
    assert "Did you mean sample" in cli("smaple", status=2).err


@pytest.mark.parametrize(
    "line",
    [
        "sample hammersley --creations p.csv -o p.csv",
        "sample hammersley --creations p.csv -o hard.csv",
        "sample c.toml -o p.csv",
        "stats d.toml -o x.csv",
        "stats cbmc --boundary d.toml -o x.csv",
        "stats cbmc --boundary b.csv -o ./b.csv",
        "heights hammersley --creations p.csv --chain p.csv",
        "heights hammersley --at p.csv -o p.csv",
        "cut hammersley --creations p.csv --points p.csv",
        "loops hammersley --creations p.csv -o p.csv",
        "export a.h5 --crop 0,1,0,1 -o a.h5",
        "transform rot90 s.csv -o s.csv",
    ],
)
def test_no_input_is_overwritten(cli, line):
    for name, text in {
        "p.csv": "x,y\n1,2\n",
        "x.csv": "x\n1\n",
        "b.csv": "x,y\n1,0\n",
        "s.csv": "x0,y0,x1,y1,mine\n1,0,1,3,7\n",
        "c.toml": 'model = "hammersley"\ncreations = "p.csv"',
        "d.toml": 'model = "cbmc"\n[boundary]\nbottom = "x.csv"',
    }.items():
        Path(name).write_text(text)
    os.link("p.csv", "hard.csv")
    zoo.sample("cbmc", seed=1).save("a.h5")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "as an input" in cli(line, status=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_python_keeps_its_inputs_too():
    Path("p.csv").write_text("x,y\n1,2\n")
    with pytest.raises(zoo.ZooError, match="as an input"):
        zoo.sample_to("hammersley", "p.csv", creations="p.csv")


def test_the_content_reaches_the_disk_before_its_name(monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda fd: seen.append((os.fstat(fd).st_ino, names())))
    zoo.sample("cbmc", seed=1).save("a.csv")
    assert [(inode, "a.csv" in listed) for inode, listed in seen] == [
        (Path("a.csv").stat().st_ino, False),
        (Path().stat().st_ino, True),
    ]
