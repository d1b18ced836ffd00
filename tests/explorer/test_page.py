"""The explorer, in a browser."""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import drag, enter, explorer, picture, settled, texts
from playwright.sync_api import expect

import zoo

MARKUP = "</script><img src=x onerror=alert(1)>"
PLUGIN = f"""
import zoo

@zoo.hookimpl
def zoo_models():
    yield zoo.Model(
        name="marked",
        summary={MARKUP!r},
        parameters=zoo.Parameters(p_0=1),
        citations=[zoo.Citation({MARKUP!r})],
    )
"""


def values(page, *fields):
    return [settled(page).input_value(f"#{field}") for field in fields]


def run_shown_command(page, cli):
    for line in page.inner_text("#command").split(" && "):
        if line.startswith("printf"):
            subprocess.run(["sh", "-c", line], check=True)
        else:
            cli("", *shlex.split(line)[1:])


def downloaded(page):
    with page.expect_download(timeout=90_000) as download:
        page.click("#download")
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_each_kind_of_control_changes_the_picture_and_back_undoes_it(visit, address):
    page = visit(f"{address}#model=loop&size=4")
    start, plain = page.url, picture(page)
    for act in (
        lambda: page.press("#tau_v-slider", "PageUp"),
        lambda: enter(page, "seed", "2"),
        lambda: page.click("#resample"),
        lambda: page.select_option("#setting", "time"),
    ):
        act()
        assert picture(page) != plain
        page.go_back()
        assert (picture(page), page.url) == (plain, start)


def test_probabilities_make_room_and_the_boundary_follows(visit, address):
    page = visit(f"{address}#size=5")
    enter(page, "p_v", "1/3")
    assert values(page, "p_v", "p_h", "p_0", "nu_h", "nu_v") == ["1/3", "0", "2/3", "1", "3/2"]
    page.uncheck("#stationary")
    settled(page)
    enter(page, "p_h", "0.9")
    assert values(page, "p_v", "p_0", "nu_v") == ["1/10", "0", "3/2"]
    expect(page.locator("#about-boundary")).to_contain_text("which is not stationary")
    enter(page, "p_h", "2")
    expect(page.locator("#p_h-error")).to_contain_text("at most 1")
    page.select_option("#model", "hammersley")
    settled(page)
    enter(page, "nu_v", "4")
    assert values(page, "nu_h") == ["1/4"]
    assert texts(page, "[data-kind=v_exit] td")[1:] == ["20", "4.47"]


def test_a_drag_is_one_step_back_and_may_end_where_it_began(visit, address):
    page = visit(f"{address}#size=5")
    drag(page, "lambda_0", 0.2, 0.5, 0.7, 1.1)
    assert values(page, "lambda_0") == ["5"]
    page.go_back()
    assert values(page, "lambda_0", "model") == ["0", "cbmc"]
    drag(page, "p_v", 0.5, 0)
    assert values(page, "p_v", "p_0", "model") == ["0", "1", "cbmc"]
    page.select_option("#model", "pv")
    assert (values(page, "p_v"), "model=pv" in page.url) == (["1"], True)


def test_the_box_is_ticked_only_while_the_boundary_is_stationary(visit, address):
    page = visit(f"{address}#size=5")
    box = page.locator("#stationary")
    enter(page, "lambda_0", "1")
    assert (box.is_checked(), box.is_enabled()) == (False, False)
    page.go_back()
    assert settled(page).is_checked("#stationary")
    drag(page, "nu_h", 0.6)
    assert (values(page, "nu_h", "nu_v"), box.is_checked()) == (["3", "1"], False)
    page.select_option("#model", "hammersley")
    enter(settled(page), "nu_v", "1+x/10")
    page.press("#nu_v", "ArrowUp")
    assert (values(page, "nu_v"), box.is_checked()) == (["1+x/10"], False)
    assert page.is_hidden("#nu_v-slider")


