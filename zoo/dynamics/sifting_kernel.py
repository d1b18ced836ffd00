"""Take out the pairs that are sure to annihilate. `runtime.jit` has the rules of a kernel file.

Where every meeting annihilates, no line is ever added or bent. So two neighbours meet each other if
all other lines keep clear of them until then, and the rest go on as if the two had never been.
That needs no order in time, and settles most of a start. What it leaves is run in slabs.

The start is sifted a stretch at a time. Chance decides no branch, so the processor never guesses.
"""

import numpy as np

from zoo.dynamics.state import Rules, Space, Stage
from zoo.runtime.arrays import Integers, Records

# So many lines on each side are followed. The next stands for all beyond it, at the utmost speed.
_FOLLOWED = 4
_SPAN = 2 * _FOLLOWED + 3


def _find_meetings(space: Space, stage: Stage, count: int) -> None:
    """When each line is sure to meet the next, within the stretch and unmeasured; or else 0."""
    origins, speeds, meetings = space.sieve.origins, space.sieve.speeds, space.sieve.meetings
    slowest, fastest = space.run["slowest"], space.run["fastest"]
    low, high, end = origins[0], origins[count - 1], stage.times[0] if stage.lives else stage.time
    meetings[:count] = 0.0
    for first in range(count - _SPAN):
        left = first + _FOLLOWED + 1
        time = (origins[left + 1] - origins[left]) / (speeds[left] - speeds[left + 1])
        x = origins[left] + speeds[left] * time
        behind = max(origins[first] + fastest * time, low)
        ahead = min(origins[first + _SPAN] + slowest * time, high)
        for step in range(1, _FOLLOWED + 1):
            behind = max(origins[first + step] + speeds[first + step] * time, behind)
            ahead = min(origins[left + 1 + step] + speeds[left + 1 + step] * time, ahead)
        is_clear = min(x - behind, ahead - x) > stage.coarsest_rounding
        meetings[left] = time if is_clear & (time > 0) & (time < end) else 0.0


def _count_pairs(
    space: Space, rules: Rules, stage: Stage, stretch: Records, changes: Integers, count: int
) -> None:
    """As `count_until` would, but faster, since all of a stretch stay in one block."""
    sieve, replica, pairs = space.sieve, np.uint64(space.run["replica"]), 0
    for index in range(count):
        sieve.pairs[np.uint64(pairs)] = index
        pairs += sieve.meetings[index] > 0
    space.run["events"] += pairs
    for index in sieve.pairs[:pairs]:
        time, seen = sieve.meetings[index], 0
        for chosen in range(len(stage.times)):
            seen += stage.times[chosen] < time
        left = stretch[sieve.kept[index]]["species"]
        right = stretch[sieve.kept[index + np.uint64(1)]]["species"]
        space.happened[replica, rules.outcomes[left, right]] += 1
        for species in (left, right):
            changes[0, species] += 1
            changes[np.uint64(seen), species] -= 1
            space.lifetimes[replica, species] += time


def _drop_pairs(space: Space, count: int) -> int:
    sieve, kept, earlier = space.sieve, 0, 0.0
    for index in range(count):
        sieve.kept[np.uint64(kept)] = sieve.kept[index]
        kept += sieve.meetings[index] + earlier == 0
        earlier = sieve.meetings[index]
    return kept


def _first_stretch(space: Space, stage: Stage, bullets: Records, block: int) -> int:
    """How many of these come before the end of their block, and before any watched place."""
    end = (block + 1) * stage.length / space.counts.shape[2]
    for place in stage.places:
        end = min(end, place) if place > bullets[0]["origin"] else end
    count = 1
    while count < min(len(bullets), len(space.sieve.kept)) and bullets[count]["origin"] < end:
        count += 1
    return count


def sift(space: Space, rules: Rules, stage: Stage) -> None:
    """A start that has just been drawn, and so lies at the head of the queue's array."""
    run, sieve, blocks = space.run, space.sieve, space.counts.shape[2]
    bullets, run["queued"] = space.queue[: run["queued"]], 0
    while len(bullets):
        block = int(bullets[0]["origin"] / stage.length * blocks)
        count = _first_stretch(space, stage, bullets, block)
        changes = space.counts[run["replica"], :, block % blocks]
        stretch, bullets, before = bullets[:count], bullets[count:], 2 * count
        for index in range(count):
            sieve.kept[index] = index
        while _SPAN < count < 0.95 * before:  # A round must pay for itself.
            for index in range(count):
                bullet = stretch[sieve.kept[index]]
                sieve.origins[index], sieve.speeds[index] = bullet["origin"], bullet["speed"]
            _find_meetings(space, stage, count)
            _count_pairs(space, rules, stage, stretch, changes, count)
            before, count = count, _drop_pairs(space, count)
        for index in sieve.kept[:count]:
            space.queue[run["queued"]] = stretch[index]
            run["queued"] += 1
