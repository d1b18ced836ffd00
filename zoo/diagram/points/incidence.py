"""Which segment each end lies on. Finding out is also the check that a diagram is valid."""

from typing import Any

import attrs
import numpy as np

from zoo.diagram.geometry import SegmentSet, directions, spans
from zoo.diagram.points import incidence_kernel as sweeps
from zoo.diagram.points.sorting import sort_in_groups
from zoo.diagram.segments import Horizontals, S, Segments, Verticals, columns, describe, rows_of
from zoo.runtime.arrays import Integers, Records
from zoo.runtime.errors import InvalidDiagramError, TooLargeError
from zoo.runtime.jit import both, long_kernel
from zoo.runtime.resources import require_memory
from zoo.streams.store import RowError

_WORKING_BYTES_PER_SEGMENT = 100


@attrs.frozen(eq=False)
class Incidence:
    """A valid diagram with its segments sorted, and an `END` record for each end of each."""

    vertical: Verticals
    horizontal: Horizontals
    bottoms: Records
    tops: Records
    lefts: Records
    rights: Records


def incidence_of(geometry: SegmentSet) -> Incidence:
    """Raises `InvalidDiagramError`, naming a segment, unless the geometry is a diagram."""
    remedy = "Crop it first; `zoo stats` counts them at any size"
    if len(geometry) >= 2**30:
        raise TooLargeError(f"the points of 2^30 segments or more cannot be found. {remedy}")
    require_memory(len(geometry) * _WORKING_BYTES_PER_SEGMENT, "finding the points", remedy)
    check_rows(geometry)
    vertical, horizontal = both(
        lambda: _sorted(geometry.vertical), lambda: _sorted(geometry.horizontal), len(geometry)
    )
    (bottoms, tops), (lefts, rights) = both(
        lambda: _hosts(geometry, vertical, horizontal),
        lambda: _hosts(geometry, horizontal, vertical),
        len(geometry),
    )
    return Incidence(vertical, horizontal, bottoms, tops, lefts, rights)


def check_rows(geometry: SegmentSet) -> None:
    """The checks that need only one segment at a time."""
    for segments in directions(geometry):
        (near, far), (start, end) = spans(geometry.window, segments)
        at, low, high = columns(segments)
        sound = (near < at) & (at < far) & (start <= low) & (low < high) & (high <= end)
        if sound.all():
            continue
        row = int(sound.argmin())
        if not np.isfinite([at[row], low[row], high[row]]).all():
            problem = "has a coordinate that is not finite"
        elif low[row] >= high[row]:
            problem = "needs {1} < {2}".format(*segments.COLUMNS)
        elif at[row] in (near, far):
            problem = f"lies along an edge of the window {geometry.window}"
        else:
            problem = f"leaves the window {geometry.window}"
        raise SegmentError(segments, row, problem)


class SegmentError(RowError):
    """Names a segment, and keeps its direction and row for a reader that knows line numbers."""

    def __init__(self, segments: Segments, row: int, problem: str, first_replica: int = 0) -> None:
        replica = first_replica + int(np.searchsorted(segments.offsets, row, "right")) - 1
        among = f" of replica {replica}" if replica or len(segments.offsets) > 2 else ""
        super().__init__(f"the {describe(segments, row)}{among} {problem}")
        self.table, self.row, self.problem = segments.DIRECTION, row, problem
        self.replica = replica
        self.numbers = tuple(float(column[row]) for column in columns(segments))

    def __reduce__(self) -> tuple[Any, ...]:
        return InvalidDiagramError, self.args


def _sorted(segments: S) -> S:
    order, at = sort_in_groups(segments.at, segments.offsets, tiebreak=segments.low)
    result = type(segments)(at, segments.low[order], segments.high[order], segments.offsets)
    touching = np.zeros(len(at) + 1, np.bool_)
    touching[1:-1] = (at[1:] == at[:-1]) & (result.low[1:] <= result.high[:-1])
    touching[segments.offsets] = False
    if touching.any():
        row = int(touching.argmax())
        raise SegmentError(
            segments,
            int(order[row]),
            f"touches the {describe(result, row - 1)}. Segments must be maximal: join the two",
        )
    return result


def _hosts(geometry: SegmentSet, guests: Segments, hosts: Segments) -> list[Records]:
    """For the low ends, and for the high ones."""
    lows, highs = found = [np.empty(len(guests), sweeps.END) for _ in range(2)]
    index = np.empty(2 * int(np.diff(hosts.offsets).max()) + 2, np.int32)
    long_kernel(sweeps.find_hosts, len(geometry) / 4)(
        rows_of(guests), rows_of(hosts), spans(geometry.window, guests)[1], index, lows, highs
    )
    for name, ends in zip(guests.COLUMNS[1:], found, strict=True):
        if (dangling := ends["contact"] == sweeps.DANGLING).any():
            stored = geometry.vertical if isinstance(guests, Verticals) else geometry.horizontal
            order, _ = sort_in_groups(stored.at, stored.offsets, tiebreak=stored.low)
            raise SegmentError(
                stored,
                int(order[dangling].min()),
                f"has a dangling end: {name} is neither on the window's edge nor exactly on a "
                f"{hosts.DIRECTION} segment",
            )
    return found


def crossings(incidence: Incidence, listed: int = 0) -> tuple[Integers, Integers]:
    """How many verticals each horizontal crosses; and their rows, if `listed` is their total."""
    v, h = incidence.vertical, incidence.horizontal
    counts, rows = np.empty(len(h), np.int64), np.empty(listed, np.int64)
    long_kernel(sweeps.count_crossings, (len(v) + len(h) + listed) / 2)(
        (v.offsets, h.offsets),
        (incidence.bottoms, incidence.tops, incidence.lefts, incidence.rights),
        sweeps.Chains(np.full(len(h), -1, np.int32), np.empty(2 * len(v), np.int32)),
        sweeps.LiveSet(
            np.zeros(len(v) // 64 + 1, np.uint64), np.zeros(len(v) // 4096 + 1, np.int32)
        ),
        counts,
        rows,
    )
    return counts, rows
