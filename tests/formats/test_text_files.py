"""Configs and CSV files, as people save them."""

from pathlib import Path

import pytest
from helpers import geometry_bytes
from hypothesis import given, settings
from hypothesis import strategies as st

import zoo

POINTS = "x,y\n1.5,2.25\n3,0.5\n0.25,1\n"
SEGMENTS = "x0,y0,x1,y1\n1.5,0,1.5,2.25\n0,2.25,1.5,2.25\n"
CONFIG = '# café\nmodel = "bggs"\nsize = [4, 2.5]\nseed = 7\n\n[options]\nalpha = 0.1\n'


def each_line(change):
    return lambda text: "".join(change(k, line) + "\n" for k, line in enumerate(text.splitlines()))


def quote(line):
    return ",".join(f'"{cell}"' for cell in line.split(","))


def labels(form, line, first=0):
    return ",".join(form.format(first + k) for k in range(line.count(",") + 1))


OCTAVE = "# Created by Octave 9.2\n# name: {}\n# type: matrix\n# rows: 3\n# columns: {}\n {}\n\n\n"
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman")
LAYOUTS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: each_line(lambda _, line: quote(line))(text).replace(
        ".", ","
    ),
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: text.replace(",", "   "),
    "header case and spaces": each_line(lambda k, line: " " + line.upper().replace(",", " , ")),
    "quoted": each_line(lambda _, line: quote(line)),
    "pandas index": each_line(lambda k, line: f"{k - 1 if k else ''},{line}"),
    "R write.csv": each_line(lambda k, line: f'"{k}",{line}' if k else '"",' + quote(line)),
    "R write.table": each_line(
        lambda k, line: (f'"{k}",{line}' if k else quote(line)).replace(",", " ")
    ),
    "R read and written again": each_line(lambda k, line: f"{k or 'X'},{line}"),
    "NumPy's header": lambda text: "# " + text.replace(",", " "),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "rows of other white space": lambda text: text.replace("\n", "\n\f\n\N{EM SPACE},\n"),
    "title": lambda text: "Points in x and y , run 3\n\n" + text,
    "Excel's hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "comments": lambda text: text + "# the end\n",
    "no header": lambda text: text.partition("\n")[2],
    "a comment and no header": lambda text: "#my data\n% more\n" + text.partition("\n")[2],
    "a comment that names the columns": lambda text: "# columns: " + text,
    "a comment with spaces over commas": each_line(
        lambda k, line: line if k else "# " + line.replace(",", " ")
    ),
    "a comment with an id": each_line(lambda k, line: f"{k or '# id'} {line}".replace(",", " ")),
    "prose above the header": lambda text: "# x y and x0 y0 x1 y1\n" + text,
    "units": each_line(lambda k, line: line if k else line.replace(",", " (m),") + " [m]"),
    "R's labels": each_line(
        lambda k, line: f'"{k}",{line}' if k else '"",' + labels("V{}", line, first=1)
    ),
    "polars' labels": each_line(lambda k, line: line if k else labels("column_{}", line)),
    "pandas' labels": each_line(
        lambda k, line: (
            ",".join(str(float(c)) for c in line.split(",")) if k else labels("{}", line)
        )
    ),
    "pandas' labels and index": each_line(
        lambda k, line: f"{k - 1},{line}" if k else "," + labels("{}", line)
    ),
    "Octave": lambda text: OCTAVE.format("p", 2, text.partition("\n")[2].replace(",", " ")),
    "Mathematica": lambda text: text.replace("1.5", '"3/2"').replace("2.25", "225.*^-2"),
    "Fortran": lambda text: text.replace("2.25", "0.225D+01"),
    "ends numbered from 1": lambda text: text.replace("x0,y0,x1,y1", "x1,y1,x2,y2"),
    "trailing commas": each_line(lambda _, line: line + ",,"),
}


def from_points(data):
    Path("p.csv").write_bytes(data)
    return zoo.sample("hammersley", 4, boundary="empty", creations="p.csv", seed=1)


def from_segments(data):
    Path("s.csv").write_bytes(data)
    return zoo.load("s.csv", window=(0, 4, 0, 3))


def from_config(data):
    Path("c.toml").write_bytes(data)
    return zoo.sample("c.toml", max_segments=2000)


