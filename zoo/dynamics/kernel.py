"""Run bullets in time, slab by slab. `runtime.jit` has the rules of a kernel file.

In a short slab of time, no bullet can close a wide gap. So wide gaps cut the line into clusters
that do not affect each other, and each is run on its own, in the processor's cache. The bullets
wait in a queue, in order of place: a cluster is taken from its head, and put back at its tail.
A slab is no time step: it decides the order of the work, and nothing of the law. Where formulas
might give any speed, no gap is wide enough, and all bullets are one cluster.

All state is in the `Space`, so a run can pause at any step. Neither pauses, nor the sizes of
buffers, nor the times at which bullets are counted affect the result. Any other change to the
draws or to their order needs a new `ENGINE_VERSION`.
"""

import math

import numpy as np

from zoo.dynamics.cluster_kernel import (
    add_lifetime,
    count_until,
    end_track,
    has_event,
    next_event,
    place_at,
    rounding_at,
    schedule_all,
    wrapped,
)
from zoo.dynamics.queue_kernel import append, pop, push, queued
from zoo.dynamics.sifting_kernel import sift
from zoo.dynamics.start_kernel import begin, draw_start
from zoo.dynamics.state import (
    MOST_REACTANTS,
    SURVIVED,
    Rules,
    Space,
    Stage,
    Start,
)
from zoo.randomness.kernel import Key, exponential, start_stream, uniform
from zoo.runtime.arrays import Integers, Record
from zoo.runtime.registers import borrow, give_back

ENGINE_VERSION = 1

UNOPENED, DRAWING, ADDING, PLANNING, HAUNTING, CUTTING, LOADING, RUNNING, CLOSING = range(9)

# The mean number of bullets within a slab's reach. A cluster then has about e to this power.
_BULLETS_IN_REACH = 4.0
_FEWEST_IN_A_CLUSTER = 24
_MOST_IN_ONE_SLAB = 64


def _open(space: Space, rules: Rules, start: Start, key: Key) -> None:
    run = space.run
    start_stream(run, key, run["replica"])
    run["head"] = run["queued"] = run["events"] = run["unseen"] = run["top"] = 0
    run["end"], run["events_before"] = 0.0, -1
    run["stretch"] = 0.2 if start.is_even else 1.0  # An even start has no wide gap.
    run["slowest"], run["fastest"] = rules.slowest_product, rules.fastest_product


def _duration(space: Space, rules: Rules, stage: Stage, spread: float) -> float:
    """Long enough for a good share of the bullets to have an event, and not much longer."""
    run = space.run
    count, events = run["queued"], run["events"] - run["events_before"]
    if run["events_before"] >= 0 and 100 * events <= count:
        run["stretch"] *= 2
    elif 10 * events > count:
        run["stretch"] = max(run["stretch"] / 2, 1.0)
    shortest_wait = math.inf
    for wait in rules.mean_waits:
        shortest_wait = min(shortest_wait, wait)
    if count <= _MOST_IN_ONE_SLAB and not rules.birth_rate and shortest_wait == math.inf:
        return math.inf
    extent = stage.length
    if count and not stage.is_ring:
        ends = (
            place_at(queued(space, 0), run["end"]),
            place_at(queued(space, count - 1), run["end"]),
        )
        extent = max(ends[1] - ends[0], extent)
    # The bullets and ghosts within reach are (density + birth_rate * duration) * spread * duration.
    crowding = count / extent * spread + math.sqrt(_BULLETS_IN_REACH * rules.birth_rate * spread)
    rate = max(crowding / _BULLETS_IN_REACH, 0.5 / shortest_wait)
    rate = max(rate, rules.birth_rate * stage.length / (count + _MOST_IN_ONE_SLAB) / 2)
    # Places that have overflowed make the rate NaN.
    duration: float = run["stretch"] / rate if rate > 0 else math.inf
    return duration


