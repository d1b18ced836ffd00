"""Render charts, through matplotlib."""

import itertools
import textwrap
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zoo.pictures.axes import draw_on, save_figure
from zoo.pictures.chart import Chart, HeatMap, Panel, SideBySide
from zoo.pictures.drawing import BLUE, VERMILION
from zoo.runtime.arrays import Floats
from zoo.runtime.errors import printable
from zoo.runtime.feedback import note

_LOOK = {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
_GRID_COLUMNS = 4
_MOST_PANELS, _MOST_CURVES = 36, 8
# A larger legend would lie on the data, so it goes below the panels.
_MOST_KEYS_INSIDE, _LONGEST_KEY_INSIDE = 3, 28
_MOST_KEY_COLUMNS = 8

_Keys = dict[str, Any]  # What was drawn, by its label.


def write_plot(chart: Chart | SideBySide, path: Path, description: str) -> None:
    with matplotlib.style.context(["default", _LOOK]):
        figure = Figure(layout="constrained")
        if isinstance(chart, SideBySide):
            _side_by_side(figure, chart)
        else:
            _panels(figure, _capped(chart))
        save_figure(figure, path, description)


def _capped(chart: Chart) -> Chart:
    """Series of one colour that follow each other, like points and their theory, are one curve."""
    left_out, panels = [chart.left_out], []
    if len(chart.panels) > _MOST_PANELS:
        left_out.append(f"the first {_MOST_PANELS} of {len(chart.panels)} panels are shown")
    for panel in chart.panels[:_MOST_PANELS]:
        series = panel.series if isinstance(panel, Panel) else []
        curves = [list(curve) for _, curve in itertools.groupby(series, lambda s: s.colour)]
        if isinstance(panel, Panel) and len(curves) > _MOST_CURVES:
            left_out.append(f"the first {_MOST_CURVES} of {len(curves)} curves are shown")
            panel = panel._replace(series=[*itertools.chain(*curves[:_MOST_CURVES])])
        panels.append(panel)
    return Chart(chart.title, panels, "; ".join(filter(None, dict.fromkeys(left_out))))


def _panels(figure: Figure, chart: Chart) -> None:
    count = len(chart.panels)
    columns = min(count, 2 if count in (2, 4) else 3)
    rows = -(-count // columns)
    width, height = 7.5 if count > 1 else 5, 0.3 + rows * (2.9 if columns < 3 else 2.1)
    figure.suptitle(_plain(chart.title))
    below: _Keys = {}
    for index, panel in enumerate(chart.panels, 1):
        ax = figure.add_subplot(rows, columns, index)
        if isinstance(panel, HeatMap):
            _heat_map(figure, ax, panel)
        elif keys := _panel(ax, panel):
            if len(keys) > _MOST_KEYS_INSIDE or max(map(len, keys)) > _LONGEST_KEY_INSIDE:
                below |= keys
            else:
                ax.legend(keys.values(), keys, frameon=False)
        _plain_ticks(ax)
    if chart.left_out:
        note(f"in the plot, {chart.left_out}; tables and --json have all")
    if below or chart.left_out:
        height += _legend_below(figure, below, chart.left_out, width)
    figure.set_size_inches(width, height)


def _legend_below(figure: Figure, keys: _Keys, title: str, width: float) -> float:
    """In as many columns as fit. Returns its height, in inches."""
    for columns in range(_MOST_KEY_COLUMNS, 0, -1):
        legend = figure.legend(
            keys.values(),
            keys,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            borderaxespad=0,
        )
        legend.set_title(title)
        box = legend.get_window_extent()
        if box.width < width * figure.dpi or columns == 1:
            break
        legend.remove()
    return box.height / figure.dpi


def _plain(text: str, longest: int = 100) -> str:
    """A user's text, kept from being read as mathematics."""
    shown = text if len(text) <= longest else "..." + text[3 - longest :]
    return printable(shown).replace("$", r"\$")


def _wrapped(ax: Axes, text: str) -> str:
    """Three panels in a row are narrower."""
    return textwrap.fill(_plain(text), 36 if ax.get_position().width > 0.3 else 22)


def _label(ax: Axes, panel: Panel) -> None:
    ax.set(xlabel=_wrapped(ax, panel.x_label), ylabel=_wrapped(ax, panel.y_label))
    ax.set(xscale="log" if panel.log_x else "linear", yscale="log" if panel.log_y else "linear")


def _plain_ticks(ax: Axes) -> None:
    """Over a short logarithmic axis, matplotlib's own labels run into each other."""
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and 3 < high / low < 200:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())


def _heat_map(figure: Figure, ax: Axes, heat: HeatMap) -> None:
    def borders(centres: Floats, is_log: bool) -> Floats:
        at = np.log(centres) if is_log else centres
        half = np.diff(at) / 2 if len(at) > 1 else np.array([0.5])
        found = np.concatenate([at[:1] - half[0], at[1:] - half[: len(at) - 1], at[-1:] + half[-1]])
        return np.exp(found) if is_log else found

    _label(ax, heat.axes)
    x, y = borders(heat.x, heat.axes.log_x), borders(heat.y, heat.axes.log_y)
    figure.colorbar(ax.pcolormesh(x, y, heat.values), label=_wrapped(ax, heat.label))


def _panel(ax: Axes, panel: Panel) -> _Keys:
    _label(ax, panel)
    keys = {}
    for series in panel.series:
        x, y = np.array(series.x, np.float64), np.array(series.y, np.float64)
        if panel.log_y:
            y[y <= 0] = np.nan
        if not np.isfinite(y).any():
            continue
        drawn = ax.errorbar(
            x,
            y,
            None if series.error is None else np.array(series.error, np.float64),
            color=series.colour,
            marker=series.marker,
            markerfacecolor="none" if series.hollow else series.colour,
            markersize=3,
            linestyle=series.line,
            linewidth=0.9,
        )
        if series.label:
            keys[_plain(series.label)] = drawn
    if not ax.has_data():  # A logarithmic axis has no default range.
        ax.set(xlim=(1, 10), ylim=(1, 10))
    return keys


def _side_by_side(figure: Figure, chart: SideBySide) -> None:
    tested = bool(chart.caption)
    figure.set_size_inches(7.5, 5.8 if tested else 3.9)
    grid = figure.add_gridspec(
        2 if tested else 1, _GRID_COLUMNS, height_ratios=[2.4, 1] if tested else None
    )
    looks: list[dict[str, Any]] = [
        {"color": BLUE, "linestyle": "solid"},
        {"color": VERMILION, "linestyle": "dashed"},
    ]
    for index, look in enumerate(looks):
        ax = figure.add_subplot(grid[0, 2 * index : 2 * index + 2])
        draw_on(ax, chart.drawings[index])
        ax.set_axis_off()
        title = _plain(chart.titles[index], 60)
        ax.set_title(title + (f" ({look['linestyle']})" if tested else ""), color=look["color"])
    if tested:
        figure.supxlabel(chart.caption, size=9)
    for index, (name, values) in zip(range(_GRID_COLUMNS), chart.samples.items(), strict=False):
        ax = figure.add_subplot(grid[1, index])
        bins = _bins(np.concatenate(values))
        for side, look in zip(values, looks, strict=True):
            ax.stairs(np.histogram(side, bins, density=True)[0], bins, linewidth=1.2, **look)
        ax.set_yticks([])
        ax.set_xlabel(textwrap.fill(_plain(name), 26), size=8)


def _bins(values: Floats) -> Floats:
    if (values == values.round()).all():
        step = np.ptp(values) // 30 + 1
        return np.arange(values.min() - 0.5, values.max() + step, step)
    return np.histogram_bin_edges(values, 30)
