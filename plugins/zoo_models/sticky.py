"""The sticky gas, or ballistic aggregation."""

from collections.abc import Iterator

import zoo


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    merging = {
        "speed": "(weight1 * speed1 + weight2 * speed2) / (weight1 + weight2)",
        "weight": "weight1 + weight2",
    }
    yield zoo.System(
        name="sticky",
        summary="Two blobs that meet merge, and keep their weight and their momentum.",
        species={"blob": {"speed": "normal(0, 1)", "weight": 1}},
        rules={"blob + blob -> blob": merging},
        start={"blob": 1},
        citations=[
            zoo.Citation(
                "S. N. Majumdar, K. Mallick and S. Sabhapandit, Statistical properties of the "
                "final state in one-dimensional ballistic aggregation, arXiv:0811.0908",
                "the clusters that finitely many leave in the end",
            )
        ],
    )
