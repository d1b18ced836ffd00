"""From the state of the page to what it shows. Nothing in a state is taken for a file's name."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

import attrs
import numpy as np

from zoo.catalogue.entry import Instance, option_values
from zoo.catalogue.names import name_of, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.diagram.kinds import COUNTED
from zoo.diagram.points import tallies_of
from zoo.diagram.segment_set import SegmentSet
from zoo.diagram.store import stream_of
from zoo.diagram.stream import Stream, gather
from zoo.diagram.symmetry import symmetry_named
from zoo.dynamics.history import TrackSet, alive_at
from zoo.dynamics.plan import plan_for
from zoo.dynamics.runner import run_all
from zoo.explorer.panels import Panels, count_rows, model_panels, system_panels
from zoo.explorer.recipes import Recipe
from zoo.explorer.sources import MOST_SEGMENTS, Opened
from zoo.jobs import steps
from zoo.jobs.histories import config_of, draw_history, history_of
from zoo.jobs.job import job_of
from zoo.jobs.options import Chosen, merged
from zoo.jobs.provenance import law_of
from zoo.jobs.scenes import diagram_scene, history_scene
from zoo.jobs.source import stream_config
from zoo.jobs.time_job import time_job
from zoo.model.boundary import Boundary, parse_intensity
from zoo.model.evolution import parse_densities
from zoo.model.formula import Formula
from zoo.model.law import Law
from zoo.model.parameters import as_text
from zoo.pictures.style import Style
from zoo.runtime.errors import unknown
from zoo.runtime.feedback import note, note_unused
from zoo.runtime.workers import Workers
from zoo.theory.conditions import is_stationary
from zoo.theory.density import stationary_means
from zoo.theory.stationary import default_stationary

State = Mapping[str, str]

_LOOKS = ("colour", "mark", "view", "symmetry")
_ON_A_WINDOW = {"size": "20", "seed": "1"}
_IN_TIME = {"length": "100", "time": "40", "seed": "1"}
_KEYS = {"model", "stationary", "nu_h", "nu_v", "start", *_LOOKS, *_ON_A_WINDOW, *_IN_TIME}
_ONE_THREAD = Workers(1)  # So that a job stays in the thread where it can be cancelled.


class Subject(NamedTuple):
    """`fields` has a value for each control that applies. `picture` may be slow, or refuse."""

    title: str
    fields: dict[str, Any]
    panels: Panels
    recipe: Recipe
    picture: Callable[[], dict[str, Any]]


def subject_of(state: State, opened: Opened) -> Subject:
    for key in state.keys() - _KEYS:
        raise unknown("setting", key, sorted(_KEYS))
    if "model" in state or not opened.path:
        source = state.get("model", opened.model).strip()
        found, config = resolve_any(source), Chosen()
    elif opened.stored is not None:
        return _stored(state, opened.path, opened.stored)
    else:
        source = opened.path
        found, config = merged(source, Chosen())
    if isinstance(found, SystemInstance):
        return _system(state, source, found, config)
    return _model(state, source, found, config)


def _flags(state: State, config: Chosen, defaults: dict[str, str]) -> dict[str, Any]:
    settled = {*config, *["size"] * ("window" in config)}
    return {k: state.get(k, v) for k, v in defaults.items() if k in state or k not in settled}


def _chosen(source: str, config: Chosen, flags: dict[str, Any]) -> Chosen:
    """With the page's own limit, and only the replica that it shows."""
    chosen = merged(source, cast("Chosen", flags))[1] if config else cast("Chosen", flags)
    return {**chosen, "replicas": 1, "max_segments": MOST_SEGMENTS}


def _entry_fields(name: str | None) -> dict[str, Any]:
    """The catalogue's entry, and the values and bounds of its options."""
    entry, _, settings = (name or "").partition(":")
    if not (given := registry().entry(entry)):
        return {"entry": None, "options": []}
    pairs = (part.partition("=")[::2] for part in filter(None, settings.split(",")))
    values = option_values(given.item, pairs)
    return {
        "entry": given.item.name,
        "options": [
            {
                "name": o.name,
                "value": str(values[o.name]),
                "least": str(o.minimum or 0),
                "most": o.maximum and str(o.maximum),
            }
            for o in given.item.options
        ],
    }


def _stem(name: str | None, seed: object) -> str:
    return f"{(name or 'model').partition(':')[0]}-{seed}"


def _intensities(state: State, instance: Instance, stationary: bool) -> dict[str, str]:
    given, p = (
        {name: state[name] for name in ("nu_h", "nu_v") if name in state},
        instance.parameters,
    )
    if not stationary or (
        len(given) == 2 and is_stationary(Law(p, Boundary(nu_h=given["nu_h"], nu_v=given["nu_v"])))
    ):
        return given
    values = {name: parse_intensity(text, name) for name, text in given.items()}
    for kept in (*({k: v} for k, v in values.items() if not isinstance(v, Formula)), {}):
        if found := default_stationary(p, **kept):
            note_unused(sorted(given.keys() - kept.keys()), "the boundary is kept stationary")
            return {"nu_h": str(found.nu_h), "nu_v": str(found.nu_v)}
    note("no boundary with lines on it is stationary for these parameters")
    return {"nu_h": "1", "nu_v": "1"} | given


