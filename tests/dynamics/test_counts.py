"""The counts in each block of a ring are those of the tracks."""

import attrs
import numpy as np
import pytest

import zoo
from zoo.dynamics.buffers import space_for, with_room
from zoo.dynamics.kernel import evolve
from zoo.dynamics.plan import plan_for
from zoo.model.system import parse_rulebook
from zoo.model.time_config import EvolveConfig, parse_densities
from zoo.randomness.keys import key_for
from zoo.runtime.jit import compiled


@pytest.mark.parametrize("blocks", [1, 2, 16])
@pytest.mark.parametrize("length", [3, 400])  # On the short ring, a bullet comes back to its block.
def test_bullets_are_counted_where_their_tracks_are(length, blocks):
    rules = {"a + b ->": 0.5, " -> a + b": 0.5, "a -> b": 0.1}
    rulebook = parse_rulebook({"a": -1, "b": 2}, rules)
    start, times = parse_densities("a=1,b=1", rulebook), np.linspace(0, 10, 41)
    config = EvolveConfig(rulebook=rulebook, start=start, length=length, time=10, seed=1)
    plan = plan_for(config, times, blocks)
    plan = attrs.evolve(plan, stage=plan.stage._replace(keeps_tracks=True))
    space = space_for(plan, 1)
    while not compiled(evolve)(space, plan.rules, plan.stage, plan.starts, key_for(1, 0, 0), 1000):
        space = with_room(plan, space)
    tracks = space.tracks[: space.run["tracks"]]
    for time, counts in zip(times, space.counts[0], strict=True):
        alive = tracks[(tracks["t0"] <= time) & ((time < tracks["t1"]) | (tracks["event1"] == 0))]
        x = (alive["x0"] + alive["speed"] * (time - alive["t0"])) % length
        expected = np.zeros_like(counts)
        np.add.at(expected, ((x / length * blocks).astype(int), alive["species"]), 1)
        assert np.array_equal(counts, expected)


def test_bullets_on_the_borders_of_blocks_give_a_run_and_its_history_the_same_errors():
    run = zoo.evolve("three-speed", "a.h5", length=400, time=20, spacing="even", seed=5)
    assert zoo.evolve("a.h5").stderr == run.stderr


def test_a_large_common_speed_gives_a_run_and_its_history_the_same_errors():
    system = zoo.System({"a": 10**7 - 1, "b": 10**7 + 1}, {"a + b ->": 1}, {"a": 1, "b": 1})
    run = zoo.evolve(system, "a.h5", length=500, time=3, at=[0.5, 1], seed=1)
    assert zoo.evolve("a.h5", at=[0.5, 1]).stderr == run.stderr
