"""Every format shows the same drawing, the right way up."""

import hashlib
import io
import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import ALL_EIGHT, diagram_of, polygons
from matplotlib.figure import Figure
from matplotlib.image import imread

import zoo
from zoo.diagram.faces import odd_faces

# One creation, in the upper left quarter.
CORNER = diagram_of((0, 8, 0, 4), [(2, 3, 4)], [(3, 2, 8)])


def elements(path, tag):
    return [e for e in ElementTree.parse(path).iter() if e.tag.endswith("}" + tag)]


def pixels(name, program, zoom=2):
    """The file as other programs render it: grey levels, row 0 on top."""
    path = Path(name)
    if path.suffix == ".svg":
        subprocess.run(
            [program("rsvg-convert"), "-z", str(zoom), name, "-o", "shown.png"], check=True
        )
    elif path.suffix == ".tex":
        subprocess.run(
            [program("pdflatex"), "-interaction=batchmode", name], check=True, capture_output=True
        )
    if path.suffix in (".tex", ".pdf"):
        subprocess.run(
            [
                program("pdftoppm"),
                "-r",
                "200",
                "-png",
                "-singlefile",
                path.with_suffix(".pdf"),
                "shown",
            ],
            check=True,
        )
    return imread(name if path.suffix == ".png" else "shown.png")[..., :3].mean(axis=2)


def at(image, x, y):
    """The darkest pixel near a point, given in shares of the sides from the lower left."""
    row, column = round((1 - y) * image.shape[0]), round(x * image.shape[1])
    return image[row - 2 : row + 3, column - 2 : column + 3].min()


@pytest.mark.parametrize("ending", ["svg", "png", "pdf", "tex"])
def test_each_format_draws_the_same_lines(ending, program):
    CORNER.save(f"a.{ending}", colour="faces")
    image = pixels(f"a.{ending}", program)
    assert image.shape[1] / image.shape[0] == pytest.approx(412 / 212, rel=0.01)
    assert at(image, 0.6, 156 / 212) < 0.5  # On the horizontal line.
    assert 0.6 < at(image, 0.6, 0.87) < 0.95  # In the coloured face.
    assert min(at(image, 0.6, 56 / 212), at(image, 0.1, 0.87)) > 0.99


@pytest.mark.parametrize("ending", ["svg", "png", "tex"])
def test_every_option_at_once_renders(ending, program):
    diagram = zoo.sample(ALL_EIGHT, (3, 2), nu_h=1, nu_v=1, seed=1)
    diagram.save(f"a.{ending}", colour="direction", mark="all", view="bullets", sheet=True)
    assert 0.5 < pixels(f"a.{ending}", program).mean() < 0.995


def test_the_bullets_view_has_time_upward():
    CORNER.save("a.svg", view="bullets")
    (dot,) = elements("a.svg", "circle")
    # The window's diagonal extent, 12, takes 400 points; time x + y is 5, and x - y is -1.
    assert (float(dot.get("cx")), float(dot.get("cy"))) == pytest.approx(
        (6 + 100, 406 - 400 * 5 / 12), abs=0.01
    )


def test_dots_classes_and_metadata():
    diagram = zoo.sample("loop", 5, seed=1)
    diagram.provenance["remark"] = "</metadata><script>&\x00\x1b"
    diagram.save("a.svg")
    classes = [circle.get("class") for circle in elements("a.svg", "circle")]
    for kind in ("creation", "annihilation"):
        assert classes.count(kind) == diagram.counts()[kind]
    assert ".annihilation { fill: #ffffff" in elements("a.svg", "style")[0].text
    assert json.loads(elements("a.svg", "provenance")[0].text) == diagram.provenance


def test_a_legend_names_the_marked_kinds():
    zoo.sample("loop", 5, seed=1).save("a.svg", mark="v_turn, crossing")
    assert [text.text for text in elements("a.svg", "text")] == ["v_turn", "crossing"]


def test_far_from_the_origin_nothing_is_lost_to_single_precision():
    far = diagram_of((1e9, 1e9 + 8, 0, 4), [(1e9 + 2, 3, 4)], [(3, 1e9 + 2, 1e9 + 8)])
    assert far._repr_svg_() == CORNER._repr_svg_()


