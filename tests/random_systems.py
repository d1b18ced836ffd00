"""Random systems with every kind of rule, and a plain search for tracks that cross."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import zoo


@st.composite
def systems(draw):
    speeds = {"a": -1, "b": draw(st.sampled_from([0, "1/3"])), "c": 1, "u": "uniform(-1, 2)"}
    products = st.sets(st.sampled_from("abc"), max_size=2).map(lambda s: " + ".join(sorted(s)))
    rules = {}
    for pair in [*itertools.combinations("abcu", 2), "uu"]:
        rules[f"{' + '.join(pair)} -> {draw(products)}"] = draw(st.sampled_from([0, 0.5, 1, 1]))
    for name in draw(st.sets(st.sampled_from(["a", "b", "u", ""]))):
        rules[f"{name} -> {draw(products.filter(len))}"] = 0.5
    start = {name: Fraction(draw(st.integers(0, 3)), 3) for name in speeds}
    return zoo.System(speeds, rules, start)


def crossings(tracks, length):
    """Pairs of tracks whose insides meet, by plain search."""
    t0, t1, x0, speed = (tracks[name] for name in ("t0", "t1", "x0", "speed"))
    start, stop = np.maximum.outer(t0, t0) + 1e-9, np.minimum.outer(t1, t1) - 1e-9
    laps = []
    for when in (start, stop):
        x = x0[:, None] + speed[:, None] * (when - t0[:, None])
        laps.append(np.floor((x - x.T) / length))
    return np.sum((start < stop) & (laps[0] != laps[1]) & (speed[:, None] != speed))


WEIGHED_SPECIES = {
    "a": {"speed": -1, "weight": "exponential(1)"},
    "b": "1/2",
    "u": {"speed": "uniform(-2, 1)", "weight": "uniform(1, 3)"},
}
WEIGHED_START = {"a": 0.6, "b": 0.4, "u": 0.8}
EVERY_FORMULA = {
    "u + u -> u": {
        "probability": "weight1 / (weight1 + weight2) / 2",
        "speed": "(weight1 * speed1 + weight2 * speed2) / (weight1 + weight2)",
        "weight": "weight1 + weight2",
    },
    "u + u -> u + u": {
        "probability": 0.4,
        "let": {"kick": "exponential(1/2)"},
        "speed": ["speed1 + kick", "speed2 - kick"],
        "weight": ["weight2", "weight1 / 2"],
    },
    "b + a -> b": {"probability": "weight1 > weight2", "weight": "weight1 - weight2"},
    "a + b -> a": {"probability": "(weight1 >= weight2) / 2", "weight": "2 * weight1"},
    "u + a -> u": {"probability": "min(abs(speed1), 1)", "speed": "speed1"},
    "b + u -> u": 0.5,
    "a -> u + a": {
        "rate": "min(weight1, 3)",
        "let": {"share": "uniform(0, 1)", "rest": "1 - share"},
        "weight": ["share * weight1", "rest * weight1"],
    },
    "a ->": 0.3,
    "u -> b": {"rate": "0.6 * (speed1 < 0)", "weight": "abs(speed1)"},
    "-> b + u": {
        "rate": 0.3,
        "let": {"size": "uniform(1, 2)"},
        "speed": "normal(0, size)",
        "weight": ["size", ""],
    },
}


@st.composite
def weighed_systems(draw):
    kept = draw(st.sets(st.sampled_from(list(EVERY_FORMULA)), min_size=3))
    rules = {text: rule for text, rule in EVERY_FORMULA.items() if text in kept}
    return zoo.System(WEIGHED_SPECIES, rules, WEIGHED_START)
