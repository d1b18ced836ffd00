"""The claims of a system, and those of the solver about it, each with the runs that test it."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from zoo.catalogue.entry import Instance, Reverse
from zoo.catalogue.names import resolve_any
from zoo.catalogue.system_entry import SystemInstance
from zoo.dynamics.forecast import MeanField
from zoo.dynamics.plan import Plan, plan_for
from zoo.dynamics.runner import run_all
from zoo.history.events import events_of
from zoo.history.geometry import TrackSet
from zoo.history.tallies import tally_of
from zoo.jobs.options import BOUNDARY_OPTIONS, Chosen, workers_of
from zoo.jobs.seeds import Seeds
from zoo.jobs.time.exact import declared_curves, expected
from zoo.jobs.time.marks import mark_terms, marks_test
from zoo.jobs.time.names import name_in_time, turn_named
from zoo.jobs.time.observing import Tallier, has_a_density, log_density, written
from zoo.jobs.time.sides import features_for
from zoo.jobs.time.source import TimeSource
from zoo.jobs.time.starts import ChosenStart, as_system, start_of, uses_the_boundary
from zoo.jobs.trials import REPLICAS, REPLICAS_FOR_THE_DENSITY, Claim, Pair
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.system import same_system
from zoo.model.time_config import Densities, EvolveConfig, densities_text
from zoo.model.turns import TURNS, Turn
from zoo.runtime.arrays import Floats, bin_sums, group_of_rows
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import note, note_unused
from zoo.runtime.workers import Workers
from zoo.statistics.means import MeansTest
from zoo.streams.stream import gather
from zoo.theory.time.balance import (
    NO_FORMULAS,
    applies,
    closing_speed,
    firing,
    present_in,
    reachable,
)
from zoo.theory.time.families import families
from zoo.theory.time.laws import image_of, not_stationary
from zoo.theory.time.reverses import mirror_names

# In units of the mean time between a bullet's events.
_TIMES = np.array([0.5, 2.0, 8.0])
_FEWEST_BULLETS = 40
_FEWEST_FOR_A_TEST = 1_000  # In all replicas, so that a count is nearly normal.
_MOST_FAMILIES_TRIED = 4
# Histories are compared on a ring that holds so many bullets, until each has had so many events.
_BULLETS_COMPARED, _EVENTS_COMPARED = 10, 2


def time_claims(
    found: Instance | SystemInstance, chosen: Chosen, seeds: Seeds, *, start_is_claimed: bool
) -> list[Claim]:
    """If the `start_is_claimed`, the one claim is that the chosen start is stationary."""
    system = as_system(found, chosen)
    used = {"seed", "replicas", "max_segments", "threads", "executor", "start"}
    used |= set(BOUNDARY_OPTIONS) if uses_the_boundary(found, chosen) else set()
    note_unused(sorted(chosen.keys() - used), "a system's claims choose their own ring and times")
    run, own = _Runs(system, chosen, seeds), start_of(system, chosen)
    if not isinstance(own.start, dict):
        if start_is_claimed:
            raise ZooError("claims are about Poisson starts, so verify takes no given bullets")
        own = ChosenStart(system.start)
    if start_is_claimed:
        return [_stationary(run, own), *_reverses(run, own, ())]
    starts = [ChosenStart(densities) for densities in system.stationary]
    if own.start and own not in starts and not not_stationary(run.config(own)):
        starts.append(own)
    starts = starts or _examples(system)
    claims = [_stationary(run, start) for start in starts]
    if system.start and system.exact:
        claims += _curves(run, ChosenStart(system.start), declared=True)
    if own.start and own not in starts:
        claims += _curves(run, own, declared=False)
    if own.start:
        claims += _reverses(run, own, system.reverses)
    elif system.reverses:
        claims.append(Claim("its declared reverses", (False, "they need a default start")))
    if starts and own not in starts:  # Time can be reversed only from a stationary start.
        where = f", at {_in_words(run.config(starts[0]))}"
        claims += [c._replace(text=c.text + where) for c in _reverses(run, starts[0], ())[:1]]
    if not claims and system.rulebook.has_formulas:
        note(f"{system.name} claims nothing, and {NO_FORMULAS}. --start claims a stationary start")
    elif not claims:
        note(f"{system.name} has no start, and no stationary one with bullets: nothing is claimed")
    return claims


def _examples(system: SystemInstance) -> list[ChosenStart]:
    listed = [family for family in families(system.rulebook).listed if family.species]
    if len(listed) > _MOST_FAMILIES_TRIED:
        note(f"of {len(listed)} stationary families, the first {_MOST_FAMILIES_TRIED} are tried")
    return [ChosenStart(f.example, not f.is_exact) for f in listed[:_MOST_FAMILIES_TRIED]]


class _Runs(NamedTuple):
    """Makes runs on rings and for times that suit a start."""

    system: SystemInstance
    chosen: Chosen
    seeds: Seeds

    def config(self, start: ChosenStart, bullets: float = 1, events: float = 1) -> EvolveConfig:
        """With about so many bullets, each of which has about so many events."""
        assert isinstance(start.start, dict)
        densities = np.array(list(map(float, start.start.values())))
        total = float(densities.sum()) or 1
        return EvolveConfig(
            rulebook=self.system.rulebook,
            start=start.start,
            is_rounded=start.is_rounded,
            length=bullets / total,
            time=events * total / (MeanField(self.system.rulebook).event_rate(densities) or total),
            seed=0,
            replicas=self.chosen.get("replicas", REPLICAS),
            max_segments=self.chosen.get("max_segments", DEFAULT_MAX_SEGMENTS),
        )

    def plan(self, config: EvolveConfig, times: Floats | None = None) -> Plan:
        seeded = attrs.evolve(config, seed=self.seeds.next())
        return plan_for(seeded, times)

    def source(self, config: EvolveConfig) -> TimeSource:
        return TimeSource.evolved(self.plan(config), workers_of(self.chosen))

    def counting(self, start: ChosenStart) -> Plan:
        """On such a ring, pairs of places are as on the whole line."""
        config = self.config(start, _FEWEST_BULLETS, _TIMES[-1])
        length = max(config.length, 2 * config.rulebook.spread * config.time)
        return self.plan(attrs.evolve(config, length=length), config.time * _TIMES / _TIMES[-1])


def _in_words(config: EvolveConfig) -> str:
    densities = densities_text(config.poisson or {}, config.is_rounded)
    return ", ".join(f"{name} = {density}" for name, density in densities.items())


def _stationary(run: _Runs, start: ChosenStart) -> Claim:
    plan = run.counting(start)
    densities, reason = plan.config.poisson or {}, not_stationary(plan.config)
    solver = (not reason, reason or "") if applies(plan.config.rulebook, densities) else None
    curves = {name: np.full(len(_TIMES), float(density)) for name, density in densities.items()}
    simulation = partial(_stationarity_test, plan, curves, workers_of(run.chosen))
    return Claim(f"stationary: {_in_words(plan.config)}", solver, simulation=simulation)


def _curves(run: _Runs, start: ChosenStart, *, declared: bool) -> list[Claim]:
    """The densities in time that the entry declares, or else those that the solver gives."""
    plan = run.counting(start)
    if declared:
        curves, is_poisson = declared_curves(run.system, plan.stage.times), False
    else:
        densities, _, is_poisson = expected(plan.config, None, plan.stage.times)
        curves = {name: curve for name, curve in densities.items() if np.isfinite(curve).all()}
    text = f"{'exact' if declared else 'solved'} density of {', '.join(curves)}"
    simulation = partial(_counts_test, plan, curves, workers_of(run.chosen), is_poisson=is_poisson)
    return [Claim(text, simulation=simulation)] if curves else []


def _stationarity_test(
    plan: Plan, curves: dict[str, Floats], workers: Workers
) -> tuple[float, str]:
    """Of the counts; and of the speeds and weights, where those can change their laws."""
    verdicts = [_counts_test(plan, curves, workers, is_poisson=True)]
    if terms := mark_terms(plan.config.rulebook):
        verdicts.append(marks_test(plan, terms, workers))
    p_value, culprit = min(verdicts)
    return min(len(verdicts) * p_value, 1), culprit


def _counts_test(
    plan: Plan, curves: dict[str, Floats], workers: Workers, *, is_poisson: bool
) -> tuple[float, str]:
    times, config = plan.stage.times, plan.config
    labels = [f"{name} at time {t:.3g}" for name in curves for t in times]
    means: Floats = config.length * np.array(list(curves.values())).ravel()
    # Poisson counts have their mean as their variance too.
    kinds = ("mean", "variance")[: 1 + is_poisson]
    targets = np.tile(means, len(kinds))
    test = MeansTest([f"{kind} count of {label}" for kind in kinds for label in labels], targets)
    chosen = [config.rulebook.species.index(name) for name in curves]
    for ran in run_all(plan, workers):
        counts = ran.counts[:, :, 0, chosen].T.reshape(len(means), -1)
        test.add(np.concatenate([counts, (counts - means[:, None]) ** 2][: len(kinds)]))
    return test.verdict(np.maximum(test.means, targets) * config.replicas >= _FEWEST_FOR_A_TEST)


def _reverses(run: _Runs, start: ChosenStart, declared: Iterable[Reverse]) -> list[Claim]:
    """Those that the entry declares, and the solver's for the other symmetries."""
    config = run.config(start, _BULLETS_COMPARED, _EVENTS_COMPARED)
    claims, covered = [], {"identity"}
    for claim in declared:
        try:
            turn = turn_named(claim.symmetry)
            claims.append(_declared(run, config, turn, claim))
        except TooLargeError:
            raise
        except ZooError as error:
            return [Claim("its declared reverses", (False, str(error)))]
        covered.add(turn.name)
    for turn in TURNS.values():
        if turn.name not in covered and (image := image_of(config, turn).config):
            name = name_in_time(image, run.system.name) or "the solver's reverse"
            claims.append(_reverse(run, config, turn, image, name))
    return claims


