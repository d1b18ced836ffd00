"""zoo sample"""

from typing import Any

import click

import zoo
from zoo.cli import completion, options
from zoo.cli.command import subcommand
from zoo.cli.printing import count, extent, say, say_json
from zoo.runtime.errors import ZooError


@subcommand
@options.source_argument("model", required=False)
@options.outputs_option(required=False)
@options.sampling_options()
@options.picture_options
@click.option(
    "--replay",
    metavar="FILE.h5",
    help="Remake this file from its provenance.",
    shell_complete=completion.files,
)
def command(
    model: str | None, outputs: tuple[str, ...], replay: str | None, as_json: bool, **settings: Any
) -> None:
    """Sample a model exactly, into files.

    With no -o, writes NAME-SEED.h5 and NAME-SEED.svg.
    """
    if replay is not None:
        files = _replay(replay, outputs, {"a model": model, **settings})
        if as_json:
            say_json({"files": files})
        else:
            say(f"remade {replay}; wrote {', '.join(files)}")
        return
    if model is None:
        raise ZooError("name a model, as in `zoo sample cbmc`; `zoo models` lists them")
    made = zoo.sample_to(model, *outputs, **settings)
    if as_json:
        say_json(made)
        return
    replicas = f" in {count(made.replicas, 'replica')}" if made.replicas > 1 else ""
    rows = {
        "model": f"{made.model or 'user-defined'} ({','.join(made.parameters.values())})",
        "boundary": made.boundary + (" (stationary)" if made.stationary else ""),
        "window" if made.window[0] or made.window[2] else "size": extent(made.window),
        "seed": made.seed,
        "segments": "" if made.segments is None else f"{made.segments:,}{replicas}",
        "wrote": ", ".join(made.files),
    }
    say(*(f"{name:<9} {value}" for name, value in rows.items() if value))


def _replay(path: str, outputs: tuple[str, ...], settings: dict[str, Any]) -> list[str]:
    allowed = {name: settings.pop(name, None) for name in ("max_segments", "threads", "executor")}
    for name, value in settings.items():
        if value not in (None, False, "ink", "plane"):
            raise ZooError(f"--replay takes the whole run from the file, so {name} cannot be given")
    return zoo.replay(path, *outputs, **allowed)
