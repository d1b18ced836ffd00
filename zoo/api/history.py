"""The history that users hold."""

from typing import TYPE_CHECKING, Any

import attrs

from zoo.api.plotting import plotted
from zoo.formats.atomic import PathLike
from zoo.history.geometry import TrackSet, track_columns
from zoo.history.lives import fate_columns, lives_of
from zoo.jobs.outputs import write_all
from zoo.jobs.time.source import TimeSource
from zoo.pictures.history import compose_history
from zoo.pictures.style import Style
from zoo.runtime.errors import TooLargeError
from zoo.streams.stream import gather

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STROKES_IN_A_NOTEBOOK = 50_000


@attrs.frozen(eq=False, repr=False)
class History(TrackSet):
    """The tracks of one or more runs in time, as `zoo.load` gives them.

    It has `length`, `time`, `is_open`, the names of its `species`, `replicas` and `provenance`.
    `len()` counts tracks.
    """

    def __repr__(self) -> str:
        model = f" of {self.provenance['model']}" if self.provenance.get("model") else ""
        replicas = f" in {self.replicas} replicas" if self.replicas > 1 else ""
        size = f"{len(self)} track{'s' * (len(self) != 1)}"
        return f"<History{model}: {size}{replicas}, to time {self.time:g}>"

    def tracks(self) -> dict[str, Any]:
        """The columns of schemas/history.md, for `pandas.DataFrame` or `polars.DataFrame`."""
        return track_columns(self)

    def fates(self) -> dict[str, Any]:
        """A row for each bullet, as `zoo evolve --fates` writes them."""
        return fate_columns(lives_of(self), self, TimeSource.of(self).end)

    def replica(self, index: int) -> "History":
        """One replica, counted from 0."""
        return as_history(gather(TimeSource.of(self).replica(index).stream))

    def transform(self, symmetry: str) -> "History":
        """The image under "reflect-space", "reflect-time" or "rot180", on the same ring or line."""
        return as_history(gather(TimeSource.of(self).transformed(symmetry).stream))

    def save(self, *paths: PathLike) -> None:
        """Write files or pictures, in the formats that their endings name."""
        write_all(TimeSource.of(self), paths, Style(), as_history)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on matplotlib axes, by default the current ones, in the coordinates (x, t)."""
        return plotted(ax, TimeSource.of(self).drawing(Style()))

    def _repr_svg_(self) -> str | None:
        from zoo.pictures.svg import svg_text

        try:
            drawing, _ = compose_history(
                TimeSource.of(self).replica(0).stream, None, _MOST_STROKES_IN_A_NOTEBOOK
            )
        except TooLargeError:
            return None
        return svg_text(drawing, inline=True)


def as_history(tracks: TrackSet) -> History:
    return History(*attrs.astuple(tracks, recurse=False))
