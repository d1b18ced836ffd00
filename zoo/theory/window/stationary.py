"""Every stationary Poisson boundary of a model. docs/mathematics.md derives the cases."""

import functools
from collections.abc import Iterator
from fractions import Fraction

from zoo.model.boundary import Boundary
from zoo.model.exact import Exact, sqrt
from zoo.model.family import Stationary, includes, partner, typical
from zoo.model.parameters import Parameters, swapped
from zoo.theory.window.conditions import invariants

# One equation a x = b in one unknown: no solution, a single one, or (None) every number.
_Solutions = list[Fraction | None]


def stationary_families(p: Parameters) -> list[Stationary]:
    """Families whose union is all stationary (nu_h, nu_v). None of them includes another."""
    found = dict.fromkeys([*_half_off_the_axes(p), *_left_and_right(p), *_half_on_the_axes(p)])
    return [f for f in found if not any(g != f and includes(g, f) for g in found)]


@functools.lru_cache(maxsize=32)
def default_stationary(
    p: Parameters, nu_h: Exact | None = None, nu_v: Exact | None = None
) -> Boundary | None:
    """A stationary boundary with the given intensity, if one is given; else a non-empty one.

    One with lines of both directions is preferred.
    """
    candidates: list[tuple[Exact | None, Exact | None]] = []
    for family in stationary_families(p):
        if nu_h is not None:
            candidates.append((nu_h, partner(family, nu_h, "nu_h")))
        elif nu_v is not None:
            candidates.append((partner(family, nu_v, "nu_v"), nu_v))
        elif any(typical(family)):
            candidates.append(typical(family))
    complete = [pair for pair in candidates if None not in pair]
    if not complete:
        return None
    h, v = max(complete, key=all)
    return Boundary(nu_h=h, nu_v=v)


def _solve(*equations: tuple[Fraction, Fraction]) -> _Solutions:
    """The common solutions x of the equations a x = b, given as (a, b)."""
    if any(b and not a for a, b in equations):
        return []
    values = {b / a for a, b in equations if a}
    return [] if len(values) > 1 else [*values] or [None]


def _left(p: Parameters) -> _Solutions:
    return _solve((p.tau_v, p.lambda_0), (p.p_h + p.p_0, p.lambda_h + p.tau_h))


def _left_and_right(p: Parameters) -> Iterator[Stationary]:
    for v in _left(p):
        for h in _left(swapped(p)):
            yield Stationary(nu_h=h, nu_v=v)


def _half_on_the_axes(p: Parameters) -> Iterator[Stationary]:
    """Lines of one direction alone are stationary if nothing makes lines of the other."""
    if p.lambda_0:
        return
    yield Stationary(nu_h=0, nu_v=None if not p.lambda_v + p.tau_v else 0)
    yield Stationary(nu_h=None if not p.lambda_h + p.tau_h else 0, nu_v=0)


def _half_off_the_axes(p: Parameters) -> Iterator[Stationary]:
    """Solve the two flux equations for positive intensities, then lambda_0 = p_0 nu_h nu_v."""
    for product in _solve((p.p_0, p.lambda_0)):
        for family in _balanced_fluxes(p):
            if product is None:
                yield family
            elif product:
                yield from _with_product(family, product)


def _balanced_fluxes(p: Parameters) -> Iterator[Stationary]:
    a, b_v, b_h = invariants(p).values()
    if a:
        if b_v and b_h:
            yield Stationary(nu_h=a / b_h, nu_v=a / b_v)
    elif p.tau_v and p.tau_h:  # With A = 0, lines do not split.
        if not p.p_v + p.p_h:
            yield Stationary(ratio=p.tau_h / p.tau_v)
    elif not (p.tau_v or p.tau_h):  # If only one direction turned, its lines would drain away.
        for h in _solve((p.p_v, p.lambda_v)):
            for v in _solve((p.p_h, p.lambda_h)):
                if 0 not in (h, v):
                    yield Stationary(nu_h=h, nu_v=v)


def _with_product(family: Stationary, product: Fraction) -> Iterator[Stationary]:
    h, v = family.nu_h, family.nu_v
    if isinstance(family.ratio, Fraction):
        yield Stationary(nu_h=sqrt(product / family.ratio), nu_v=sqrt(product * family.ratio))
    elif isinstance(h, Fraction):
        if v in (None, product / h):
            yield Stationary(nu_h=h, nu_v=product / h)
    elif isinstance(v, Fraction):
        yield Stationary(nu_h=product / v, nu_v=v)
    else:
        yield Stationary(product=product)
