"""One server and one browser for a file of tests, since each takes seconds to start."""

import contextlib
import functools

import pytest
from browsing import chromium, explorer, settled

import zoo


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Its folder has files that no request may reach."""
    folder = tmp_path_factory.mktemp("served")
    (folder / "c.toml").write_text('model = "cbmc"')
    for name in ("start.csv", "left@1"):
        (folder / name).write_text("x,species\n1,left\n")
    zoo.sample("cbmc", 2).save(folder / "d.h5")
    with explorer("cbmc", folder=folder) as (printed, _):
        yield printed


@pytest.fixture(scope="module")
def browser():
    """It starts when it is first needed, after the check that there is one."""
    with contextlib.ExitStack() as stack:
        yield functools.cache(lambda: stack.enter_context(chromium()))


@pytest.fixture
def visit(program, browser):
    program("chromium")
    complaints, contexts = [], []

    def opened(url, **settings):
        contexts.append(browser().new_context(**settings))
        page = contexts[-1].new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and complaints.append(m.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.goto(url)
        return settled(page)

    opened.complaints = complaints
    yield opened
    for context in contexts:
        context.close()
    assert complaints == []
