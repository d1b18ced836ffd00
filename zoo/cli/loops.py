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
    laws = {"length against diameter": loops.length_by_diameter, "area tail": loops.area_tail}
    say_table(
        ("power law", "exponent", "stderr"),
        ((name, number(law.exponent, 4), number(law.stderr, 2)) for name, law in laws.items()),
    )
