"""Bullets in time, as a source."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from zoo.catalogue.entry import Instance
from zoo.catalogue.extensions import Format
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.parts import R
from zoo.diagram.window import Window, WindowLike, as_window
from zoo.dynamics.kernel import ENGINE_VERSION
from zoo.dynamics.plan import Plan, plan_for
from zoo.dynamics.runner import Ran, run_all
from zoo.dynamics.tracks import reduce_tracks, stream_tracks, with_an_end
from zoo.history.cut import speeds_seen
from zoo.history.geometry import TrackSet
from zoo.history.symmetry import turned
from zoo.history.tallies import Tally
from zoo.history.term_sums import gauge_at
from zoo.jobs.files import is_text
from zoo.jobs.options import Chosen, workers_of
from zoo.jobs.provenance import first_step
from zoo.jobs.source import Measured, Observer, Slices, Source, Wrapper
from zoo.jobs.time.exact import Expected, expected
from zoo.jobs.time.job import time_job
from zoo.jobs.time.names import entry_named, turn_named
from zoo.jobs.time.observing import Tallier, has_a_density, log_density, observe_batch, written
from zoo.jobs.time.provenance import config_of, described, law_of, of_run
from zoo.jobs.time.slices import slices_at
from zoo.jobs.time.stored import Stored
from zoo.jobs.writers import PictureFormat, StreamFormat
from zoo.model.exact import NumberLike
from zoo.model.formula import Formula
from zoo.model.system import Kind, Rulebook
from zoo.model.terms import LENGTH, TIME, Terms, terms_of
from zoo.model.time_config import EvolveConfig, time_until
from zoo.model.turns import Turn
from zoo.pictures.drawing import Drawing
from zoo.pictures.history import compose_history
from zoo.pictures.style import Style
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note, note_unused
from zoo.runtime.spelling import folded
from zoo.runtime.workers import Workers
from zoo.statistics.moments import finite
from zoo.streams.geometry import Provenance
from zoo.streams.store import Store
from zoo.streams.stream import Stream
from zoo.theory.moments import Known
from zoo.theory.rates import Rate
from zoo.theory.time.reverses import mirror_names


@attrs.frozen(kw_only=True, eq=False)
class TimeSource(Source[TrackSet]):
    """A model has the `system` that it runs as. A `crop` is for pictures."""

    NOUN = "history"
    WORDS: ClassVar[Mapping[str, str]] = {"time": TIME, "length": LENGTH}

    system: SystemInstance | None = None
    crop: Window | None = None
    kinds_seen: frozenset[Kind] | None = None  # Once it is checked.
    terms: Terms | None = None

    @classmethod
    def run(cls, found: Instance | SystemInstance, chosen: Chosen) -> Self:
        note_unused(chosen.keys() & {"at"}, "only `zoo evolve` counts at several times")
        system, config, times = time_job(found, {**chosen, "at": ()})
        return cls.evolved(plan_for(config, times), workers_of(chosen), system)

    @classmethod
    def evolved(
        cls,
        plan: Plan,
        workers: Workers,
        system: SystemInstance | None = None,
        listener: Callable[[Ran], None] | None = None,
    ) -> Self:
        stream = stream_tracks(plan, of_run(plan.config), workers, listener)
        label = plan.config.model or "system"
        return cls(label=label, stream=stream, workers=workers, plan=plan, system=system)

    @classmethod
    def read(cls, path: Path, window: WindowLike | None) -> Store[TrackSet]:
        from zoo.formats import history_csv, history_hdf5

        note_unused(["window"] * (window is not None), "a history has its own length and time")
        return history_csv.read(path) if is_text(path) else history_hdf5.read(path, law_of)

    @functools.cached_property
    def config(self) -> EvolveConfig | None:
        """A run that has its law, if that is known."""
        return self.plan.config if self.plan else law_of(self.provenance)

    @property
    def rulebook(self) -> Rulebook | None:
        return self.config.rulebook if self.config else None

    @property
    def end(self) -> float:
        """Infinite also for the history of an endless run, which is stored up to a finite time."""
        is_endless = self.config and math.isinf(self.config.time)
        return math.inf if is_endless else self.stream.frame.time

    @functools.cached_property
    def stored(self) -> Stored:
        assert self.store
        return Stored(self.store, self.config, self.label, self.workers.threads)

    def checked(self, *, strict: bool = False) -> Self:
        if not self.store:
            return self
        kinds = {kind for part in self.stored.parts(strict=strict) for kind in part.events.kinds}
        return attrs.evolve(self, kinds_seen=frozenset(kinds))

    @functools.cached_property
    def tallier(self) -> Tallier:
        if self.rulebook:
            kinds = {kind: str(rule) for kind, rule in self.rulebook.kinds.items()}
        elif self.store and self.kinds_seen is None:
            kinds = written(self.stored.kinds(), self.observables)
        else:
            kinds = written(self.kinds_seen or (), self.observables)
        frame = self.stream.frame
        return Tallier(TrackSet(frame.length, frame.time, frame.is_open, frame.species), kinds)

    def remade(self, max_segments: NumberLike) -> list[Self]:
        first_step(self.provenance, "evolve", "engine", ENGINE_VERSION)
        config = config_of(self.provenance)
        assert config
        plan = plan_for(attrs.evolve(config, max_segments=max_segments))
        return [self.evolved(plan, self.workers).held()]

    def held(self) -> Self:
        return Source.held(attrs.evolve(self, stream=with_an_end(self.stream)))

    def _described(self, provenance: Provenance, frame: TrackSet) -> Provenance:
        return described(provenance)

    def transformed(self, symmetry: str) -> Self:
        turn = turn_named(symmetry)
        stream = turned(self.stream, turn, self.names_after(turn))
        image = self.after({"step": "transform", "symmetry": turn.name}, stream)
        return attrs.evolve(image, system=None)

    def names_after(self, turn: Turn) -> dict[str, str]:
        """The name that a bullet takes. Refuses a turn that gives no history."""
        for (_, products), text in self.tallier.kinds.items() if turn.in_time else ():
            if len(products) > 2:
                raise ZooError(
                    f"{turn.name} runs time backward, and the rule {quoted(text)} would then make "
                    f"{len(products)} bullets meet at one point, which they never do"
                )
        same = {name: name for name in self.observables}
        if not turn.negates_speeds:
            return same
        if run := config_of(self.provenance):
            return mirror_names(run.rulebook.speeds)
        seen = speeds_seen(self.stream)
        fixed = {name: Fraction(low) for name, (low, high) in seen.items() if low == high}
        if len(fixed) < len(same):
            note("not every species shows one speed in this history, so all keep their names")
        return mirror_names(fixed) if len(fixed) == len(same) else same

    def cropped(self, window: WindowLike) -> Self:
        return attrs.evolve(self, crop=as_window(window))

    def check_format(self, kind: Format) -> None:
        if not isinstance(kind, PictureFormat | StreamFormat):
            raise ZooError(f"the format {kind.name} is a plugin's, and so for diagrams")
        if self.crop and isinstance(kind, StreamFormat):
            raise ZooError("a part of a history can only be drawn")

    def write(self, format_name: str, path: Path) -> None:
        if format_name == "csv" and math.isinf(self.end):
            note("a CSV file does not say that its run was endless; measures will take its end")
        Source.write(self, format_name, path)

    def _drawn(self, style: Style) -> Stream[TrackSet]:
        note_unused(style.choices, "a history is drawn with time upward, and its species in colour")
        return self.shown().stream

    def drawing(self, style: Style, kind: PictureFormat | None = None) -> Drawing:
        most_strokes = kind.most_segments if kind else None
        return compose_history(self._drawn(style), self.crop, most_strokes)[0]

    def page(self, style: Style, kind: PictureFormat) -> dict[str, Any]:
        from zoo.jobs.time.scenes import history_page

        return history_page(self._drawn(style), self.config, self.crop, kind.most_segments)

    def _sound(self) -> Self:
        """A history in memory was checked when it was loaded."""
        is_checked = self.kinds_seen is not None or (self.store and self.store.in_memory)
        return self if is_checked else self.checked()

    def slices(self, direction: str, at: NumberLike | None) -> Slices:
        if folded(direction) not in ("antidiagonal", "horizontal"):
            raise ZooError("a history is cut at a time, which --at gives, and along no other line")
        note_unused(["line"] * (folded(direction) == "horizontal"), "a history is cut at a time")
        stream = self._sound().held().stream
        frame = stream.frame
        if math.isinf(self.end):
            note(
                f"an endless run is kept to time {frame.time:.6g}, a little past its last meeting. "
                "--at can be up to that, and is by default half of it"
            )
        time = frame.time / 2 if at is None else time_until(at, frame.time)
        return slices_at(stream, time, self.config, self.expected_at(time))

    @property
    def observables(self) -> list[str]:
        return list(self.stream.frame.species)

    def observer(self, as_diagram: Wrapper, needed: set[str]) -> Observer:
        alone = self.workers.executor is None and self.workers.threads == 1
        return Observer(partial(observe_batch, self.plan, self.tallier), alone)

    def measuring(self, formulas: list[Formula], constants: Mapping[str, float]) -> Self:
        if not formulas:
            return self
        terms = terms_of(formulas, {**constants, LENGTH: self.stream.frame.length}, self.end)
        return attrs.evolve(self, terms=terms, plan=self.plan and self.plan.measuring(terms))

    def _tallies(self) -> Iterator[tuple[Tally, dict[str, Floats]]]:
        """Each batch's, with its terms."""
        if not self.store:
            for ran in run_all(self.plan, self.workers):
                assert ran.tally
                yield ran.tally, ran.sums.at_the_end() if ran.sums else {}
            return
        gauge = gauge_at(self.end, self.terms or Terms({}, {}), self.stream.frame)
        for _, tally, sums in self.stored.sums(gauge):
            yield tally, sums.at_the_end() if self.terms else {}

    def observations(self, as_diagram: Wrapper) -> Iterator[Measured]:
        for tally, terms in self._tallies():
            columns = self.tallier.counts_and_exposures(tally)
            values = self.tallier.observables(tally) | {text: columns[text] for text in self.events}
            # A species keeps that name.
            if (rules := self.rulebook) and has_a_density(rules) and "log_density" not in values:
                values["log_density"] = log_density(columns, self.tallier, rules)
            yield Measured(values | terms, {})

    @property
    def events(self) -> list[str]:
        return list(self.tallier.kinds.values())

    @property
    def rates(self) -> Mapping[str, Rate]:
        return self.tallier.estimable(self.rulebook, self.stream.frame)

    def counts_and_exposures(self) -> Iterator[Mapping[str, Any]]:
        return (self.tallier.counts_and_exposures(tally) for tally, _ in self._tallies())

    def reduce(self, reducer: Callable[[TrackSet], R]) -> Iterator[R]:
        if not self.store:
            return reduce_tracks(self.plan, reducer, self.workers)
        return map(reducer, self._sound().stored.whole_replicas())

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return 0.0, self.stream.frame.length, 0.0, self.stream.frame.time

    def expected_at(self, *times: float) -> Expected:
        config = self.config
        if not config:
            unknown = np.full(len(times), np.nan)
            return Expected(dict.fromkeys(self.observables, unknown), {}, is_poisson=False)
        system = self.system or entry_named(config.model)
        is_its_entry = system and system.rulebook == config.rulebook
        return expected(config, system if is_its_entry else None, np.array(times))

    def exact_means(self) -> Mapping[str, float | None]:
        densities, events, _ = self.expected_at(self.stream.frame.time)
        unknown = np.full(1, np.nan)
        counts = {text: events.get(kind, unknown) for kind, text in self.tallier.kinds.items()}
        return {name: finite(curve[0]) for name, curve in (densities | counts).items()}

    def known(self) -> Known:
        frame = self.stream.frame
        densities, _, is_poisson = self.expected_at(frame.time)
        means = {name: float(curve[0]) for name, curve in densities.items()}
        pairs = itertools.combinations_with_replacement(sorted(means), 2) if is_poisson else ()
        covariances: dict[tuple[str, ...], float]
        covariances = {(a, b): means[a] / frame.length * (a == b) for a, b in pairs}
        return Known(means, covariances, {TIME: self.end, LENGTH: frame.length})