def _is_over(space: Space, rules: Rules, stage: Stage) -> bool:
    run = space.run
    if run["end"] >= stage.time or not (run["queued"] or rules.birth_rate):
        return True
    if stage.time < math.inf:
        return False
    # A run without an end has only meetings, on an open line.
    for index in range(1, run["queued"]):
        if queued(space, index - 1)["speed"] > queued(space, index)["speed"]:
            return False
    return True


def _plan(space: Space, rules: Rules, stage: Stage) -> None:
    run = space.run
    run["steps"] -= 1
    if _is_over(space, rules, stage):
        run["phase"] = CLOSING
        return
    spread = max(run["fastest"] - run["slowest"], 0.0)
    end = min(run["end"] + _duration(space, rules, stage, spread), stage.time)
    run["start"], run["end"], run["events_before"] = run["end"], end, run["events"]
    is_bounded = end < math.inf and rules.is_bounded
    run["reach"] = spread * (end - run["start"]) * 1.000001 if is_bounded else math.inf
    run["slowest"], run["fastest"] = rules.slowest_product, rules.fastest_product
    while stage.times[run["unseen"]] < run["start"]:
        run["unseen"] += 1
    run["waiting"], run["phase"] = run["queued"], CUTTING
    if rules.birth_rate:
        run["place"] = place_at(queued(space, 0), run["start"]) if run["queued"] else 0.0
        run["last_place"], run["phase"] = run["place"] + stage.length, HAUNTING
        _next_ghost(run, rules)


def _next_ghost(run: Record, rules: Rules) -> None:
    run["place"] += exponential(run) / (rules.birth_rate * (run["end"] - run["start"]))


def _haunt(space: Space, rules: Rules) -> bool:
    """Merge the slab's births into the queue. They are Poisson along any line of time."""
    run = space.run
    while run["waiting"] or run["place"] < run["last_place"]:
        if run["queued"] == len(space.queue):
            return False
        if run["waiting"] and (
            run["place"] >= run["last_place"]
            or place_at(queued(space, 0), run["start"]) <= run["place"]
        ):
            push(space, pop(space))
            run["waiting"] -= 1
        else:
            ghost = append(space, rules.speeds[-1])
            ghost["species"] = len(rules.speeds) - 1
            ghost["origin"] = run["place"] - ghost["speed"] * run["start"]
            ghost["clock"] = run["start"] + uniform(run) * (run["end"] - run["start"])
            ghost["clock"], ghost["unseen"] = min(ghost["clock"], run["end"]), run["unseen"]
            _next_ghost(run, rules)
    run["slowest"], run["fastest"] = rules.slowest_product, rules.fastest_product
    run["waiting"], run["phase"] = run["queued"], CUTTING
    return True


def _is_cut(space: Space, stage: Stage, left: Record, right: Record, lap: float) -> bool:
    run = space.run
    gap = place_at(right, run["start"]) + lap - place_at(left, run["start"])
    return bool(
        gap > run["reach"] and gap > run["reach"] + 4 * rounding_at(stage, left, run["end"])
    )


def _cut(space: Space, stage: Stage) -> None:
    """Turn a ring until a cut is at the head of the queue. With none, it is one cluster."""
    run, count = space.run, int(space.run["queued"])
    run["phase"], run["top"], run["lap"] = LOADING, 0, math.inf
    if not (stage.is_ring and count):
        return
    if _is_cut(space, stage, queued(space, count - 1), queued(space, 0), stage.length):
        return
    for index in range(1, count):
        if _is_cut(space, stage, queued(space, index - 1), queued(space, index), 0.0):
            for _ in range(index):
                push(space, pop(space))["origin"] += stage.length
            return
    run["reach"], run["lap"] = math.inf, stage.length


