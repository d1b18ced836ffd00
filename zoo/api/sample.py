"""Sample a model into memory."""

from typing import Any

from zoo.api.diagram import Diagram, as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import BoundaryLike, ModelLike, TableLike, chosen_among, merged
from zoo.jobs.window.source import WindowSource
from zoo.model.boundary import IntensityLike
from zoo.model.config import SizeLike
from zoo.model.exact import NumberLike
from zoo.streams.stream import gather


@keeping_inputs()
def sample(
    model: ModelLike,
    size: SizeLike | None = None,
    *,
    window: WindowLike | None = None,
    seed: NumberLike | None = None,
    rng: Any = None,
    replicas: NumberLike | None = None,
    nu_h: IntensityLike | None = None,
    nu_v: IntensityLike | None = None,
    boundary: BoundaryLike | None = None,
    creations: TableLike | None = None,
    ties: str | None = None,
    max_segments: NumberLike | None = None,
    threads: NumberLike | None = None,
    executor: Any = None,
) -> Diagram:
    """Independent exact samples of a model on [0, width] x [0, height], or on `window`.

    `model` is a name such as "bggs:alpha=1/2", eight numbers, or a TOML config, whose settings
    the other arguments override. `size` is 10 by default; `window` is (x0, x1, y0, y1). A missing
    `seed` is drawn, from `rng` if that is a NumPy `Generator` or `SeedSequence`, and kept in the
    provenance. Replica k depends on neither `replicas`, `threads` nor `executor`.

    `boundary` is "stationary", "empty", a `Boundary` or a table of points; by default the model's
    own, else a stationary one. `nu_h` and `nu_v` replace its left and bottom edges. `creations`
    stand in for the Poisson creations: rows (x, y), a data frame, a CSV file or a permutation.
    Where two tie, `ties` is "strict" (neither follows the other in an increasing chain), "weak"
    or "refuse". `executor` is a `concurrent.futures` executor or a Dask client.
    """
    source = WindowSource.run(*merged(model, chosen_among(locals())), kept=True)
    return as_diagram(gather(source.stream, "sampling"))
