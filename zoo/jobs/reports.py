"""The tables and plots that an analysis writes beside its result."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from zoo.formats.atomic import PathLike, ending_of, replacing, writing
from zoo.formats.tables.writing import CsvTable, ParquetTable
from zoo.pictures.backend import import_matplotlib
from zoo.runtime.errors import ZooError
from zoo.runtime.resources import require_disk

if TYPE_CHECKING:
    from zoo.pictures.chart import Chart, SideBySide

_ENDINGS = {"table": (".csv", ".parquet"), "plot": (".png", ".pdf", ".svg")}
_BYTES_FOR_A_FORECAST = 10_000


class Report:
    """One output, which does nothing if it was not asked for."""

    def __init__(self, path: Path | None, temporary: Path | None, replicas: int = 0) -> None:
        self._path, self.temporary, self._replicas = path, temporary, replicas
        self._table: CsvTable | ParquetTable | None = None

    def __bool__(self) -> bool:
        return self._path is not None

    def add_rows(self, columns: Mapping[str, Any]) -> None:
        if not (self._path and self.temporary):
            return
        with writing(self._path):
            kind = ParquetTable if ending_of(self._path) == ".parquet" else CsvTable
            self._table = self._table or kind(self.temporary)
            written = self._table.add(columns)
        if self._replicas and len(columns.get("replica", ())) and written > _BYTES_FOR_A_FORECAST:
            done = int(columns["replica"][-1]) + 1
            rest = written * (self._replicas - done) / done
            require_disk(rest, self.temporary.parent, f"the rest of {self._path}")

    def close(self) -> None:
        if self._path and self._table:
            with writing(self._path):
                self._table.close()

    def add_records(self, rows: list[dict[str, Any]]) -> None:
        self.add_rows({key: np.array([row[key] for row in rows], object) for key in rows[0]})

    def plot(self, chart: "Chart | SideBySide", seed: str | None) -> None:
        if self._path and self.temporary:
            import_matplotlib()
            from zoo.pictures.plots import write_plot

            with writing(self._path):
                write_plot(chart, self.temporary, f"seed {seed}")


@contextlib.contextmanager
def reports(*wanted: tuple[str, PathLike | None], replicas: int = 0) -> Iterator[list[Report]]:
    """A report for each ("table", "plot" or "output", path). All appear, or none.

    A table with a column `replica` must come in its order. It is refused as soon as its first rows
    show that those of all `replicas` will not fit on the disk.
    """
    for kind, path in wanted:
        if path is not None and kind in _ENDINGS and ending_of(Path(path)) not in _ENDINGS[kind]:
            raise ZooError(f"cannot write {path}: a {kind} ends in {' or '.join(_ENDINGS[kind])}")
    paths = [Path(path) for _, path in wanted if path is not None]
    with replacing(paths) as temporaries, contextlib.ExitStack() as stack:
        opened = (Report(*pair, replicas) for pair in zip(paths, temporaries, strict=True))
        made = (stack.enter_context(contextlib.closing(report)) for report in opened)
        yield [Report(None, None) if path is None else next(made) for _, path in wanted]
