"""Read a stored history batch by batch: checked, summed, or joined into lives."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from operator import attrgetter

import attrs

from zoo.history.check import Part, checked_parts, fault_at
from zoo.history.geometry import TrackSet
from zoo.history.lives import BYTES_TO_FOLLOW_A_TRACK, Lives, lives_of
from zoo.history.tallies import Tally, added, tally_of
from zoo.history.term_sums import Gauge, TermSums, sums_of
from zoo.jobs.time.provenance import config_of
from zoo.model.system import Kind
from zoo.model.time_config import EvolveConfig
from zoo.runtime.errors import InvalidDiagramError
from zoo.runtime.feedback import note
from zoo.runtime.resources import require_memory
from zoo.streams.store import Store
from zoo.streams.stream import PIECE_ROWS

_WORK_OF_A_REPLICA = 50
_MOST_TALLIES_KEPT = 100_000  # No more replicas than one batch may have.
_TWINS = "is there twice, unless two equal bullets started at one point"


@attrs.frozen
class Stored:
    """`law` is a run that has its law, if that is known."""

    store: Store[TrackSet]
    law: EvolveConfig | None
    label: str
    threads: int

    def parts(self, *, strict: bool = False) -> Iterator[Part]:
        """Checked on the way."""
        store = self.store
        if self.law and tuple(self.law.rulebook.species) != store.frame.species:
            raise InvalidDiagramError(f"{self.label}: its species are not those of its provenance")
        if self.law and self.law.rulebook.has_weights == (store.frame.rows.weight is None):
            raise InvalidDiagramError(
                f"{self.label}: only one of it and its provenance has weights"
            )
        # A run may start with equal bullets, or end with them and then be turned.
        run = config_of(store.provenance)
        may_have_twins = run and (run.has_twins or "rules" in store.provenance)
        for part in checked_parts(store, self.law, self.threads):
            if part.twin is not None and not may_have_twins:
                doubt = fault_at(store, part.twin, _TWINS)
                if strict or run:
                    raise doubt
                note(str(doubt))  # Without a provenance, it may be what a run wrote.
                may_have_twins = True
            yield part

    def tallies(self) -> Iterable[tuple[int, Tally]]:
        """Of each batch, once it is checked, after its first replica.

        Without a law they also tell the kinds of event, so they are kept for a second reading.
        """
        is_kept = not self.law and self.store.replicas <= _MOST_TALLIES_KEPT
        return self._kept if is_kept else self._tallied()

    @functools.cached_property
    def _kept(self) -> list[tuple[int, Tally]]:
        return list(self._tallied())

    def _tallied(self) -> Iterator[tuple[int, Tally]]:
        for first, parts in itertools.groupby(self.parts(), attrgetter("first_replica")):
            yield first, functools.reduce(added, (tally_of(p.history, p.events) for p in parts))

    def kinds(self) -> set[Kind]:
        """Of its events, once all of it is checked."""
        return {kind for _, tally in self.tallies() for kind in tally.events}

    def sums(self, gauge: Gauge) -> Iterator[tuple[int, Tally, TermSums]]:
        """The `tallies`, each with its sums."""
        for first, tally in self.tallies():
            batch = range(first, first + len(tally.survivors))
            pieces = self._pieces(batch, for_lives=gauge.terms.need_lives)
            yield first, tally, sums_of(gauge, pieces, len(batch))

    def lives(self) -> Iterator[tuple[int, Lives]]:
        """Of each batch, after its first replica."""
        for batch in self.store.batches(PIECE_ROWS, _WORK_OF_A_REPLICA):
            for history in self._pieces(batch, for_lives=True):
                yield batch.start, lives_of(history)

    def whole_replicas(self) -> Iterator[TrackSet]:
        with self.store.opened() as read:
            for batch in self.store.batches(PIECE_ROWS, _WORK_OF_A_REPLICA):
                yield self.store.geometry(read, batch)

    def _pieces(self, batch: range, *, for_lives: bool) -> Iterator[TrackSet]:
        if for_lives:
            what, remedy = "following the bullets of a replica", "Ask the model instead"
            require_memory(BYTES_TO_FOLLOW_A_TRACK * self.store.size(batch), what, remedy)
        with self.store.opened() as read:
            if for_lives or len(batch) > 1:
                yield self.store.geometry(read, batch)
            else:
                yield from self.store.pieces(read, batch)
