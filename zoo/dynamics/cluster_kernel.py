"""The events of one cluster of bullets, in order. `runtime.jit` has the rules of a kernel file.

A cluster is a circular list of slots, in order of place. Each slot has one event due: its bullet's
clock, or its meeting with the next. A tournament tree finds the earliest.

A birth is a *ghost*: a bullet that passes through all others, and so keeps a place in the list,
until its clock turns it into the newborn.

Indices are unsigned where that is easy: numba tests any other for being negative, at every use.
"""

import math

import numpy as np

from zoo.dynamics.rule_kernel import (
    bind,
    drawn_outcome,
    drawn_products,
    fail,
    has_chances,
    keep_weight,
    take_product,
    total_chance,
)
from zoo.dynamics.state import (
    ALL_LIVES,
    BLURRED,
    GOES_ON,
    MOST_REACTANTS,
    TANGLED,
    Rules,
    Space,
    Stage,
)
from zoo.history.resolution import BLOCK_LEAD, ROUNDING
from zoo.randomness.kernel import exponential, uniform
from zoo.runtime.arrays import Record

# Rounding grows as a ring is turned, so a run in other slabs may see a tie this much wider.
_WIDEST_TIE = 4


def place_at(bullet: Record, time: float) -> float:
    place: float = bullet["origin"] + bullet["speed"] * time
    return place


def wrapped(stage: Stage, x: float) -> float:
    if not stage.is_ring:
        return x
    x -= np.floor(x / stage.length) * stage.length
    return x if 0 <= x < stage.length else 0.0


def rounding_at(stage: Stage, bullet: Record, time: float) -> float:
    size: float = abs(bullet["origin"]) + abs(bullet["speed"]) * time + stage.length
    return ROUNDING * size


def wind_clock(space: Space, rules: Rules, bullet: Record, time: float) -> None:
    wait = rules.mean_waits[bullet["species"]]
    if has_chances(rules.formulas, rules.alone[bullet["species"]]):
        bind(rules.formulas, space.stack, 0, bullet)
        rate = total_chance(rules.formulas, space, rules.alone[bullet["species"]], True)
        wait = 1 / rate if rate > 0 else math.inf
    bullet["clock"] = time + exponential(space.run) * wait if wait < math.inf else math.inf


def _block(space: Space, stage: Stage, bullet: Record, index: int) -> int:
    """Where it is at a chosen time, counting on through the laps of the ring."""
    blocks: int = space.counts.shape[2]
    place = place_at(bullet, stage.exact_times[np.uint32(index)])
    return math.floor(place * (blocks / stage.length) + BLOCK_LEAD) if blocks > 1 else 0


def count_until(space: Space, stage: Stage, bullet: Record, stop: int) -> None:
    """Count a bullet at the chosen times before index `stop`; at once, if it stays in one block."""
    index, species = int(bullet["unseen"]), bullet["species"]
    if index == stop or species == space.counts.shape[3]:
        return
    changes = space.counts[np.uint64(space.run["replica"])]
    final = _block(space, stage, bullet, stop - 1)
    while index < stop:
        block = _block(space, stage, bullet, index)
        after = stop if block == final else index + 1
        block &= space.counts.shape[2] - 1  # A power of two.
        changes[np.uint32(index), np.uint32(block), species] += 1
        if after < len(stage.times):
            changes[np.uint32(after), np.uint32(block), species] -= 1
        index = after


def add_lifetime(space: Space, bullet: Record, time: float) -> None:
    space.lifetimes[np.uint64(space.run["replica"]), bullet["species"]] += time


def end_track(
    space: Space, rules: Rules, bullet: Record, time: float, x: float, event: int
) -> None:
    track = space.tracks[space.run["tracks"]]
    space.run["tracks"] += 1
    track["species"], track["speed"] = bullet["species"], bullet["speed"]
    track["t0"], track["x0"], track["event0"] = bullet["t0"], bullet["x0"], bullet["event0"]
    track["t1"], track["x1"], track["event1"] = time, x, event
    keep_weight(rules.formulas, track, bullet)


def _gap(space: Space, slot: int, time: float) -> float:
    link = space.links[slot]
    ahead: float = place_at(space.bullets[link["right"]], time) + link["lap"]
    return ahead - place_at(space.bullets[slot], time)


def _closing(space: Space, slot: int) -> float:
    speed: float = space.bullets[slot]["speed"] - space.bullets[space.links[slot]["right"]]["speed"]
    return speed


