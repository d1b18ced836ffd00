"""A table reads the same at any size, and as a file, an array or a data frame."""

import contextlib
import os
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import diagrams, geometry_bytes
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zoo
from zoo.formats.tables import counted_csv
from zoo.formats.tables import fast_csv as clean_csv
from zoo.formats.tables import forgiving_csv as text_table
from zoo.formats.tables import stores as csv_store
from zoo.formats.tables.columns import Layout
from zoo.formats.tables.reading import table_from
from zoo.formats.tables.start import read_start
from zoo.model.system import parse_rulebook
from zoo.runtime.feedback import notes_to

POINTS = Layout(("x", "y"), takes_a_permutation=True)
BULLETS = Layout(("x",), ("species", "y"), words="species")
finite = st.floats(allow_nan=False, allow_infinity=False)

PLAIN_WORDS = ["l", "NA", "nan", '"r"', '"a, b"', '"say ""hi"""', "", "é", "e1", "5%"]
ODD_NUMBERS = ["", "NA", "nan", "inf", "1e999", "1e-999", "+1", " 2", "3\t", "1.", ".5", "1/3"]
ODD_NUMBERS += ["1D3", "0x1", "1_0", "1,5", '"1,5"', "'1'", "\N{MINUS SIGN}1", "-0", "#N/A"]
ODD_QUOTES = ['"', '"a', 'a"', '"a"b', ' "a,b"', '"1" ', '"1"2', '"a\nb"', '"a\n1,2,b"', '"\r"']
ODD_TEXT = ["# l", "% l", "\N{EM SPACE}# l", "'l'", " l ", "l\t", "l\f", "\0", "l\x1a", "\ufeffl"]
ODD_LINES = ["", " ", ",,", "# a remark", "# l,0.3", "# l,1,2", "% 1,2,3", "1", "1,2,3,4,5", '"']
HEADERS = ["x,y", "x,y,note", "note,x,y", "species,x", "x,species", "species,x,y", ",x,y", "x,y,"]
HEADERS += ["y,é,x", "x,y,specie", "x", "V1,V2"]
PREAMBLES = ["", "", "title\n\n", "# x y\n", "# bullet-zoo (rows: 3)\n", "#\n" * 198]
ODD_SAVING = [
    lambda text: text.encode("cp1252", "replace"),
    lambda text: text.encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode(),
    lambda text: text.replace("\n", "\r\r\n").encode(),
    lambda text: text.replace(",", ";").encode(),
    lambda text: text.partition("\n")[2].encode(),
    lambda text: text.encode() + b"\x1a",
    lambda text: text.encode() + b"\n",
]


@st.composite
def files(draw):
    """Clean but for a few flaws, since any one flaw may end the fast reader's part."""
    names = draw(st.sampled_from(HEADERS)).split(",")
    number = finite.map(repr) | st.integers(0, 3).map(str) | st.just('"7"')
    words = st.sampled_from(PLAIN_WORDS)
    kinds = {"note": words, "species": words, "é": words, "": st.sampled_from(["", '"1"'])}
    rows = [
        [draw(kinds.get(name, number)) for name in names]
        for _ in range(draw(st.sampled_from([3, 6, 2, 1, 0])))
    ]
    odd = st.sampled_from([*ODD_NUMBERS, *ODD_QUOTES, *ODD_QUOTES, *ODD_TEXT, *ODD_TEXT])
    for _ in range(draw(st.integers(0, 2)) if rows else 0):
        draw(st.sampled_from(rows))[draw(st.integers(0, len(names) - 1))] = draw(odd)
    if draw(st.integers(0, 4)) == 4:
        rows.insert(draw(st.integers(0, len(rows))), draw(st.sampled_from(ODD_LINES)).split(","))
    header = draw(st.sampled_from([names, [f'"{name}"' for name in names]]))
    text = "\n".join(map(draw(st.sampled_from(",,\t")).join, [header, *rows]))
    text = draw(st.sampled_from(PREAMBLES)) + text + draw(st.sampled_from(["\n", ""]))
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n"])))
    if draw(st.integers(0, 3)) == 3:
        return draw(st.sampled_from(ODD_SAVING))(text)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig"])))


@contextlib.contextmanager
def as_if_large(block_bytes=1 << 22):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clean_csv, "SMALLEST_FOR_ARROW", 0)
        patch.setattr(clean_csv, "BLOCK_BYTES", block_bytes)
        patch.setattr(csv_store, "LARGEST_HELD", 0)
        patch.setattr(counted_csv, "FEWEST_ROWS_FOR_ARROW", 0)
        yield patch


def outcome(read, *arguments):
    """The result or the error, and every note as often as it is given."""
    notes = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("zoo.runtime.feedback.LOGGER.handle", lambda r: notes.append(r.getMessage()))
        try:
            return read(*arguments), notes
        except zoo.ZooError as error:
            return (type(error), str(error)), notes


def content(source, layout):
    with table_from(source, layout, "") as table:
        columns = {name: column.tobytes() for name, column in table.columns.items()}
        return columns, table.numbers.tolist(), list(table.words), list(table.preamble)


