"""Options that several commands share. Values stay text: the library parses and checks them."""

import functools
from collections.abc import Callable
from typing import Any

import click

from zoo.cli import completion
from zoo.cli.command import Output
from zoo.diagram.kinds import KINDS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _all(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda f, d: d(f), reversed(decorators), function)


def _with_cluster(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def connected(*, scheduler: str | None, **arguments: Any) -> Any:
        if scheduler is None:
            return function(**arguments)
        from zoo.runtime.cluster import connect

        with connect(scheduler) as client:
            return function(executor=client, **arguments)

    return connected


def choice_option(flag: str, choices: tuple[str, ...], *synonyms: str, **rest: Any) -> Decorator:
    complete = completion.one_of(*choices)
    return click.option(flag, *synonyms, metavar="|".join(choices), shell_complete=complete, **rest)


def output_option(*names: str, metavar: str = "TABLE.csv", **rest: Any) -> Decorator:
    return click.option(
        *names, cls=Output, metavar=metavar, shell_complete=completion.files, **rest
    )


def window_option(purpose: str = "For a CSV file that has none.") -> Decorator:
    return click.option("--window", metavar="X0,X1,Y0,Y1", help=purpose)


def source_argument(name: str, **rest: Any) -> Decorator:
    return click.argument(name, shell_complete=completion.models, **rest)


def file_argument(name: str = "file", **rest: Any) -> Decorator:
    return click.argument(name, shell_complete=completion.files, **rest)


boundary_options = _all(
    click.option("--nu-h", metavar="NU", help="Intensity of horizontal lines on the left edge."),
    click.option("--nu-v", metavar="NU", help="Intensity of vertical lines on the bottom edge."),
    click.option(
        "--boundary",
        metavar="stationary|empty|FILE",
        help="By default the model's own, else a stationary one.",
        shell_complete=completion.one_of("stationary", "empty", or_files=True),
    ),
)


def replica_options(replicas: str = "1") -> Decorator:
    return _all(
        click.option("--seed", metavar="N", help="By default one is drawn, and printed."),
        click.option(
            "-n", "--replicas", metavar="N", help=f"Like 100 or 1e6.  [default: {replicas}]"
        ),
        click.option("--max-segments", metavar="N", help="Refuse larger samples.  [default: 5e8]"),
        click.option("--threads", metavar="N", help="By default all cores."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
        _with_cluster,
    )


def sampling_options(size: str = "10", replicas: str = "1") -> Decorator:
    return _all(
        click.option(
            "--size", metavar="WxH", help=f"Like 5 or 8x5, width first.  [default: {size}]"
        ),
        window_option("A sample's place in the plane; or the window of a CSV file that has none."),
        boundary_options,
        click.option(
            "--creations",
            metavar="FILE.csv",
            help="Given creation points: columns x,y, or a permutation.",
            shell_complete=completion.files,
        ),
        choice_option(
            "--ties",
            ("strict", "weak", "refuse"),
            help="Whether given points that tie may form a chain.  [default: strict]",
        ),
        replica_options(replicas),
    )


start_option = click.option(
    "--start",
    metavar="stationary|empty|NAME=DENSITY,...|NAME@X,...|FILE.csv",
    help="Densities, bullets, or a table of x, species, and perhaps speed and weight.",
    shell_complete=completion.one_of("stationary", "empty", or_files=True),
)
time_options = _all(
    click.option("--length", metavar="L", help="Of the ring, or of the start on an open line."),
    click.option("--time", metavar="T", help="When to stop; inf on an open line."),
    start_option,
    click.option(
        "--extra",
        metavar="NAME=DENSITY,...|NAME@X,...|FILE.csv",
        help="Run a second copy on the same chance, which starts with these bullets too.",
        shell_complete=completion.files,
    ),
    click.option(
        "--spacing",
        metavar="poisson|even|LAW",
        help="Of the start; a law of gaps is like 'uniform(0, 2)'.  [default: poisson]",
        shell_complete=completion.one_of("poisson", "even"),
    ),
    click.option("--count", metavar="N", help="Start exactly so many bullets."),
    click.option("--open", is_flag=True, default=None, help="A line in place of a ring."),
)


def outputs_option(*, required: bool) -> Decorator:
    return output_option(
        "-o",
        "--output",
        "outputs",
        metavar="FILE",
        multiple=True,
        required=required,
        help="Ends in .h5, .csv, .svg, .pdf, .png, .tex, .tikz or .html; - is CSV on standard "
        "output. May be repeated.",
    )


def table_option(rows: str) -> Decorator:
    return output_option("-o", "--output", "table", help=f"Write {rows}.")


measure_option = click.option(
    "--measure",
    metavar="FORMULA",
    multiple=True,
    help="In the observables; in time, also over bullets, as in 'mean(speed^2)'. May be repeated.",
)
plot_option = output_option("--plot", metavar="FILE", help="Write a plot: .png, .pdf or .svg.")
picture_options = _all(
    choice_option("--colour", ("ink", "direction", "loop", "faces"), "--color", default="ink"),
    click.option(
        "--mark",
        metavar="KIND,...|all|none",
        help="Mark these points, with a legend.",
        shell_complete=completion.one_of(*KINDS, "all", "none"),
    ),
    choice_option("--view", ("plane", "bullets"), default="plane", help="bullets: time upward."),
    click.option("--sheet", is_flag=True, help="Draw the images under all eight symmetries."),
)
