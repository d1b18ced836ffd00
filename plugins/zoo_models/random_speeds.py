"""The bullet problem: a speed of its own for each bullet."""

from collections.abc import Iterator

import zoo


@zoo.hookimpl
def zoo_systems() -> Iterator[zoo.System]:
    yield zoo.System(
        name="random-speeds",
        summary="Each bullet has a uniform speed, and two that meet annihilate.",
        species={"bullet": "uniform(0, 1)"},
        rules={"bullet + bullet ->": 1},
        start={"bullet": 1},
        citations=[
            zoo.Citation(
                "N. Broutin and J.-F. Marckert, The combinatorics of the colliding bullets, "
                "arXiv:1709.00789",
                "the law of the number of survivors among finitely many",
            )
        ],
    )