@settings(max_examples=400)
@given(files(), st.sampled_from([BULLETS, BULLETS, POINTS]), st.sampled_from([1, 30, 1 << 22]))
@example(b'x,y,note\n1,1,a\n2,2,"about\n3,3,a\n', POINTS, 99)
@example(b'x,y,note\n1,1,"a\n2,2,b"\n3,3,c\r4,4,d\n', POINTS, 99)
@example(b"species,x\nl,1\n# l,0.3\n", BULLETS, 99)
@example(b"x,y,note\n1,1,a\n2,2,a\n\n", POINTS, 1)
@example(b"x,y,\n1,1,\n2,2,3\n", POINTS, 99)
@example(b"x,y\n1,1\n\xef\xbb\xbf2,2\n", POINTS, 1)
@example(b'x,y,note\n1,1,a\n2,2,"' + b"a" * 200_000 + b'"\n', POINTS, 99)
@example(b"x,y,\xc3\xa9\n" + b"1,1,a\n" * 200 + b"2,2,\xe9\n", POINTS, 99)
@example(b"1,2\n", POINTS, 99)
def test_the_fast_reader_gives_what_the_forgiving_one_gives(data, layout, block_bytes):
    Path("a.csv").write_bytes(data)
    forgiving = outcome(content, "a.csv", layout)
    with as_if_large(block_bytes):
        assert outcome(content, "a.csv", layout) == forgiving


@pytest.mark.parametrize("name", ["a.csv", "a.gz", "a.csv.bz2", "a.zst", os.fsdecode(b"\xe9.csv")])
@pytest.mark.parametrize(
    "text",
    [
        '"","species","x","note"\n"1","NA",0.5,"a, ""b"""\n"2","r",1e-04,NA\n',
        "\ufeffspecies\tx\tnote\r\nNA\t0.5\tcafé #1\r\nr\t.0001\t",
        "note,species,x,\nfirst,NA,0.5,\nsecond,r,0.0001,\n",
    ],
    ids=["R", "spreadsheet", "trailing commas"],
)
def test_ordinary_files_stay_with_the_fast_reader(name, text):
    try:
        Path(name).write_bytes(text.encode())
    except OSError:
        pytest.skip("this file system takes only names in UTF-8")
    with as_if_large() as patch:
        patch.setattr(text_table, "_read_forgivingly", None)
        with table_from(name, BULLETS, "") as table:
            assert (table.columns["x"].tolist(), table.words) == ([0.5, 0.0001], ["NA", "r"])


@given(st.lists(finite, min_size=3, max_size=9, unique=True))
@example([-1.0, -0.0, 5e-324, 1e16, 1e22, 1e23])
def test_both_writers_keep_every_bit(places):
    columns = {"x0": np.array(places), "replica": np.arange(len(places)) * 10**7}
    for text_of in (counted_csv.text_by_python, counted_csv.text_by_arrow):
        rows = [line.split(",") for line in text_of(columns).decode().splitlines()]
        assert [float(x).hex() for x, _ in rows] == [x.hex() for x in places]
        assert [int(replica) for _, replica in rows] == columns["replica"].tolist()


def loaded(path):
    diagram = zoo.load(path)
    return geometry_bytes(diagram), zoo.stats(path).mean


ODD_SEGMENTS = ["0.01,0.01,0.02,0.02,2", "0.01,0.01,0.01,0.02,2", "0.01,0,0.01,0.02,0"]
ODD_SEGMENTS += ["0.01,0,0.01,0.02,7", "nan,0,1,1,2", "# 1,0,1,1,2", ""]


@settings(max_examples=30)
@given(diagrams(replicas=3), st.data())
def test_a_spooled_file_is_the_held_one(diagram, data):
    with as_if_large() if data.draw(st.booleans()) else contextlib.nullcontext():
        diagram.save("a.csv")
    with as_if_large(99):
        assert geometry_bytes(zoo.load("a.csv")) == geometry_bytes(diagram)
    comment, header, *rows = Path("a.csv").read_text().splitlines()
    if data.draw(st.booleans()):
        comment = comment.partition("(rows")[0]
    for odd in data.draw(st.lists(st.sampled_from(ODD_SEGMENTS), max_size=2)):
        rows.insert(data.draw(st.integers(0, len(rows))), odd)
    rows = rows[:: data.draw(st.sampled_from([1, 1, -1]))]
    if data.draw(st.booleans()):
        header, *rows = (f"{line},mark" for line in (header, *rows))
    text = "\n".join([comment, header, *rows, ""])
    Path("a.csv").write_text(text[: len(text) - data.draw(st.sampled_from([0, 0, 0, 1, 9]))])
    held = outcome(loaded, "a.csv")
    with as_if_large(99):
        assert outcome(loaded, "a.csv") == held


KINETICS = parse_rulebook(dict.fromkeys(["NA", "nan", "e1", "true"], "normal(0, 1)"), {})


@given(
    st.lists(
        st.tuples(finite, st.sampled_from([*KINETICS.species, " e1"]), st.none() | finite),
        min_size=1,
        max_size=5,
        unique_by=lambda row: row[0],
    )
)
def test_a_table_is_the_same_as_a_file_an_array_and_a_frame(rows):
    names = ["x", "species", "speed"]
    texts = [[repr(x), name, "" if v is None else repr(v)] for x, name, v in rows]
    Path("a.csv").write_text("\n".join(map(",".join, [names, *texts])))
    frame = pd.DataFrame(rows, columns=names)
    tables = [
        "a.csv",
        rows,
        np.array(rows, object),
        frame,
        frame.astype({"speed": "Float64", "species": "category"}),
        frame.to_records(index=False),
        frame.to_dict("records"),
        pl.DataFrame(rows, names, orient="row"),
    ]
    expected = sorted((x, name.strip(), speed) for x, name, speed in rows)
    for table in tables:
        with notes_to(lambda _: None):
            assert [bullet[:3] for bullet in read_start(table, KINETICS)] == expected
