"""Diagrams on a window, as a source. What `zoo sample` can do without is imported when used."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import attrs

from zoo.catalogue.entry import Instance
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.check import COUNTING, census, filled_tallies, measure_store
from zoo.diagram.cut import cutter, line_in
from zoo.diagram.geometry import SegmentSet, cropped, moved
from zoo.diagram.kinds import COUNTED, INTERIOR_ARMS, KINDS
from zoo.diagram.parts import Instrument, P, R
from zoo.diagram.skeleton import canonical
from zoo.diagram.symmetry import SYMMETRIES, symmetry_named
from zoo.diagram.window import Window, WindowLike, as_window, bounds_of
from zoo.jobs.options import Chosen, workers_of
from zoo.jobs.provenance import Step, first_step
from zoo.jobs.source import Measured, Observer, Slices, Source, Wrapper
from zoo.jobs.window.job import Job, job_of
from zoo.jobs.window.observing import measurer_for
from zoo.jobs.window.provenance import arithmetics, config_of, described, law_of, of_sample
from zoo.jobs.writers import PictureFormat
from zoo.model.config import RunConfig
from zoo.model.exact import NumberLike
from zoo.model.law import Law
from zoo.pictures.drawing import Drawing
from zoo.pictures.style import Style
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import note
from zoo.runtime.plurals import count
from zoo.runtime.resources import require_total_work
from zoo.runtime.workers import Workers
from zoo.sampler.ensemble import (
    Batch,
    measure_samples,
    reduce_batch,
    reduce_samples,
    stream_samples,
    threads_share_a_replica,
)
from zoo.sampler.kernel import SAMPLER_VERSION
from zoo.sampler.plan import plan_for
from zoo.statistics.point_process import Points
from zoo.streams.geometry import Provenance
from zoo.streams.store import Store, stream_of
from zoo.streams.stream import Stream, gather, mapped, tracked
from zoo.theory.rates import Rate
from zoo.theory.window.density import RATES, counts_and_exposures, log_density, stationary_means

if TYPE_CHECKING:
    from zoo.theory.moments import Known


@attrs.frozen(kw_only=True, eq=False)
class WindowSource(Source[SegmentSet]):
    """A model's `job` has the given points as they were before any was moved."""

    NOUN = "diagram"

    job: Job | None = None

    @classmethod
    def run(
        cls, found: Instance | SystemInstance, chosen: Chosen, kept: bool = False, **defaults: Any
    ) -> Self:
        """`defaults` apply where the user and the config are silent."""
        job = job_of(found, chosen)
        source = cls.sampled(job.config(**defaults), workers_of(chosen), kept=kept)
        return attrs.evolve(source, job=job)

    @classmethod
    def sampled(cls, config: RunConfig, workers: Workers, *, kept: bool = False) -> Self:
        """Replicas that are `kept` count together against the limit on segments."""
        plan = plan_for(config, kept_together=kept)
        require_total_work(plan.total_work, config.max_segments, count(config.replicas, "replica"))
        stream = stream_samples(plan, of_sample(config), workers)
        label = config.model or str(config.law.parameters)
        return cls(label=label, stream=stream, workers=workers, plan=plan)

    @classmethod
    def read(cls, path: Path, window: WindowLike | None) -> Store[SegmentSet]:
        from zoo.formats import diagram_csv, diagram_hdf5
        from zoo.jobs.files import is_text

        wanted = None if window is None else as_window(window)
        store = diagram_csv.read(path, wanted) if is_text(path) else diagram_hdf5.read(path, law_of)
        if wanted not in (None, store.frame.window):
            note(
                f"{path} has its own window, {store.frame.window}, so --window does not apply to "
                "it. For a part of it, use `zoo export --crop`"
            )
        return store

    @property
    def window(self) -> Window:
        return self.stream.frame.window

    @functools.cached_property
    def law(self) -> Law | None:
        return self.plan.config.law if self.plan else law_of(self.provenance, self.window)

    @property
    def boundary(self) -> str | None:
        return str(self.law.boundary) if self.law else None

    def checked(self, *, strict: bool = False) -> Self:
        if not self.store:
            return self
        if self.store.in_memory:
            census(self.store.frame, self.store)
            return self
        absent = frozenset(KINDS)
        for _, tallies in filled_tallies(self.store):
            absent = frozenset(kind for kind in absent if not tallies[kind].any())
        return attrs.evolve(self, stream=attrs.evolve(self.stream, absent_kinds=absent))

    def remade(self, max_segments: NumberLike) -> list[Self]:
        step = first_step(self.provenance, "sample", "sampler", SAMPLER_VERSION)
        config = attrs.evolve(config_of(step), max_segments=max_segments)
        return [
            self.sampled(attrs.evolve(config, arithmetic=arithmetic), self.workers, kept=True)
            for arithmetic in arithmetics(config, self.provenance.get("versions", {}))
        ]

    def _described(self, provenance: Provenance, frame: SegmentSet) -> Provenance:
        return described(provenance, frame.window)

    def redone(self, step: Step) -> Self:
        if step["step"] != "skeleton":
            return super().redone(step)
        return self.after(step, stream_of(canonical(gather(self.stream))))

    def transformed(self, symmetry: str) -> Self:
        g = symmetry_named(symmetry)
        stream = attrs.evolve(mapped(self.stream, partial(moved, g=g)), absent_kinds=frozenset())
        return self.after({"step": "transform", "symmetry": g.name}, stream)

    def cropped(self, window: WindowLike) -> Self:
        inner, outer = as_window(window), self.window
        if inner.x0 < outer.x0 or inner.x1 > outer.x1 or inner.y0 < outer.y0 or inner.y1 > outer.y1:
            raise ZooError(
                f"the crop {inner} is not inside the window {outer}. Its order is x0,x1,y0,y1"
            )
        stream = attrs.evolve(
            mapped(self.stream, partial(cropped, window=inner)),
            absent_kinds=self.stream.absent_kinds & set(INTERIOR_ARMS),
            expected_rows=self.stream.expected_rows * inner.area / outer.area,
        )
        return self.after({"step": "crop", "window": [*inner]}, stream)

    def fits(self, style: Style, most_segments: int) -> bool:
        """Whether the picture has at most so many segments. Reads no further than it must."""
        room = most_segments // (len(SYMMETRIES) if style.sheet else 1)
        sizes = (len(piece.geometry) for piece in tracked(self.replica(0).stream, "counting"))
        return all(total <= room for total in itertools.accumulate(sizes))

    def _drawn(self, style: Style, kind: PictureFormat | None) -> Stream[SegmentSet]:
        stream = self.shown().stream
        if kind and kind.most_segments and not self.fits(style, kind.most_segments):
            raise TooLargeError(
                f"this picture has over {kind.most_segments:,} segments, the limit for "
                f"{kind.name.upper()}. Write a PNG or a PDF, or draw a part with "
                "`zoo export --crop`"
            )
        return stream

    def drawing(self, style: Style, kind: PictureFormat | None = None) -> Drawing:
        from zoo.pictures.compose import compose

        vector_only = bool(kind and kind.most_segments)
        return compose(self._drawn(style, kind), style, vector_only=vector_only)

    def page(self, style: Style, kind: PictureFormat) -> dict[str, Any]:
        from zoo.jobs.window.scenes import diagram_page

        return diagram_page(gather(self._drawn(style, kind)), self.law, style)

    def reduce(self, reducer: Callable[[Batch], R], *, geometry: bool = True) -> Iterator[R]:
        """`reducer` of each batch of replicas, in order. `geometry` holds each one whole."""
        if not self.store:
            yield from reduce_samples(self.plan, reducer, self.workers, geometry=geometry)
            return
        with self.store.opened() as read:
            for first, tallies in self.measure(COUNTING):
                batch = range(first, first + len(tallies))
                yield reducer(
                    Batch(tallies, self.store.geometry(read, batch) if geometry else None)
                )

    def measure(
        self, instrument: Instrument[P, R], replicas: int | None = None
    ) -> Iterator[tuple[int, R]]:
        """Each result, after the first replica of its batch: for all replicas, or the first few.

        Stored segments are checked as they are measured.
        """
        wanted = replicas or self.replicas
        if self.store:
            return measure_store(self.store.only(range(wanted)), instrument, self.workers.threads)
        plan = attrs.evolve(self.plan, config=attrs.evolve(self.plan.config, replicas=wanted))
        return measure_samples(plan, instrument, self.workers)

    def slices(self, direction: str, at: NumberLike | None) -> Slices:
        from zoo.theory.slices import law_on_line

        line = line_in(self.window, direction, at)

        def batches() -> Iterator[Points]:
            return (points for _, points in self.measure(cutter(line)))

        return Slices(line, ["v", "h"], law_on_line(self.law, line), batches)

    @property
    def observables(self) -> list[str]:
        return [observable.name for observable, _ in registry().observables.values()]

    def observer(self, as_diagram: Wrapper, needed: set[str]) -> Observer:
        measurer = measurer_for(self.rows_each, self.workers, as_diagram, {*COUNTED, *needed})
        alone = threads_share_a_replica(self.plan, self.workers)
        run = partial(reduce_batch, self.plan, measurer, measurer.needs_geometry)
        return Observer(partial(run, threads=self.workers.threads if alone else 1), alone)

    def observations(self, as_diagram: Wrapper) -> Iterator[Measured]:
        measurer = measurer_for(self.rows_each, self.workers, as_diagram)
        for measured in self.reduce(measurer, geometry=measurer.needs_geometry):
            if self.law and self.law.intensities:
                measured.values["log_density"] = log_density(measured.values, self.window, self.law)
            yield measured

    @property
    def rates(self) -> Mapping[str, Rate]:
        return RATES

    def counts_and_exposures(self) -> Iterator[Mapping[str, Any]]:
        for tallies in self.reduce(attrgetter("tallies"), geometry=False):
            yield counts_and_exposures(tallies, self.window)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return bounds_of(self.window)

    def exact_means(self) -> Mapping[str, float | None] | None:
        return stationary_means(self.law, self.window) if self.law else None

    def known(self) -> "Known":
        from zoo.theory.moments import known_of

        return known_of(self.law, self.window)