def test_notebooks_get_svg_and_then_png():
    small, large = zoo.sample("cbmc", seed=1, replicas=2), zoo.sample("cbmc", 330, seed=1)
    assert ElementTree.fromstring(small._repr_svg_()).tag.endswith("svg")
    assert (small._repr_png_(), large._repr_svg_()) == (None, None)
    assert 0.3 < imread(io.BytesIO(large._repr_png_()))[..., :3].mean() < 0.9


def test_plot_uses_the_diagrams_coordinates():
    ax = Figure().add_subplot()
    assert CORNER.plot(ax, mark="creation") is ax
    assert ax.lines[0].get_xydata() == pytest.approx(np.array([[2, 3]]))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["creation"]


@pytest.mark.parametrize("colour", ["ink", "direction", "faces", "loop"])
def test_shading_shows_what_lines_would(colour, monkeypatch):
    diagram = polygons((0, 8, 0, 4), [(1, 2), (3, 2), (3, 3), (1, 3)])
    monkeypatch.setattr("zoo.pictures.compose.MOST_SVG_SEGMENTS", 3)
    diagram.save("a.png", colour=colour)
    image = imread("a.png")[..., :3].mean(axis=2)
    assert at(image, 106 / 412, 156 / 212) < 0.95
    assert (at(image, 106 / 412, 131 / 212) < 0.95) == (colour == "faces")
    assert at(image, 106 / 412, 56 / 212) > 0.99


def test_faces_alternate_across_crossings():
    x0, y0, x1, y1 = odd_faces(diagram_of((0, 4, 0, 3), [(1, 0, 3)], [(2, 0, 4)])).T
    assert sorted((x1 - x0) * (y1 - y0)) == [1 * 1, 3 * 2]


def test_the_largest_svg_opens(program):
    diagram = zoo.sample("loop", 222, seed=1)
    diagram.save("a.svg", colour="faces")
    assert 190_000 < len(diagram) <= 200_000
    assert max(len(path.get("d")) for path in elements("a.svg", "path")) < 1e6
    assert pixels("a.svg", program, zoom=0.1).mean() < 0.95


def test_marks_that_tex_could_not_hold_are_refused(cli):
    assert "TeX's memory" in cli("sample loop --size 65 --seed 1 --mark all -o a.tex", status=2).err


def test_a_diagram_too_large_to_draw_is_still_saved(cli):
    assert "zoo export cbmc-1.h5 -o cbmc-1.png" in cli("sample cbmc --size 400 --seed 1").err
    assert "--crop" in cli("export cbmc-1.h5 -o a.svg -o a.csv", status=2).err
    assert [path.name for path in Path().iterdir()] == ["cbmc-1.h5"]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--colour faces", "v_split"),
        ("--color loop", "corners"),
        ("--mark creaton", "Did you mean creation"),
        ("--view x", "bullets"),
    ],
)
def test_impossible_styles(cli, option, message):
    assert message in cli(f"sample cbmc --seed 1 -o a.svg {option}", status=2).err


def test_an_empty_diagram_in_every_format(cli):
    cli(
        "sample loop --size 1e-6 --seed 1 --colour loop",
        *(f"-oa.{e}" for e in ("svg", "png", "pdf", "tikz", "csv", "h5")),
    )
    assert len(zoo.load("a.h5")) == len(zoo.load("a.csv")) == 0
    assert "documentclass" not in Path("a.tikz").read_text()


def test_pictures_keep_a_count_and_a_hash_of_long_lists():
    points = np.random.default_rng(1).random((20_000, 2)) * 10
    diagram = zoo.sample("hammersley", creations=points, boundary="empty").crop((1, 1.5, 1, 1.5))
    diagram.save("a.svg", "a.pdf")
    kept = json.loads(elements("a.svg", "provenance")[0].text)["steps"][0]["creations"]
    digest = hashlib.sha256(json.dumps(points.tolist()).encode()).hexdigest()
    assert kept == {"count": 20_000, "sha256": digest}
    assert Path("a.pdf").stat().st_size < 50_000


def test_an_option_in_the_place_of_the_axes():
    with pytest.raises(zoo.ZooError, match='colour="faces"'):
        CORNER.plot("faces")
