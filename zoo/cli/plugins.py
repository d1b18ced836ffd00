"""zoo plugins"""

import zoo
from zoo.cli.command import subcommand
from zoo.cli.printing import say_json, say_table


@subcommand
def command(as_json: bool) -> None:
    """List the plugins, what each gives, and their failures."""
    plugins = zoo.plugins()
    if as_json:
        say_json({"plugins": plugins})
        return
    rows = []
    for plugin in plugins:
        given = {
            "models": plugin.models,
            "systems": plugin.systems,
            "observables": plugin.observables,
            "formats": plugin.formats,
        }
        parts = [f"{what}: {', '.join(names)}" for what, names in given.items() if names]
        parts += [f"FAILED: {failure}" for failure in plugin.failures]
        rows.append((plugin.name, plugin.distribution, plugin.version or "-", "; ".join(parts)))
    say_table(("plugin", "from", "version", "gives"), rows)
