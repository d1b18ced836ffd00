"""The tracks of bullets: straight pieces from one event to the next."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self, cast

import attrs
import numpy as np
from numpy.typing import NDArray

from zoo.model.system import check_names
from zoo.runtime.arrays import Floats, Integers, group_of_rows, read_only
from zoo.runtime.errors import InvalidDiagramError
from zoo.streams.geometry import Columns, Geometry, Provenance, Rows


class Tracks(NamedTuple):
    """The columns of schemas/history.md."""

    species: NDArray[np.int32]
    speed: Floats
    t0: Floats
    x0: Floats
    t1: Floats
    x1: Floats
    event0: NDArray[np.int32]
    event1: NDArray[np.int32]
    weight: Floats | None = None

    @property
    def columns(self) -> Columns:
        """Those that it has."""
        return {name: column for name, column in self._asdict().items() if column is not None}

    def take(self, which: Any) -> "Tracks":
        return Tracks(**{name: column[which] for name, column in self.columns.items()})

    def places_at(self, time: float | Floats) -> Floats:
        """Not wrapped."""
        places: Floats = self.x0 + self.speed * (time - self.t0)
        return places


HISTORY_MARK = "bullet-zoo history:"  # What a text file that holds one begins with.
WEIGHTED_VERSION = 2
WHOLE_COLUMNS = ("species", "event0", "event1")
NEEDED_COLUMNS = Tracks._fields[:-1]


def joined(parts: Sequence[Tracks]) -> Tracks:
    tables = [part.columns for part in parts]
    return Tracks(**{name: np.concatenate([table[name] for table in tables]) for name in tables[0]})


def _typed(given: Any) -> Tracks:
    columns = Tracks(*given).columns
    types = {name: np.int32 if name in WHOLE_COLUMNS else np.float64 for name in columns}
    return Tracks(**{name: read_only(column, types[name]) for name, column in columns.items()})


def _offsets(values: Any) -> Integers:
    return read_only(values, np.int64)


@attrs.frozen(eq=False, repr=False)
class TrackSet(Geometry):
    """Replica k is rows `offsets[k]:offsets[k + 1]`."""

    length: float
    time: float
    is_open: bool
    species: tuple[str, ...]
    rows: Tracks = attrs.field(converter=_typed, default=_typed([()] * len(NEEDED_COLUMNS)))
    offsets: Integers = attrs.field(converter=_offsets, default=(0, 0))
    provenance: Provenance = attrs.Factory(dict)

    @property
    def replicas(self) -> int:
        return len(self.offsets) - 1

    def __len__(self) -> int:
        """The number of tracks, in all replicas."""
        return len(self.rows.t0)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, TrackSet)
            and attrs.astuple(self, recurse=False)[:4] == attrs.astuple(other, recurse=False)[:4]
            and np.array_equal(self.offsets, other.offsets)
            and all(map(np.array_equal, *cast("Any", (self.rows, other.rows))))
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies go through the constructor, which makes them read-only too."""
        return type(self), attrs.astuple(self, recurse=False)

    def _tables(self) -> dict[str, Rows]:
        return {"tracks": Rows(self.rows.columns, self.offsets)}

    def _with_tables(self, tables: dict[str, Rows], provenance: Provenance) -> Self:
        columns, offsets = tables["tracks"]
        rows = Tracks(**{name: columns[name] for name in self.rows.columns})
        return attrs.evolve(self, rows=rows, offsets=offsets, provenance=provenance)


def frame_for(
    length: float, time: float, is_open: bool, species: list[str], *, has_weights: bool
) -> TrackSet:
    """With no tracks."""
    rows = [()] * (len(NEEDED_COLUMNS) + has_weights)
    return TrackSet(length, time, is_open, tuple(species), rows)


def checked_frame(
    length: float, time: float, is_open: bool, species: list[str], version: int
) -> TrackSet:
    """From what a file says of itself."""
    if not (0 < length < 1e150 and 0 < time < 1e150):
        raise InvalidDiagramError("its length and its time must be positive and finite")
    check_names(species)
    return frame_for(length, time, is_open, species, has_weights=version == WEIGHTED_VERSION)


def version_for(history: TrackSet) -> int:
    """Of the format: the oldest that holds it."""
    return 1 if history.rows.weight is None else WEIGHTED_VERSION


def checked_columns(columns: Columns) -> Columns:
    """A file may hold its whole numbers in any type."""
    for name in WHOLE_COLUMNS:
        values = columns[name]
        is_whole = values.dtype.kind != "f" or np.array_equal(np.floor(values), values)
        if not is_whole or values.min(initial=0) < 0 or float(values.max(initial=0)) >= 2**31:
            raise InvalidDiagramError(f"{name} must be whole numbers from 0 to 2^31 - 1")
    return columns


def extent(history: TrackSet) -> tuple[float, float]:
    """The places that it covers."""
    ends = (history.rows.x0, history.rows.x1) if history.is_open else ()
    low = min([0, *(x.min(initial=0) for x in ends)])
    high = max([history.length, *(x.max(initial=0) for x in ends)])
    return float(low), float(high)


def track_columns(history: TrackSet) -> dict[str, Any]:
    """A table of new arrays, with each species by name."""
    columns = {name: column.copy() for name, column in history.rows.columns.items()}
    names = np.array(history.species)[history.rows.species]
    return {"replica": group_of_rows(history.offsets), **columns, "species": names}
