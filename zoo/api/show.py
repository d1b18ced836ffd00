"""What theory says about a model."""

from typing import Any

from zoo.catalogue.entry import Instance
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import BoundaryLike, ModelLike, TableLike, chosen_among, merged
from zoo.jobs.window.description import describe_model
from zoo.model.boundary import IntensityLike


@keeping_inputs()
def show(
    model: ModelLike,
    *,
    nu_h: IntensityLike | None = None,
    nu_v: IntensityLike | None = None,
    boundary: BoundaryLike | None = None,
    start: TableLike | None = None,
) -> Any:
    """A model's rules, all its stationary Poisson boundaries, and its reverse under each symmetry.

    Reverses are for the boundary in use, chosen as in `sample`. All decisions are exact. A
    system, or a model that is given a `start`, gets its stationary starts and reverses in time.
    """
    found, chosen = merged(model, chosen_among(locals()))
    if isinstance(found, Instance) and start is None:
        return describe_model(found, chosen)
    from zoo.jobs.time.description import describe_system

    return describe_system(found, chosen)