def _due(space: Space, stage: Stage, slot: int) -> float:
    bullet, link, closing = space.bullets[slot], space.links[slot], _closing(space, slot)
    apart = space.bullets[link["right"]]["origin"] + link["lap"] - bullet["origin"]
    meeting = (apart if closing > 0 else math.inf) / abs(closing)  # This form needs no branch.
    # Evenly spaced bullets may meet at the very end, and rounding must not decide whether they do.
    if space.run["end"] == stage.time:
        gap_at_end = (meeting - stage.time) * closing
        if abs(gap_at_end) <= rounding_at(stage, bullet, stage.time) and meeting < math.inf:
            meeting = min(meeting, stage.time)
    due: float = min(meeting, bullet["clock"])
    return due


def _post(space: Space, slot: int, due: float) -> None:
    node = space.run["leaves"] + slot
    while node > 0:
        space.tree[node] = due
        due = min(due, space.tree[np.uint64(node ^ 1)])
        node >>= 1


def _reschedule(space: Space, stage: Stage, slot: int) -> None:
    _post(space, slot, _due(space, stage, slot))


def _bits_of(space: Space, node: int) -> np.int64:
    """Integers are compared faster than floats."""
    return np.float64(space.tree[np.uint64(node)]).view(np.int64)


def _earliest(space: Space) -> int:
    """Of equals, the lowest slot."""
    node, leaves, due = 1, int(space.run["leaves"]), _bits_of(space, 1)
    while node < leaves:
        node = 2 * node + int(_bits_of(space, 2 * node) != due)
    return int(np.uint32(node - leaves))


def schedule_all(space: Space, rules: Rules, stage: Stage) -> None:
    """Build a tree with leaves for the slots in use, and for the products of one event."""
    run, leaves = space.run, 2
    while leaves < run["top"] + rules.most_products:
        leaves *= 2
    for node in range(leaves, 2 * leaves):
        space.tree[np.uint64(node)] = math.inf
    slot = run["last"]
    for _ in range(run["live"]):
        space.tree[np.uint64(leaves + slot)] = _due(space, stage, slot)
        slot = space.links[slot]["right"]
    for node in range(leaves - 1, 0, -1):
        left, right = space.tree[np.uint64(2 * node)], space.tree[np.uint64(2 * node + 1)]
        space.tree[np.uint64(node)] = min(left, right)
    run["leaves"] = leaves


def _among_ties(space: Space, stage: Stage, slot: int, time: float) -> int:
    """Where more than two bullets meet, one of the closing neighbours, at random."""
    near = rounding_at(stage, space.bullets[slot], time)
    links, first = space.links, slot
    gap = min(_gap(space, links[slot]["left"], time), _gap(space, links[slot]["right"], time))
    if gap > _WIDEST_TIE * near:
        return slot
    if stage.sifts:
        fail(space.run, TANGLED, 0, time)
    if gap > near:
        return slot
    if not near <= stage.coarsest_rounding:
        fail(space.run, BLURRED, 0, time)
        return slot
    while _gap(space, links[first]["left"], time) <= near and links[first]["left"] != slot:
        first = links[first]["left"]
    chosen, pairs, other, pile = slot, 0, first, 1
    for _ in range(space.run["live"]):
        if other != slot and _gap(space, other, time) > near:
            break
        ahead = space.bullets[links[other]["right"]]
        if max(space.bullets[other]["species"], ahead["species"]) >= stage.tying_species:
            fail(space.run, TANGLED, 0, time)
        if _closing(space, other) > 0:
            pairs += 1
            chosen = other if uniform(space.run) * pairs < 1 else chosen
        other, pile = links[other]["right"], pile + 1
    space.run["pile"] = pile
    space.run["steps"] -= pile
    return chosen


def _first_of_three(space: Space, stage: Stage, slot: int, time: float) -> int:
    """The leftmost, if just three come to this meeting and are not left over from more; or -1."""
    near, links, first = rounding_at(stage, space.bullets[slot], time), space.links, slot
    while _gap(space, links[first]["left"], time) <= near and links[first]["left"] != slot:
        first = links[first]["left"]
    other, pile, is_fresh = first, 1, near <= stage.coarsest_rounding
    while pile < space.run["live"] and (other == slot or _gap(space, other, time) <= near):
        since = time - space.crowded[other]
        is_fresh &= _closing(space, other) * since > 2 * near
        other, pile = links[other]["right"], pile + 1
    other = first
    for _ in range(pile if pile > 2 else 0):
        space.crowded[other], other = time, links[other]["right"]
    return first if pile == 3 and is_fresh else -1


