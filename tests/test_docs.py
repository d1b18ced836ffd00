"""The manual's commands and snippets run, at small sizes, and its links lead somewhere."""

import inspect
import re
import shlex
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from helpers import BUNDLED, ROOT
from surface import arguments

import zoo

PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "schemas").glob("*.md")),
    *sorted((ROOT / "docs").glob("*.md")),
]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
# In the place of the default numbers of replicas. They still show each difference.
FEW = {"compare": 500, "verify": 1000, "loops": 2}


def small(code):
    code = re.sub(r"--size (\d{3,})\b(?!x)", "--size 60", code)
    code = re.sub(r"--over size=[\d,]+", "--over size=4,8,16", code)
    code = re.sub(r"--over time=\S+", "--over time=2,4,8", code)
    code = re.sub(r"-n (1e\d+|\d{4,})", "-n 200", code)
    code = re.sub(
        r"^zoo (compare|verify|loops)(?!.* -n )",
        lambda m: f"{m[0]} -n {FEW[m[1]]}",
        code,
        flags=re.M,
    )
    code = re.sub(r"(--length |length=)1e\d", r"\g<1>500", code)
    return re.sub(r"\((\d+), \d+_000\)", "(20, 50)", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs(page, cli, program, fresh_registry, no_layout):
    plt.switch_backend("agg")
    plt.close("all")
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!https)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    namespace = {"__name__": "manual"}
    for language, title, code in BLOCK.findall(text):
        if title:
            Path(title).write_text(code)
        elif language == "python":
            exec(small(code).replace('__name__ == "__main__"', "True"), namespace)
        elif language == "r":
            subprocess.run([program("Rscript"), "-e", code], check=True, capture_output=True)
        elif language == "sh":
            for line in small(code).splitlines():
                command, *arguments = shlex.split(line, comments=True)
                if command != "zoo":
                    subprocess.run([program(command), *arguments], check=True, capture_output=True)
                elif arguments[0] == "compare" and "--seed" not in arguments:
                    cli("", *arguments, "--seed", 1)
                else:
                    cli("", *arguments, status=int("# exits with 1" in line))


def test_the_gallery_shows_every_model():
    gallery = (ROOT / "docs/gallery.md").read_text("utf-8")
    assert all(f"zoo sample {name} " in gallery for name in BUNDLED)
    assert all(f"zoo evolve {system.name} " in gallery for system in zoo.systems())


@pytest.mark.parametrize("name", [n for n in zoo.__all__ if inspect.isfunction(getattr(zoo, n))])
def test_the_reference_gives_each_argument(name):
    text = (ROOT / "docs/python.md").read_text("utf-8")
    (row,) = re.findall(rf"^\| `{name}\(.*", text, re.MULTILINE)[:1]
    for group in ("sampling", "run", "time", "look"):
        row = row.replace(
            f"*{group}*", re.search(rf"^\| \*{group}\* \|(.*)", text, re.MULTILINE)[1]
        )
    taken = re.findall(r"\((\w+)=\)", " ".join(arguments(name, getattr(zoo, name))))
    assert set(taken) <= set(re.findall(r"\w+", row))


def test_the_citation_is_of_this_release():
    assert f"\nversion: {zoo.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
