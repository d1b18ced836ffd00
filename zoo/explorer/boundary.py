"""The boundary of a model on a window, which the page can keep stationary."""

from typing import Any

from zoo.catalogue.entry import Instance
from zoo.explorer.fields import RATE, Field, field, number
from zoo.explorer.subject import State
from zoo.jobs.options import BOUNDARY_OPTIONS, Chosen
from zoo.model.boundary import Boundary, as_arguments, edges, parse_intensity
from zoo.model.formula import Formula
from zoo.model.law import Law
from zoo.model.parameters import Parameters
from zoo.pictures.notation import math, tidy
from zoo.runtime.errors import unknown
from zoo.runtime.feedback import note_unused
from zoo.theory.window.conditions import is_stationary
from zoo.theory.window.stationary import default_stationary

EDGES = {"nu_h": "left edge", "nu_v": "bottom"}


def edges_of(state: State, instance: Instance, config: Chosen) -> tuple[dict[str, str], State]:
    """The command's flags, and the keys of the state that give them.

    `stationary` is yes or no; or an intensity that was just changed, and which has priority.
    The other then follows it. If none can, the boundary is no longer kept stationary.
    """
    has_its_own = instance.boundary or config.keys() & set(BOUNDARY_OPTIONS)
    wish = state.get("stationary", "no" if has_its_own else "yes")
    if wish not in ("yes", "no", *EDGES):
        raise unknown("value of stationary", wish, ("yes", "no"))
    given = {name: state[name] for name in EDGES if name in state}
    values = {name: parse_intensity(text, name) for name, text in given.items()}
    loose = given, {"stationary": "no", **given}
    if wish == "no":
        return loose
    said = {"stationary": "yes"} if has_its_own else {}
    p = instance.parameters
    if len(given) == 2 and is_stationary(Law(p, Boundary(nu_h=given["nu_h"], nu_v=given["nu_v"]))):
        return given, said | given
    for name in [wish] if wish in given else given:
        if found := _with_lines(p, {name: values[name]}):
            if wish == "yes":
                note_unused(given.keys() - {name}, "the boundary is kept stationary")
            return as_arguments(found), said | {name: given[name]}
    if wish in given:
        return loose
    if found := _with_lines(p, {}):
        note_unused(given, "the boundary is kept stationary")
        return as_arguments(found), said
    return dict.fromkeys(EDGES, "1") | given, said | given


def _with_lines(p: Parameters, given: dict[str, Any]) -> Boundary | None:
    if any(isinstance(value, Formula) for value in given.values()):
        return None
    found = default_stationary(p, **given)
    return found if found and any(edges(found)) else None


def intensities_of(law: Law) -> dict[str, str]:
    """As they may be typed. An edge of given points has none."""
    return {key: tidy(text) for key, text in as_arguments(law.boundary).items() if key in EDGES}


def boundary_fields(law: Law, is_kept: bool) -> list[Field]:
    """The box is ticked only while the boundary is stationary."""
    texts, ticked = intensities_of(law), is_kept and is_stationary(law)
    also = texts if ticked else dict.fromkeys(EDGES, "")
    box = field("stationary", "keep stationary", "yes" if ticked else "no", "switch", also=also)
    if law.creations is not None:
        box |= {"disabled": True, "hint": ["With given creations, no boundary is stationary."]}
    elif not ticked and not default_stationary(law.parameters):
        box |= {"disabled": True, "hint": ["No boundary with lines is stationary here."]}
    fields = [box]
    for (name, words), edge in zip(EDGES.items(), edges(law.boundary), strict=True):
        other = {key: text for key, text in texts.items() if key != name}
        also = {"stationary": name, **other} if ticked else {}
        made = number(name, [math(name), f" {words}"], texts.get(name, ""), RATE, also=also)
        if isinstance(edge, tuple):
            made["placeholder"] = f"given points: {len(edge):,}"
        fields.append(made)
    return fields