def _bind_all(space: Space, rules: Rules, slot: int, reactants: int) -> None:
    own = slot
    for place in range(reactants if rules.formulas is not None else 0):
        species, rank, other = space.bullets[own]["species"], 0, slot
        for other_place in range(reactants):
            rank += space.bullets[other]["species"] < species + (other_place < place)
            other = space.links[other]["right"]
        bind(rules.formulas, space.stack, rank, space.bullets[own])
        own = space.links[own]["right"]


def _outcome(space: Space, rules: Rules, slot: int, reactants: int, first: int) -> int:
    _bind_all(space, rules, slot, reactants)
    if has_chances(rules.formulas, first):
        return drawn_outcome(rules.formulas, space, first, reactants == 1)
    draw = uniform(space.run) if rules.below[first] < 1 else 0.0
    while draw >= rules.below[first]:
        first += 1
    return first


def _pass_through(space: Space, rules: Rules, stage: Stage, slot: int, time: float) -> None:
    """The two exchange slots. Unless one is a ghost, each begins a new track."""
    run, link = space.run, space.links[slot]
    first, second = space.bullets[slot], space.bullets[link["right"]]
    if max(first["species"], second["species"]) < space.counts.shape[3]:
        run["events"] += 1
        if stage.keeps_tracks:
            x = wrapped(stage, place_at(first, time))
            for bullet in (first, second):
                end_track(space, rules, bullet, time, x, run["events"])
                bullet["t0"], bullet["x0"], bullet["event0"] = time, x, run["events"]
    spare = np.uint32(run["top"])
    space.bullets[spare] = first
    space.bullets[slot] = second
    space.bullets[link["right"]] = space.bullets[spare]
    first["origin"] += link["lap"]
    second["origin"] -= link["lap"]
    for changed in (link["left"], slot, link["right"]):
        _reschedule(space, stage, changed)


def _remove(space: Space, slot: int) -> None:
    """Its left neighbour takes over its lap."""
    run, link = space.run, space.links[slot]
    left = space.links[link["left"]]
    left["lap"] += link["lap"]
    left["right"], space.links[link["right"]]["left"] = link["right"], link["left"]
    if run["last"] == slot:
        run["last"] = link["left"]
    link["right"], run["free"] = run["free"], slot
    run["live"] -= 1
    _post(space, slot, math.inf)


def _insert_after(space: Space, slot: int) -> int:
    run, link = space.run, space.links[slot]
    new = int(run["free"])
    if run["live"] == run["top"]:
        new = int(np.uint32(run["top"]))
        run["top"] += 1
    else:
        run["free"] = space.links[new]["right"]
    added, space.crowded[new] = space.links[new], -math.inf
    added["lap"], added["left"], added["right"] = link["lap"], slot, link["right"]
    space.links[link["right"]]["left"] = new
    link["lap"], link["right"] = 0.0, new
    if run["last"] == slot:
        run["last"] = new
    run["live"] += 1
    return new


def _is_measured(space: Space, stage: Stage, bullet: Record, time: float, x: float) -> bool:
    seen = space.run["seen"]
    if stage.lives == ALL_LIVES or (seen and stage.times[seen - 1] >= bullet["t0"]):
        return True
    reach = abs(bullet["speed"]) * (time - bullet["t0"]) + 2 * rounding_at(stage, bullet, time)
    for place in stage.places:
        distance = abs(x - place)
        if min(distance, stage.length - distance if stage.is_ring else distance) <= reach:
            return True
    return False


def _end_lives(
    space: Space, rules: Rules, stage: Stage, slot: int, outcome: int, time: float, reactants: int
) -> None:
    """Of the reactants, but for those that live on as a product of their species and speed."""
    x, first = wrapped(stage, place_at(space.bullets[slot], time)), rules.product_offsets[outcome]
    products = range(np.int64(rules.product_offsets[outcome + 1] - first))
    for index in products:
        heir = space.made[index]
        if rules.formulas is None:
            heir["species"] = rules.products[first + index]
            heir["speed"] = rules.speeds[heir["species"]]
        heir["t0"], heir["x0"], heir["event0"] = time, x, 0
    for rank in range(reactants):
        bullet, link = space.bullets[slot], space.links[slot]
        partner = space.bullets[link["right"] if rank + 1 < reactants else link["left"]]
        ending = int(partner["event0"]) if reactants > 1 else 0
        for index in products:
            heir = space.made[index]
            if heir["species"] == bullet["species"] and heir["speed"] == bullet["speed"]:
                heir["t0"], heir["x0"] = bullet["t0"], bullet["x0"]
                heir["event0"], ending = bullet["event0"], GOES_ON
        is_ghost = bullet["species"] == space.counts.shape[3]
        is_unchanged = ending == GOES_ON and rules.formulas is None
        if not (is_ghost or is_unchanged) and _is_measured(space, stage, bullet, time, x):
            end_track(space, rules, bullet, time, x, ending)
        slot = link["right"]


