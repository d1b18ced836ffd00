"""A source: a model to run, or replicas that exist, on a window or in time.

Each setting has a subclass, which answers all that differs. `settings` chooses between them.
"""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Self

import attrs

from zoo.catalogue.extensions import Format
from zoo.diagram.cut import Line
from zoo.diagram.parts import R
from zoo.diagram.window import WindowLike
from zoo.jobs.provenance import Step
from zoo.jobs.writers import PictureFormat
from zoo.model.exact import NumberLike, whole
from zoo.model.formula import Formula
from zoo.pictures.drawing import Drawing
from zoo.pictures.style import Style
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import ZooError, quoted
from zoo.runtime.feedback import note
from zoo.runtime.workers import Workers
from zoo.statistics.point_process import Points
from zoo.streams.geometry import G, Provenance, replica_range
from zoo.streams.store import Store, store_of
from zoo.streams.stream import Piece, Stream, gather
from zoo.theory.rates import Rate

if TYPE_CHECKING:
    from zoo.theory.moments import Known
    from zoo.theory.slices import SliceLaw

# Makes geometry into the public `Diagram`, which plugins are promised.
Wrapper = Callable[[Any], Any]

# Up to this size a stream is read once, into memory; a larger one is read again for each use.
FITS_IN_MEMORY = 2_000_000


class Measured(NamedTuple):
    """The observables of a batch of replicas."""

    values: dict[str, Floats]  # NaN for one that failed.
    failures: dict[str, str]


class Observer(NamedTuple):
    """`run(replicas, advance=)` may be sent to a worker. One that is `alone` has threads."""

    run: Callable[..., Measured]
    alone: bool


class Slices(NamedTuple):
    """The points on a line through each replica. Without a `mean_gap`, the first batch tells it."""

    line: Line
    kinds: list[str]
    law: "SliceLaw | None"
    batches: Callable[[], Iterable[Points]]
    mean_gap: float | None = None


