"""A source of diagrams: a model to sample, or diagrams that exist. Analyses take either."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs

from zoo.catalogue.registry import registry
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import SegmentSet, replica_range
from zoo.diagram.stream import PIECE_ROWS, Stream, gather, stream_of
from zoo.diagram.window import Window, WindowLike, as_window
from zoo.dynamics.history import TrackSet
from zoo.formats.config_toml import is_config
from zoo.formats.inputs import label_of
from zoo.jobs.files import no_meaning, read_geometry
from zoo.jobs.job import job_for
from zoo.jobs.options import Chosen, ModelLike, workers_of
from zoo.jobs.provenance import law_of, of_sample
from zoo.jobs.steps import one_replica
from zoo.model.config import RunConfig
from zoo.model.law import Law
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note_unused, progress
from zoo.runtime.workers import Workers
from zoo.sampler.ensemble import Batch, reduce_samples, stream_samples
from zoo.sampler.plan import plan_for

R = TypeVar("R")
SourceLike = ModelLike | SegmentSet | TrackSet


@attrs.frozen(kw_only=True)
class Source:
    label: str
    law: Law | None
    seed: str | None
    stream: Stream
    workers: Workers = attrs.Factory(lambda: Workers(1))
    _reduce: Callable[..., Iterator[Any]]

    @property
    def window(self) -> Window:
        return self.stream.window

    @property
    def replicas(self) -> int:
        return self.stream.replicas

    @property
    def segments_each(self) -> float:
        return self.stream.expected_segments / self.replicas

    def first_replica(self) -> SegmentSet:
        return gather(one_replica(self.stream, 0))

    def reduce(self, reducer: Callable[[Batch], R], *, geometry: bool = True) -> Iterator[R]:
        """`reducer` of each batch of replicas, in order."""
        return self._reduce(reducer, geometry)


def is_stored(source: object) -> bool:
    """Whether the source is a diagram or a diagram file. A model's name wins over a file's."""
    if isinstance(source, SegmentSet | TrackSet):
        return True
    if not isinstance(source, str | os.PathLike) or is_config(source):
        return False
    if not isinstance(source, str):
        return True
    if registry().entry(source.partition(":")[0]):
        return False
    return source == "-" or os.path.exists(source) or Path(source).suffix[1:2].isalpha()  # noqa: PTH110


def sampled(config: RunConfig, workers: Workers) -> Source:
    plan = plan_for(config, kept_together=False)
    return Source(
        label=config.model or str(config.law.parameters),
        law=config.law,
        seed=str(config.seed),
        stream=stream_samples(plan, {}, workers),
        workers=workers,
        reduce=lambda reducer, geometry: reduce_samples(plan, reducer, workers, geometry=geometry),
    )


def stored(source: Any, window: WindowLike | None) -> Source:
    if isinstance(source, TrackSet):
        raise no_meaning(source)
    diagram = source if isinstance(source, SegmentSet) else read_geometry(Path(source), window)
    if diagram is source and window is not None and as_window(window) != diagram.window:
        note_unused(["window"], "the diagram has its own; for a part of it, use its crop()")
    tallies, each = tallies_of(diagram), len(diagram) / diagram.replicas

    def reduce(reducer: Callable[[Batch], R], _geometry: bool) -> Iterator[R]:
        size = max(1, int(PIECE_ROWS / (each + 5)))
        with progress("measuring", diagram.replicas) as advance:
            for start in range(0, diagram.replicas, size):
                part = replica_range(diagram, start, start + size)
                yield reducer(Batch(tallies[start : start + size], part))
                advance(part.replicas)

    return Source(
        label="diagram" if isinstance(source, SegmentSet) else label_of(Path(source)),
        law=law_of(diagram.provenance, diagram.window),
        seed=diagram.provenance.get("seed"),
        stream=stream_of(diagram),
        reduce=reduce,
    )


def refuse_sampling_options(chosen: Chosen, allowed: tuple[str, ...] = ()) -> None:
    for name in sorted(chosen.keys() - {"window", "threads", "executor", *allowed}):
        raise ZooError(f"{name} applies to a model, and cannot change a stored diagram")
    workers_of(chosen)
    names = {"threads": "threads", "executor": "the cluster or executor"}
    note_unused((names[key] for key in names if key in chosen), "nothing is sampled")


def open_source(source: SourceLike, chosen: Chosen, **defaults: Any) -> Source:
    """`defaults` are for a model, where the user and its config are silent."""
    if is_stored(source):
        refuse_sampling_options(chosen)
        return stored(source, chosen.get("window"))
    assert not isinstance(source, SegmentSet | TrackSet)
    return sampled(job_for(source, chosen).config(**defaults), workers_of(chosen))


def stream_config(config: RunConfig, workers: Workers) -> Stream:
    return stream_samples(plan_for(config, kept_together=True), of_sample(config), workers)
