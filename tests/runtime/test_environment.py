"""Limits and settings that the machine brings."""

import math
import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ZOO

import zoo
from zoo.runtime import resources
from zoo.runtime.cgroup import Limits, cgroup_limits


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        (
            "0::/slurm/job/step",
            {
                "slurm/job/memory.max": 2e9,
                "slurm/job/step/memory.max": "max",
                "slurm/cpu.max": "150 100",
            },
            (2e9, 1.5),
        ),
        ("0::/", {"memory.max": "max", "cpu.max": "max 100000"}, (math.inf, math.inf)),
        (
            "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n1:name=systemd:/",
            {
                "memory/memory.limit_in_bytes": 5e8,
                "cpu,cpuacct/cpu.cfs_quota_us": 300,
                "cpu,cpuacct/cpu.cfs_period_us": 100,
            },
            (5e8, 3),
        ),
        *(
            (
                "3:cpuacct,cpu:/job",
                {f"{mount}/job/cpu.cfs_quota_us": 200, f"{mount}/job/cpu.cfs_period_us": 100},
                (math.inf, 2),
            )
            for mount in ("cpu,cpuacct", "cpuacct,cpu", "cpu")
        ),
        (
            "3:cpu:/",
            {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100},
            (math.inf, math.inf),
        ),
    ],
)
def test_control_groups(tmp_path, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{text}\n".replace(".0", ""))
    assert cgroup_limits(tmp_path) == expected


def test_the_limits_of_a_control_group_are_respected(monkeypatch):
    monkeypatch.setattr(resources, "cgroup_limits", lambda: Limits(2e8, 0.5))
    assert resources.cores() == 1
    with pytest.raises(zoo.ZooError, match=r"container is 0\.2 GB"):
        zoo.sample("cbmc", 3000)


def test_the_address_space_limit_is_respected():
    done = subprocess.run(
        [sys.executable, "-c", "import zoo; zoo.sample('cbmc', 10_000)"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32)),
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        check=False,
    )
    assert b"address-space limit" in done.stderr


def test_plots_have_the_same_bytes_in_any_run_and_under_jupyters_backend(cli):
    line = "compare ph cbmc --transform rot90 --size 2 -n 50 --seed 1"
    for backend, ending in (
        ("module://matplotlib_inline.backend_inline", "pdf"),
        ("inline", "svg"),
    ):
        done = subprocess.run(
            [*ZOO, *line.split(), "--plot", f"there.{ending}"],
            env={**os.environ, "MPLBACKEND": backend, "PYTHONHASHSEED": "random"},
            capture_output=True,
            text=True,
            check=True,
        )
        assert done.stdout == cli(f"{line} --plot here.{ending}").out
        assert Path(f"here.{ending}").read_bytes() == Path(f"there.{ending}").read_bytes()


def test_a_large_job_without_the_jit(cli):
    line = "stats cbmc --size 80 --seed 1"
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    assert (
        subprocess.check_output([*ZOO, *line.split()], env=environment, text=True) == cli(line).out
    )


def test_an_unexpected_error_is_owned(cli, monkeypatch):
    monkeypatch.setattr("zoo.analysis.compare.comparison.compare_laws", lambda *_, **__: 1 / 0)
    assert "this is a bug in bullet-zoo" in cli("compare ph pv", status=3).err
