"""Read a file."""

from pathlib import Path

from zoo.api.diagram import Diagram, as_diagram
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.files import read_geometry


@keeping_inputs()
def load(path: PathLike, *, window: WindowLike | None = None) -> Diagram:
    """Read and check an HDF5 or CSV file. `window`, (x0, x1, y0, y1), is for a CSV without one."""
    return as_diagram(read_geometry(Path(path), window))
