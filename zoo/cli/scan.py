"""zoo scan"""

from typing import Any

import click

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import (
    MOMENTS,
    count,
    moment_cells,
    number,
    say,
    say_json,
    say_table,
    with_error,
)


@subcommand
@options.source_argument("model")
@click.option(
    "--over",
    metavar="NAME=VALUES",
    multiple=True,
    required=True,
    help="Like size=10,20,40 or q=0:1:11 or time=1:1000:7:log. Several make a grid.",
)
@options.measure_option
@click.option("--fit", is_flag=True, help="Fit power laws in the first name.")
@options.table_option("the table. An interrupted scan goes on from its finished points")
@options.plot_option
@options.time_options
@options.sampling_options(replicas="1000, or 10 in time")
def command(model: str, as_json: bool, **settings: Any) -> None:
    """Measure a model over a range of sizes, times or parameters.

    NAME is size, nu_h, nu_v, length, time, an option of the model, or a free name for formulas, as
    in cbmc:p_v=q,p_0=1-q. With --time, measures are in the species' densities.
    """
    scan = zoo.scan(model, **settings)
    if as_json:
        say_json(scan)
        return
    points, each = len(scan.rows) // len(scan.measures), scan.rows[0]["replicas"]
    say(f"{scan.source}: {count(points, 'point')} of {count(each, 'replica')}, seed {scan.seed}")
    for text in scan.measures:
        rows = [row for row in scan.rows if row["measure"] == text]
        exact = [
            key for key in ("exact", "exact_variance") if any(r[key] is not None for r in rows)
        ]
        say("", text)
        say_table(
            (*scan.over, *MOMENTS, *exact),
            (
                (*_numbers(row, scan.over), *moment_cells(row), *_numbers(row, exact))
                for row in rows
            ),
            indent="  ",
        )
    if scan.fits:
        say("", f"Power laws in {scan.over[0]}")
        say_table(
            ("measure", *scan.over[1:], "of", "exponent", "amplitude", "chi^2 / freedom", "p"),
            (
                (
                    fit["measure"],
                    *_numbers(fit, scan.over[1:]),
                    fit["of"],
                    with_error(fit["exponent"], fit["stderr"], 4),
                    number(fit["amplitude"], 4),
                    f"{fit['chi_squared']:.3g} / {fit['degrees_of_freedom']}",
                    number(fit["p_value"], 2),
                )
                for fit in scan.fits
            ),
            indent="  ",
        )


def _numbers(row: dict[str, Any], keys: list[str]) -> list[str]:
    return [number(row[key]) for key in keys]
