"""Check a file."""

from pathlib import Path

from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.formats.inputs import keeping_inputs
from zoo.jobs.files import read_geometry


@keeping_inputs()
def validate(path: PathLike, *, window: WindowLike | None = None) -> None:
    """Raise `ZooError`, naming the first offending dataset, row or segment, unless all is well."""
    read_geometry(Path(path), window)
