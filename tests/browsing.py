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
        # With no graphics card, a simulated one costs several times what plain drawing does.
        program = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        yield browser
        browser.close()


def settled(page):
    """Wait until the reply has come, and the picture is drawn."""
    page.evaluate("""async () => {
        const end = Date.now() + 200_000;  // An engine may have to be compiled first.
        while (!document.querySelector("body:not([aria-busy=true]) #picture[aria-busy=false]")) {
            if (Date.now() > end) throw new Error("the page does not settle");
            await new Promise((done) => setTimeout(done, 5));
        }
    }""")
    return page


def enter(page, field, text):
    page.fill(f"#{field}", text)
    page.press(f"#{field}", "Enter")
    settled(page)


def drag(page, field, *shares):
    """From the slider's thumb, through these shares of its length."""
    slider = page.locator(f"#{field}-slider")
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    start = slider.evaluate("s => (s.value - s.min) / (s.max - s.min)")
    for index, share in enumerate((start, *shares)):
        page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)
        if not index:
            page.mouse.down()
    page.mouse.up()
    settled(page)


def picture(page):
    return settled(page).locator("#picture").evaluate("canvas => canvas.toDataURL()")


# The text of an element, with its MathML written on one line.
LINEAR = """function linear(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data;
    const parts = [...node.childNodes].map(linear);
    const isStacked = ["mfrac", "msup"].includes(node.parentNode.localName);
    if (isStacked && node.querySelector(":scope > mo") && parts[0] !== "(")
        return `(${parts.join("")})`;
    if (node.localName === "msqrt") return `sqrt(${parts.join("")})`;
    return parts.join({ mfrac: "/", msub: "_", msup: "^" }[node.localName] ?? "");
}"""


def texts(page, selector):
    return page.locator(selector).evaluate_all(f"all => all.map({LINEAR})")
