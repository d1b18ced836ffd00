"""zoo show"""

import textwrap
from typing import Any

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import say, say_json, say_table, toml_lines
from zoo.formats.toml_text import toml_value

_MOST_FAMILIES = 20


@subcommand
@options.source_argument("model")
@options.boundary_options
@options.start_option
def command(model: str, as_json: bool, **choices: Any) -> None:
    """Show a model's rules, stationary boundaries or starts, and reverses."""
    shown = zoo.show(model, **choices)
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
    written = {k: v if isinstance(v, str) else toml_value(v) for k, v in shown.reactions.items()}
    say_table((), written.items(), indent="  ")
    say("", f"Deficiency {shown.deficiency}")
    say(f"Conserved sums: {'; '.join(shown.conserved_sums) or 'none'}")
    say("", "All stationary Poisson starts, with their limits")
    for family in shown.families[:_MOST_FAMILIES]:
        say(*(f"  {line}" for line in _family_lines(family)))
    if len(shown.families) > _MOST_FAMILIES:
        say(f"  and {len(shown.families) - _MOST_FAMILIES:,} more, which --json lists")
    say(*(f"  not searched: {words}" for words in shown.left_out))
    say(*["  none"] * (not shown.families and not shown.left_out))
    if shown.stationary_densities:
        claimed = (f"  {_densities(start)}" for start in shown.stationary_densities)
        say("", "Stationary Poisson densities that it claims", *claimed)
    verdict = {True: "stationary", False: "not stationary", None: "not decided"}[shown.stationary]
    start = f"{_densities(shown.start)} ({verdict})" if shown.start else "none given as densities"
    say("", "Start in use", f"  {start}", "", "Reverses, for that start")
    for symmetry, law in list(shown.reverses.items())[1:]:
        if not law:
            say("", f"  # {symmetry}: none; {shown.reasons[symmetry]}")
            continue
        say("", f"  # {symmetry}: {law['model'] or 'not in the catalogue'}")
        say(*toml_lines(law["species"], law["reactions"], law["start"]))


def _densities(start: dict[str, Any]) -> str:
    return ",".join(f"{name}={density}" for name, density in start.items())


def _family_lines(family: dict[str, Any]) -> list[str]:
    if not family["species"]:
        return ["no bullets"]
    equations = ", ".join(family["equations"]) or "any densities"
    example = family["start"] or {name: f"{value:.6g}" for name, value in family["example"].items()}
    return [
        f"{', '.join(family['species'])}: {equations}",
        f"  such as {'' if family['start'] else 'about '}{_densities(example)}",
    ]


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
