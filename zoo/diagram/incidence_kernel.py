"""Sweeps that find where segments end and cross. `runtime.jit` has the rules of a kernel file.

Segments are in order of (at, low) within each replica, so a row number is also a rank.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoo.runtime.arrays import Floats, Integers, Records

# What an end of a segment touches: the row of a segment of the other direction, and where.
END = np.dtype([("host", "i4"), ("contact", "i1")], align=True)
ON_LOW_END, ON_MIDDLE, ON_HIGH_END, ON_EDGE, DANGLING = range(5)


class Hosts(NamedTuple):
    at: Floats
    low: Floats
    high: Floats
    offsets: Integers


class Ends(NamedTuple):
    """One end of each segment, in order of the coordinate at which it ends, then of row."""

    rows: Integers
    along: Floats
    offsets: Integers


class LiveSet(NamedTuple):
    """A set of rows: a bit for each, and a Fenwick tree of the counts in each word."""

    words: NDArray[np.uint64]
    tree: NDArray[np.int32]


def find_hosts(ends: Ends, across: Floats, hosts: Hosts, edge: float, found: Records) -> None:
    """Merge the ends with the segments that they may lie on. `across` is in the ends' order."""
    for replica in range(len(ends.offsets) - 1):
        host, stop = hosts.offsets[replica], hosts.offsets[replica + 1]
        for index in range(ends.offsets[replica], ends.offsets[replica + 1]):
            along, at = ends.along[index], across[index]
            while host < stop and (
                hosts.at[host] < along or (hosts.at[host] == along and hosts.high[host] < at)
            ):
                host += 1
            end = found[ends.rows[index]]
            if host < stop and hosts.at[host] == along and hosts.low[host] <= at:
                end["host"] = host
                end["contact"] = (
                    ON_MIDDLE - int(at == hosts.low[host]) + int(at == hosts.high[host])
                )
            else:
                end["host"] = -1
                end["contact"] = ON_EDGE if along == edge else DANGLING


def _popcount(word: np.uint64) -> int:
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


def _toggle(live: LiveSet, row: int, change: int) -> None:
    live.words[row >> 6] ^= np.uint64(1) << np.uint64(row & 63)
    node = (row >> 6) + 1
    while node < len(live.tree):
        live.tree[node] += change
        node += node & -node


def _below_in_word(live: LiveSet, row: int) -> int:
    return _popcount(live.words[row >> 6] & ((np.uint64(1) << np.uint64(row & 63)) - np.uint64(1)))


def _count(live: LiveSet, start: int, stop: int) -> int:
    count = _below_in_word(live, stop) - _below_in_word(live, start)
    low, high = start >> 6, stop >> 6
    while high > low:
        count += live.tree[high]
        high &= high - 1
    while low > high:
        count -= live.tree[low]
        low &= low - 1
    return count


def _list(live: LiveSet, start: int, stop: int, listed: Integers, used: int) -> None:
    row = start
    while row < stop:
        rest = live.words[row >> 6] >> np.uint64(row & 63)
        if rest & np.uint64(1):
            listed[used] = row
            used += 1
        row = row + 1 if rest else (row | 63) + 1


def count_crossings(
    births: Ends,
    deaths: Ends,
    horizontals: Hosts,
    lefts: Records,
    rights: Records,
    live: LiveSet,
    counts: Integers,
    listed: Integers,
) -> None:
    """Count the verticals that each horizontal crosses; list their rows if `listed` has room."""
    used = 0
    for replica in range(len(births.offsets) - 1):
        first, last = births.offsets[replica], births.offsets[replica + 1]
        born = dead = first
        # Earlier replicas leave verticals in the set, but only in rows below `first`.
        for row in range(horizontals.offsets[replica], horizontals.offsets[replica + 1]):
            y = horizontals.at[row]
            while born < last and births.along[born] < y:
                _toggle(live, births.rows[born], 1)
                born += 1
            while dead < last and deaths.along[dead] <= y:
                _toggle(live, deaths.rows[dead], -1)
                dead += 1
            start = max(int(lefts[row]["host"]) + 1, first)
            stop = last if rights[row]["host"] < 0 else int(rights[row]["host"])
            counts[row] = _count(live, start, stop)
            if len(listed):
                _list(live, start, stop, listed, used)
                used += counts[row]
