"""Check all that models claim: by the solver, by the density, and by simulation."""

import copy
from collections.abc import Iterator

import attrs
import numpy as np

from zoo.analysis.claims import Claim, claims_of, natural_size
from zoo.analysis.features import Features
from zoo.analysis.measuring import Measurer
from zoo.analysis.observables import zoo_observables
from zoo.analysis.two_sample import compare_laws
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import moved
from zoo.diagram.stream import gather
from zoo.diagram.window import Window
from zoo.jobs.job import Job
from zoo.jobs.seeds import common_seed, derived_seed
from zoo.jobs.source import sampled
from zoo.model.config import DEFAULT_MAX_SEGMENTS, RunConfig
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import progress
from zoo.runtime.workers import Workers
from zoo.sampler.plan import plan_for
from zoo.theory.density import log_density

_LINES_ACROSS, _REPLICAS, _REPLICAS_FOR_THE_DENSITY = 4, 10_000, 200
_MOST_WORK_BY_DEFAULT = 1_000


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


def check_claims(jobs: list[Job], alpha: float, workers: Workers) -> Verification:
    seed = common_seed(job.chosen.get("seed") for job in jobs)
    checks: list[Check] = []
    work: list[tuple[str, Claim, RunConfig]] = []
    for job in jobs:
        name = job.instance.name or str(job.law.parameters)
        if job.creations:
            raise ZooError("claims are about Poisson creations, so verify takes no given ones")
        try:
            claims = claims_of(job)
        except ZooError as error:
            checks.append(Check(name, "its declared reverses", "solver", False, detail=str(error)))
            continue
        for claim in claims:
            work.append(
                (name, claim, _config(job, claim, derived_seed(seed, f"claim {len(work)}")))
            )
    threshold = alpha / max(len(work), 1)  # Bonferroni's: each claim gets one simulation.
    with progress("verifying", len(work)) as advance:
        for name, claim, config in work:
            checks += _check(name, claim, config, threshold, workers)
            advance(1)
    return Verification(all(check.passed for check in checks), alpha, threshold, str(seed), checks)


def _config(job: Job, claim: Claim, seed: int) -> RunConfig:
    """Refuses, before any claim is tested, a simulation that is too large."""
    job = attrs.evolve(job, law=claim.law).with_choices(seed=seed)
    config = job.config(size=natural_size(claim.law, _LINES_ACROSS), replicas=_REPLICAS)
    if config.replicas < 100:
        raise ZooError("verify needs at least 100 replicas to be able to reject a claim")
    while not job.chosen.keys() & {"size", "window"} and _is_crowded(claim, config):
        config = job.config(size=[side * 0.8 for side in config.size], replicas=_REPLICAS)
    for side in _sides(claim, config):
        plan_for(side, kept_together=False)
    return config


def _is_crowded(claim: Claim, config: RunConfig) -> bool:
    """Lines that multiply fill a window that looks small by the intensities on its edges."""
    try:
        works = [plan_for(side, kept_together=False).work for side in _sides(claim, config)]
    except TooLargeError:
        return config.max_segments >= DEFAULT_MAX_SEGMENTS
    return max(works) > _MOST_WORK_BY_DEFAULT


def _sides(claim: Claim, config: RunConfig) -> tuple[RunConfig, RunConfig]:
    """The two runs that are compared."""
    other = attrs.evolve(config, seed=derived_seed(config.seed, "other side"))
    x0, x1, y0, y1 = config.window
    if claim.image:
        window = (y0, y1, x0, x1) if claim.symmetry.swap else config.window
        return config, attrs.evolve(other, law=claim.image, window=window)
    # Stationary means that the part beyond a shifted corner has the law of a fresh sample.
    return attrs.evolve(config, window=(x0, 2 * x1 - x0, y0, 2 * y1 - y0)), other


def _check(
    model: str, claim: Claim, config: RunConfig, threshold: float, workers: Workers
) -> Iterator[Check]:
    if claim.solver:
        yield Check(model, claim.text, "solver", claim.solver[0], detail=claim.solver[1])
    if claim.image and claim.law.intensities:
        yield Check(model, claim.text, "density", _densities_agree(claim, config, workers))
    p_value, culprit = _simulate(claim, config, threshold, workers)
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
    measurer = Measurer(list(zoo_observables()), copy.copy)
    first, second = _sides(claim, config)
    beyond = (
        Window(config.window[1], first.window[1], config.window[3], first.window[3])
        if not claim.image
        else None
    )
    view = Features(measurer, claim.symmetry, beyond)
    sources = sampled(first, workers), sampled(second, workers)
    tested = compare_laws(
        sources, (view, Features(measurer)), threshold, config.seed, thorough=False
    )
    culprits = (f"{d.statistic}: {d.first:.4g}, not {d.second:.4g}" for d in tested.differences)
    return tested.p_value, next(culprits, "")
