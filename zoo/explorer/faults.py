"""For a state that is refused: the keys that are at fault, and the form that goes with the rest."""

from zoo.explorer.fields import Groups, with_typed
from zoo.explorer.sources import Opened
from zoo.explorer.state import subject_of
from zoo.explorer.subject import State, Subject
from zoo.explorer.typed import STARTER
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import notes_to

# Without one of these the others mean something else, so they are suspected last.
_BASIC = ("setting", "system", "model")


def faults_of(state: State, opened: Opened) -> tuple[dict[str, str], Groups, str | None]:
    """The errors by key; the fields, with what was typed; and the menu's entry.

    A key is at fault if the error goes away with it. The latest keys are tried first. An error
    that stays, such as one of a config, has the key "".
    """
    errors: dict[str, str] = {}
    rest = dict(state)
    while isinstance(outcome := _outcome(rest, opened), str):
        suspects = [key for key in reversed(rest) if key not in _BASIC]
        suspects += [key for key in _BASIC if key in rest]
        key = next((k for k in suspects if _outcome(_without(rest, k), opened) != outcome), "")
        errors[key] = outcome
        if key == "system":
            return errors, _editor_fields(state, opened), None
        if key in ("", "model"):
            return errors, {}, None
        rest = _without(rest, key)
    return errors, with_typed(outcome.fields, {key: state[key] for key in errors}), outcome.entry


def _without(state: State, key: str) -> dict[str, str]:
    return {name: value for name, value in state.items() if name != key}


def _outcome(state: State, opened: Opened) -> Subject | str:
    with notes_to(lambda _: None):
        try:
            return subject_of(state, opened)
        except ZooError as error:
            return str(error)


def _editor_fields(state: State, opened: Opened) -> Groups:
    """Those of any system, which hold just what the state says."""
    start = state.get("start", state.get("densities", ""))
    fields = with_typed(subject_of({"system": STARTER}, opened).fields, {**state, "start": start})
    return {heading: [row | {"also": {}} for row in rows] for heading, rows in fields.items()}
