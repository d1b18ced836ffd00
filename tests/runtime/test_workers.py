"""Executors and clusters change no result."""

import multiprocessing
import os
import signal
import socket
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import zoo

JOB = {"size": 5, "replicas": 60_000, "seed": 1}

# The worker that first measures a batch kills itself, in the middle of the run.
FATAL_PLUGIN = """
import os, signal, zoo

def measure(counts):
    if os.getpid() != {client} and not os.path.exists({mark!r}):
        open({mark!r}, "w").close()
        os.kill(os.getpid(), {signal})
    return counts["annihilation"] ** 2

@zoo.hookimpl
def zoo_observables():
    yield zoo.Observable(name="squared", from_counts=measure)
"""


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as started:
        yield started


def test_threads_and_processes():
    expected = zoo.stats("bggs", threads=1, **JOB)
    assert zoo.stats("bggs", threads=3, **JOB) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert zoo.stats("bggs", executor=pool, **JOB) == expected


def test_a_cluster_that_loses_a_worker(cli, cluster, fresh_registry):
    mark = str(Path("killed").resolve())
    Path("fatal.py").write_text(
        FATAL_PLUGIN.format(client=os.getpid(), mark=mark, signal=int(signal.SIGKILL))
    )
    command = "stats cbmc --size 5 -n 6e4 --seed 1 --json --plugin fatal.py"
    remote = cli(command, "--scheduler", cluster.scheduler_address).json
    assert Path(mark).exists()
    assert "squared" in remote["mean"]
    assert remote == cli(command).json


def test_every_command_on_a_cluster(cli, cluster):
    scheduler = ("--scheduler", cluster.scheduler_address)
    for command in ("compare ph cbmc --transform rot90 -n 3000", "verify hammersley -n 500"):
        assert cli(f"{command} --seed 1", *scheduler).out == cli(f"{command} --seed 1").out
    cli("sample loop --size 5 -n 9000 --seed 1 -o a.h5", *scheduler)
    assert zoo.load("a.h5") == zoo.sample("loop", 5, replicas=9000, seed=1)
    with Client(cluster, set_as_default=False) as client:
        assert zoo.sample("cbmc", 500, seed=1, executor=client) == zoo.sample("cbmc", 500, seed=1)


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("zoo.runtime.cluster._SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as ours:  # Bound, so that nobody else can be there, but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot reach" in cli("stats cbmc --scheduler", address, status=2).err


def test_a_missing_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in cli("stats cbmc --scheduler unused", status=2).err
