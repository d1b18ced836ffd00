"""zoo cut"""

from typing import Any

import click

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import count, heading, number, say, say_json, say_table


@subcommand
@options.source_argument("source")
@options.choice_option("--line", ("antidiagonal", "horizontal", "vertical"), default="antidiagonal")
@click.option(
    "--at",
    metavar="C",
    help="The line is x + y = C, y = C or x = C; or a history's time.  [default: centre]",
)
@click.option("--reach", metavar="D", help="The largest distance.  [default: about 4 gaps]")
@options.table_option("the statistics")
@options.output_option("--points", help="Write the points themselves.")
@options.plot_option
@options.sampling_options(size="100", replicas="200")
def command(source: str, as_json: bool, **settings: Any) -> None:
    """Study the points where a line meets a diagram."""
    cut = zoo.cut(source, **settings)
    if as_json:
        say_json(cut)
        return
    line = "time slice" if cut.line == "time" else f"{cut.line} line"
    say(
        heading(cut),
        f"{line} at {cut.at:g}, of length {cut.length:g}: {count(cut.points, 'point')}; "
        f"errors by {cut.errors}",
        "",
    )
    mean = cut.summary["gap_mean"]
    theory = "stationary" if mean.stationary and not mean.exact else "exact"
    say_table(
        ("statistic", "value", "stderr", "Poisson", theory),
        (
            (
                name,
                number(row.value, 5),
                number(row.stderr, 2),
                number(row.poisson, 5),
                number(row.stationary, 4),
            )
            for name, row in cut.summary.items()
        ),
    )
    say("", "For Poisson points, every pair correlation is 1.")
    say(*[f"In brackets is the {theory} value, averaged over the bin."] * bool(mean.stationary))
    say_table(
        ("distance", "Poisson gap_density", *cut.curves),
        (
            (number(rows[0].distance, 4), number(rows[0].poisson, 3), *map(_cell, rows))
            for rows in zip(*cut.curves.values(), strict=True)
        ),
    )


def _cell(row: Any) -> str:
    measured = "-" if row.value is None else f"{number(row.value, 3)} +- {number(row.stderr, 1)}"
    return measured + ("" if row.stationary is None else f" ({number(row.stationary, 3)})")
