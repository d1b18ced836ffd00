"""HDF5 files: ours, other programs', and broken ones."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import DATA, diagrams, geometry_bytes
from hypothesis import given, settings

import zoo
from zoo.api.diagram import as_diagram
from zoo.formats.schemas import check_document
from zoo.jobs.settings import open_file
from zoo.streams.stream import gather


@pytest.fixture
def good():
    diagram = zoo.sample("cbmc", 4, seed=1, replicas=3)
    diagram.save("a.h5")
    return diagram


def replace(name, value=None, **options):
    with h5py.File("a.h5", "r+") as file:
        del file[name]
        if options:
            file.create_dataset(name, data=value, **options)
        elif value is not None:
            file[name] = value


@settings(max_examples=15)
@given(diagrams(replicas=3))
def test_files_come_back_bit_for_bit(diagram):
    diagram = diagram.transform("rot90")
    diagram.save("a.h5", "a.csv")
    assert (
        geometry_bytes(zoo.load("a.h5"))
        == geometry_bytes(zoo.load("a.csv"))
        == geometry_bytes(diagram)
    )
    assert zoo.load("a.h5").provenance == diagram.provenance


def test_the_layout(cli):
    assert (
        "seed      18446744073709551617" in cli("sample cbmc --size 8x5 -n 2 --seed", 2**64 + 1).out
    )
    assert {path.suffix for path in Path().iterdir()} == {".h5", ".svg"}
    with h5py.File(f"cbmc-{2**64 + 1}.h5") as file:
        assert dict(file.attrs) == {"format": "bullet-zoo", "version": 1}
        assert file["window"][:].tolist() == [0, 8, 0, 5]
        for group, names in (("vertical", "x y0 y1"), ("horizontal", "y x0 x1")):
            assert {file[group][name].dtype for name in names.split()} == {np.dtype("f8")}
            assert (file[group]["offsets"].dtype, file[group]["offsets"].shape) == ("i8", (3,))
        provenance = json.loads(file["provenance"][()])
    check_document(provenance, "provenance")
    assert (provenance["seed"], provenance["parameters"]["p_0"]) == (str(2**64 + 1), "1")
    assert str(Path.cwd()) not in json.dumps(provenance)


def test_released_formats_still_open():
    stored = zoo.load(DATA / "version-1.h5")
    assert (stored.replicas, tuple(stored.window), stored.provenance["model"]) == (
        2,
        (-2, 0, 0, 3),
        "cbmc",
    )
    assert stored == zoo.load(DATA / "version-1.csv")
    assert zoo.stats(stored).exact["annihilation"] == 6


@pytest.mark.parametrize("name", ["from-r.h5", "from-octave.h5"])
def test_files_of_r_and_octave(name):
    diagram = zoo.load(DATA / name)
    assert diagram.replica(0).points("annihilation").tolist() == [[1, 2]]
    assert diagram.replica(1).points("creation").tolist() == [[2.5, 1]]
    assert diagram.provenance["program"] in ("R", "Octave")


def test_octaves_scalars_and_empty_matrices():
    diagram = zoo.load(DATA / "from-octave-sparse.h5")
    assert (diagram.vertical.x.tolist(), len(diagram)) == ([1], 1)


def test_other_shapes_and_types(good):
    replace("vertical/x", good.vertical.x[None, :], compression="gzip", shuffle=True)
    replace("vertical/y0", good.vertical.y0[:, None].astype(">f8"))
    replace("horizontal/offsets", good.horizontal.offsets.astype("f4"))
    replace("provenance")
    assert zoo.load("a.h5") == good


def test_foreign_provenance_is_kept_and_claims_nothing(good, cli):
    for text in ("by hand", "[1]", '{"seed": NaN}', '{"steps": [{"step": "sample"}]}', "[" * 10**5):
        replace("provenance", text)
        assert zoo.load("a.h5").provenance == {"foreign": text}
        assert cli("stats a.h5 --json").json["log_density"] is None
        assert "does not say" in cli("sample --replay a.h5", status=2).err


def set_attribute(name, value):
    with h5py.File("a.h5", "r+") as file:
        file.attrs[name] = value


def set_value(name, row, value):
    with h5py.File("a.h5", "r+") as file:
        file[name][row] = value


def make_virtual():
    layout = h5py.VirtualLayout((4,), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "window", (4,))
    replace("window")
    with h5py.File("a.h5", "r+") as file:
        file.create_virtual_dataset("window", layout)


FAULTS = {
    "the file is empty": lambda: Path("a.h5").write_bytes(b""),
    "not an HDF5 file": lambda: Path("a.h5").write_text("x0,y0,x1,y1"),
    "truncated": lambda: Path("a.h5").write_bytes(Path("a.h5").read_bytes()[:3000]),
    "Upgrade": lambda: set_attribute("version", 2),
    "no format version 0": lambda: set_attribute("version", 0),
    "not a bullet-zoo file": lambda: set_attribute("format", "other"),
    "text or a number": lambda: set_attribute("version", np.zeros(1, "i4,f8")),
    "/vertical, row 5": lambda: set_value("vertical/y1", 5, np.nan),
    "dangling": lambda: set_value("vertical/x", 2, 1.2345),
    "/window": lambda: set_value("window", 1, -1),
    "never fall": lambda: set_value("vertical/offsets", 1, 10**6),
    "must run from 0": lambda: set_value("horizontal/offsets", 0, 1),
    "has 3 replicas": lambda: replace("horizontal/offsets"),
    "/horizontal/x1 is missing": lambda: replace("horizontal/x1"),
    "/vertical/y0 has 2 rows": lambda: replace("vertical/y0", [0.0, 1.0]),
    "must hold numbers": lambda: replace("vertical/x", ["a", "b"]),
    "must be a vector": lambda: replace("vertical/x", np.ones((2, 2))),
    "/vertical/x is behind": lambda: replace(
        "vertical", h5py.ExternalLink("other.h5", "/vertical")
    ),
    "/window is behind": lambda: replace("window", h5py.SoftLink("/vertical/x")),
    "external file": lambda: replace("window", shape=(4,), dtype="f8", external=[("raw", 0, 32)]),
    "virtual": make_virtual,
    "/vertical/x declares": lambda: replace(
        "vertical/x", shape=(10**12,), dtype="f8", chunks=(99,)
    ),
    "/provenance declares": lambda: replace(
        "provenance", shape=(10**12,), dtype="u1", compression=1
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_file_is_refused_by_every_command(good, cli, message):
    FAULTS[message]()
    assert message in cli("validate a.h5", status=1).out
    for command in (
        "stats a.h5",
        "fit a.h5",
        "compare a.h5 cbmc",
        "export a.h5 -o b.svg",
        "transform r a.h5 -o b.h5",
    ):
        refusal = cli(command, status=2)
        assert (message in refusal.err, refusal.out) == (True, "")
    assert [path.name for path in Path().iterdir()] == ["a.h5"]


def test_validate_reports_each_file(good, cli):
    result = cli("validate a.h5 missing.h5 --json", status=2).json
    assert [entry["valid"] for entry in result["files"]] == [True, False]


def test_a_file_cut_anywhere_is_refused(good):
    whole = Path("a.h5").read_bytes()
    for length in range(1, len(whole), 701):
        Path("a.h5").write_bytes(whole[:length])
        with pytest.raises(zoo.ZooError):
            zoo.load("a.h5")


@contextlib.contextmanager
def held_open(mode):
    script = f"import h5py; f = h5py.File('a.h5', {mode!r}); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        try:
            yield
        finally:
            other.communicate(b"\n")


def test_files_that_another_process_holds(good, cli, monkeypatch):
    with held_open("r+"):
        assert "HDF5_USE_FILE_LOCKING" in cli("stats a.h5", status=2).err
    with held_open("r"):
        cli("sample loop --seed 1 -o a.h5")
    assert zoo.load("a.h5").provenance["model"] == "loop"


@pytest.mark.parametrize(("size", "replicas"), [(30, 3), (3, 200)])
def test_transform_and_crop_in_pieces(cli, monkeypatch, size, replicas):
    diagram = zoo.sample("loop", size, replicas=replicas, seed=1)
    diagram.save("a.h5")
    expected = diagram.transform("rot270").crop((1, 2.5, -3, -1))
    monkeypatch.setattr("zoo.streams.stream.PIECE_ROWS", 100)
    monkeypatch.setattr("zoo.jobs.source.FITS_IN_MEMORY", 0)
    cli("transform s_3pi/2 a.h5 -o a.h5")
    cli("export a.h5 --crop 1,2.5,-3,-1 -o all.h5")
    cli("export a.h5 --crop 1,2.5,-3,-1 --replica 2 -o one.csv")
    assert (zoo.load("all.h5"), zoo.load("one.csv")) == (expected, expected.replica(2))


def test_replay(cli):
    diagram = zoo.sample("bggs:alpha=1/3", (5, 4), replicas=3, creations=[(1, 2), (3, 1)])
    diagram.transform("rot90").crop((-3, -1, 0, 4)).replica(1).skeleton().save("a.h5")
    cli("sample --replay a.h5")
    original, remade = zoo.load("a.h5"), zoo.load("a-replay.h5")
    assert (remade, remade.provenance) == (original, original.provenance)
    assert "cannot be given" in cli("sample --replay a.h5 --seed 1", status=2).err


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [("seed", "2", "other segments"), ("sampler_version", 99, "version 99")],
)
def test_replay_says_why_it_cannot(good, cli, key, value, message):
    good.provenance["steps"][0][key] = value
    good.save("a.h5")
    assert message in cli("sample --replay a.h5 -o b.h5", status=2).err
    assert not Path("b.h5").exists()


def test_matlabs_text_and_empty_arrays():
    with h5py.File("m.mat", "w", userblock_size=512) as file:
        for name, text in {"format": "bullet-zoo", "provenance": '{"by": "Zo\u00eb"}'}.items():
            file[name] = np.array([[ord(letter)] for letter in text], "u2")
        file["version"], file["window"] = [[1.0]], [[0.0], [4], [0], [3]]
        for name, value in {"x": 1.0, "y0": 0.0, "y1": 3.0}.items():
            file[f"vertical/{name}"] = [[value]]
        for name in ("y", "x0", "x1"):
            file[f"horizontal/{name}"] = np.zeros(2, "u8")
            file[f"horizontal/{name}"].attrs["MATLAB_empty"] = np.uint8(1)
    diagram = zoo.load("m.mat")
    assert (len(diagram), diagram.provenance) == (1, {"by": "Zo\u00eb"})


@pytest.mark.parametrize("chunk", [7, 10**6])
def test_each_compressed_chunk_is_unpacked_once(good, monkeypatch, chunk):
    x = good.vertical.x
    replace("vertical/x", x, compression="gzip", chunks=(min(chunk, len(x)),))
    monkeypatch.setattr("zoo.streams.stream.PIECE_ROWS", 5)
    reads, original = [], h5py.Dataset.__getitem__

    def counting(dataset, index):
        reads.append(dataset.name)
        return original(dataset, index)

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counting)
    assert as_diagram(gather(open_file("a.h5", None).stream)) == good
    assert reads.count("/vertical/x") == -(-len(x) // chunk)


def test_a_replay_to_a_picture_compares_all_replicas(good, cli, monkeypatch):
    monkeypatch.setattr("zoo.jobs.source.FITS_IN_MEMORY", 0)
    monkeypatch.setattr("zoo.runtime.workers._BATCH_WORK", 1)
    good.provenance["steps"][0]["seed"] = "2"
    good.save("a.h5")
    assert "other segments" in cli("sample --replay a.h5 -o b.png", status=2).err
    assert not Path("b.png").exists()