def _model(state: State, source: str, instance: Instance, config: Chosen) -> Subject:
    has_its_own = instance.boundary or config.keys() & {"boundary", "nu_h", "nu_v"}
    stationary = state.get("stationary", "no" if has_its_own else "yes") == "yes"
    flags = _flags(state, config, _ON_A_WINDOW) | _intensities(state, instance, stationary)
    run = job_of(instance, _chosen(source, config, flags)).config()
    name, (width, height) = instance.name or name_of(instance.parameters), run.size
    fields = {
        # Numbers that an entry has only by its options are the user's own.
        **_entry_fields(instance.name or (None if ":" in (name or "") else name)),
        "parameters": as_text(instance.parameters),
        "nu_h": str(run.law.boundary.nu_h or 0),
        "nu_v": str(run.law.boundary.nu_v or 0),
        "stationary": stationary,
        "size": flags.get("size", f"{width:g}x{height:g}"),
        "seed": str(run.seed),
    }
    recipe = Recipe("sample", source, flags, _stem(name, run.seed))
    title = name or str(instance.parameters)
    return _diagram(state, title, fields, run.law, recipe, lambda: stream_config(run, _ONE_THREAD))


def _diagram(
    state: State,
    title: str,
    fields: dict[str, Any],
    law: Law | None,
    recipe: Recipe,
    stream: Callable[[], Stream],
) -> Subject:
    style = Style(
        colour=state.get("colour", "ink"), mark=state.get("mark"), view=state.get("view", "plane")
    )
    symmetry = symmetry_named(state.get("symmetry", "identity")).name
    looks = {
        "colour": style.colour,
        "mark": state.get("mark", ""),
        "view": style.view,
        "symmetry": symmetry,
    }

    def picture() -> dict[str, Any]:
        geometry = gather(
            stream() if symmetry == "identity" else steps.transformed(stream(), symmetry)
        )
        scene, shown = diagram_scene(geometry, style), law_of(geometry.provenance, geometry.window)
        counts = dict(zip(COUNTED, tallies_of(geometry)[0].tolist(), strict=True))
        exact = shown and stationary_means(shown, geometry.window)
        return {
            "scene": scene,
            "counts": count_rows(counts, exact or {}),
            "counted": "In this picture",
        }

    recipe = attrs.evolve(recipe, style=style, symmetry=symmetry)
    return Subject(title, fields | looks, model_panels(law), recipe, picture)


def _system(state: State, source: str, system: SystemInstance, config: Chosen) -> Subject:
    flags = _flags(state, config, _IN_TIME)
    if "start" in state:
        flags["start"] = {
            k: str(v) for k, v in parse_densities(state["start"], system.kinetics).items()
        }
    elif system.start is None and "start" not in config:
        flags["start"] = dict.fromkeys(system.kinetics.species, "1/2")
    job = time_job(system, {**_chosen(source, config, flags), "at": ()})
    run = job.config
    fields = {
        **_entry_fields(system.name),
        **{name: flags.get(name, f"{getattr(run, name):g}") for name in ("length", "time")},
        "seed": str(run.seed),
    }
    if isinstance(run.start, dict):
        fields["start"] = ",".join(f"{name}={density}" for name, density in run.start.items())

    def picture() -> dict[str, Any]:
        history = history_of(run, run_all(plan_for(run, job.times, keeps_tracks=True), _ONE_THREAD))
        return _tracks(
            history, {k: float(curve[-1]) * run.length for k, curve in job.exact().items()}
        )

    recipe = Recipe("evolve", source, flags, _stem(system.name, run.seed))
    return Subject(
        system.name, fields, system_panels(run.kinetics, system.stationary), recipe, picture
    )


def _tracks(history: TrackSet, exact: dict[str, float]) -> dict[str, Any]:
    counts = np.bincount(alive_at(history, history.time)[2], minlength=len(history.species))
    return {
        "scene": history_scene(history, draw_history(history, most=2 * MOST_SEGMENTS)),
        "counts": count_rows(dict(zip(history.species, counts.tolist(), strict=True)), exact),
        "counted": f"At time {history.time:g}",
    }


def _stored(state: State, path: str, stored: SegmentSet | TrackSet) -> Subject:
    is_diagram = isinstance(stored, SegmentSet)
    note_unused(sorted(state.keys() - set(_LOOKS * is_diagram)), "the picture is from a file")
    stem = re.sub(r"[^\w-]+", "-", Path(path).stem, flags=re.ASCII).strip("-")
    recipe, fields = (
        Recipe("export", path, {"replica": 0}, f"{stem or 'file'}-view"),
        _entry_fields(None),
    )
    if isinstance(stored, SegmentSet):
        law = law_of(stored.provenance, stored.window)
        return _diagram(state, Path(path).name, fields, law, recipe, lambda: stream_of(stored))
    run = config_of(stored.provenance)
    panels = (
        system_panels(run.kinetics, ()) if run else {"rules": [], "facts": [], "reverses": None}
    )
    return Subject(Path(path).name, fields, panels, recipe, lambda: _tracks(stored, {}))
