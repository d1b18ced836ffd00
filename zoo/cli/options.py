"""Options that several commands share. Values stay text: the library parses and checks them."""

import functools
import re
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _all(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda f, d: d(f), reversed(decorators), function)


def _load_plugins(_context: click.Context, _option: click.Parameter, files: tuple[str]) -> None:
    for file in files:
        from zoo.api.plugins import load_plugin

        load_plugin(file)


plugin_option = click.option(
    "--plugin",
    metavar="FILE.py",
    multiple=True,
    expose_value=False,
    callback=_load_plugins,
    help="Load a plugin from a Python file.",
)


def _with_cluster(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def connected(*, scheduler: str | None, **arguments: Any) -> Any:
        if scheduler is None:
            return function(**arguments)
        from zoo.runtime.cluster import connect

        with connect(scheduler) as client:
            return function(executor=client, **arguments)

    return connected


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A model that starts with a negative number is no option; a space keeps click from it.
        return super().parse_args(ctx, [f" {a}" if re.match(r"-[\d.].*,", a) else a for a in args])


def command(function: Callable[..., Any]) -> click.Command:
    """Every command has --json and --plugin."""
    made = click.command(cls=_Command)(function)
    json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
    _all(plugin_option, json_option)(made)
    return made


boundary_options = _all(
    click.option("--nu-h", metavar="NU", help="Intensity of horizontal lines on the left edge."),
    click.option("--nu-v", metavar="NU", help="Intensity of vertical lines on the bottom edge."),
    click.option(
        "--boundary",
        metavar="stationary|empty|FILE",
        help="By default the model's own, else a stationary one.",
    ),
)


def sampling_options(size: str = "10", replicas: str = "1") -> Decorator:
    return _all(
        click.option(
            "--size", metavar="WxH", help=f"Like 5 or 8x5, width first.  [default: {size}]"
        ),
        click.option("--seed", metavar="N", help="By default one is drawn, and printed."),
        click.option(
            "-n", "--replicas", metavar="N", help=f"Like 100 or 1e6.  [default: {replicas}]"
        ),
        boundary_options,
        click.option("--creations", metavar="FILE.csv", help="Given creation points: columns x,y."),
        click.option("--max-segments", metavar="N", help="Refuse larger samples.  [default: 5e8]"),
        click.option("--threads", metavar="N", help="By default all cores."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
        _with_cluster,
    )


def outputs_option(*, required: bool) -> Decorator:
    return click.option(
        "-o",
        "--output",
        "outputs",
        metavar="FILE",
        multiple=True,
        required=required,
        help="Ends in .h5, .csv, .svg, .pdf, .png, .tex or .tikz. May be repeated.",
    )


def table_option(rows: str) -> Decorator:
    return click.option("-o", "--output", "table", metavar="TABLE.csv", help=f"Write {rows}.")


plot_option = click.option("--plot", metavar="FILE", help="Write a plot: .png, .pdf or .svg.")
window_option = click.option(
    "--window", metavar="X0,X1,Y0,Y1", help="For a CSV file that has none."
)
picture_options = _all(
    click.option("--colour", "--color", metavar="ink|direction|loop|faces", default="ink"),
    click.option("--mark", metavar="KIND,...|all|none", help="Mark these points, with a legend."),
    click.option("--view", metavar="plane|bullets", default="plane", help="bullets: time upward."),
    click.option("--sheet", is_flag=True, help="Draw the images under all eight symmetries."),
)
