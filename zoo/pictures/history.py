"""From a history to a drawing: time upward, and a colour for each species."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoo.diagram.window import Window
from zoo.history.geometry import Tracks, TrackSet, extent, joined
from zoo.model.coupling import FIRST, SECOND, copy_of
from zoo.pictures import drawing, raster
from zoo.pictures.compose import DOTS_PER_INCH, MARGIN, SIDE, frame
from zoo.pictures.drawing import Drawing, Layer, Shade, Strokes, placed
from zoo.pictures.limits import MOST_SVG_SEGMENTS
from zoo.pictures.marks import legend
from zoo.pictures.metadata import abridged
from zoo.runtime.arrays import Floats, Mask, group_of_rows, offsets_of
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.interrupts import checkpoint
from zoo.streams.stream import Stream, tracked

_FLATTEST, _TALLEST = 0.45, 1.3
_HAIRLINE, _WIDEST = 0.12, 4.0
# For coupled runs: the legend's word, the colour, and the viewer's words.
_COPIES = {
    "": ("shared", "#c8c8c8", "in both copies"),
    FIRST: ("first", drawing.BLUE, "first only"),
    SECOND: ("second", drawing.VERMILION, "second only"),
}
_MOST_SHADED_POINTS, _POINTS_AT_ONCE = 3e7, 1 << 20
_MOST_STROKES_ON_SHADE = 50_000


def colours_of(species: tuple[str, ...] | list[str]) -> dict[str, str]:
    copies = {name: copy_of(name, species) for name in species}
    if any(copies.values()):
        return {name: _COPIES[copy][1] for name, copy in copies.items()}
    palette = (*drawing.PALETTE, drawing.INK, drawing.GREY)
    return dict(zip(species, itertools.cycle(palette)))


class _InView(NamedTuple):
    """For each track, the first turn of the ring in which it is seen, and in how many it is."""

    rows: Tracks
    first_lap: Floats
    laps: Floats

    def take(self, which: Mask) -> "_InView":
        return _InView(self.rows.take(which), self.first_lap[which], self.laps[which])


def compose_history(
    stream: Stream[TrackSet], crop: Window | None, most_strokes: int | None
) -> tuple[Drawing, Tracks]:
    """Draw one replica, and give the tracks drawn. Without `most_strokes`, too many are shaded."""
    history, window = stream.frame, crop or _whole(stream)
    if not history.is_open and not 0 <= window.x0 < window.x1 <= history.length:
        raise ZooError(f"the crop {window} is not on the ring. Its order is x0,x1,t0,t1")
    fastest = strokes = duration = weight = 0.0
    kept = []
    for speed, seen in _in_view(stream, window):
        fastest, strokes = max(fastest, speed), strokes + seen.laps.sum()
        spans = np.ptp(np.clip([seen.rows.t0, seen.rows.t1], window.y0, window.y1), 0)
        duration += spans.sum()
        weight += 0 if seen.rows.weight is None else spans @ np.abs(seen.rows.weight)
        if strokes <= (most_strokes or MOST_SVG_SEGMENTS):
            kept.append(seen)
        elif most_strokes:
            raise TooLargeError(
                f"this picture has over {most_strokes:,} strokes, the limit for its format. Write "
                "a PNG or a PDF, or draw a part with `zoo export --crop x0,x1,t0,t1`"
            )
    # Where the page allows it, the fastest bullets go at 45 degrees.
    natural = window.height * fastest / window.width
    width, height = SIDE, SIDE * min(max(natural, _FLATTEST), _TALLEST)
    colours = colours_of(history.species)
    is_own = np.array([bool(copy_of(name, history.species)) for name in history.species])
    keys = {word: colour for word, colour, _ in _COPIES.values()} if is_own.any() else colours
    key, foot = legend(keys, (), width + 2 * MARGIN, MARGIN)
    onto_page = np.array([[width, 0, MARGIN], [0, height, MARGIN + foot], [0, 0, 1]])
    placement = onto_page @ np.linalg.inv(
        np.array([[window.width, 0, window.x0], [0, window.height, window.y0], [0, 0, 1]])
    )
    period = None if history.is_open else history.length
    layers: list[Layer] = []
    if not most_strokes and strokes > MOST_SVG_SEGMENTS:
        tall, wide = round(height * DOTS_PER_INCH / 72), round(width * DOTS_PER_INCH / 72)
        inks = list(dict.fromkeys(colours.values()))
        ink_of = np.array(list(map(inks.index, colours.values())))
        amounts = np.zeros((len(inks), tall, wide), np.float32)
        every, done = math.ceil(duration / window.height * tall / _MOST_SHADED_POINTS) or 1, 0
        kept, own_strokes = [], 0.0
        for _, seen in _in_view(stream, window):
            some = seen.rows.take(slice(-done % every, None, every))
            some = some._replace(species=ink_of[some.species])
            _shade(amounts, some, window, period, duration / (weight or 1))
            done += len(seen.laps)
            # A few differences would be lost in the shade.
            own = seen.take(is_own[seen.rows.species])
            own_strokes += own.laps.sum()
            kept = [*kept, own] if own_strokes <= _MOST_STROKES_ON_SHADE else []
        layers.append(Shade(raster.tinted(list(amounts), inks), onto_page))
    rows = history.rows
    if kept and (is_own.any() or not layers):
        parts, first_lap, laps = zip(*kept, strict=True)
        rows = joined(parts)
        seen = _InView(rows, np.concatenate(first_lap), np.concatenate(laps))
        pieces, ends = _strokes(seen, window, period or 0)
        layers += _layers(pieces, placed(ends, placement), width * height, colours, is_own)
    size = width + 2 * MARGIN, height + 2 * MARGIN + foot
    layers.append(frame(window, placement))
    return Drawing(*size, layers, key, placement, abridged(stream.provenance)), rows


def _whole(stream: Stream[TrackSet]) -> Window:
    pieces = tracked(stream, "reading") if stream.frame.is_open else ()
    extents = [(0, stream.frame.length), *(extent(history) for _, history in pieces)]
    return Window(np.min(extents), np.max(extents), 0, stream.frame.time)


def _in_view(stream: Stream[TrackSet], window: Window) -> Iterator[tuple[float, _InView]]:
    """For each piece, after the greatest speed at these times."""
    for _, history in tracked(stream, "drawing"):
        rows = history.rows.take((history.rows.t1 >= window.y0) & (history.rows.t0 <= window.y1))
        ends = [rows.places_at(time.clip(window.y0, window.y1)) for time in (rows.t0, rows.t1)]
        low, high = np.minimum(*ends), np.maximum(*ends)
        if history.is_open:
            first = np.zeros(len(low))
            laps = ((low <= window.x1) & (high >= window.x0)).astype(np.float64)
        else:
            first = np.ceil((low - window.x1) / history.length)
            laps = np.floor((high - window.x0) / history.length) - first + 1
        yield np.abs(rows.speed).max(initial=0), _InView(rows, first, laps).take(laps > 0)


def _strokes(seen: _InView, window: Window, period: float) -> tuple[Tracks, Floats]:
    """The track and the ends (x, t) of each piece that is in view."""
    offsets = offsets_of(seen.laps.astype(np.int64))
    owner = group_of_rows(offsets)
    lap = seen.first_lap[owner] + np.arange(len(owner)) - offsets[owner]
    pieces = seen.rows.take(owner)
    pieces = pieces._replace(x0=pieces.x0 - period * lap)
    moving = pieces.speed != 0
    times = np.column_stack([pieces.t0, pieces.t1]).clip(window.y0, window.y1)
    start, x0, speed = (column[moving, None] for column in (pieces.t0, pieces.x0, pieces.speed))
    at_sides = np.sort(start + (np.array([window.x0, window.x1]) - x0) / speed)
    times[moving] = times[moving].clip(at_sides[:, :1], at_sides[:, 1:])
    return pieces, np.stack([pieces.places_at(times.T).T, times], axis=2)


def _layers(
    pieces: Tracks, ends: Floats, area: float, colours: dict[str, str], is_own: Mask
) -> Iterator[Strokes]:
    """Lines are thinner where there are more; but a copy's own stand out."""
    lengths = np.hypot(*np.diff(ends, axis=1)[:, 0].T)

    def sized(among: Any) -> tuple[float, Floats]:
        """The usual width among these, and that of each piece."""
        room = area / max(float(lengths[among].sum()), 1)
        usual = min(1.2, 0.25 * room, 0.25 * math.sqrt(room))
        return usual, _widths(pieces.weight, len(ends), usual, room)

    of_all = sized(slice(None))
    of_own = sized(is_own[pieces.species]) if is_own.any() else of_all
    for index, (name, colour) in enumerate(colours.items()):
        usual, widths = of_own if is_own[index] else of_all
        chosen = pieces.species == index
        alias = _COPIES[copy_of(name, list(colours))][2] if is_own.any() else ""
        for width in np.unique(widths[chosen]).tolist() or [usual]:
            own = ends[chosen & (widths == width)]
            yield Strokes(f"species-{name}", colour, width, own, pieces.weight is not None, alias)


