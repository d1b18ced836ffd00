"""A system or a history, for the page."""

from collections.abc import Callable
from typing import Any

import attrs

from zoo.catalogue.entry import Instance
from zoo.dynamics.plan import plan_for
from zoo.explorer.choice import Choice, model_fields
from zoo.explorer.diagrams import setting_field
from zoo.explorer.fields import EXTENT, Field, field, number
from zoo.explorer.history_counts import HistoryCounts
from zoo.explorer.sources import MOST_SEGMENTS
from zoo.explorer.subject import ONE_THREAD, Reply, State, Subject, independent_seed
from zoo.explorer.typed import typed_bullets
from zoo.formats.toml_text import toml_text
from zoo.history.geometry import TrackSet
from zoo.jobs.about import found_by_name
from zoo.jobs.recipes import Recipe, number_text, stem_of
from zoo.jobs.time.about import about_history, reverse_of, reverses_of
from zoo.jobs.time.job import time_job
from zoo.jobs.time.names import turn_named
from zoo.jobs.time.recipe import extent_of, extra_text, layout_of, one_copy, start_text, starts_of
from zoo.jobs.time.scenes import history_scene
from zoo.jobs.time.source import TimeSource
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.coupling import coupled
from zoo.model.system import Rulebook
from zoo.model.time_config import EvolveConfig
from zoo.model.turns import TURNS, Turn
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note

IN_TIME = {"length": "100", "time": "40", "seed": "1"}
_USUAL_DENSITY = "1/2"
_STARTS = "densities, NAME@X, or stationary"


def system_subject(state: State, chosen: Choice) -> Subject:
    is_model = isinstance(chosen.found, Instance)
    own = {key: state[key] for key in IN_TIME if key in state}
    flags = chosen.flags(state, IN_TIME)
    if chosen.config.get("open") and "count" in chosen.config and "length" not in state:
        flags.pop("length", None)
    if start := _start(state, chosen):
        flags["start"] = own["start"] = typed_bullets(start, "start")
    if "extra" in state:
        flags["extra"] = own["extra"] = typed_bullets(state["extra"], "extra")
    if "system" in chosen.state:
        overruled = sorted(own.keys() & chosen.config.keys())
        for key in overruled:
            note(f"the field {key} overrules the text; empty it to use the text's {key}")
    job = time_job(chosen.found, {**chosen.limited(flags), "at": ()})
    run = job.config
    if chosen.name and not chosen.found.name:
        run = attrs.evolve(run, model=chosen.name)

    def source() -> TimeSource:
        evolved = TimeSource.evolved(plan_for(run, job.times), ONE_THREAD).held()
        return attrs.evolve(evolved, system=job.system)

    recipe = Recipe(
        command="evolve",
        source=chosen.source,
        options=flags,
        stem=stem_of(run.model, run.seed),
        config=chosen.state.get("system"),
    )
    frame = TrackSet(run.length, run.time, run.is_open, tuple(run.rulebook.species))
    subject = history_subject(state, run, frame, recipe, source)
    sample = {key: flags.get(key, number_text(getattr(run, key))) for key in ("length", "time")}
    sample["seed"] = str(run.seed)
    shown_start = flags.get("start") or start_text(run) or ""
    setting = {"setting": "time"} if is_model else {}
    extra = flags.get("extra") or extra_text(run) or ""
    is_from_a_file = chosen.config and "system" not in chosen.state
    carried = sample | setting | {"extra": extra} if is_from_a_file else {}
    text = chosen.state.get("system") or _system_text(run)
    # Edited rules keep the start, as far as they keep its species.
    kept = {"start": "", "densities": shown_start} if "=" in shown_start else {"start": shown_start}
    editor = field("system", "species and rules", text, "code", also=carried | kept)
    fields = {
        **model_fields(chosen, carried, carried | {"start": ""}),
        "Sample": [
            field(
                "start", "start", shown_start, "wide", placeholder="given bullets", hint=[_STARTS]
            ),
            *_extra_fields(job.system.rulebook, extra),
            number("length", "length", sample["length"], EXTENT),
            number("time", "time", sample["time"], EXTENT),
            field("seed", "seed", sample["seed"], "seed"),
            *[setting_field("time", ("start", "extra", "length", "time"))] * is_model,
        ],
        "System": [editor],
    }
    unlimited = attrs.evolve(run, max_segments=DEFAULT_MAX_SEGMENTS)
    return subject._replace(
        state={**chosen.state, **setting, **own, **subject.state},
        title=run.model or "system",
        entry=chosen.entry,
        fields=fields,
        unlimited=lambda: plan_for(unlimited, job.times),
    )