@attrs.frozen(kw_only=True, eq=False)
class Source(ABC, Generic[G]):
    """A model has its engine's `plan`, and what exists has a `store`. A step leaves neither."""

    NOUN: ClassVar[str]
    WORDS: ClassVar[Mapping[str, str]] = {}  # That a measure may use besides the observables.

    label: str
    stream: Stream[G]
    workers: Workers = attrs.Factory(lambda: Workers(1))
    plan: Any = None
    store: Store[G] | None = None

    @classmethod
    @abstractmethod
    def read(cls, path: Path, window: WindowLike | None) -> Store[G]:
        """Its rows are not checked yet."""

    @abstractmethod
    def checked(self, *, strict: bool = False) -> Self:
        """Raises an error at a faulty row; if `strict`, also at one that is only doubtful."""

    @abstractmethod
    def remade(self, max_segments: NumberLike) -> list[Self]:
        """The runs that its first step may stand for, the likeliest first."""

    @abstractmethod
    def transformed(self, symmetry: str) -> Self: ...

    @abstractmethod
    def cropped(self, window: WindowLike) -> Self: ...

    @abstractmethod
    def drawing(self, style: Style, kind: PictureFormat | None = None) -> Drawing:
        """Of the first replica, for a format, or else for matplotlib."""

    @abstractmethod
    def page(self, style: Style, kind: PictureFormat) -> dict[str, Any]:
        """The `views` and the `reverses` of a web page."""

    @abstractmethod
    def slices(self, direction: str, at: NumberLike | None) -> Slices: ...

    @property
    @abstractmethod
    def observables(self) -> list[str]:
        """The names that a measure may use."""

    @abstractmethod
    def observer(self, as_diagram: Wrapper, needed: set[str]) -> Observer:
        """For a model. It may leave out costly observables that are not `needed`."""

    @abstractmethod
    def observations(self, as_diagram: Wrapper) -> Iterator[Measured]:
        """For each batch the observables, the `events`, and the log density if it is known."""

    @property
    @abstractmethod
    def rates(self) -> Mapping[str, Rate]: ...

    @abstractmethod
    def counts_and_exposures(self) -> Iterator[Mapping[str, Any]]:
        """Those that the `rates` name, for each batch."""

    @abstractmethod
    def reduce(self, reducer: Callable[[Any], R]) -> Iterator[R]:
        """`reducer` of each batch of whole replicas, in order. It may run on a worker."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float, float, float]:
        """The window; or the ranges of place and of time."""

    @abstractmethod
    def exact_means(self) -> Mapping[str, float | None] | None:
        """Of the observables and the `events`."""

    @abstractmethod
    def known(self) -> "Known":
        """The exact moments of the observables."""

    @classmethod
    def of(cls, stored: G | Store[G], **fields: Any) -> Self:
        store = stored if isinstance(stored, Store) else store_of(stored)
        return cls(**{"label": cls.NOUN, **fields}, stream=store.as_stream(), store=store)

    @property
    def replicas(self) -> int:
        return self.stream.replicas

    @property
    def rows_each(self) -> float:
        return self.stream.expected_rows / self.replicas

    @property
    def provenance(self) -> Provenance:
        return self.stream.provenance

    @property
    def seed(self) -> str | None:
        return self.provenance.get("seed")

    @property
    def boundary(self) -> str | None:
        return None

    @property
    def events(self) -> list[str]:
        """The kinds that are counted apart from the observables."""
        return []

    def measuring(self, formulas: list[Formula], constants: Mapping[str, float]) -> Self:
        """With all the names of these measures among its observations. Refuses what it cannot."""
        for formula in formulas:
            for reduction in formula.reductions.values():
                raise ZooError(
                    f"{quoted(str(reduction))} is over bullets in time, and a window has only its "
                    "counts. Give a model --length and --time"
                )
        return self

    def check_format(self, kind: Format) -> None:
        """Raises an error if it cannot be written so."""

    def write(self, format_name: str, path: Path) -> None:
        importlib.import_module(f"zoo.formats.{self.NOUN}_{format_name}").write(self.stream, path)

    def after(self, step: Step, stream: Stream[G]) -> Self:
        """With these rows, and one more step in its provenance."""
        steps = [*self.provenance.get("steps", ()), step]
        provenance = self._described({**self.provenance, "steps": steps}, stream.frame)
        stream = attrs.evolve(stream, provenance=provenance)
        return attrs.evolve(self, stream=stream, plan=None, store=None)

    def _described(self, provenance: Provenance, frame: G) -> Provenance:
        """With what its steps now tell of the law."""
        return provenance

    def redone(self, step: Step) -> Self:
        match step["step"]:
            case "transform":
                return self.transformed(step["symmetry"])
            case "crop":
                return self.cropped(step["window"])
            case "replica":
                return self.replica(step["index"])
        raise ZooError(f"this release has no step {quoted(step['step'])}")

    def replica(self, replica: object) -> Self:
        index = whole(replica, "replica, counted from 0,", 0, self.replicas - 1)
        if self.replicas == 1:
            return self

        def pieces() -> Iterator[Piece[G]]:
            for first, geometry in self.stream.pieces():
                if first > index:
                    return
                if index < first + geometry.replicas:
                    yield Piece(0, replica_range(geometry, index - first, index - first + 1))

        stream = attrs.evolve(self.stream, replicas=1, expected_rows=self.rows_each, pieces=pieces)
        if self.store:
            own = self.store.only(range(index, index + 1)).as_stream()
            stream = attrs.evolve(stream, expected_rows=own.expected_rows, pieces=own.pieces)
        return self.after({"step": "replica", "index": index}, stream)

    def shown(self) -> Self:
        if self.replicas > 1:
            note(f"the picture shows replica 0 of {self.replicas:,}")
        return self.replica(0)

    def held(self) -> Self:
        """Ready to be read several times: from memory, if it is small."""
        if self.stream.expected_rows > FITS_IN_MEMORY or (self.store and self.store.in_memory):
            return self
        store = store_of(gather(self.stream))
        return attrs.evolve(self, stream=store.as_stream(), store=store)

    def loaded(self) -> G:
        """All of a store, read once and checked."""
        assert self.store
        with self.store.opened() as read:
            geometry = self.store.geometry(read, range(self.replicas))
        held = attrs.evolve(store_of(geometry), explain=self.store.explain)
        attrs.evolve(self, store=held).checked()
        return geometry
