"""Which segment each end lies on. Finding out is also the check that a diagram is valid."""

from typing import Any

import attrs
import numpy as np

from zoo.diagram import incidence_kernel as sweeps
from zoo.diagram.ordering import sort_in_groups
from zoo.diagram.segment_set import SegmentSet, directions, spans
from zoo.diagram.segments import Horizontals, S, Segments, Verticals, columns, describe
from zoo.runtime.arrays import Integers, Mask, Records
from zoo.runtime.errors import InvalidDiagramError, TooLargeError
from zoo.runtime.jit import both, long_kernel
from zoo.runtime.resources import require_memory

_WORKING_BYTES_PER_SEGMENT = 140


@attrs.frozen(eq=False)
class Incidence:
    """A valid diagram with its segments sorted, and an `END` record for each end of each."""

    vertical: Verticals
    horizontal: Horizontals
    bottoms: Records
    tops: Records
    lefts: Records
    rights: Records
    births: sweeps.Ends
    deaths: sweeps.Ends


def incidence_of(geometry: SegmentSet) -> Incidence:
    """Raises `InvalidDiagramError`, naming a segment, unless the geometry is a diagram."""
    remedy = "Crop it with `zoo export`; `zoo stats MODEL` counts a sample of any size"
    if len(geometry) >= 2**31:
        raise TooLargeError(f"the points of 2^31 segments or more cannot be found. {remedy}")
    require_memory(len(geometry) * _WORKING_BYTES_PER_SEGMENT, "finding the points", remedy)
    check_rows(geometry)
    vertical, horizontal = both(
        lambda: _sorted(geometry.vertical), lambda: _sorted(geometry.horizontal), len(geometry)
    )
    ((bottoms, births), (tops, deaths)), (lefts, rights) = both(
        lambda: [_hosts(geometry, vertical, horizontal, high=high) for high in (False, True)],
        lambda: [_hosts(geometry, horizontal, vertical, high=high)[0] for high in (False, True)],
        len(geometry),
    )
    return Incidence(vertical, horizontal, bottoms, tops, lefts, rights, births, deaths)


def check_rows(geometry: SegmentSet, first_replica: int = 0) -> None:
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
        raise SegmentError(segments, row, problem, first_replica)


class SegmentError(InvalidDiagramError):
    """Names a segment, and keeps its direction and row for a reader that knows line numbers."""

    def __init__(self, segments: Segments, row: int, problem: str, first_replica: int = 0) -> None:
        replica = first_replica + int(np.searchsorted(segments.offsets, row, "right")) - 1
        among = f" of replica {replica}" if replica or len(segments.offsets) > 2 else ""
        super().__init__(f"the {describe(segments, row)}{among} {problem}")
        self.direction, self.row = segments.DIRECTION, row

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


def _hosts(
    geometry: SegmentSet, guests: Segments, hosts: Segments, *, high: bool
) -> tuple[Records, sweeps.Ends]:
    along = spans(geometry.window, guests)[1]
    coordinate = guests.high if high else guests.low
    ends = sweeps.Ends(*sort_in_groups(coordinate, guests.offsets), guests.offsets)
    found = np.empty(len(guests), sweeps.END)
    long_kernel(sweeps.find_hosts, len(geometry) / 8)(
        ends, guests.at[ends.rows], _as_hosts(hosts), along[high], found
    )
    dangling = found["contact"] == sweeps.DANGLING
    if dangling.any():
        stored = geometry.vertical if isinstance(guests, Verticals) else geometry.horizontal
        raise SegmentError(
            stored,
            _first_stored_row(stored, dangling),
            f"has a dangling end: {guests.COLUMNS[1 + high]} is neither on the edge of the window "
            f"{geometry.window} nor exactly on a {hosts.DIRECTION} segment",
        )
    return found, ends


def _first_stored_row(stored: Segments, among_sorted: Mask) -> int:
    order = sort_in_groups(stored.at, stored.offsets, tiebreak=stored.low)[0]
    return int(order[among_sorted].min())


def _as_hosts(segments: Segments) -> sweeps.Hosts:
    return sweeps.Hosts(*columns(segments), segments.offsets)


def crossings(incidence: Incidence, listed: int = 0) -> tuple[Integers, Integers]:
    """How many verticals each horizontal crosses; and their rows, if `listed` is their total."""
    words = len(incidence.vertical) // 64 + 1
    live = sweeps.LiveSet(np.zeros(words, np.uint64), np.zeros(words + 1, np.int32))
    counts, rows = np.empty(len(incidence.horizontal), np.int64), np.empty(listed, np.int64)
    long_kernel(sweeps.count_crossings, (len(incidence.vertical) + len(counts) + listed) / 2)(
        incidence.births,
        incidence.deaths,
        _as_hosts(incidence.horizontal),
        incidence.lefts,
        incidence.rights,
        live,
        counts,
        rows,
    )
    return counts, rows
