import functools
import gc
import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from zoo.catalogue.registry import registry
from zoo.cli.main import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# Two workers begin with files that compile different kernels, and then find each other's in the
# cache. Other long files follow, so that no worker is left alone with one at the end.
FIRST = [
    "dynamics/test_law.py",
    "diagram/test_parts.py",
    "dynamics/test_formula_law.py",
    "sampler/test_law.py",
    "explorer/test_page.py",
    "test_docs.py",
    "analysis/test_in_time.py",
    "runtime/test_cluster.py",
    "cli/test_every_option.py",
]


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would sort the files by their number of tests.


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(FIRST)}
    items.sort(key=lambda item: places.get(item.path, len(FIRST)))


def pytest_collection_finish():
    # All that the imports made stays to the end, and every full collection would walk through it.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _one_thread_unless_asked(monkeypatch):
    """The tests' own workers fill the cores, and more threads would only queue for the GIL."""
    monkeypatch.setattr("zoo.jobs.options.cores", lambda: 1)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process, and check its exit status."""

    def call(line, *more, status=0):
        capsys.readouterr()
        outcome = Outcome(run([*line.split(), *map(str, more)]), *capsys.readouterr())
        assert status is None or outcome.status == status, outcome
        return outcome

    return call


@pytest.fixture
def fresh_registry():
    registry.cache_clear()
    yield
    registry.cache_clear()


@pytest.fixture
def no_layout(monkeypatch):
    """For a test that never looks at its plots. Arranging them takes longer than drawing them."""
    monkeypatch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)


# What a program must also have, and a command that succeeds if it does.
PARTS = {
    "pdflatex": ["kpsewhich", "standalone.cls", "tikz.sty"],
    "bash": ["bash", "-c", "(( BASH_VERSINFO[0] >= 5 ))"],
    "Rscript": ["Rscript", "-e", "library(rhdf5)"],
}


@functools.cache
def is_usable(name):
    check = PARTS.get(name)
    if not all(map(shutil.which, [name, *(check or [])[:1]])):
        return False
    return not check or not subprocess.run(check, capture_output=True, check=False).returncode


@pytest.fixture
def program():
    """The path of another program. Without it a test is skipped, except in CI."""

    def find(name):
        if not os.environ.get("ZOO_REQUIRE_PROGRAMS") and not is_usable(name):
            pytest.skip(f"{name}, or a package for it, is not installed")
        return name

    return find
