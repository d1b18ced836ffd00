"""A model or a diagram, for the page."""

from collections.abc import Callable

import attrs

from zoo.catalogue.entry import Instance
from zoo.diagram.kinds import KINDS
from zoo.diagram.points.tallies import tallies_of
from zoo.diagram.symmetry import IDENTITY, Symmetry, symmetry_named
from zoo.diagram.window import Window
from zoo.explorer.boundary import EDGES, boundary_fields, edges_of, intensities_of
from zoo.explorer.choice import Choice, model_fields
from zoo.explorer.diagram_counts import chance_of, count_rows, possible_kinds
from zoo.explorer.fields import EXTENT, Field, choice, field, number
from zoo.explorer.subject import ONE_THREAD, Reply, State, Subject, independent_seed
from zoo.formats.toml_text import toml_text
from zoo.jobs.recipes import Recipe, size_text, stem_of
from zoo.jobs.window.about import KnownLaw
from zoo.jobs.window.job import job_of
from zoo.jobs.window.scenes import diagram_scene
from zoo.jobs.window.source import WindowSource
from zoo.model.config import DEFAULT_MAX_SEGMENTS
from zoo.model.law import Law
from zoo.model.parameters import as_text
from zoo.pictures.compose import BANS
from zoo.pictures.scene import in_words
from zoo.pictures.style import COLOURINGS, Style
from zoo.streams.stream import gather
from zoo.theory.window.conditions import is_stationary
from zoo.theory.window.reverses import reverse

LOOKS = ("colour", "mark", "view")
ON_A_WINDOW = {"size": "20", "seed": "1"}
SETTINGS = {"window": "on a window", "time": "in time, on a ring"}


def model_subject(state: State, chosen: Choice) -> Subject:
    instance = chosen.found
    assert isinstance(instance, Instance)
    edge_flags, edge_state = edges_of(state, instance, chosen.config)
    is_kept = edge_state.get("stationary") != "no"
    flags = chosen.flags(state, ON_A_WINDOW) | edge_flags
    run = job_of(instance, chosen.limited(flags)).config()
    law, window, name = run.law, Window(*run.window), chosen.name
    sample = {"size": flags.get("size", size_text(*run.size)), "seed": str(run.seed)}
    # Eight numbers have no boundary and no size of their own, so these go with them.
    carried = sample if chosen.config else {}
    if not is_kept and (instance.boundary or chosen.config):
        carried = {**carried, "stationary": "no", **intensities_of(law)}
    stem = stem_of(name, run.seed)
    subject = diagram_subject(
        state,
        KnownLaw(law, name),
        window,
        run.seed,
        Recipe(command="sample", source=chosen.source, options=flags, stem=stem),
        lambda: WindowSource.sampled(run, ONE_THREAD, kept=True),
    )
    fields = {
        **model_fields(chosen, carried, sample if chosen.config else {}),
        "Boundary": boundary_fields(law, is_kept),
        "Sample": [
            number("size", "size", sample["size"], EXTENT),
            field("seed", "seed", sample["seed"], "seed"),
            setting_field("window", ("size", "stationary", *EDGES, *LOOKS)),
        ],
    }
    own = {key: state[key] for key in ON_A_WINDOW if key in state}
    unlimited = attrs.evolve(run, max_segments=DEFAULT_MAX_SEGMENTS)
    return subject._replace(
        state={**chosen.state, **edge_state, **own, **subject.state},
        title=name or str(law.parameters),
        entry=chosen.entry,
        fields=fields | subject.fields,
        toml=_toml(law, sample) if not any(run.window[::2]) else None,
        unlimited=lambda: WindowSource.sampled(unlimited, ONE_THREAD, kept=True),
    )


def setting_field(setting: str, own_keys: tuple[str, ...]) -> Field:
    """The other setting has no use for this one's own keys, nor for its symmetry."""
    dropped = dict.fromkeys((*own_keys, "symmetry"), "")
    return choice("setting", setting, SETTINGS) | {"also": dropped}


def diagram_subject(
    state: State,
    known: KnownLaw,
    window: Window,
    seed: object,
    recipe: Recipe,
    source: Callable[[], WindowSource],
) -> Subject:
    looks = {key: state[key] for key in LOOKS if key in state}
    style = Style(**looks, sheet=False)
    g, law = symmetry_named(state.get("symmetry", "identity")), known.law

    def image() -> WindowSource:
        return source() if g == IDENTITY else source().transformed(g.name)

    def picture() -> Reply:
        geometry = gather(image().stream)
        counts = count_rows(geometry, law, window, g)
        return {"scene": diagram_scene(geometry, style), "counts": counts, "rows": len(geometry)}

    if law:
        kinds = possible_kinds(law, g)
    else:
        tally = tallies_of(gather(image().stream))[0]
        kinds = {kind for kind in KINDS if tally[kind]}
    opening = _reverse_state(known, window, seed, g)
    return Subject(
        state=looks | ({} if g == IDENTITY else {"symmetry": g.name}),
        fields={"Look": _look_fields(style, looks.get("mark", ""), kinds)},
        recipe=attrs.evolve(recipe, style=style).then("symmetry", g.name),
        reverse=opening and {**opening, **looks},
        theory=lambda: {"about": known.about(window, g), "reverses": known.reverses()},
        picture=picture,
        chance=lambda: chance_of(law, window, seed, g),
    )


def _look_fields(style: Style, mark: str, kinds: set[str]) -> list[Field]:
    impossible = frozenset(name for name, ban in BANS.items() if kinds & set(ban.kinds))
    colours = {name: name for name in COLOURINGS}
    colours |= {name: f"{name} (not in this model)" for name in impossible}
    marks = {"": "dots", "none": "none", "all": "all"}
    marks |= {kind: in_words(kind) for kind in KINDS if kind in kinds}
    return [
        choice("colour", style.colour, colours, impossible),
        choice("mark", mark, marks),
        choice("view", style.view, {"plane": "plane", "bullets": "time upward"}),
    ]


def _is_typeable(law: Law) -> bool:
    return law.creations is None and intensities_of(law).keys() == EDGES.keys()


def _reverse_state(known: KnownLaw, window: Window, seed: object, g: Symmetry) -> State | None:
    image = reverse(known.law, g).law if known.law and g != IDENTITY else None
    if not image or not _is_typeable(image):
        return None
    turned = g.window(window)
    return {
        "model": known.name(image.parameters) or str(image.parameters),
        "stationary": "yes" if is_stationary(image) else "no",
        **intensities_of(image),
        "size": size_text(turned.width, turned.height),
        "seed": str(independent_seed(seed, "reverse")),
    }


def _toml(law: Law, sample: State) -> str | None:
    if not _is_typeable(law):
        return None
    return toml_text({**sample, **intensities_of(law), "parameters": as_text(law.parameters)})