def check_tables(change):
    points = from_points(change(POINTS)).points("creation")
    assert sorted(points.tolist()) == [[0.25, 1], [1.5, 2.25], [3, 0.5]]
    assert from_segments(change(SEGMENTS)).points("annihilation").tolist() == [[1.5, 2.25]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    check_tables(lambda text: LAYOUTS[layout](text).encode())


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(encoding):
    check_tables(lambda text: f"Données\r\n{text}".encode(encoding))
    expected = zoo.sample("bggs:alpha=1/10", (4, 2.5), seed=7)
    assert from_config(CONFIG.replace("\n", "\r\n").encode(encoding)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,abc\n", "line 3: y must be a finite number"),
        ("x,y\n#DIV/0!,1\n", "line 2: x"),
        ("x,y\n1,nan\n", "line 2: y"),
        ("x,y\n1,1e999\n", "line 2: y"),
        ("x,y\n1_0,1\n", "line 2: x"),
        ("x,y\n1,5,2,5\n", "line 2 has 4 cells"),
        ("x,y\n1,5,2\n", "line 2 has 3 cells"),
        ("x,y\n1\n", "line 2 has 1 cells"),
        ("x;y\n1,5;2.5\n", "one decimal mark"),
        ("x;y\n1.234;2\n", "thousands"),
        ("x,y,x\n1,2,3\n", "twice"),
        ("a,b\n1,2\n", "no header"),
        ("x,y\n1,4.5\n", "y = 4.5 is outside the window"),
        ("# columns: x y\n1 3 0.7\n2 1 0.2\n", "ambiguous"),
        ("# x and y\n1 3 0.7\n2 1 0.2\n", "ambiguous"),
        ("x vs y\n1 3 0.7\n2 1 0.2\n", "no header"),
        ("# y against x\n1 3\n2 1\n", "ambiguous"),
        ("0,1\n2,3\n3,2\n", "ambiguous: it may be data"),
        ("0\n2\n1\n", "ambiguous: it may be data"),
        ("1,2\nx,y\n3,1\n", "line 1 is a row of numbers above"),
        ("1.5\n2.5\n", "must be a permutation"),
        ("3\n3\n1\n2\n", "3, seems to be the length of the permutation"),
        ("3\n3\n1\n1\n", "must be a permutation"),
        ("1 2 3\n3 1 2\n", "ambiguous"),
        ("4\n3 1 2\n", "4, is not the length of the row below it, 3"),
        ('x,y,note\n1,1,"a\n2,2,b\n3,3,c"\n', "lines 2 to 4 are ambiguous"),
        ('x,y\n1,"1\n2"\n', "line 2: y must be"),
        (OCTAVE.format("x", 1, "1\n 2") + OCTAVE.format("y", 1, "2\n 1"), "Octave's variables"),
        ("x,y\n1/0,1\n", "divides by zero"),
    ],
)
def test_bad_points(text, message):
    with pytest.raises(zoo.ZooError, match=message):
        from_points(text.encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SEGMENTS + "1,1,2,2\n", "line 4: the segment is neither"),
        (SEGMENTS + "\n3,0,3,1\n", "line 5: the vertical segment .* dangling"),
        ("x0,y0,x1,y1,replica\n1,0,1,3,0.5\n", "line 2: replica"),
        ("x0,y0,x1,y1,replicate\n1,0,1,3,0\n", "rename the column"),
        ("1,0,1,3,0\n", "ambiguous"),
        ("# bullet-zoo window: 0.0 4", "ends inside its first line"),
        ("# bullet-zoo history: version 1 ri", "ends inside its first line"),
        ("0,4,2,2\n", "line 1: the segment is neither"),
    ],
)
def test_bad_segments(text, message):
    with pytest.raises(zoo.ZooError, match=message):
        from_segments(text.encode())


def test_another_programs_segments(cli):
    Path("s.csv").write_text("replica,x1,y1,x0,y0\n2,1,0,1,3\n1,0,2,4,2\n2,4,1,0,1\n")
    inferred = cli("stats s.csv --json")
    assert "inferred [0, 4] x [0, 3]" in inferred.err
    assert (inferred.json["replicas"], inferred.json["mean"]["crossing"]) == (2, 0.5)
    assert not cli("stats s.csv --window 0,4,0,3").err
    cli("export s.csv -o ours.csv")
    assert "its own window" in cli("stats ours.csv --window 0,9,0,9").err
    assert "already uses" in cli("stats s.csv -o s.csv", status=2).err