def test_an_error_stays_beside_its_field_and_leaves_the_picture(visit, address):
    page = visit(f"{address}#size=5")
    drawn, rules = picture(page), texts(page, "#about-rules li")
    enter(page, "size", "abc")
    expect(page.locator("#size-error")).to_contain_text("not 'abc'")
    expect(page.locator("#problem")).to_contain_text("last good picture")
    assert (picture(page), texts(page, "#about-rules li")) == (drawn, rules)
    assert page.is_disabled("#download")
    page.reload()
    assert values(page, "size", "p_0", "model") == ["abc", "1", "cbmc"]
    page.select_option("#model", "loop")
    assert (values(page, "size"), page.is_hidden("#problem")) == (["20"], True)
    page.route("**/view?*", lambda route: route.abort())
    drawn = picture(page)
    enter(page, "size", "6")
    expect(page.locator("#error")).to_contain_text("does not answer")
    assert picture(page) == drawn
    page.unroute("**/view?*")
    page.press("#size", "Enter")
    assert (picture(page) != drawn, page.is_hidden("#problem")) == (True, True)
    assert "ERR_FAILED" in visit.complaints.pop()


def test_a_symmetry_shows_its_reverse_beside_it_and_opens_that(visit, address):
    page = visit(f"{address}#size=8")
    page.click("button[value=rot180]")
    assert "(0≠1)" in texts(settled(page), "#about-reverse li")[0]
    assert (page.locator("#about-rules").count(), page.inner_text("#clock")) == (0, "16.0")
    page.click("button[value=rot90]")
    settled(page).check("#beside")
    expect(page.locator("#second-caption")).to_have_text("pv, sampled afresh")
    assert texts(page, "#about-rules li") == zoo.show("pv").rules[1:]
    here, beside = (texts(page, f"#rows td:nth-of-type({column})") for column in (1, 2))
    expect(page.locator("[data-kind=v_turn] td").last).to_contain_text("≈")
    page.click("#open-reverse")
    assert values(page, "model", "size") == ["pv", "8"]
    assert texts(page, "#rows td:nth-of-type(1)") == beside != here


def test_a_typed_system(visit, address, cli):
    page = visit(f"{address}#model=three-speed&length=20&time=5")
    drawn, text = picture(page), page.input_value("#system")
    page.fill("#system", text.replace("still + left", "still + lift"))
    expect(page.locator("#system-error")).to_contain_text("unknown species 'lift'")
    page.reload()
    assert "lift" in values(page, "system")[0]
    # The flux from left to right is 3 left, and back it is right.
    page.fill("#system", '[species]\nleft = -1\nright = 1\n[rules]\n"left <-> right" = [3, 1]')
    page.locator("#system").blur()
    assert "From a stationary start" in texts(settled(page), "#about-run-backward li")[1]
    enter(page, "start", "left=1,right=3")
    assert picture(page) != drawn
    assert "which is stationary" in texts(page, "#about-start li")[0]
    assert "left=1/3⋅right" in texts(page, "#about-stationary-poisson-starts li")[0]
    assert texts(page, "#about-run-backward li")[1:3] == [
        "right→left at rate 1",
        "left→right at rate 3",
    ]
    assert texts(page, "[data-kind=right] td")[1] == "60"
    page.select_option("#format", "toml")
    name, content = downloaded(page)
    assert tomllib.loads(content.decode())["rules"] == {"left -> right": 3, "right -> left": 1}
    Path(name).write_bytes(content)
    assert zoo.evolve(name).density["right"][-1] * 20 == int(texts(page, "[data-kind=right] td")[0])
    page.select_option("#format", "svg")
    run_shown_command(page, cli)
    name, content = downloaded(page)
    assert content == Path(name).read_bytes()


def test_a_click_on_the_start_adds_a_bullet_and_so_does_the_keyboard(visit, address):
    """In stationary Hammersley, one extra bullet leaves exactly one difference for ever."""
    page = visit(f"{address}#model=hammersley&setting=time&length=20&time=5")
    box, em = page.locator("#picture").bounding_box(), 14
    quarter = 3 * em + (box["width"] - 4.6 * em) / 4
    page.click("#picture", position={"x": quarter, "y": box["height"] - 2 * em})
    name, place = values(page, "extra")[0].split("@")
    assert (name, float(place)) == ("v", pytest.approx(5, abs=0.1))
    assert texts(page, "#legend li") == ["in both copies", "first only", "second only"]
    assert texts(page, "[data-kind='in one copy only'] td")[0] == "1"
    page.select_option("#extra-species", "h")
    page.press("#add-extra", "Enter")
    assert values(page, "extra") == [f"v@{place},h@10"]
    assert f"--extra v@{place},h@10" in page.inner_text("#command")
    page.select_option("#model", "sticky")
    assert texts(settled(page), "#legend li") == ["blob", "width shows weight"]
    assert page.is_hidden("#adding")


