"""Hammersley's process with weights, whose lines give the heaviest chain."""

from collections.abc import Iterator

import zoo


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="weighted-hammersley",
        summary="Pairs are born with one weight; of two that meet, the heavier goes on, lighter.",
        species={
            "v": {"speed": -1, "weight": "exponential(1)"},
            "h": {"speed": 1, "weight": "exponential(1)"},
        },
        rules={
            "-> v + h": {"rate": "1/2", "let": {"w": "exponential(1)"}, "weight": ["w", "w"]},
            "h + v -> h": {"probability": "weight1 > weight2", "weight": "weight1 - weight2"},
            "h + v -> v": {"probability": "weight1 < weight2", "weight": "weight2 - weight1"},
            "h + v ->": {"probability": "weight1 == weight2"},
        },
        start={},
    )
