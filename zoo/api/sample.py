"""Sample a model into memory."""

from typing import Any

from zoo.api.diagram import Diagram, as_diagram
from zoo.diagram.stream import gather
from zoo.jobs.job import BoundaryLike, ModelLike, PointsLike, RunOptions, request, workers_of
from zoo.jobs.source import stream_config
from zoo.model.boundary import IntensityLike
from zoo.model.config import SizeLike
from zoo.model.exact import NumberLike


def sample(
    model: ModelLike,
    size: SizeLike | None = None,
    *,
    seed: NumberLike | None = None,
    replicas: NumberLike | None = None,
    nu_h: IntensityLike | None = None,
    nu_v: IntensityLike | None = None,
    boundary: BoundaryLike | None = None,
    creations: PointsLike | None = None,
    max_segments: NumberLike | None = None,
    threads: NumberLike | None = None,
    executor: Any = None,
) -> Diagram:
    """Independent exact samples of a model on [0, width] x [0, height].

    `model` is a name such as "bggs:alpha=1/2", eight numbers, or a TOML config, whose settings
    the other arguments override. `size` is 10 by default. A missing `seed` is drawn and kept in
    the provenance. Replica k depends on neither `replicas`, `threads` nor `executor`.

    `boundary` is "stationary", "empty", a `Boundary` or a file; by default the model's own, else
    a stationary one. `nu_h` and `nu_v` replace its left and bottom edges. `creations`, pairs
    (x, y) or a CSV file, stand in for the Poisson creations. `executor` is a
    `concurrent.futures` executor or a Dask client.
    """
    options = RunOptions(
        size=size,
        seed=seed,
        replicas=replicas,
        nu_h=nu_h,
        nu_v=nu_v,
        boundary=boundary,
        creations=creations,
        max_segments=max_segments,
        threads=threads,
        executor=executor,
    )
    stream = stream_config(request(model, options).config(), workers_of(options))
    return as_diagram(gather(stream, "sampling"))
