"""Draw on a user's matplotlib axes."""

from typing import TYPE_CHECKING

from zoo.pictures.backend import import_matplotlib
from zoo.pictures.drawing import Drawing
from zoo.runtime.errors import ZooError, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plotted(ax: "Axes | None", drawing: Drawing) -> "Axes":
    """By default on the current ones."""
    import_matplotlib()
    from zoo.pictures.axes import draw_on

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    elif not hasattr(ax, "add_line"):
        raise ZooError(
            f"plot's first argument is matplotlib axes, not {quoted(ax)}. "
            'Options go by name, as in plot(colour="faces")'
        )
    draw_on(ax, drawing)
    return ax
