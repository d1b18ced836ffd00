"""Hammersley's trees, with a geometric number of children."""

from collections.abc import Iterator
from fractions import Fraction

import zoo
from zoo_models.citations import casse


def sources_and_sinks(alpha: Fraction) -> zoo.Boundary:
    """The horizontal lines at abscissa x are then Poisson, of intensity 1 + (1 - alpha) x."""
    return zoo.Boundary(nu_h=1, nu_v=f"1/(1 + {1 - alpha}*x)" if alpha < 1 else 1)


@zoo.hookimpl
def zoo_models() -> Iterator[zoo.Model]:
    yield zoo.Model(
        name="bggs",
        summary=(
            "Hammersley's trees, fed by sources and sinks: a horizontal stops each vertical it "
            "meets, and dies with probability alpha."
        ),
        options=[
            zoo.Option(
                "alpha", default="1/4", minimum=0, maximum=1, summary="the horizontal dies too"
            )
        ],
        parameters=lambda alpha: zoo.Parameters(lambda_0=1, p_h=1 - alpha, p_0=alpha),
        boundary=sources_and_sinks,
        stationary=lambda alpha: [zoo.Stationary(product=1)] if alpha == 1 else [],
        citations=[
            zoo.Citation(
                "A.-L. Basdevant, L. Gerin, J.-B. Gouere and A. Singh, From Hammersley's lines to "
                "Hammersley's trees, Probab. Theory Related Fields (2018), arXiv:1605.02981",
                "the model, and its sources and sinks",
            ),
            casse("its place among the bullet models"),
        ],
    )
