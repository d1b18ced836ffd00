"""A real server and a real browser, for the tests and the benchmark of the explorer."""

import contextlib
import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright


@contextlib.contextmanager
def explorer(*arguments, folder=None):
    """Gives the address, and the process."""
    command = [sys.executable, "-m", "zoo", "explore", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


def settled(page):
    """Wait until the reply has come, and the picture is drawn."""
    page.wait_for_selector("body:not([aria-busy=true]) #picture[aria-busy=false]", timeout=90_000)
    return page
