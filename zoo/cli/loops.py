"""zoo loops"""

from typing import Any

import click

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import count, heading, number, say, say_json, say_table


@subcommand
@options.source_argument("source")
@options.table_option("a row for each loop")
@options.plot_option
@click.option("--fit-from", metavar="D", help="The smallest diameter to fit.")
@click.option("--fit-to", metavar="D", help="The largest diameter to fit.")
@options.sampling_options(size="200", replicas="20")
def command(source: str, as_json: bool, **settings: Any) -> None:
    """Trace the loops of a diagram, and fit their exponents."""
    loops = zoo.loops(source, **settings)
    if as_json:
        say_json(loops)
        return
    low, high = loops.fit_range
    say(
        heading(loops),
        f"{count(loops.loops, 'closed loop')} and {count(loops.arcs, 'open arc')}; "
        f"greatest nesting depth {number(loops.deepest)}",
        *[f"fitted over diameters {low:.3g} to {high:.3g}; errors by {loops.errors}"]
        * (low < high),
        "",
    )
    rows: list[tuple[str, Any, Any, Any]] = []
    for name, size, law, percolation in (
        ("length against diameter", "diameter", loops.length_by_diameter, 7 / 4),
        ("area tail", "area", loops.area_tail, -1),
    ):
        rows.append((name, law.exponent, law.stderr, percolation))
        rows += [
            (f"... from {size} {number(fit['from'], 3)}", fit["exponent"], fit["stderr"], None)
            for fit in law.drift
        ]
    amplitude, crossing = loops.area_amplitude, loops.crossing
    assert amplitude
    assert crossing
    rows.append(("area amplitude", amplitude.value, amplitude.stderr, amplitude.cardy_ziff))
    rows.append(("crossing from left to right", crossing.value, crossing.stderr, crossing.cardy))
    say_table(
        ("statistic", "value", "stderr", "critical percolation"),
        ((name, number(a, 4), number(b, 2), number(c, 5)) for name, a, b, c in rows),
    )
