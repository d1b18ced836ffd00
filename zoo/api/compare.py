"""Test whether two sources have one law."""

from typing import Unpack

from zoo.analysis.compare import Comparison, compare_sources
from zoo.analysis.two_sample import parse_alpha
from zoo.api.diagram import as_diagram
from zoo.diagram.symmetry import symmetry_named
from zoo.diagram.window import WindowLike
from zoo.formats.atomic import PathLike
from zoo.jobs.job import RunOptions
from zoo.jobs.reports import reports
from zoo.jobs.sides import open_sides
from zoo.jobs.source import SourceLike
from zoo.model.exact import NumberLike


def compare(
    first: SourceLike,
    second: SourceLike,
    *,
    transform: str = "identity",
    alpha: NumberLike = 0.01,
    plot: PathLike | None = None,
    window: WindowLike | None = None,
    **options: Unpack[RunOptions],
) -> Comparison:
    """Test whether `first`, moved by `transform`, has the law of `second`, up to translation.

    Each is a model, a `Diagram` or a file. The options of `sample` apply to each model, and
    `size` is that of `first`, before it is moved. `replicas` is 10,000 by default, and fewer
    on large windows. If the laws are equal, they are said to differ with probability at most
    `alpha`.
    """
    g, level = symmetry_named(transform), parse_alpha(alpha)
    (a, b), seed = open_sides([first, second], g, window, options)
    with reports(None, ("plot", plot)) as (picture,):
        return compare_sources(a, b, g, level, seed, as_diagram, picture)