def _widths(weights: Floats | None, count: int, usual: float, spacing: float) -> Floats:
    """In proportion to the size of each weight, in steps of a fifth, from a hairline up."""
    if weights is None or not weights.any():
        return np.full(count, usual)
    sizes = np.abs(weights) / np.abs(weights).max()
    widest = min(usual / sizes.mean(), _WIDEST, max(spacing, usual))
    steps = np.rint(np.log(sizes.clip(min(_HAIRLINE, usual / 3) / widest)) / math.log(1.2))
    widths: Floats = widest * 1.2**steps
    return widths


def _shade(
    amounts: NDArray[np.float32], rows: Tracks, window: Window, period: float | None, ink: float
) -> None:
    """Add, by colour, row and column of pixels, the bullets that are there at the row's time.

    Their `species` is their colour's index. A bullet with a weight adds that, times the `ink`.
    """
    _, tall, wide = amounts.shape
    first, stop = (
        np.ceil((time - window.y0) * (tall / window.height) - 0.5).clip(0, tall).astype(int)
        for time in (rows.t0, rows.t1)
    )
    offsets = offsets_of(stop - first)
    for start in range(0, offsets[-1], _POINTS_AT_ONCE):
        point = np.arange(start, min(start + _POINTS_AT_ONCE, offsets[-1]))
        owner = np.searchsorted(offsets, point, "right") - 1
        row, owners = first[owner] + point - offsets[owner], rows.take(owner)
        x = owners.places_at(window.y0 + (row + 0.5) * (window.height / tall))
        column = np.floor(((x % period if period else x) - window.x0) * (wide / window.width))
        seen = (column >= 0) & (column < wide)
        pixels = owners.species[seen], row[seen], column[seen].astype(int)
        np.add.at(
            amounts, pixels, 1 if owners.weight is None else np.abs(owners.weight[seen]) * ink
        )
        checkpoint()
