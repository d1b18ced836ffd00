"""The .html file."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from browsing import picture, settled, texts
from playwright.sync_api import expect

import zoo


def content_of(path):
    return json.loads(
        re.search('application/json">(.*)</script>', Path(path).read_text("utf-8"))[1]
    )


def corner_page(visit):
    """One creation, at the centre of its window."""
    zoo.Diagram.from_segments([(2, 2, 2, 4), (2, 2, 4, 2)], window=(0, 4, 0, 4)).save("a.html")
    return visit(Path("a.html").resolve().as_uri(), offline=True)


def pixel_of(page, x, y):
    """Of a point of that window. The axes take 3, 1.6, 1.5 and 2 times the font's size."""
    box, em = page.locator("#picture").bounding_box(), 14
    width, height = box["width"] - 4.6 * em, box["height"] - 3.5 * em
    unit = min(width, height) / 4
    return {"x": 3 * em + width / 2 + (x - 2) * unit, "y": 1.5 * em + height / 2 - (y - 2) * unit}


def test_a_file_works_offline(visit):
    page = corner_page(visit)
    page.hover("#picture", position=pixel_of(page, 2, 2))
    expect(page.locator("#pointed")).to_have_text("creation at (2, 2)")
    page.click("button[value=rot180]")
    settled(page).hover("#picture", position=pixel_of(page, 2, 2))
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
        script = """(canvas, { x, y }) => {
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.floor(x), -Math.floor(y));
            return copy.getImageData(0, 0, 1, 1).data[0];
        }"""
        return settled(page).locator("#picture").evaluate(script, pixel_of(page, x, y)) < 100

    page.locator("#now").fill("0.65")  # x + y = 5.2
    assert [is_ink(2.02, y) for y in (2.6, 3.2)] == [False, True]
    assert [is_ink(x, 2) for x in (2.6, 3.2, 3.8)] == [True, True, False]


def test_play_has_a_speed_and_can_loop(visit):
    zoo.evolve("arak", "t.html", length=20, time=12, seed=1)
    page = visit(Path("t.html").resolve().as_uri(), offline=True)
    assert texts(page, "#legend li") == ["left", "still", "right"]
    page.press("#picture", "Enter")
    expect(page.locator("#pointed")).to_contain_text("\N{RIGHTWARDS ARROW}")
    page.locator("#now").fill("0.75")
    page.clock.install(time=0)
    page.clock.pause_at(1)
    page.select_option("#speed", "2")
    page.check("#repeat")
    page.click("#play")
    page.clock.fast_forward(2500)  # At its usual speed, Play takes 12 seconds.
    assert float(page.inner_text("#clock")) == pytest.approx(9 + 5 - 12, abs=0.1)
    page.uncheck("#repeat")
    page.clock.fast_forward(6000)
    assert (page.inner_text("#clock"), page.inner_text("#play")) == ("12.0", "Play")


def test_it_says_what_it_shows(visit, cli):
    cli("sample cbmc --size 6x4 --seed 3 --colour direction -o a.html")
    page = visit(Path("a.html").resolve().as_uri(), offline=True)
    assert texts(page, "#about-rules li") == zoo.show("cbmc").rules[1:]
    assert (
        texts(page, "#about-boundary li")[1] == "The window is [0,6]\N{MULTIPLICATION SIGN}[0,4]."
    )
    assert texts(page, "#legend li") == ["vertical", "horizontal", "annihilation", "split"]
    assert page.get_attribute("#about-cite a", "href") == "https://arxiv.org/abs/2410.00750"
    page.click("button[value=rot90]")
    assert texts(page, "#about-rules li") == zoo.show("pv").rules[1:]
    assert "zoo transform rot90" in page.inner_text("#command")


@pytest.mark.parametrize(
    "lines",
    [
        ["sample bggs:alpha=1/3 --size 3x2 --mark all --view bullets -o a.html"],
        ["sample 1,0,0,1/2,0,0,0,1 --window 1,3,-2,0 --nu-h sqrt(2) -n 3 --sheet -o a.html"],
        ["sample hammersley --size 3 --creations points.csv --boundary empty -o a.html"],
        [
            "sample loop --size 4 -n 2 -o a.h5",
            "transform rot90 a.h5 -o b.h5",
            "export b.h5 --replica 1 --crop -3,-1,1,2.5 --colour faces -o a.html",
        ],
        ["evolve cbmc --length 5 --time 2 --extra v@1,h@2.5 -o a.html"],
        ["evolve own.toml --length 5 --time 2 --start a=1,b=1 --extra b=1/2 -o a.html"],
        ["evolve kirchhoff:q=2 --length 5 --time 2 -o a.html"],
        ["evolve own.toml --length 5 --time 2 --start a@1,b@1/3 -o a.html"],
        ["evolve random-speeds --count 9 --spacing even --open --time inf -o a.html"],
        [
            "evolve arak:left=1 --length 9 --time 3 -o a.h5",
            "transform reflect-time a.h5 -o a.h5",
            "export a.h5 --crop 1,5,0,2 -o a.html",
        ],
    ],
)
def test_its_command_makes_the_same_picture_elsewhere(cli, monkeypatch, lines):
    Path("points.csv").write_text("x,y\n0.1,1.7\n2,0.3\n")
    Path("own.toml").write_text('[species]\na = 0\nb = "1/2"\n[rules]\n"b + a -> a" = 0.3')
    for line in lines:
        cli(line)
    views = content_of("a.html")["views"]
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    view = views.get("rot270", views["identity"])
    for line in view["command"].split(" && "):
        if line.startswith("printf"):
            subprocess.run(["sh", "-c", line], check=True)
        else:
            cli("", *shlex.split(line)[1:])
    assert content_of(shlex.split(line)[-1])["views"]["identity"]["scene"] == view["scene"]


def test_a_page_has_a_limit(cli):
    assert "50,000" in cli("sample cbmc --size 200 -o a.html", status=2).err


def test_pages_of_unusual_pictures(cli):
    cli("evolve arak --length 2000 --time 20 --seed 1 -o long.h5")
    cli("export long.h5 --crop 0,10,0,5 -o part.html")
    assert Path("part.html").stat().st_size < 100_000
    cli("evolve three-speed --length 1e-6 --time 1e-7 --seed 1 -o none.html")
    cli("sample cbmc --boundary empty -n 2 -o empty.html")
    cli("sample ph --size 3 --sheet --seed 1 -o sheet.html")
    assert list(content_of("sheet.html")["views"]) == ["identity"]
    zoo.sample("hammersley", 200, creations=[(k, k) for k in range(1, 200)], boundary="empty").save(
        "given.html"
    )
    assert content_of("given.html")["views"]["identity"]["command"] is None
