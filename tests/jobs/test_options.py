"""A config and the flags are merged once, and `rng` draws a seed."""

from pathlib import Path

import numpy as np
import pytest

import zoo


def test_verify_takes_the_claim_and_the_seed_of_a_config(cli):
    Path("c.toml").write_text('model = "1/2,0,1,0,1/2,0,1,0"\nnu_h = 1\nnu_v = 2\nseed = 1\n')
    flags = cli("verify 1/2,0,1,0,1/2,0,1,0 --nu-h 1 --nu-v 2 --seed 1 -n 100", status=1)
    assert cli("verify c.toml -n 100", status=1).out == flags.out


@pytest.mark.parametrize("command", ["stats", "cut", "loops", "heights", "sample", "verify"])
def test_a_config_is_the_same_as_its_flags(cli, command):
    settings = {"window": "1,5,2,5", "seed": 3, "replicas": 100, "nu_h": 2, "nu_v": "1/2"}
    lines = [f'{key} = "{value}"' for key, value in {"model": "hammersley", **settings}.items()]
    Path("c.toml").write_text("\n".join(lines))
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    assert cli(f"{command} c.toml").out == cli(f"{command} hammersley", *flags).out


def test_settings_that_give_way_are_named(cli):
    Path("a.toml").write_text('model = "cbmc"\nsize = 3\nseed = 1\nreplicas = 50')
    Path("b.toml").write_text('model = "cbmc"\nsize = 8\nseed = 2\nreplicas = 50')
    notes = cli("compare a.toml b.toml").err
    assert "size 8 x 8 of side 2 is not used" in notes
    assert "seed 2 is not used" in notes
    assert "replicas, seed, size are not used" in cli("show a.toml").err
    Path("c.toml").write_text('model = "cbmc"\nnu_h = 2\n[boundary]\nnu_h = 3\nnu_v = 1')
    assert "nu_h = 2 replaces it" in cli("stats c.toml").err
    assert "model is not used" in cli("stats loop --boundary c.toml").err
    assert "only the last, 40, is used" in cli("cut cbmc -n 2 --at 10 --at 40").err


def test_compare_places_its_models(cli):
    command = "compare ph cbmc --transform rot90 -n 300 --seed 1 --json --window 1,4,0,2"
    assert cli(command).json["size"] == [2, 3]
    both = cli(command, "--size", "2")
    assert (both.json["size"], "window is not used" in both.err) == ([2, 2], True)
    points = {"creations": [(-1, -2), (-3, -1)], "boundary": "empty", "replicas": 1}
    assert zoo.compare("hammersley", "hammersley", **points).identical


@pytest.mark.parametrize(
    "seed_of",
    [
        lambda rng: zoo.sample("cbmc", 1, rng=rng).provenance["seed"],
        lambda rng: zoo.sample_to("cbmc", "a.h5", size=1, rng=rng).seed,
        lambda rng: zoo.compare("cbmc", "pv", size=1, replicas=5, rng=rng).seed,
        lambda rng: zoo.verify("bggs", "ballistic", size=1, replicas=100, rng=rng).seed,
        *(
            lambda rng, f=f: f("hammersley", size=2, replicas=2, rng=rng).seed
            for f in (zoo.stats, zoo.fit, zoo.cut, zoo.loops, zoo.heights)
        ),
    ],
)
def test_rng_draws_one_seed(seed_of):
    rng, twin = np.random.default_rng(5), np.random.default_rng(5)
    assert [seed_of(rng), seed_of(rng)] == [str(twin.integers(2**63)) for _ in range(2)]
    assert seed_of(np.random.SeedSequence(5)) == seed_of(np.random.default_rng(5))


def test_the_drawn_seed_gives_the_diagram_again():
    diagram = zoo.sample("cbmc", rng=np.random.default_rng(1))
    assert zoo.sample("cbmc", seed=diagram.provenance["seed"]) == diagram
    for options in ({"seed": 1, "rng": 1}, {"seed": np.random.default_rng()}, {"rng": "a"}):
        with pytest.raises(zoo.ZooError, match="rng"):
            zoo.sample("cbmc", **options)
