"""What the kernels of the engine are given, and what they work in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoo.model.rule_formulas import MOST_REACTANTS as MOST_REACTANTS
from zoo.randomness.kernel import GENERATOR
from zoo.runtime.arrays import Floats, Integers, Record, Records

BULLET = np.dtype(
    [
        ("origin", "f8"),  # Where its line was at time 0. On a ring this is not wrapped.
        ("speed", "f8"),
        ("clock", "f8"),  # When it reacts alone, if it lives.
        # Where and in which event its track began; or, if lives are kept, its birth and its index.
        ("t0", "f8"),
        ("x0", "f8"),
        ("event0", "i4"),
        ("species", "u2"),
        ("unseen", "u2"),  # The first of the chosen times at which it is yet to be counted.
    ]
)
# `lap` is added to the places of the next bullet: it is 0 but in the last slot, where it is the
# ring's length if the cluster goes all the way round, and otherwise infinite.
LINK = np.dtype([("lap", "f8"), ("left", "u4"), ("right", "u4")])
TRACK = np.dtype(
    [(name, "f8") for name in ("speed", "t0", "x0", "t1", "x1")]
    + [(name, "i4") for name in ("species", "event0", "event1")],
    align=True,
)
# For rules with formulas. A life may go on with another weight, which it has `since` then.
_WEIGHT = [("weight", "f8"), ("since", "f8")]
WEIGHED_BULLET = np.dtype([*_WEIGHT, *BULLET.descr])
WEIGHED_TRACK = np.dtype([*_WEIGHT, *(field for field in TRACK.descr if field[0])], align=True)
NO_LIVES, MEASURED_LIVES, ALL_LIVES = range(3)
SURVIVED, GOES_ON = -1, -2  # In place of a partner's index.
FIXED, UNIFORM, NORMAL, FORMULA = range(4)
LARGEST_DRAW = 1e100
# What stops a run. Its `culprit` is a species for the first three, and else an outcome.
BAD_SPEED, BAD_WEIGHT, BAD_GAP = range(1, 4)
BAD_CHANCE, BAD_TOTAL, BAD_NEW_SPEED, BAD_NEW_WEIGHT, EQUAL_SPEEDS = range(4, 9)
TANGLED, BLURRED = range(9, 11)  # The `bad_value` of these is a time.
RUN = np.dtype(
    [
        *GENERATOR,
        ("replica", "i8"),  # Counted from the first of this call.
        ("phase", "i8"),
        ("steps", "i8"),  # Left before a pause.
        ("events", "i8"),
        ("tracks", "i8"),
        # The slab.
        ("start", "f8"),
        ("end", "f8"),
        ("reach", "f8"),  # No bullet can close a wider gap in it.
        ("stretch", "f8"),
        ("events_before", "i8"),
        ("unseen", "i8"),
        ("slowest", "f8"),
        ("fastest", "f8"),
        ("place", "f8"),  # Of the next bullet or ghost to be drawn.
        ("last_place", "f8"),
        ("drawn", "i8"),  # Of the start, or of the extra bullets.
        ("lap", "f8"),  # Of the last slot of each cluster.
        # The queue.
        ("head", "i8"),
        ("queued", "i8"),
        ("waiting", "i8"),  # Those at its head, which are still at the slab's start.
        # The cluster.
        ("live", "i8"),
        ("top", "i8"),  # Slots from here on are unused,
        ("free", "u4"),  # and so is a chain of `top - live` that starts here.
        ("last", "u4"),
        ("leaves", "i8"),
        ("seen", "i8"),  # How many of the chosen times are before now.
        ("now", "f8"),
        ("stalled", "i8"),  # Reactions since time last moved.
        ("pile", "i8"),  # The bullets at the latest tie.
        ("fault", "i8"),  # Or 0.
        ("culprit", "i8"),
        ("bad_value", "f8"),
    ]
)


class Formulas(NamedTuple):
    """Program k runs from `offsets[k]`.

    For each outcome there is its chance. Then for each there are its lets, and the speed and the
    weight of each product. Last is the weight of each species.
    """

    programs: Records
    offsets: Integers
    stops: Integers  # For the first of a run of outcomes whose chances vary, its end; else 0.


class Rules(NamedTuple):
    """Ghosts are the last species. `outcomes[a, b]` is for a meeting, and `[a, ghost]` too.

    `alone[a]` is for a's clock, and `trios[a, b, c]`, if there are any, for three at one point.
    Each gives the first of a run of outcomes, of which a uniform draw
    picks the first with a higher `below`; a run ends with 1.
    """

    speeds: Floats
    mean_waits: Floats
    outcomes: NDArray[np.uint32]
    alone: NDArray[np.uint32]
    trios: NDArray[np.uint32]
    below: Floats
    passes: Integers
    product_offsets: NDArray[np.uint32]
    products: NDArray[np.uint32]  # From the slowest to the fastest; with formulas, as written.
    most_products: int
    birth_rate: float
    slowest_product: float
    fastest_product: float
    is_bounded: bool  # Whether a product's speed lies among those two and its reactants'.
    formulas: Formulas | None  # numba compiles a kernel without their code for None.


class Stage(NamedTuple):
    length: float
    is_ring: bool
    time: float
    times: Floats  # Just after those at which to count. An event at one has happened by then.
    exact_times: Floats  # At which a counted bullet's place is taken.
    coarsest_rounding: float  # At which a tie is believed.
    tying_species: int  # A tie of three with any species from this one on stops the run.
    has_extra: bool
    sifts: bool  # Whether sure annihilations are taken out first. Then any tie stops the run.
    keeps_tracks: bool
    # Or else lives are kept in their place, with an index and a partner's for the two events.
    # Those that are measured are there at one of the times, or come to one of the `places`.
    lives: int
    places: Floats


class Sieve(NamedTuple):
    """For a stretch of the start, by the bullets that are left in it."""

    kept: NDArray[np.uint32]  # Their places in the stretch.
    origins: Floats
    speeds: Floats
    meetings: Floats
    pairs: NDArray[np.uint32]


class Space(NamedTuple):
    run: Record
    queue: Records
    bullets: Records  # By slot; their number is a power of two.
    links: Records
    tree: Floats  # Each node has the earlier time of its two children.
    crowded: Floats  # By slot, when it was last at a tie. Only rules for three look at it.
    stack: Floats  # For formulas.
    chances: Floats  # By outcome, with those before it in its run.
    tracks: Records
    track_offsets: Integers
    # By replica, time, block of the ring, and species. Until a replica is closed, it has the
    # changes from each time to the next.
    counts: Integers
    events: Integers
    happened: Integers  # By replica and outcome.
    # By replica and species, the ghosts last: times of death less those of birth.
    lifetimes: Floats
    # An event's products in order of speed, if formulas give them or if lives are kept.
    made: Records
    sieve: Sieve


class Start(NamedTuple):
    """The bullets at time 0: those that are given, or else random ones of this total density.

    Law k's program runs from `program_offsets[k]`: for each species' speed, and last for the gaps.
    """

    density: float
    is_even: bool
    is_poisson: bool  # In number too.
    bullets: int  # Or -1, for as many as the length holds.
    is_stretched: bool
    begins_at_0: bool  # With a law of gaps: N bullets that fill a ring have N gaps, and not N + 1.
    programs: Records
    program_offsets: Integers
    species_below: Floats
    laws: Integers  # For each species: its speed is `centres` + `widths` times a draw.
    centres: Floats
    widths: Floats
    given_x: Floats
    given_species: Integers
    given_speeds: Floats  # NaN for one that is drawn.
    given_weights: Floats  # Likewise.
    given_indices: Integers  # At one place they go by speed and then species, as a history tells.
