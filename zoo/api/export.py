"""Convert, crop or draw a file."""

from collections.abc import Iterable
from pathlib import Path

from zoo.api.diagram import as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs import steps
from zoo.jobs.files import open_stream, rewritable
from zoo.jobs.outputs import write_all
from zoo.model.exact import NumberLike
from zoo.pictures.style import Style


@keeping_inputs()
def export(
    path: PathLike,
    *outputs: PathLike,
    window: WindowLike | None = None,
    crop: WindowLike | None = None,
    replica: NumberLike | None = None,
    colour: str = "ink",
    mark: str | Iterable[str] | None = None,
    view: str = "plane",
    sheet: bool = False,
) -> None:
    """Convert or draw a file, or one replica or part of it, piece by piece.

    The options for pictures are those of `Diagram.save`.
    """
    style = Style(colour=colour, mark=mark, view=view, sheet=sheet)
    stream = open_stream(Path(path), window)
    if replica is not None:
        stream = steps.one_replica(stream, replica)
    if crop is not None:
        stream = steps.cropped_to(stream, crop)
    whole = replica is None and crop is None
    write_all(stream, outputs, style, as_diagram, rewritable(Path(path)) if whole else None)
