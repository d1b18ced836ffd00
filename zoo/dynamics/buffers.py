"""The arrays that the kernel works in."""

import math

import numpy as np

from zoo.dynamics.plan import Plan
from zoo.dynamics.rule_kernel import HELD
from zoo.dynamics.state import (
    BULLET,
    LINK,
    MOST_REACTANTS,
    RUN,
    TRACK,
    WEIGHED_BULLET,
    WEIGHED_TRACK,
    Sieve,
    Space,
)
from zoo.runtime.arrays import Records
from zoo.runtime.resources import require_memory
from zoo.streams import stream

_SIFTED_AT_ONCE = 4096  # They stay in the cache.


def space_for(plan: Plan, replicas: int) -> Space:
    bullets = plan.forecast.most_bullets
    tracks = int(min(2 * plan.work * replicas, stream.PIECE_ROWS))
    tracks *= bool(plan.stage.keeps_tracks or plan.stage.lives)
    shape = (replicas, len(plan.stage.times), plan.blocks, len(plan.config.rulebook.speeds))
    formulas = plan.rules.formulas
    bullet, track = (WEIGHED_BULLET, WEIGHED_TRACK) if formulas else (BULLET, TRACK)
    instructions = len(plan.starts[0].programs) + (len(formulas.programs) if formulas else 0)
    return Space(
        run=np.zeros(1, RUN)[0],
        queue=np.empty(int(1.02 * bullets + 5 * math.sqrt(bullets)) + 16, bullet),
        bullets=np.zeros(256, bullet),
        links=np.empty(256, LINK),
        tree=np.zeros(2 * 256),
        crowded=np.zeros(256),
        stack=np.zeros(HELD + instructions),
        chances=np.zeros(len(plan.outcomes)),
        tracks=np.empty(tracks + MOST_REACTANTS, track),
        track_offsets=np.zeros(replicas + 1, np.int64),
        counts=np.zeros(shape, np.int64),
        events=np.zeros(replicas, np.int64),
        happened=np.zeros((replicas, len(plan.outcomes)), np.int64),
        lifetimes=np.zeros((replicas, shape[-1] + 1)),
        made=np.zeros(plan.rules.most_products, bullet),
        sieve=Sieve(*(np.empty(_SIFTED_AT_ONCE, kind) for kind in ("u4", "f8", "f8", "f8", "u4"))),
    )


def with_room(plan: Plan, space: Space) -> Space:
    run = space.run
    if run["queued"] + max(run["live"], 1) > len(space.queue):
        room = int(1.3 * (run["queued"] + run["live"])) + 16
        require_memory(2 * room * space.queue.itemsize, "holding the bullets", "Ask for less")
        queue, tail = np.empty(room, space.queue.dtype), len(space.queue) - run["head"]
        queue[:tail], queue[tail : len(space.queue)] = (
            space.queue[run["head"] :],
            space.queue[: run["head"]],
        )
        space, run["head"] = space._replace(queue=queue), 0
    if run["top"] + plan.rules.most_products >= len(space.bullets):
        require_memory(4 * 80 * len(space.bullets), "holding the bullets", "Ask for less")
        space = space._replace(
            bullets=_doubled(space.bullets),
            links=_doubled(space.links),
            tree=_doubled(space.tree),
            crowded=_doubled(space.crowded),
        )
    if run["tracks"] + MOST_REACTANTS > len(space.tracks):
        require_memory(6 * space.tracks.nbytes, "this history", "Ask for less")
        space = space._replace(tracks=_doubled(space.tracks))
    return space


def _doubled(array: Records) -> Records:
    """The new half costs no memory until it is written."""
    larger = np.empty(2 * len(array), array.dtype)
    larger[: len(array)] = array
    return larger