def test_a_reloaded_link_shows_the_same(visit, address):
    page = visit(f"{address}#size=8")
    enter(page, "lambda_v", "2/3")
    page.select_option("#colour", "direction")
    page.click("button[value=reflect-x]")
    settled(page).click("#closer")
    page.click("button[value=theory]")
    page.locator("#now").fill("0.5")
    page.wait_for_url(re.compile("zoom=1.5.*now=0.5.*hide=theory"))
    assert picture(visit(page.url)) == picture(page)


def test_a_download_of_the_part_in_view_is_the_copied_commands_file(visit, address, cli):
    page = visit(
        f"{address}#size=8&symmetry=rot180&zoom=4_0.5_0.5",
        permissions=["clipboard-read", "clipboard-write"],
    )
    page.select_option("#format", "h5")
    page.check("#part")
    page.click("#copy")
    expect(page.locator("#taken")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == page.inner_text("#command")
    run_shown_command(page, cli)
    name, content = downloaded(page)
    assert content == Path(name).read_bytes()
    x0, x1, y0, y1 = zoo.load(name).window
    assert (x0 + x1, y0 + y1, min(x1 - x0, y1 - y0)) == pytest.approx((-8, -8, 2), abs=0.01)


def test_by_keyboard_alone(visit, address):
    page = visit(f"{address}#size=8")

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


def test_the_picture_fills_the_screen(visit, address):
    page = visit(
        f"{address}#colour=faces&model=loop&size=8", viewport={"width": 1280, "height": 720}
    )
    inked = """(canvas) => {
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
        const [xs, ys] = [new Set(), new Set()];
        for (let k = 0; k < data.length / 4; k++) {
            if (data[4 * k] !== 0xa9 || data[4 * k + 2] !== 0xf2) continue;
            xs.add(k % canvas.width);
            ys.add(Math.floor(k / canvas.width));
        }
        return (xs.size * ys.size) / (innerWidth * innerHeight);
    }"""
    assert page.locator("#picture").evaluate(inked) > 0.3
    page.click("#full")
    expect(page.locator("#controls")).to_be_hidden()
    settled(page).click("#widen")
    assert settled(page).locator("#picture").evaluate(inked) > 0.65


@pytest.mark.parametrize(("scheme", "width"), [("light", 1400), ("dark", 380)])
def test_no_barrier(visit, address, scheme, width):
    zoo.sample("cbmc", 4, seed=1).save("a.html")
    turned, faulty = "size=4&symmetry=rot90&beside=yes", "model=three-speed&time=4"
    page = visit(
        f"{address}#{turned}", color_scheme=scheme, viewport={"width": width, "height": 800}
    )
    if width < 900:
        page.locator("#size-slider").scroll_into_view_if_needed()
        expect(page.locator("#picture")).to_be_in_viewport(ratio=1)
        page.click("#size-slider", trial=True)
    for url in (page.url, f"{address}#{faulty}", Path("a.html").resolve().as_uri()):
        page.goto(url)
        if url.endswith(faulty):
            enter(settled(page), "length", "1e7")
        found = Axe().run(settled(page), options={"preload": False}).response["violations"]
        assert [(v["id"], v["nodes"][0]["target"]) for v in found] == []
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_stored_diagram_and_a_plugin(visit):
    zoo.sample("ph", 5, seed=1).save("mine.h5")
    Path("marked.py").write_text(PLUGIN)
    with explorer("mine.h5", "--plugin", "marked.py") as (printed, _):
        page = visit(printed)
        expect(page.locator("button[value=rot90]")).to_contain_text("cbmc")
        assert (page.locator("#size").count(), page.locator("#colour").count()) == (0, 1)
        page.select_option("#model", "marked")
        expect(page.locator("#summary")).to_have_text(MARKUP)
        expect(page.locator("#about-cite")).to_contain_text(MARKUP)
        expect(page.locator("#command")).to_contain_text("--plugin marked.py")
        page.goto(f"{printed}#model={MARKUP}")
        expect(page.locator("#error")).to_contain_text("</script>")
        assert page.locator("img").count() == 0
        page.close()
