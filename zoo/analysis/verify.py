"""Check all that models claim: by the solver, by the density, and by simulation."""

import copy
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from zoo.analysis.claims import Claim, claims_of, natural_size
from zoo.analysis.features import Features
from zoo.analysis.measuring import Measurer
from zoo.analysis.observables import zoo_observables
from zoo.analysis.two_sample import compare_laws
from zoo.catalogue.registry import registry
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import moved
from zoo.diagram.stream import gather
from zoo.diagram.window import Window
from zoo.jobs.job import ModelLike, Request, RunOptions, given_options, request, workers_of
from zoo.jobs.seeds import derived_seed, new_seed
from zoo.jobs.source import sampled
from zoo.model.config import RunConfig, parse_seed
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import progress
from zoo.runtime.workers import Workers
from zoo.theory.density import log_density

_LINES_ACROSS, _REPLICAS, _REPLICAS_FOR_THE_DENSITY = 4, 10_000, 200


@attrs.frozen
class Check:
    """One row of the table. `method` is "solver", "density" or "simulation"."""

    model: str
    claim: str
    method: str
    passed: bool
    p_value: float | None = None
    detail: str = ""


@attrs.frozen
class Verification:
    """The keys of `zoo verify --json`. A simulation fails if its p-value is at most `threshold`."""

    passed: bool
    alpha: float
    threshold: float
    seed: str
    checks: list[Check]


def check_claims(models: Sequence[ModelLike], level: float, options: RunOptions) -> Verification:
    given = given_options(options)
    seed = parse_seed(given.get("seed", new_seed()))
    chosen = bool(given.keys() & {"nu_h", "nu_v", "boundary"})
    checks: list[Check] = []
    work: list[tuple[str, Request, Claim]] = []
    for model in models or [entry.name for entry in registry().sorted_models()]:
        asked = request(model, options)
        name = asked.instance.name or str(asked.law.parameters)
        if asked.law.creations is not None:
            raise ZooError("claims are about Poisson creations, so verify takes no given ones")
        try:
            work += [(name, asked, claim) for claim in claims_of(asked, boundary_chosen=chosen)]
        except ZooError as error:
            checks.append(Check(name, "its declared reverses", "solver", False, detail=str(error)))
    threshold = level / max(len(work), 1)  # Bonferroni's: each claim gets one simulation.
    with progress("verifying", len(work)) as advance:
        for index, (name, asked, claim) in enumerate(work):
            config = attrs.evolve(
                asked.config(size=natural_size(claim.law, _LINES_ACROSS), replicas=_REPLICAS),
                law=claim.law,
                seed=derived_seed(seed, f"claim {index}"),
            )
            if config.replicas < 100:
                raise ZooError("verify needs at least 100 replicas to be able to reject a claim")
            checks += _check(name, claim, config, threshold, workers_of(options))
            advance(1)
    return Verification(all(check.passed for check in checks), level, threshold, str(seed), checks)


def _check(
    model: str, claim: Claim, config: RunConfig, threshold: float, workers: Workers
) -> Iterator[Check]:
    if claim.solver:
        yield Check(model, claim.text, "solver", claim.solver[0], detail=claim.solver[1])
    try:
        if claim.image and claim.law.intensities:
            holds = _densities_agree(claim, config, workers)
            yield Check(model, claim.text, "density", holds)
        p_value, culprit = _simulate(claim, config, threshold, workers)
    except TooLargeError as error:
        yield Check(model, claim.text, "simulation", False, detail=str(error))
    else:
        passed = p_value > threshold
        yield Check(model, claim.text, "simulation", passed, p_value, "" if passed else culprit)


def _densities_agree(claim: Claim, config: RunConfig, workers: Workers) -> bool:
    assert claim.image
    before = gather(
        sampled(attrs.evolve(config, replicas=_REPLICAS_FOR_THE_DENSITY), workers).stream
    )
    after = moved(before, claim.symmetry)
    return np.allclose(
        log_density(tallies_of(before), before.window, claim.law),
        log_density(tallies_of(after), after.window, claim.image),
        rtol=1e-9,
        atol=1e-7,
    )


def _simulate(
    claim: Claim, config: RunConfig, threshold: float, workers: Workers
) -> tuple[float, str]:
    """The p-value, and the statistic that differs most."""
    measurer, (width, height) = Measurer(list(zoo_observables()), copy.copy), config.size
    other = attrs.evolve(config, seed=derived_seed(config.seed, "other side"))
    if claim.image:
        view = Features(measurer, claim.symmetry)
        size = config.size[:: -1 if claim.symmetry.swap else 1]
        other = attrs.evolve(other, law=claim.image, size=size)
    else:
        # Stationary means that the part beyond a shifted corner has the law of a fresh sample.
        view = Features(measurer, crop=Window(width, 2 * width, height, 2 * height))
        config = attrs.evolve(config, size=(2 * width, 2 * height))
    sources = sampled(config, workers), sampled(other, workers)
    tested = compare_laws(
        sources, (view, Features(measurer)), threshold, config.seed, thorough=False
    )
    culprits = (f"{d.statistic}: {d.first:.4g}, not {d.second:.4g}" for d in tested.differences)
    return tested.p_value, next(culprits, "")