def test_csv_keeps_empty_replicas_and_survives_a_spreadsheet():
    diagram = zoo.sample("cbmc", 0.2, replicas=12, seed=1)
    diagram.save("s.csv")
    Path("s.csv").write_text(
        LAYOUTS["decimal commas"](Path("s.csv").read_text()).replace("\n", ";;\n")
    )
    assert geometry_bytes(zoo.load("s.csv")) == geometry_bytes(diagram)


def test_a_config_describes_a_whole_run_and_flags_override_it(cli):
    Path("runs").mkdir()
    Path("runs/bottom.csv").write_text("x\n1\n2.5\n")
    Path("runs/points.csv").write_text(POINTS)
    Path("runs/c.toml").write_text(
        'Size = "4x3"\nseed = "5"\nreplicas = 2e0\ncreations = "points.csv"\n'
        '[Parameters]\nlambda_V = "1/3"\np_0 = 0.7\n'
        '[boundary]\nleft = [0.75, "3/2"]\nbottom = "bottom.csv"\n'
    )
    model = zoo.Parameters(lambda_v="1/3", p_0="7/10")
    options = {"creations": [(1.5, 2.25), (3, 0.5), (0.25, 1)], "replicas": 2}
    boundary = zoo.Boundary(left=[0.75, 1.5], bottom=[1, 2.5])
    assert zoo.sample("runs/c.toml") == zoo.sample(
        model, (4, 3), seed=5, boundary=boundary, **options
    )
    cli("sample runs/c.toml --seed 6 --size 5 --nu-h 2 -o a.h5")
    boundary = zoo.Boundary(nu_h=2, bottom=[1, 2.5])
    assert zoo.load("a.h5") == zoo.sample(model, 5, seed=6, boundary=boundary, **options)


def test_boundary_files(cli):
    Path("b.csv").write_text("x,y\n0,1\n2,0\n")
    Path("b.toml").write_text("[boundary]\nleft = [1]\nbottom = [2]\n")
    for name in ("b.csv", "b.toml"):
        assert zoo.sample("ballistic", boundary=name).points("annihilation").tolist() == [[2, 1]]
    with pytest.raises(zoo.ZooError, match="creation and a boundary point tie"):
        zoo.sample("hammersley", boundary="b.csv", creations=[(2, 3)], ties="refuse")
    Path("b.csv").write_text(POINTS)
    assert "line 2: a boundary point" in cli("sample cbmc --boundary b.csv", status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('model = "cbmc"\nreplica = 3', "Did you mean replicas"),
        ("[parameters]\nlamda_0 = 1", "Did you mean lambda_0"),
        ('model = "cbmc"\n[boundary]\nnu_x = 1', "Did you mean nu_"),
        ('model = "cbmc"\nseed = true', "seed must be a number"),
        ('model = "cbmc"\nsize = nan', "size"),
        ('model = "cbmc"\ncreations = [[1]]', "a pair"),
        ("[parameters]\np_0 = 1/2\n", "line 2.*quotes"),
        ("[parameters]\np_0 = 0,5\n", "line 2.*point"),
        ('model = "cbmc"\n[parameters]\np_0 = 1', "not both"),
        ("size = 3", "needs a model"),
        ('model = "cbmc"\nplugin = "evil.py"', "unknown key"),
        ('model = "cbmc"\nboundary = "c.toml"', "needs a table"),
        ("size = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_bad_configs(text, message):
    with pytest.raises(zoo.ZooError, match=message):
        from_config(text.encode())


@st.composite
def damaged(draw, text):
    data = bytearray(text.encode())
    pieces = st.sampled_from(
        [b"", b'"', b",", b";", b"\n", b"\r", b"-", b"e9", b"[", b"#", b" "]
    ) | st.binary(max_size=2)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 3))] = draw(pieces)
    return bytes(data)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (from_points, POINTS),
        (from_segments, "# bullet-zoo window: 0 4 0 3 replicas: 1\n" + SEGMENTS),
        (from_config, CONFIG + '[boundary]\nleft = [1]\nnu_v = "1 + x"\n'),
    ],
    ids=["points", "segments", "config"],
)
@settings(max_examples=300)
@given(data=st.data())
def test_a_damaged_file_gives_a_valid_diagram_or_a_message(read, text, data):
    try:
        diagram = read(data.draw(damaged(text)))
    except zoo.ZooError as error:
        assert str(error)
    else:
        assert zoo.stats(diagram).replicas == diagram.replicas