def _declared(run: _Runs, config: EvolveConfig, turn: Turn, claim: Reverse) -> Claim:
    if claim.boundary:
        raise ZooError("a system's reverse is claimed for its default start, and has no boundary")
    target = as_system(resolve_any(claim.model), Chosen(start="empty"))
    if set(target.rulebook.species) != set(config.rulebook.species):
        raise ZooError(f"{target.name} has other species")
    start = config.poisson or {}
    names = mirror_names(config.rulebook.speeds) if turn.negates_speeds else {k: k for k in start}
    densities = {name: start[names[name]] for name in target.rulebook.species}
    image = attrs.evolve(config, rulebook=target.rulebook, start=densities)
    found, reason = image_of(config, turn)
    solver = (False, reason) if applies(config.rulebook, start) else None
    if found:
        present = reachable(found.rulebook, present_in(densities))
        agrees = same_system(firing(found.rulebook, present), firing(target.rulebook, present))
        rules = found.rulebook.as_text()["rules"]
        solver = agrees, "" if agrees else f"the reverse has the rules {rules}"
    return _reverse(run, config, turn, image, target.name)._replace(solver=solver)


def _reverse(run: _Runs, config: EvolveConfig, turn: Turn, image: EvolveConfig, name: str) -> Claim:
    first, second = run.source(config), run.source(image)
    pair = Pair((first, second), features_for(first, second, turn), turn.name, run.seeds.next())
    few = run.source(attrs.evolve(config, replicas=REPLICAS_FOR_THE_DENSITY))
    density = None
    everything: Densities = dict.fromkeys(config.rulebook.species, Fraction(1))
    if applies(config.rulebook, everything) and all(
        map(has_a_density, (config.rulebook, image.rulebook))
    ):
        density = partial(_densities_agree, few, turn, image)
    return Claim(f"{turn.name} gives {name}", None, density, pair)


def _densities_agree(source: TimeSource, turn: Turn, image: EvolveConfig) -> bool:
    held = source.held()
    before, after = gather(held.stream), gather(held.transformed(turn.name).stream)
    densities = _log_density(before, source.plan.config), _log_density(after, image)
    return np.allclose(*densities, rtol=1e-9, atol=1e-7)


def _log_density(history: TrackSet, config: EvolveConfig) -> Floats:
    """With the start's weight, and each meeting's closing speed: a symmetry keeps this one."""
    events, rulebook, species = events_of(history), config.rulebook, history.species
    tallier = Tallier(history, written({*events.kinds, *rulebook.kinds}, species))
    tally = tally_of(history, events)
    total = log_density(tallier.counts_and_exposures(tally), tallier, rulebook)
    for (reactants, _), counts in tally.events.items():
        total += counts * math.log(closing_speed(rulebook, reactants) or 1)
    first = history.rows.event0 == 0
    replica, densities = group_of_rows(history.offsets)[first], config.poisson or {}
    with np.errstate(divide="ignore"):
        weights = np.log([float(densities[name]) for name in species])
    return total + bin_sums(replica, weights[history.rows.species[first]], history.replicas)
