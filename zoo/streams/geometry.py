"""What diagrams and histories have in common: tables of rows, grouped by replica."""

from typing import Any, NamedTuple, Self, TypeVar

from numpy.typing import NDArray

from zoo.runtime.arrays import Integers

Provenance = dict[str, Any]
Columns = dict[str, NDArray[Any]]


class Rows(NamedTuple):
    """Replica k is rows `offsets[k]:offsets[k + 1]`."""

    columns: Columns
    offsets: Integers


class Geometry:
    """The names of its tables and columns are those of its HDF5 file.

    `Diagram` and `History` are built on this, so the underscores keep two methods from users.
    """

    __slots__ = ()
    provenance: Provenance

    @property
    def replicas(self) -> int:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def _tables(self) -> dict[str, Rows]:
        raise NotImplementedError

    def _with_tables(self, tables: dict[str, Rows], provenance: Provenance) -> Self:
        """Other rows, on the same window or line."""
        raise NotImplementedError


G = TypeVar("G", bound=Geometry)


def replica_range(geometry: G, start: int, stop: int) -> G:
    tables = {}
    for name, (columns, offsets) in geometry._tables().items():
        rows = slice(offsets[start], offsets[stop])
        chosen = {key: column[rows] for key, column in columns.items()}
        tables[name] = Rows(chosen, offsets[start : stop + 1] - rows.start)
    return geometry._with_tables(tables, geometry.provenance)
