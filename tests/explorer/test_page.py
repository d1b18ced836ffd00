"""The explorer and the .html file, in a browser."""

import contextlib
import functools
import re
import shlex
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import chromium, explorer, settled
from playwright.sync_api import expect

import zoo

MARKUP = "</script><img src=x onerror=alert(1)>"
PLUGIN = f"""
import zoo

@zoo.hookimpl
def zoo_models():
    yield zoo.Model(name="marked", summary={MARKUP!r}, parameters=zoo.Parameters(p_0=1))
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    plugin = tmp_path_factory.mktemp("plugin") / "marked.py"
    plugin.write_text(PLUGIN)
    with explorer("cbmc", "--plugin", plugin) as (printed, _):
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

    yield opened
    for context in contexts:
        context.close()
    assert complaints == []


def picture(page):
    return settled(page).locator("#picture").evaluate("canvas => canvas.toDataURL()")


def enter(page, field, text):
    page.fill(f"#{field}", text)
    page.press(f"#{field}", "Enter")
    settled(page)


def values(page, *fields):
    return [settled(page).input_value(f"#{field}") for field in fields]


@pytest.mark.parametrize("model", ["loop", "three-speed"])
def test_each_control_changes_the_picture_or_says_why_not(visit, address, model):
    page = visit(f"{address}#model={model}" + "&stationary=no&size=6" * (model == "loop"))
    start, plain = page.url, picture(page)
    controls = page.locator("#fields :is(input:not([type=checkbox]), select, button)")
    for index in range(controls.count()):
        control = controls.nth(index)
        kind, name = control.evaluate("c => [c.type, c.id]")
        if kind == "range":
            control.press("PageDown" if name == "p_0-slider" else "PageUp")
        elif kind == "text":
            enter(page, name, {"start": "left=1,right=1", "seed": "2"}.get(name, "3/4"))
        elif kind == "button":
            control.click()
        else:
            control.select_option(index=1)
        assert picture(page) != plain, name
        expect(page.locator("#problem")).to_be_hidden()
        page.go_back()
        assert (picture(page), page.url) == (plain, start), name


def test_probabilities_make_room_and_the_boundary_follows(visit, address):
    page = visit(address)
    enter(page, "p_v", "1/3")
    assert values(page, "p_v", "p_h", "p_0", "nu_h", "nu_v") == ["1/3", "0", "2/3", "1", "3/2"]
    page.uncheck("#stationary")
    settled(page)
    enter(page, "p_h", "0.9")
    assert values(page, "p_v", "p_0", "nu_v") == ["1/10", "0", "3/2"]
    expect(page.locator("#facts")).to_contain_text("which is not stationary")
    enter(page, "p_h", "2")
    expect(page.locator("#error")).to_contain_text("at most 1")
    page.select_option("#model", "hammersley")
    settled(page)
    enter(page, "nu_v", "4")
    assert values(page, "nu_h") == ["1/4"]
    expect(page.locator("#counts tr", has_text="v_exit").locator("td").last).to_have_text("80")


def test_a_drag_is_one_step_back(visit, address):
    page = visit(address)
    box = page.locator("#lambda_0-slider").bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 9, box["y"] + box["height"] / 2, steps=15)
    page.mouse.up()
    assert values(page, "lambda_0") == ["5"]
    page.go_back()
    assert values(page, "lambda_0", "model") == ["0", "cbmc"]


def test_a_symmetry_names_the_reverse_or_what_fails(visit, address):
    page = visit(address)
    plain = picture(page)
    page.click("button[value=rot90]")
    expect(page.locator("#reverse")).to_contain_text("rot90 gives pv")
    assert picture(page) != plain
    page.click("button[value=rot180]")
    expect(page.locator("#reverse")).to_contain_text("lambda_0 = p_0 nu_h nu_v (0 != 1)")


def test_a_reloaded_link_shows_the_same(visit, address):
    page = visit(address)
    enter(page, "lambda_v", "2/3")
    page.select_option("#colour", "direction")
    page.click("button[value=reflect-x]")
    settled(page).click("#closer")
    page.locator("#now").fill("0.5")
    page.wait_for_url(re.compile("zoom=1.5.*now=0.5"))
    assert picture(visit(page.url)) == picture(page)


@pytest.mark.parametrize(
    ("state", "ending"),
    [
        ("model=cbmc:p_v=1/3,p_0=2/3&size=5&mark=all", "svg"),
        ("model=bggs&size=5&view=bullets", "tex"),
        ("model=loop&size=5&colour=faces&symmetry=rot90", "pdf"),
        ("model=cbmc&size=90&symmetry=rot180", "h5"),
        ("model=arak&start=left=1,right=1/2", "h5"),
    ],
)
def test_a_download_is_the_copied_commands_file(visit, address, cli, state, ending):
    page = visit(f"{address}#{state}", permissions=["clipboard-read", "clipboard-write"])
    page.select_option("#format", ending)
    page.click("#copy")
    expect(page.locator("#taken")).to_have_text("Copied.")
    for line in page.evaluate("navigator.clipboard.readText()").split(" && "):
        cli("", *shlex.split(line)[1:])
    with page.expect_download(timeout=90_000) as download:
        page.click("#download")
    made = download.value
    assert Path(made.path()).read_bytes() == Path(made.suggested_filename).read_bytes()


def test_by_keyboard_alone(visit, address):
    page = visit(address)

    def tab_to(name):
        for _ in range(60):
            if page.evaluate("document.activeElement.id || document.activeElement.value") == name:
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab does not reach {name}")

    seen = {picture(page)}
    steps = {"model": ["ArrowDown"], "picture": ["+", "ArrowLeft", "Enter"], "now": ["Home"]}
    steps |= {"rot90": ["Enter"], "size-slider": ["PageDown"], "resample": [" "]}
    for name, keys in steps.items():
        tab_to(name)
        for key in keys:
            page.keyboard.press(key)
            assert picture(page) not in seen, (name, key)
            seen.add(picture(page))
    tab_to("download")
    with page.expect_download():
        page.keyboard.press("Enter")


@pytest.mark.parametrize(("scheme", "width"), [("light", 1400), ("dark", 380)])
def test_no_serious_barrier(visit, address, scheme, width):
    zoo.sample("cbmc", 4, seed=1).save("a.html")
    for url in (address, f"{address}#model=arak&length=1e9", Path("a.html").resolve().as_uri()):
        page = visit(url, color_scheme=scheme, viewport={"width": width, "height": 800})
        found = Axe().run(page, options={"preload": False}).response["violations"]
        assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_plugins_text_stays_text(visit, address):
    page = visit(address)
    page.select_option("#model", "marked")
    expect(page.locator("#summary")).to_have_text(MARKUP)
    page.goto(f"{address}#model={MARKUP}")
    expect(page.locator("#error")).to_contain_text("</script>")
    assert page.locator("img").count() == 0


def test_a_job_too_large_gets_its_command(visit, address):
    page = visit(f"{address}#size=2000")
    expect(page.locator("#instead")).to_contain_text("zoo sample cbmc --size 2000")


def test_a_stored_diagram_opens(visit):
    zoo.sample("ph", 5, seed=1).save("mine.h5")
    with explorer("mine.h5") as (printed, _):
        page = visit(printed)
        expect(page.locator("button[value=rot90]")).to_contain_text("cbmc")
        assert (page.locator("#size").count(), page.locator("#colour").count()) == (0, 1)


def corner_page(visit):
    """One creation, at the centre of its window."""
    zoo.Diagram.from_segments([(2, 2, 2, 4), (2, 2, 4, 2)], window=(0, 4, 0, 4)).save("a.html")
    return visit(Path("a.html").resolve().as_uri(), offline=True)


def test_a_file_works_offline(visit):
    page = corner_page(visit)
    page.hover("#picture")
    expect(page.locator("#pointed")).to_have_text("creation at (2, 2)")
    page.click("button[value=rot180]")
    settled(page).hover("#picture")
    expect(page.locator("#pointed")).to_have_text("annihilation at (-2, -2)")
    before = picture(page)
    page.mouse.down()
    page.mouse.move(300, 200)
    page.mouse.up()
    panned = picture(page)
    page.mouse.wheel(0, -300)
    page.wait_for_url(re.compile(r"zoom=1\.8"))
    assert len({before, panned, picture(page)}) == 3
    page.click("#whole")
    assert picture(page) == before
    assert not re.search(r"https?:", Path("a.html").read_text("utf-8"))


def test_bullets_are_dots_on_the_line_of_the_time(visit):
    page = corner_page(visit)

    def is_ink(x, y):
        """Just beside a point of the window, which has margins of 6 on a page of 412."""
        script = """(canvas, [x, y]) => {
            const unit = Math.min(canvas.width, canvas.height) * 100 / 412;
            const at = [canvas.width / 2 + (x - 2) * unit, canvas.height / 2 - (y - 2) * unit];
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.round(at[0]), -Math.round(at[1]));
            return copy.getImageData(0, 0, 1, 1).data[0];
        }"""
        return settled(page).locator("#picture").evaluate(script, [x, y]) < 100

    page.locator("#now").fill("0.65")  # x + y = 5.2
    assert [is_ink(2.02, y) for y in (2.6, 3.2)] == [False, True]
    assert [is_ink(x, 2) for x in (2.6, 3.2, 3.8)] == [True, True, False]
    page.click("#play")
    expect(page.locator("#clock")).not_to_have_text("t = 5.2")
    page.click("#play")
    assert 0.65 < float(page.input_value("#now")) <= 1


def test_a_history_plays_offline(visit):
    zoo.evolve("arak", "t.html", length=20, time=8, seed=1)
    page = visit(Path("t.html").resolve().as_uri(), offline=True)
    page.locator("#now").fill("0.5")
    expect(page.locator("#clock")).to_have_text("t = 4.0")
    page.press("#picture", "Enter")
    expect(page.locator("#pointed")).to_contain_text("\N{RIGHTWARDS ARROW}")
