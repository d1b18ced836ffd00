"""zoo show"""

import textwrap
from typing import Any

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import say, say_json, say_table


@subcommand
@options.source_argument("model")
@options.boundary_options
def command(model: str, as_json: bool, **boundary: Any) -> None:
    """Show a model's rules, stationary boundaries and reverses."""
    shown = zoo.show(model, **boundary)
    if as_json:
        say_json(shown)
        return
    say(f"{shown.model or 'model'}: {shown.summary}", "", "Rules", *(f"  {r}" for r in shown.rules))
    (_say_system if hasattr(shown, "species") else _say_model)(shown)
    if shown.citations:
        say("", "Cite")
    for citation in shown.citations:
        say(f"  {citation.reference}" + (f"\n    for {citation.reason}" if citation.reason else ""))


def _say_system(shown: Any) -> None:
    say("", "As reactions")
    say_table((), shown.reactions.items(), indent="  ")
    for title, listed in (
        ("Default start", [shown.start] if shown.start else []),
        ("Stationary Poisson densities that it claims", shown.stationary_densities),
    ):
        lines = [", ".join(f"{name} = {value}" for name, value in d.items()) for d in listed]
        say("", title, *(f"  {line}" for line in lines or ["none"]))


def _say_model(shown: Any) -> None:
    for values in (shown.parameters, shown.invariants):
        say("  " + ", ".join(f"{name} = {value}" for name, value in values.items()))
    families = [f"  {family['text']}" for family in shown.families]
    none = "  none: no translation-invariant Poisson boundary exists"
    say("", "All stationary Poisson boundaries", *(families or [none]))
    status = "stationary" if shown.stationary else "not stationary"
    if shown.conditions is None:
        status = "not homogeneous Poisson"
    else:
        holding = [name for name, holds in shown.conditions.items() if holds]
        status += f"; conditions that hold: {', '.join(holding) or 'none'}"
    say("", "Boundary in use", f"  {shown.boundary} ({status})")
    if shown.time_slice:
        say("", "A time slice, x + y = constant")
        say(*(f"  {line}" for line in textwrap.wrap(shown.time_slice["text"], 96)))
    say("", "Reverses, for that boundary")
    rows = []
    for symmetry, law in shown.reverses.items():
        cells = ["none", "", ""]
        if law:
            cells = [law["model"] or "-", ",".join(law["parameters"].values()), law["boundary"]]
        rows.append([symmetry, *cells, shown.reasons[symmetry]])
    say_table(("symmetry", "model", "parameters", "boundary", "why"), rows, indent="  ")
