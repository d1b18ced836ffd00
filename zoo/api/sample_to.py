"""Sample a model straight into files."""

from collections.abc import Iterable
from typing import Unpack

import attrs

from zoo.api.diagram import as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.options import ModelLike, RunOptions, chosen_from, merged
from zoo.jobs.outputs import write_all
from zoo.jobs.window.source import WindowSource
from zoo.pictures.limits import MOST_SVG_SEGMENTS
from zoo.pictures.style import Style
from zoo.runtime.feedback import note
from zoo.theory.window.conditions import is_stationary


@attrs.frozen
class Sampled:
    """What `sample_to` made. `segments` is None if pictures of one replica were all it wrote."""

    model: str | None
    parameters: dict[str, str]
    boundary: str
    stationary: bool
    window: tuple[float, ...]
    seed: str
    replicas: int
    segments: int | None
    files: list[str]


@keeping_inputs()
def sample_to(
    model: ModelLike,
    *outputs: PathLike,
    window: WindowLike | None = None,
    colour: str = "ink",
    mark: str | Iterable[str] | None = None,
    view: str = "plane",
    sheet: bool = False,
    **options: Unpack[RunOptions],
) -> Sampled:
    """Sample straight into files, in bounded memory. Options are those of `sample` and `save`.

    With no outputs, writes NAME-SEED.h5 and, if the diagram is not too large, NAME-SEED.svg.
    """
    style = Style(colour=colour, mark=mark, view=view, sheet=sheet)
    source = WindowSource.run(*merged(model, chosen_from(options, window)), kept=True)
    config = source.plan.config
    files = [str(output) for output in outputs]
    if not files:
        name = f"{(config.model or 'model').partition(':')[0]}-{config.seed}"
        files = [f"{name}.h5", f"{name}.svg"]
        source = source.held()
        if not source.fits(style, MOST_SVG_SEGMENTS):
            files.pop()
            note(
                f"the diagram is too large for SVG. For a picture: zoo export {name}.h5 -o "
                f"{name}.png, or draw a part with --crop x0,x1,y0,y1"
            )
    segments = write_all(source, files, style, as_diagram)
    return Sampled(
        model=config.model,
        parameters=source.provenance["parameters"],
        boundary=str(config.law.boundary),
        stationary=is_stationary(config.law),
        window=tuple(source.window),
        seed=str(config.seed),
        replicas=config.replicas,
        segments=segments,
        files=files,
    )
