"""Read numeric columns from an array, a data frame or a dict, without importing their libraries."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from zoo.formats.tables.cells import is_missing, word_in
from zoo.formats.tables.columns import (
    Layout,
    Table,
    are_default_labels,
    by_position,
    named_for,
    places_of,
    plain_names,
)
from zoo.model.exact import real
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, quoted


def read_array_table(data: Any, layout: Layout, origin: str) -> Table:
    if hasattr(data, "collect") and not hasattr(data, "__len__"):
        raise ZooError("it is a lazy frame; call its collect() first")
    if isinstance(data, Iterable) and not hasattr(data, "__getitem__"):
        data = list(data)
    if isinstance(data, list | tuple) and data and _has_names(data[0], layout):
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in data]
        data = {key: [row.get(key) for row in rows] for key in rows[0]}
    if (labels := _labels(data)) is None:
        columns = _matrix_columns(data, layout)
        full = [*layout.required, *layout.optional]
        names = full if len(columns) == len(full) else by_position(layout, len(columns))
    else:
        names = _frame_names(labels, layout)
        columns = [data[label] for label in labels]
    found, words = {}, []
    for name, place in places_of(layout, names, origin).items():
        column = columns[place]
        if name == layout.words:
            distinct, column = np.unique(np.asarray(column).astype(str), return_inverse=True)
            words = list(map(word_in, distinct.tolist()))
        found[name] = _floats(column, name, may_be_blank=name in layout.may_be_blank)
    lengths = {len(column) for column in found.values()}
    if len(lengths) > 1:
        raise ZooError(f"the columns differ in length: {sorted(lengths)}")
    return Table(found, np.arange(lengths.pop()), "row", words=words)


def _has_names(row: object, layout: Layout) -> bool:
    fields = plain_names(getattr(row, "_fields", ()))
    return isinstance(row, Mapping) or named_for(layout, fields) is not None


def _labels(data: Any) -> list[Any] | None:
    if isinstance(data, Mapping):
        return list(data)
    for labels in (
        getattr(data, "column_names", None),  # Arrow's `columns` are the values.
        getattr(data, "columns", None),
        getattr(getattr(data, "dtype", None), "names", None),
    ):
        if labels is not None:
            return list(labels)
    return None


def _frame_names(labels: list[Any], layout: Layout) -> list[str]:
    names = plain_names(labels)
    if named := named_for(layout, names):
        return named
    if are_default_labels(names) or (len(names) == 1 and layout.takes_a_permutation):
        return by_position(layout, len(names))
    raise ZooError(
        f"it needs the columns {', '.join(layout.required)}, and has "
        + quoted(", ".join(map(str, labels)))
    )


def _matrix_columns(data: Any, layout: Layout) -> list[Any]:
    try:
        matrix = np.asanyarray(data)
    except ValueError:
        raise ZooError("its rows differ in length") from None
    if matrix.dtype.kind == "U":  # Numbers beside words must not become text.
        matrix = np.asanyarray(data, object)
    if matrix.shape == (0,):
        return [[]] * len(layout.required)
    if matrix.ndim == 1 and (layout.takes_a_permutation or len(layout.required) == 1):
        return [matrix]
    if matrix.ndim != 2:
        raise ZooError(
            f"it must be a file, a data frame or rows ({', '.join(layout.required)}), "
            f"not {quoted(data)}"
        )
    return list(matrix.T)


def _floats(column: Any, name: str, *, may_be_blank: bool) -> Floats:
    values = np.ma.filled(column.astype(object), np.nan) if np.ma.is_masked(column) else column
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iufOUT":
        raise ZooError(f"{name} must be one column of numbers")
    if array.dtype.kind not in "iuf":
        cells = [np.nan if may_be_blank and is_missing(c) else c for c in array.tolist()]
        array = np.array(
            [
                c if isinstance(c, float) else real(c, f"row {k}: {name}")
                for k, c in enumerate(cells)
            ]
        )
    floats = array.astype(np.float64)
    for row in np.flatnonzero(np.isinf(floats) if may_be_blank else ~np.isfinite(floats)):
        raise ZooError(f"row {row}: {name} must be a finite number, not {floats[row]}")
    return floats
