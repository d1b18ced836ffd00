"""zoo stats"""

from typing import Any

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import extent, heading, number, say, say_json, say_table


@subcommand
@options.source_argument("source")
@options.table_option("a row for each replica")
@options.sampling_options()
def command(source: str, as_json: bool, **settings: Any) -> None:
    """Count the 13 kinds of point, and measure the lengths."""
    stats = zoo.stats(source, **settings)
    if as_json:
        say_json(stats)
        return
    rows = [
        [name, number(mean), number(stats.stderr[name], 2), number((stats.exact or {}).get(name))]
        for name, mean in stats.mean.items()
    ]
    if stats.log_density is not None:
        rows.append(
            ["log_density", number(stats.log_density), number(stats.log_density_stderr, 2), "-"]
        )
    say(f"{heading(stats)}, on {extent(stats.window)}")
    columns = 4 if stats.exact else 3
    header = ["observable", "mean", "stderr", "stationary mean"]
    say_table(header[:columns], (row[:columns] for row in rows))
