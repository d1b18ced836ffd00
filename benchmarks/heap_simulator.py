"""The peer: what an expert would write, a linked list and a binary heap of events, in numba.

Each bullet has one event due, its clock or its meeting with the next. An event after the end never
enters the heap, and one that is out of date is dropped when it comes up. Slots are used again.
It runs on an open line, counts only events, and knows nothing of ties. Each rule has one outcome.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

BULLET = np.dtype(
    [(name, "f8") for name in ("origin", "speed", "clock")]
    + [(name, "u4") for name in ("left", "right", "species", "stamp")]
)
EVENT = np.dtype([("time", "f8"), ("slot", "u4"), ("stamp", "u4")])

# Without reference counts or checks for division by zero.
inlined = numba.njit(_nrt=False, error_model="numpy", forceinline=True)


class System(NamedTuple):
    """Both bullets die in a meeting. Alone, a bullet turns into one of each species."""

    speeds: tuple[float, ...]  # From the slowest. NaN is uniform on [0, 1].
    densities: tuple[float, ...]
    rate_alone: float = 0.0


@inlined
def sift_up(heap, node, time, slot, stamp):
    node = np.uint64(node)
    while node > 1 and time < heap[node >> np.uint64(1)].time:
        heap[node] = heap[node >> np.uint64(1)]
        node >>= np.uint64(1)
    heap[node].time, heap[node].slot, heap[node].stamp = time, slot, stamp


@inlined
def pop(heap, size):
    """Floyd's way: the hole sinks to a leaf with no branch to mispredict. The root is node 1."""
    one, last = np.uint64(1), heap[size]
    node, child = one, np.uint64(2)
    while child < np.uint64(size):
        child += np.uint64(heap[child + one].time < heap[child].time)
        heap[node] = heap[child]
        node, child = child, child + child
    sift_up(heap, node, last.time, last.slot, last.stamp)
    return size - 1


@inlined
def schedule(bullets, heap, size, slot, end):
    bullet = bullets[slot]
    ahead = bullets[bullet.right]
    bullet.stamp += 1
    closing = bullet.speed - ahead.speed
    due = min((ahead.origin - bullet.origin) / closing if closing > 0 else math.inf, bullet.clock)
    if due > end:
        return size
    sift_up(heap, size + 1, due, slot, bullet.stamp)
    return size + 1


@inlined
def make(bullets, slot, left, species, speed, x, now, rate, rng):
    bullet = bullets[slot]
    bullet.species, bullet.speed, bullet.origin = species, speed, x - speed * now
    bullet.clock = now + rng.standard_exponential() / rate if rate else math.inf
    bullet.left, bullets[left].right = left, slot


@numba.njit(_nrt=False, error_model="numpy")
def simulate(bullets, heap, speeds, below, density, rate, length, end, rng):
    # Slot 0 is both ends of the list. Its speed is NaN, so it meets nothing.
    bullets[0].speed, bullets[0].clock = math.nan, math.inf
    top, x = 0, rng.standard_exponential() / density
    while x < length:
        species, draw = 0, rng.random()
        for bound in below:
            species += draw >= bound
        speed = draw if math.isnan(speeds[species]) else speeds[species]
        make(bullets, top + 1, top, species, speed, x, 0.0, rate, rng)
        top, x = top + 1, x + rng.standard_exponential() / density
    size = events = free = 0
    for slot in range(1, top + 1):
        size = schedule(bullets, heap, size, slot, end)
    while size:
        now, slot, stamp = heap[1].time, heap[1].slot, heap[1].stamp
        size = pop(heap, size)
        bullet = bullets[slot]
        if stamp != bullet.stamp:
            continue
        events += 1
        left, right = bullet.left, bullet.right
        if now < bullet.clock:
            partner = bullets[right]
            after = partner.right
            bullets[left].right, bullets[after].left = after, left
            partner.stamp += 1
            partner.right, free = free, np.int64(slot)  # Both join the chain of free slots.
        else:
            x, last = bullet.origin + bullet.speed * now, left
            for species in range(len(speeds)):
                if not species:
                    new = np.int64(slot)
                elif free:
                    new, free = free, np.int64(bullets[free].right)
                else:
                    new = top = top + 1
                make(bullets, new, last, species, speeds[species], x, now, rate, rng)
                last = np.uint32(new)
            bullets[last].right, bullets[right].left = right, last
            while last != left:
                size = schedule(bullets, heap, size, last, end)
                last = bullets[last].left
        size = schedule(bullets, heap, size, left, end)
    return events


def run(system: System, length: float, time: float, seed: int = 1) -> int:
    """The number of events."""
    density = sum(system.densities)
    room = int(2 * density * length) + 1000  # Enough while the density does not grow.
    bullets, heap = np.zeros(room, BULLET), np.empty(2 * room, EVENT)
    speeds, below = np.array(system.speeds, float), np.cumsum(system.densities)[:-1] / density
    rng = np.random.Generator(np.random.SFC64(seed))
    return simulate(bullets, heap, speeds, below, density, system.rate_alone, length, time, rng)


BLOB = np.dtype(
    [(name, "f8") for name in ("origin", "speed", "weight")]
    + [(name, "u4") for name in ("left", "right", "stamp")],
    align=True,
)


@inlined
def schedule_merger(blobs, heap, size, slot, end):
    blob = blobs[slot]
    ahead = blobs[blob.right]
    blob.stamp += 1
    closing = blob.speed - ahead.speed
    due = (ahead.origin - blob.origin) / closing if closing > 0 else math.inf
    if due > end:
        return size
    sift_up(heap, size + 1, due, slot, blob.stamp)
    return size + 1


@numba.njit(_nrt=False, error_model="numpy")
def simulate_sticky(blobs, heap, length, end, rng):
    blobs[0].speed = math.nan
    top, x = 0, rng.standard_exponential()
    while x < length:
        blob = blobs[top + 1]
        blob.origin, blob.speed, blob.weight = x, rng.standard_normal(), 1.0
        blob.left, blobs[top].right = top, top + 1
        top, x = top + 1, x + rng.standard_exponential()
    size = events = 0
    for slot in range(1, top + 1):
        size = schedule_merger(blobs, heap, size, slot, end)
    while size:
        slot, stamp = heap[1].slot, heap[1].stamp
        size = pop(heap, size)
        blob = blobs[slot]
        if stamp != blob.stamp:
            continue
        events += 1
        other = blobs[blob.right]
        share = other.weight / (blob.weight + other.weight)
        blob.origin += share * (other.origin - blob.origin)
        blob.speed += share * (other.speed - blob.speed)
        blob.weight += other.weight
        blob.right, blobs[other.right].left = other.right, slot
        other.stamp += 1
        size = schedule_merger(blobs, heap, size, slot, end)
        size = schedule_merger(blobs, heap, size, blob.left, end)
    return events


def run_sticky(length: float, time: float, seed: int = 1) -> int:
    """The number of mergers in the sticky gas, for which alone this is written."""
    room = int(1.1 * length) + 1000
    blobs, heap = np.zeros(room, BLOB), np.empty(3 * room, EVENT)
    return simulate_sticky(blobs, heap, length, time, np.random.Generator(np.random.SFC64(seed)))
