"""Check what models claim."""

from typing import Unpack

from zoo.analysis.two_sample import parse_alpha
from zoo.analysis.verify import Verification, check_claims
from zoo.jobs.job import ModelLike, RunOptions
from zoo.model.exact import NumberLike


def verify(
    *models: ModelLike, alpha: NumberLike = 0.001, **options: Unpack[RunOptions]
) -> Verification:
    """Check the claims of these models, or of the whole catalogue if none is named.

    With `nu_h`, `nu_v` or `boundary`, the claim is instead that this boundary is stationary. If
    every claim is true, the chance that any check fails is at most `alpha`.
    """
    return check_claims(models, parse_alpha(alpha), options)
