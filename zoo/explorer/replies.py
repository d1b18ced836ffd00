"""The answers to the page's requests."""

from pathlib import Path

import attrs

from zoo.catalogue.registry import registry
from zoo.explorer import downloads
from zoo.explorer.faults import faults_of
from zoo.explorer.sources import Opened
from zoo.explorer.state import subject_of
from zoo.explorer.subject import Reply, State, Subject
from zoo.explorer.typed import STARTER
from zoo.pictures.notation import message
from zoo.pictures.style import Style
from zoo.runtime.errors import TooLargeError, ZooError
from zoo.runtime.feedback import notes_to


def opening(opened: Opened) -> Reply:
    """What the page starts with."""
    return {
        "title": "bullet-zoo",
        "file": opened.path and Path(opened.path).name,
        "models": [entry.name for entry in registry().sorted_models()],
        "systems": [entry.name for entry in registry().sorted_systems()],
        "starter": STARTER,
    }


def view(state: State, opened: Opened) -> Reply:
    """The `form`; and the `view`, or else an `error`. `errors` has those that are of one key."""
    notes: list[str] = []
    with notes_to(notes.append):
        try:
            subject = subject_of(state, opened)
        except ZooError as error:
            errors, fields, entry = faults_of(state, opened)
            return {
                "form": {"fields": fields, "entry": entry},
                "error": message(str(error)),
                "errors": {key: message(text) for key, text in errors.items()},
            }
        reply = {"form": {"fields": subject.fields, "entry": subject.entry}, "state": subject.state}
        try:
            shown = _view(subject, opened)
        except ZooError as error:
            return reply | _refusal(subject, error)
    # A kernel has been compiled by the time that anyone reads of it.
    lasting = (note for note in notes if not note.startswith("compiling"))
    return reply | {"view": shown | {"notes": list(map(message, lasting))}}


def _view(subject: Subject, opened: Opened) -> Reply:
    picture = subject.picture()
    shown = {
        "title": subject.title,
        **picture,
        **subject.theory(),
        "reverse": subject.reverse,
        "downloads": downloads.offers(subject, picture["rows"], "curves" in picture),
    }
    if subject.reverse and "beside" in subject.state:
        with notes_to(lambda _: None):
            other = subject_of(subject.reverse, opened)
            title = other.theory()["about"]["title"] if "model" in other.state else ["its reverse"]
            shown["beside"] = {**other.picture(), "title": title}
    return shown


def _refusal(subject: Subject, error: ZooError) -> Reply:
    """A command is offered only where the page's own limit is all that is in the way."""
    cause, is_a_limit, _ = str(error).partition(" Ask for less, or raise the limit")
    if not (isinstance(error, TooLargeError) and is_a_limit):
        return {"error": message(str(error))}
    try:
        subject.unlimited()
    except ZooError as refusal:
        cause = str(refusal).partition(" Ask for less")[0]
        return {"error": message(f"Too large for this page, and for the command too: {cause}")}
    # Marks and loops have limits of their own.
    plain = attrs.evolve(subject.recipe, style=Style(view=subject.recipe.style.view))
    return {"error": message(f"Too large for this page: {cause}"), "instead": plain.line("png")}


def chance(state: State, opened: Opened) -> Reply:
    with notes_to(lambda _: None):
        return subject_of(state, opened).chance()


def download(state: State, opened: Opened, ending: str, scratch: Path) -> tuple[str, bytes]:
    """A file's name and content. The key `crop` asks for a part."""
    with notes_to(lambda _: None):
        subject = subject_of({key: state[key] for key in state if key != "crop"}, opened)
        return downloads.download(subject, ending, state.get("crop"), scratch)


def warm_up(opened: Opened) -> None:
    """Load the compiled kernels, which a small first picture would leave for a later one."""
    view({"model": "1,0,0,0,0,0,0,1", "size": "100"}, opened)
