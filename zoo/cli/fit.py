"""zoo fit"""

from pathlib import Path
from typing import Any

import click

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import count, number, say, say_json, say_table


@subcommand
@options.file_argument()
@click.option("--level", metavar="P", default="0.95", show_default=True, help="Of the intervals.")
@options.window_option()
def command(file: str, as_json: bool, **settings: Any) -> None:
    """Estimate the parameters and intensities from a file."""
    fit = zoo.fit(Path(file), **settings)
    if as_json:
        say_json(fit)
        return
    say(f"{fit.source}: {count(fit.replicas, 'replica')}")
    say_table(
        ("parameter", "estimate", f"{100 * fit.level:g}% interval"),
        (
            (name, number(fit.estimate[name], 5), " to ".join(number(end, 5) for end in interval))
            if interval
            else (name, "-", "the data say nothing")
            for name, interval in fit.interval.items()
        ),
    )
