"""From the state of the page to what it shows. Nothing in a state is taken for a file's name."""

import os
import re
from pathlib import Path
from typing import Any

import attrs

from zoo.catalogue.registry import registry
from zoo.explorer.boundary import EDGES
from zoo.explorer.choice import OPTION, choice_of
from zoo.explorer.diagrams import LOOKS, ON_A_WINDOW, SETTINGS, diagram_subject, model_subject
from zoo.explorer.histories import IN_TIME, history_subject, system_subject
from zoo.explorer.sources import Opened
from zoo.explorer.subject import State, Subject
from zoo.jobs.options import Chosen
from zoo.jobs.recipes import Recipe
from zoo.jobs.settings import is_in_time
from zoo.jobs.source import Source
from zoo.jobs.time.source import TimeSource
from zoo.jobs.window.about import KnownLaw
from zoo.jobs.window.source import WindowSource
from zoo.model.parameters import NAMES
from zoo.runtime.errors import unknown
from zoo.runtime.feedback import note_unused

_FOR_A_WINDOW = {"stationary", *EDGES, *LOOKS, *ON_A_WINDOW}
_FOR_TIME = {"start", "extra", "densities", *IN_TIME}
_KEYS = {"model", "system", "setting", "symmetry", "beside", *NAMES, *_FOR_A_WINDOW, *_FOR_TIME}


def subject_of(state: State, opened: Opened) -> Subject:
    for key in state.keys() - _KEYS:
        if not key.startswith(OPTION):
            raise unknown("setting", key, sorted(_KEYS))
    if opened.path and opened.stored is not None and not state.keys() & {"model", "system"}:
        subject = _stored(state, opened.path, opened.stored)
    else:
        subject = _sampled(state, opened)
    beside = {"beside": "yes"} if _one_of(state, "beside", ("no", "yes")) == "yes" else {}
    plugins = tuple(map(_as_typed, registry().files))
    return subject._replace(
        state={**subject.state, **beside}, recipe=attrs.evolve(subject.recipe, plugins=plugins)
    )


def _one_of(state: State, key: str, values: tuple[str, ...]) -> str | None:
    if key in state and state[key] not in values:
        raise unknown(f"value of {key}", state[key], values)
    return state.get(key)


def _as_typed(file: Path) -> str:
    return os.path.relpath(file) if file.is_relative_to(Path.cwd()) else str(file)


def _sampled(state: State, opened: Opened) -> Subject:
    chosen = choice_of(state, opened)
    setting = _one_of(state, "setting", tuple(SETTINGS))
    config = Chosen() if setting else chosen.config
    if setting == "time" or is_in_time(chosen.found, config, Chosen()):
        note_unused(sorted(state.keys() & _FOR_A_WINDOW - _FOR_TIME), "this run is in time")
        return system_subject(state, chosen)
    note_unused(sorted(state.keys() & _FOR_TIME - _FOR_A_WINDOW), "this run is on a window")
    subject = model_subject(state, chosen)
    if is_in_time(chosen.found, chosen.config, Chosen()):
        return subject._replace(state={**subject.state, "setting": "window"})
    return subject


def _stored(state: State, path: str, stored: Source[Any]) -> Subject:
    used = {"symmetry", "beside", *LOOKS * isinstance(stored, WindowSource)}
    note_unused(sorted(state.keys() - used), "the picture is from a file")
    stem = re.sub(r"[^\w-]+", "-", Path(path).stem, flags=re.ASCII).strip("-") or "file"
    recipe = Recipe(command="export", source=path, options={"replica": 0}, stem=f"{stem}-view")
    if isinstance(stored, WindowSource):
        known = KnownLaw(stored.law, stored.provenance.get("model"))
        subject = diagram_subject(state, known, stored.window, stored.seed, recipe, lambda: stored)
    else:
        assert isinstance(stored, TimeSource)
        subject = history_subject(state, stored.config, stored.stream.frame, recipe, lambda: stored)
    return subject._replace(title=Path(path).name)