@pytest.mark.parametrize(
    "text",
    ["3\n1\n2\n", "3,1,2", "3 1 2\n", "{3, 1, 2}", "pi\n3\n1\n2", '"","x"\n"1",3\n"2",1\n"3",2\n'],
)
def test_a_permutation(text, caplog):
    assert sorted(from_points(text.encode()).points("creation").tolist()) == [
        [1, 3],
        [2, 1],
        [3, 2],
    ]
    assert "taken as a permutation" in caplog.text


@pytest.mark.parametrize(
    "text", ["5\n2 5 1 3 4\n", "5\r\n1,4,0,2,3", "# n\n5\n\n[2, 5, 1, 3, 4]\n"]
)
def test_a_permutation_under_its_length(text, caplog):
    Path("p.txt").write_text(text)
    assert zoo.heights("hammersley", creations="p.txt", boundary="empty").mean == [3]
    assert "5, is taken as the length" in caplog.text


def test_one_row_of_two_numbers(caplog):
    assert from_points(b"1 3\n").points("creation").tolist() == [[1, 3]]
    assert len(from_points(b"2\n1 2\n").points("creation")) == 2
    assert from_points(b"x y\n1 2\n").points("creation").tolist() == [[1, 2]]
    assert "ambiguous" not in caplog.text
    assert from_points(b"1 2\n").points("creation").tolist() == [[1, 2]]
    assert "'1 2' is ambiguous" in caplog.text


@pytest.mark.parametrize(
    "rows",
    [
        '1,1,"about\n2,2,ok\n3,3,ok',
        '1,1,"about\n2,2,"ok"\n3,3,"about',
        '1,1,"two\nlines"\n2,2,"a ""word"",\n\n# and more"\n3,3,5"',
    ],
)
def test_quotes_neither_drop_rows_nor_invent_them(rows):
    points = from_points(f"x,y,note\n{rows}\n".encode()).points("creation")
    assert sorted(points.tolist()) == [[1, 1], [2, 2], [3, 3]]


@pytest.mark.parametrize(
    "line",
    [
        "stats hammersley --creations a.csv",
        "stats hammersley --boundary a.csv",
        "stats c.toml",
        "evolve random-speeds --length 3 --time 1 --start a.csv",
    ],
)
def test_a_file_without_rows_earns_a_note(cli, line):
    Path("a.csv").write_text("x,y\n")
    Path("c.toml").write_text('model = "cbmc"\n[boundary]\nbottom = "a.csv"\n')
    assert "a.csv has a header and no " in cli(line).err


def test_a_comment_that_gives_another_order_is_obeyed():
    assert from_points(b"# columns: y x\n1 3\n").points("creation").tolist() == [[3, 1]]


def test_labels_give_no_line_and_no_point(cli):
    Path("b.csv").write_text("0,1\n2.5,0.0\n0.0,3.5\n")
    assert len(zoo.sample("ballistic", boundary="b.csv")) == 2
    assert cli("heights hammersley --at b.csv --json").json["at"] == [[2.5, 0], [0, 3.5]]


def test_comments_that_could_be_rows_are_named(cli):
    Path("id.csv").write_text("id,x,y\n# 1,1,1\n#2,2,2\n# 3,3,3\n# just, some, words\n")
    result = cli("heights hammersley --boundary empty --creations id.csv")
    assert "skipped 2 comments that could be data, from line 2" in result.err


def test_a_line_inside_a_quoted_cell_is_no_comment(caplog):
    assert len(from_points(b'id,x,y\n"see\n# a",1,1\n').points("creation")) == 1
    assert "skipped" not in caplog.text
