"""The bullets that wait, in order of place. `runtime.jit` has the rules of a kernel file."""

import numpy as np

from zoo.dynamics.state import Space
from zoo.runtime.arrays import Record


def _place_in_queue(space: Space, index: int) -> np.uint64:
    place = space.run["head"] + index
    return np.uint64(place - len(space.queue) if place >= len(space.queue) else place)


def queued(space: Space, index: int) -> Record:
    return space.queue[_place_in_queue(space, index)]


def append(space: Space, speed: float) -> Record:
    """A bullet at the tail, of which only the speed is filled in."""
    run, bullet = space.run, queued(space, space.run["queued"])
    run["queued"] += 1
    run["slowest"], run["fastest"] = min(run["slowest"], speed), max(run["fastest"], speed)
    bullet["speed"] = speed
    return bullet


def push(space: Space, bullet: Record) -> Record:
    space.queue[_place_in_queue(space, space.run["queued"])] = bullet
    return append(space, bullet["speed"])


def pop(space: Space) -> Record:
    """Valid until the next push."""
    run, bullet = space.run, space.queue[np.uint64(space.run["head"])]
    run["head"] = _place_in_queue(space, 1)
    run["queued"] -= 1
    return bullet
