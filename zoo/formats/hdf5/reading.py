"""Read a diagram or a history from HDF5, piece by piece."""

import contextlib
import io
import itertools
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np

from zoo.formats.hdf5.nodes import Vector, as_text, find, small_value
from zoo.formats.inputs import LARGEST_PIPE, is_pipe, label_of, read_bytes, reading
from zoo.formats.schemas import check_document
from zoo.runtime.arrays import Integers
from zoo.runtime.errors import InvalidDiagramError, UnreadableError, ZooError, quoted
from zoo.runtime.feedback import note
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_memory
from zoo.streams.geometry import Columns, G, Provenance
from zoo.streams.store import Reader, RowError, Store


def is_hdf5(path: Path) -> bool:
    """Inside `reading`."""
    if is_pipe(path):
        return read_bytes(path, LARGEST_PIPE).startswith(b"\x89HDF")
    path.open("rb").close()  # A lack of permission is not a fault of the file.
    return bool(h5py.is_hdf5(path))


@contextlib.contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except ZooError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        if "lock" in str(error).replace("block", ""):
            raise UnreadableError(
                "the file is locked. Close the program that is writing it; or, on a file "
                "system without locks, set HDF5_USE_FILE_LOCKING=FALSE"
            ) from None
        raise InvalidDiagramError(f"the file is truncated or damaged: {error}") from None


def _file(path: Path) -> h5py.File:
    return h5py.File(io.BytesIO(read_bytes(path, LARGEST_PIPE)) if is_pipe(path) else path, "r")


@contextlib.contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    with reading(path):
        if not is_hdf5(path):
            raise InvalidDiagramError("this is not an HDF5 file")
        with _damage(), _file(path) as file:
            yield file


def hdf5_store(
    file: h5py.File,
    path: Path,
    frame: G,
    provenance: Provenance,
    checked: Callable[[Columns], Columns] = dict,
) -> Store[G]:
    """Inside `opened`. Checks the layout, and not yet the rows, which are `checked` as read."""
    names = {table: list(rows.columns) for table, rows in frame._tables().items()}
    offsets = {table: _offsets(file, table, columns) for table, columns in names.items()}
    for (a, first), (b, second) in itertools.pairwise(offsets.items()):
        if len(first) != len(second):
            replicas = count(len(first) - 1, "replica")
            raise InvalidDiagramError(
                f"/{a}/offsets has {replicas} and /{b}/offsets {len(second) - 1}"
            )
    identity = _identity(path)

    @contextlib.contextmanager
    def reader() -> Iterator[Reader]:
        with contextlib.ExitStack() as stack:
            with reading(path), _damage():
                file = stack.enter_context(_file(path))
                if _identity(path) != identity:
                    raise UnreadableError("the file changed while it was being read")
                vectors = {table: _columns(file, table, names[table]) for table in names}

            def read(table: str, start: int, stop: int) -> Columns:
                with reading(path), _damage():
                    return checked({key: v.read(start, stop) for key, v in vectors[table].items()})

            yield read

    def explain(error: RowError) -> ZooError:
        place = f"/{error.table}, row {error.row} (from 0)"
        return InvalidDiagramError(f"{label_of(path)}: {place}: {error}")

    return Store(
        frame=frame, offsets=offsets, provenance=provenance, opened=reader, explain=explain
    )


def _identity(path: Path) -> tuple[int, int] | None:
    if is_pipe(path):
        return None
    status = path.stat()
    return status.st_ino, status.st_mtime_ns


def check_version(file: h5py.File, wanted: str, newest: int) -> int:
    name, version = (small_value(file, key, attribute=True) for key in ("format", "version"))
    by_octave = find(file, "window") is not None and "OCTAVE_NEW_FORMAT" in file["window"].attrs
    if name is None and version is None and by_octave:  # Octave cannot write attributes.
        return 1
    if name is None or as_text(name) != wanted:
        found = "missing" if name is None else quoted(as_text(name))
        raise InvalidDiagramError(f"this is not a {wanted} file: its format attribute is {found}")
    try:
        number = float(version.item())
    except (AttributeError, ValueError, TypeError):
        raise InvalidDiagramError("the version attribute is missing or not a number") from None
    if number > newest:
        raise ZooError(
            f"its format version is {number:g}, newer than the {newest} that this release "
            "reads. Upgrade bullet-zoo"
        )
    if number not in range(1, newest + 1):
        raise InvalidDiagramError(f"there is no format version {number:g}; the first is 1")
    return int(number)


def _columns(file: h5py.File, table: str, names: list[str]) -> dict[str, Vector]:
    vectors = {name: Vector(file, f"{table}/{name}") for name in names}
    for name, vector in vectors.items():
        if len(vector) != len(vectors[names[0]]):
            raise InvalidDiagramError(
                f"/{table}/{name} has {len(vector)} rows, "
                f"but /{table}/{names[0]} has {len(vectors[names[0]])}"
            )
    return vectors


def _offsets(file: h5py.File, table: str, names: list[str]) -> Integers:
    path, rows = f"{table}/offsets", len(_columns(file, table, names)[names[0]])
    if find(file, path) is None:
        return np.array([0, rows], np.int64)
    vector = Vector(file, path)
    require_memory(40.0 * len(vector), f"/{path}", "Split the file")
    values = vector.read().astype(np.float64)
    if len(values) < 2 or values[0] != 0 or values[-1] != rows:
        raise InvalidDiagramError(f"/{path} must run from 0 to the number of rows, {rows}")
    sound = (values[1:] >= values[:-1]) & (values[1:] == np.floor(values[1:]))
    if not sound.all():
        raise InvalidDiagramError(
            f"/{path} must be whole numbers that never fall, but see entry {sound.argmin() + 1}"
        )
    offsets: Integers = values.astype(np.int64)
    return offsets


def read_provenance(
    file: h5py.File, path: Path, schema: str, interpret: Callable[[Provenance], object]
) -> Provenance:
    """Provenance that is not ours is kept as text, and says nothing about the law."""
    stored = small_value(file, "provenance")
    text = "" if stored is None else as_text(stored)
    try:
        provenance: Provenance = json.loads(text or "{}")
        json.dumps(provenance, allow_nan=False)
        check_document(provenance, schema)
        interpret(provenance)
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        note(f"{path}: /provenance is not in our form, so the law is unknown ({error})")
        return {"foreign": text}
    return provenance
