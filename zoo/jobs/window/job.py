"""From a model and a user's options to a run config."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

import attrs

from zoo.catalogue.entry import Instance
from zoo.catalogue.names import in_the_plane
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.window import Window, as_window, bounds_of, same_size
from zoo.jobs.options import BOUNDARY_OPTIONS, TIME_OPTIONS, Chosen
from zoo.jobs.seeds import new_seed
from zoo.jobs.window.boundaries import boundary_of
from zoo.model.boundary import edges
from zoo.model.config import DEFAULT_MAX_SEGMENTS, DEFAULT_SIZE, RunConfig, from_origin
from zoo.model.law import Law
from zoo.runtime.errors import ZooError, unknown
from zoo.runtime.feedback import note, note_unused

if TYPE_CHECKING:
    from zoo.formats.tables.columns import Table

TIES = ("strict", "weak", "refuse")


@attrs.frozen
class Job:
    """A model and all that was chosen for it.

    Given creations join the law when it has a window; until then it has none, and no Poisson ones.
    """

    instance: Instance
    law: Law
    chosen: Chosen
    creations: "Table | None"

    @property
    def has_chosen_boundary(self) -> bool:
        return bool(self.chosen.keys() & BOUNDARY_OPTIONS)

    def config(self, **defaults: Any) -> RunConfig:
        """Where the user chose nothing, `defaults` apply, and then ours."""
        settings = {"size": DEFAULT_SIZE, "seed": new_seed(), **defaults, **self.chosen}
        own = chosen_window(self.chosen)
        window, law, tied = own or Window(*from_origin(settings["size"])), self.law, False
        ties = settings.get("ties", TIES[0])
        if self.creations or any(isinstance(edge, tuple) for edge in edges(law.boundary)):
            from zoo.jobs.window.placing import GivenPoints

            points = GivenPoints(law, self.creations)
            window = points.window(window, chosen=own is not None)
            law, tied = points.placed(window, ties)
        if self.creations and not self.has_chosen_boundary and any(edges(law.boundary)):
            note(
                f"random lines also enter by the default boundary, {law.boundary}. "
                "For the given points alone, use --boundary empty"
            )
        return RunConfig(
            law=law,
            model=self.instance.name,
            window=bounds_of(window),
            seed=settings["seed"],
            replicas=settings.get("replicas", 1),
            ties=ties if tied else None,
            max_segments=settings.get("max_segments", DEFAULT_MAX_SEGMENTS),
        )

    def with_choices(self, **choices: Any) -> "Job":
        """None takes a choice back."""
        chosen = {k: v for k, v in {**self.chosen, **choices}.items() if v is not None}
        return attrs.evolve(self, chosen=cast("Chosen", chosen))


def chosen_window(chosen: Chosen) -> Window | None:
    sized = Window(*from_origin(chosen["size"])) if "size" in chosen else None
    if "window" not in chosen:
        return sized
    window = as_window(chosen["window"])
    if sized and not same_size(sized, window):
        raise ZooError(f"the size {chosen['size']} is not that of the window {window}; give one")
    return window


def job_of(found: Instance | SystemInstance, chosen: Chosen) -> Job:
    instance = in_the_plane(found)
    note_unused(sorted(chosen.keys() & TIME_OPTIONS), "this run is on a window")
    if (ties := chosen.get("ties", TIES[0])) not in TIES:
        raise unknown("rule for ties", ties, TIES)
    creations = None
    if "creations" in chosen:
        from zoo.formats.tables.points import read_points

        creations = read_points(chosen["creations"], "creations", or_permutation=True)
    elif "ties" in chosen:
        note_unused(["ties"], "it is for given creations")
    x0, _, y0, _ = as_window(chosen["window"]) if "window" in chosen else (0, 0, 0, 0)
    if isinstance(points := chosen.get("boundary"), Iterator):  # A chain reads them again.
        chosen = {**chosen, "boundary": list(points)}
    boundary = boundary_of(instance, chosen, (x0, y0))
    return Job(
        instance, Law(instance.parameters, boundary, () if creations else None), chosen, creations
    )
