"""Densities in time that follow from the rules alone, after a Poisson start on the whole line."""

from fractions import Fraction

import numpy as np

from zoo.model.draws import RandomLaw
from zoo.model.exact import Exact, times
from zoo.model.system import Rulebook
from zoo.model.time_config import Densities
from zoo.runtime.arrays import Floats

_LARGEST_MEAN = 1e8  # SciPy's Skellam law fails for larger ones.


def intensities_of(densities: Densities) -> tuple[Exact, Exact]:
    return times(densities["h"], Fraction(2)), times(densities["v"], Fraction(2))


def two_speed_decay(rulebook: Rulebook, densities: Densities, at: Floats) -> dict[str, Floats]:
    """If two species only annihilate each other; otherwise nothing.

    Walk right from a fast bullet, a step up for each of its kind and down for each of the other. It
    lives while the walk has stayed above -1 within reach, whose chance follows by reflection.
    """
    present = [name for name, density in densities.items() if density]
    rules = [rule for rule in rulebook.reactions if set(rule.reactants) <= set(present)]
    speeds = [s for name in present if not isinstance(s := rulebook.speeds[name], RandomLaw)]
    if rulebook.has_formulas or not (len(present) == len(speeds) == 2 and len(rules) == 1):
        return {}
    if len(rules[0].reactants) != 2 or rules[0].products or rules[0].number != 1:
        return {}
    from scipy.stats import skellam

    reach = float(abs(speeds[0] - speeds[1])) * at
    found = {name: np.zeros(len(at)) for name in densities}
    for name, other_name in (present, present[::-1]):
        own, other = float(densities[name]), float(densities[other_name])
        usable = (reach > 0) & (reach * (own + other) < _LARGEST_MEAN)
        walk = skellam(own * reach[usable], other * reach[usable])
        found[name] = np.where(reach > 0, np.nan, own)
        found[name][usable] = np.maximum(own * walk.sf(-1) - other * walk.sf(1), 0)
    return found