def _react(
    space: Space, rules: Rules, stage: Stage, slot: int, outcome: int, time: float, reactants: int
) -> None:
    """The products take the place of the reactants, of which the first is in this slot."""
    run, bullet = space.run, space.bullets[slot]
    run["events"] += 1
    x, speed, origin = place_at(bullet, time), bullet["speed"], bullet["origin"]
    shown = wrapped(stage, x) if stage.keeps_tracks else 0.0
    while stage.times[np.uint64(run["seen"])] < time:
        run["seen"] += 1
    drawn_products(rules.formulas, space, rules, outcome, reactants)
    if stage.lives:
        _end_lives(space, rules, stage, slot, outcome, time, reactants)
    count_until(space, stage, bullet, run["seen"])
    add_lifetime(space, bullet, time)
    if stage.keeps_tracks and bullet["species"] < space.counts.shape[3]:
        end_track(space, rules, bullet, time, shown, run["events"])
    for _ in range(1, reactants):
        partner = space.links[slot]["right"]
        count_until(space, stage, space.bullets[partner], run["seen"])
        add_lifetime(space, space.bullets[partner], time)
        if stage.keeps_tracks:
            end_track(space, rules, space.bullets[partner], time, shown, run["events"])
        _remove(space, partner)
    left, first = space.links[slot]["left"], rules.product_offsets[outcome]
    if first == rules.product_offsets[outcome + 1]:
        _remove(space, slot)
    else:
        last = slot
        for index in range(first, rules.product_offsets[outcome + 1]):
            if index > first:
                last = _insert_after(space, last)
            made, species = space.bullets[last], rules.products[index]
            made["species"], made["speed"] = species, rules.speeds[species]
            take_product(rules.formulas, made, space.made[index - first])
            made["origin"] = origin if made["speed"] == speed else x - made["speed"] * time
            made["t0"], made["x0"], made["unseen"] = time, shown, run["seen"]
            made["event0"] = run["events"] if stage.keeps_tracks else 0
            if stage.lives:
                heir = space.made[index - first]
                made["t0"], made["x0"], made["event0"] = heir["t0"], heir["x0"], heir["event0"]
            add_lifetime(space, made, -time)
            wind_clock(space, rules, made, time)
        for _ in range(first, rules.product_offsets[outcome + 1]):
            _reschedule(space, stage, last)
            last = space.links[last]["left"]
        left = last
    if run["live"]:
        _reschedule(space, stage, left)


def has_event(space: Space) -> bool:
    due: float = space.tree[1]
    return bool(due <= space.run["end"]) and due < math.inf


def _outcome_of_three(space: Space, rules: Rules, slot: int) -> int:
    middle = space.links[slot]["right"]
    a, b = space.bullets[slot]["species"], space.bullets[middle]["species"]
    c = space.bullets[space.links[middle]["right"]]["species"]
    return _outcome(space, rules, slot, 3, rules.trios[a, b, c])


def next_event(space: Space, rules: Rules, stage: Stage) -> None:
    run, slot = space.run, _earliest(space)
    time = max(space.tree[1], run["now"])
    run["stalled"] *= time - run["now"] <= ROUNDING * time
    run["now"] = time
    reactants = 2 if space.bullets[slot]["clock"] > space.tree[1] else 1
    outcome = 0
    if len(rules.trios) and reactants == 2:
        left = _first_of_three(space, stage, slot, time)
        if left >= 0:
            outcome = _outcome_of_three(space, rules, left)
            if not rules.passes[outcome]:  # Otherwise they go pair by pair.
                slot, reactants = int(np.uint32(left)), 3
    if reactants < MOST_REACTANTS:
        first = rules.alone[space.bullets[slot]["species"]]
        if reactants == 2:
            slot = _among_ties(space, stage, slot, time)
            partner = space.bullets[space.links[slot]["right"]]
            first = rules.outcomes[space.bullets[slot]["species"], partner["species"]]
        outcome = _outcome(space, rules, slot, reactants, first)
    space.happened[np.uint64(run["replica"]), outcome] += 1
    if rules.passes[outcome]:
        _pass_through(space, rules, stage, slot, time)
    else:
        run["stalled"] += 1
        _react(space, rules, stage, slot, outcome, time, reactants)
