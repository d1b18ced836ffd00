"""zoo stats"""

from typing import Any

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import (
    MOMENTS,
    extent,
    heading,
    moment_cells,
    number,
    say,
    say_json,
    say_table,
)


@subcommand
@options.source_argument("source")
@options.measure_option
@options.choice_option(
    "--against",
    ("normal", "gue", "goe", "baik-rains"),
    help="A limit law, to set beside the measures.",
)
@options.plot_option
@options.table_option("a row for each replica")
@options.time_options
@options.sampling_options()
def command(source: str, as_json: bool, **settings: Any) -> None:
    """Count points, or in time bullets and events, and find the law of any formula in them."""
    stats = zoo.stats(source, **settings)
    if as_json:
        say_json(stats)
        return
    _, length, _, time = stats.window
    where = (
        f"at length {length:.10g}, to time {time:.10g}"
        if stats.events
        else f"on {extent(stats.window)}"
    )
    say(f"{heading(stats)}, {where}")
    if stats.events:
        say("A species has its density at the end, and a reaction its count in a replica.")
    rows = [
        [name, number(mean), number(stderr, 2), number(variance, 4), number(exact)]
        for name, mean, stderr, variance, exact in map(dict.values, stats.rows)
        if name not in stats.measures
    ]
    if stats.log_density is not None:
        error = number(stats.log_density_stderr, 2)
        rows.append(["log_density", number(stats.log_density), error, "-", "-"])
    columns = 5 if stats.exact and any(row[4] != "-" for row in rows) else 4
    header = [
        "observable",
        "mean",
        "stderr",
        "variance",
        "exact mean" if stats.events else "stationary mean",
    ]
    say_table(header[:columns], (row[:columns] for row in rows))
    if stats.measures:
        _say_measures(stats.measures, stats.against)


def _say_measures(measures: dict[str, Any], law: dict[str, Any] | None) -> None:
    rows = []
    for text, found in measures.items():
        rows.append([text, *moment_cells(found)])
        if found["exact"] is not None:
            rows.append(
                ["... exact", number(found["exact"]), number(found["exact_variance"]), "-", "-"]
            )
    if law:
        rows.append([law["name"], *(number(law[moment], 5) for moment in MOMENTS)])
    say("")
    say_table(("measure", *MOMENTS), rows)
    for text, found in measures.items():
        if (gap := found.get("distance")) is not None:
            say("", f"{text}: its distribution function is within {gap:.2g} of the law's.")
        if step := found.get("lattice_step"):
            say(
                f"That is between the points of its lattice, of step {step:.4g}. "
                f"Rounding a law to it adds {step**2 / 12:.2g} to the variance."
            )