def _extra_fields(rulebook: Rulebook, text: str) -> list[Field]:
    try:
        coupled(rulebook)
    except ZooError:
        return []
    example = f"{rulebook.species[0]}@3, or click the start"
    return [field("extra", "extra", text, "wide", placeholder=example, species=rulebook.species)]


def _start(state: State, chosen: Choice) -> str | None:
    """None for the system's own. `densities` are those of the system that this was edited from."""
    system, typed = chosen.found, state.get("start")
    if isinstance(system, Instance) or system.start is not None or "start" in chosen.config:
        return typed
    if typed and typed.strip().lower() != "stationary":
        return typed
    keyword, _, listed = state.get("densities", "").rpartition(":")
    keyword = "stationary" if typed else keyword  # It needs densities, for the conserved sums.
    pairs = (part.partition("=") for part in listed.split(","))
    earlier = {name.strip(): density for name, _, density in pairs}
    start = ",".join(f"{s}={earlier.get(s, _USUAL_DENSITY)}" for s in system.rulebook.species)
    return f"{keyword}:{start}" if keyword else start


def history_subject(
    state: State,
    run: EvolveConfig | None,
    frame: TrackSet,
    recipe: Recipe,
    source: Callable[[], TimeSource],
) -> Subject:
    """`run` has the history's law."""
    turn = turn_named(state.get("symmetry", "identity"))
    is_turned = turn != TURNS["identity"]

    def picture() -> Reply:
        held = source()
        image = held.transformed(turn.name).held() if is_turned else held
        scene = history_scene(image.stream, None, 2 * MOST_SEGMENTS)
        return {"scene": scene, **HistoryCounts(held, turn).counted(), "rows": int(held.rows_each)}

    return Subject(
        state={"symmetry": turn.name} if is_turned else {},
        fields={},
        recipe=recipe.then("symmetry", turn.name),
        toml=_toml(run) if run else None,
        reverse=_reverse_state(run, turn) if run and is_turned else None,
        theory=lambda: {"about": about_history(run, frame, turn), "reverses": reverses_of(run)},
        picture=picture,
        chance=lambda: HistoryCounts(source(), turn).chance(),
    )


def _system_text(run: EvolveConfig) -> str:
    return toml_text({**layout_of(run), **one_copy(run).rulebook.as_text()})


def _toml(run: EvolveConfig) -> str | None:
    if not (starts := starts_of(run)):
        return None
    settings = {**extent_of(run), "seed": str(run.seed), **starts}
    return toml_text({**settings, **layout_of(run), **one_copy(run).rulebook.as_text()})


def _reverse_state(run: EvolveConfig, turn: Turn) -> State | None:
    image = reverse_of(run, turn).config
    if not image or not (starts := starts_of(image)):
        return None
    if image.is_rounded:
        starts["start"] = f"stationary:{starts['start']}"
    name = None if layout_of(image) else image.model
    system: dict[str, Any] = {"model": name} if name else {"system": _system_text(image)}
    if isinstance(found_by_name(name), Instance):
        system["setting"] = "time"
    return {
        **system,
        **extent_of(image),
        **starts,
        "seed": str(independent_seed(run.seed, "reverse")),
    }