def _load(space: Space, rules: Rules, stage: Stage) -> bool:
    run, top = space.run, int(space.run["top"])
    while run["waiting"] and not (
        top >= _FEWEST_IN_A_CLUSTER
        and _is_cut(space, stage, space.bullets[np.uint64(top - 1)], queued(space, 0), 0.0)
    ):
        if top + rules.most_products >= len(space.bullets):
            run["top"] = top
            return False
        space.bullets[np.uint64(top)] = pop(space)
        link = space.links[np.uint64(top)]
        link["lap"], link["left"], link["right"] = 0.0, max(top - 1, 0), top + 1
        top += 1
        run["waiting"] -= 1
    if not top:
        run["phase"] = PLANNING
        return True
    last = space.links[top - 1]
    space.links[0]["left"], last["right"], last["lap"] = top - 1, 0, run["lap"]
    run["top"] = run["live"] = top
    if len(rules.trios):
        space.crowded[:top] = -math.inf
    run["last"], run["stalled"] = top - 1, 0
    run["now"], run["seen"] = run["start"], run["unseen"]
    run["steps"] -= top
    schedule_all(space, rules, stage)
    run["phase"] = RUNNING
    return True


def _run(space: Space, rules: Rules, stage: Stage) -> bool:
    run = space.run
    while has_event(space):
        needed = run["top"] + rules.most_products
        if (
            run["steps"] <= 0
            or needed > len(space.bullets)
            or run["tracks"] + MOST_REACTANTS > len(space.tracks)
        ):
            return False
        if needed > run["leaves"]:
            schedule_all(space, rules, stage)
        run["steps"] -= 1
        next_event(space, rules, stage)
    if run["queued"] + run["live"] > len(space.queue):
        return False
    slot = run["last"]
    for _ in range(run["live"]):
        slot = space.links[slot]["right"]
        push(space, space.bullets[slot])
    run["top"], run["live"], run["phase"] = 0, 0, LOADING
    return True


def _sum_changes(counts: Integers) -> None:
    for index in range(1, len(counts)):
        for block in range(counts.shape[1]):
            for species in range(counts.shape[2]):
                counts[index, block, species] += counts[index - 1, block, species]


def _close(space: Space, rules: Rules, stage: Stage) -> bool:
    run = space.run
    while run["queued"]:
        if run["tracks"] == len(space.tracks):
            return False
        bullet = pop(space)
        count_until(space, stage, bullet, len(stage.times))
        add_lifetime(space, bullet, stage.time)
        if stage.keeps_tracks or stage.lives:
            x = wrapped(stage, place_at(bullet, stage.time)) if stage.time < math.inf else 0.0
            end_track(space, rules, bullet, stage.time, x, SURVIVED if stage.lives else 0)
    _sum_changes(space.counts[run["replica"]])
    space.events[run["replica"]] = run["events"]
    run["replica"] += 1
    space.track_offsets[run["replica"]] = run["tracks"]
    run["phase"] = UNOPENED
    return True


def evolve(
    shared: Space, rules: Rules, stage: Stage, starts: tuple[Start, Start], key: Key, steps: int
) -> bool:
    """Go on running each replica in turn. True when all are done.

    The second of the `starts` has the extra bullets. It is drawn last, so that it does not change
    the first. False is a pause, because the `steps` are spent or a buffer is full.
    """
    run = borrow(shared.run)
    space = Space(run, *shared[1:])
    run["steps"], going = steps, True
    while going and run["replica"] < len(space.events):
        phase = run["phase"]
        if phase == RUNNING:
            going = _run(space, rules, stage)
        elif phase == LOADING:
            going = run["steps"] > 0 and _load(space, rules, stage)
        elif phase == UNOPENED:
            _open(space, rules, starts[0], key)
            begin(space, starts[0], DRAWING)
        elif phase in (DRAWING, ADDING):
            going = draw_start(space, rules, stage, starts[phase - DRAWING])
            if going and phase == DRAWING and stage.has_extra:
                begin(space, starts[1], ADDING)
            elif going:
                run["phase"] = PLANNING
                if stage.sifts:
                    sift(space, rules, stage)
        elif phase == PLANNING:
            _plan(space, rules, stage)
        elif phase == HAUNTING:
            going = _haunt(space, rules)
        elif phase == CUTTING:
            _cut(space, stage)
        else:
            going = _close(space, rules, stage)
    give_back(shared.run, run)
    return going
