"""What a page says beside a history: its law, and what theory knows of that."""

from collections.abc import Iterator
from math import isinf
from typing import Any

import attrs

from zoo.catalogue.system_entry import SystemInstance
from zoo.history.geometry import TrackSet
from zoo.jobs.about import (
    UNKNOWN,
    About,
    Arm,
    Item,
    about,
    cited,
    found_by_name,
    item,
    listed,
    sentence,
    short_name,
    titled,
    verdict_on,
)
from zoo.jobs.time.names import name_in_time
from zoo.jobs.time.recipe import extra_text, one_copy
from zoo.model.system import Reaction, Rulebook, speed_range
from zoo.model.time_config import SPACINGS, EvolveConfig, densities_text
from zoo.model.turns import TURNS, Turn
from zoo.pictures.history import colours_of
from zoo.pictures.notation import NOTHING, Node, Rich, math, names, prose
from zoo.runtime.plurals import count
from zoo.theory.time.balance import applies
from zoo.theory.time.families import Families, Family, conserved_sums, families, sum_text
from zoo.theory.time.laws import Image, image_of, not_stationary

_MOST_FAMILIES = 6
_CLAIMED = "the catalogue says so, and zoo verify tests that by simulation"


def reverse_of(run: EvolveConfig, turn: Turn) -> Image:
    """With its name in the catalogue. Where the theorem is silent, the entry's claim is given."""
    image, reason = image_of(run, turn)
    if image:
        is_same = image.rulebook == run.rulebook and found_by_name(run.model)
        name = run.model if is_same else name_in_time(one_copy(image), run.model)
        return Image(attrs.evolve(image, model=name), reason)
    entry = _entry_with_claims(run)
    for claim in entry.reverses if entry and run.start == entry.start else ():
        other = found_by_name(claim.model)
        # A half turn leaves the species and the densities as they are.
        is_apt = claim.symmetry == turn.name == "rot180"
        if (
            is_apt
            and isinstance(other, SystemInstance)
            and other.rulebook.species == run.rulebook.species
        ):
            return Image(attrs.evolve(run, rulebook=other.rulebook, model=other.name), _CLAIMED)
    return Image(None, reason)


def _entry_with_claims(run: EvolveConfig) -> SystemInstance | None:
    entry = found_by_name(run.model)
    if not (run.poisson and isinstance(entry, SystemInstance) and entry.rulebook == run.rulebook):
        return None
    return None if applies(run.rulebook, run.poisson) else entry


def reverses_of(run: EvolveConfig | None) -> dict[str, dict[str, Any]]:
    """For each symmetry, a short name for the image's law if it is known."""
    found = {}
    for name, turn in TURNS.items():
        image = run and reverse_of(run, turn).config
        law = image and short_name(image.model or "a system")
        matrix = [-1 if turn.in_space else 1, 0, 0, -1 if turn.in_time else 1]
        found[name] = {"law": law, "matrix": matrix}
    return found


def about_history(run: EvolveConfig | None, frame: TrackSet, turn: Turn) -> About:
    """Of the image under `turn` of a history that has the law of this run."""
    line = "An open line, with a start of" if frame.is_open else "A ring of"
    is_endless = run and isinf(run.time)
    end = "its last meeting" if is_endless else f"time {frame.time:.10g}"
    where = sentence(f"{line} length {frame.length:.10g}, up to {end}.")
    under = [] if turn.name == "identity" else [f" under {turn.name}"]
    if not run:
        return about(["A history", *under], UNKNOWN, {"Start": [where]})
    image, reason = reverse_of(run, turn)
    name = image.model if image else None
    entries = [found_by_name(run.model), found_by_name(name)]
    citations = cited(entries)
    title = [*_title(run.model or (None if under else name)), *under]
    law: Rich = _title(name) if name else ["the system below"]
    verdict = verdict_on("system", law if image else None, reason)
    if not image:
        return about(title, "", {"Reverse": [verdict], "Start": [where], "Cite": citations})
    first = one_copy(image)
    stationary = families(first.rulebook)
    sections = {
        "Reverse": [verdict] if under else [],
        "Two copies": _coupling(image),
        "Rules": [_speeds(first.rulebook), *_rules(first.rulebook, image.rulebook.species)],
        "Start": [_start(first), where],
        "Stationary Poisson starts": list(_theory(first.rulebook, stationary)),
        "Run backward": _backward(image, stationary),
        "Cite": citations,
    }
    entry = None if under else entries[0]
    return about(title, entry.summary if entry and entry.name else "", sections)


def reaction(before: tuple[str, ...], after: tuple[str, ...]) -> Node:
    sides = (" + ".join(side) or NOTHING for side in (before, after))
    return names(" -> ".join(sides))


def _title(name: str | None) -> Rich:
    return titled(name) if name and found_by_name(name) else [name or "a system"]


def _speeds(rulebook: Rulebook) -> Item:
    parts: Rich = []
    for name, speed in rulebook.speeds.items():
        parts += ["; " if parts else "", names(name), " has speed ", math(str(speed))]
        if rulebook.has_weights:
            parts += [" and weight ", math(rulebook.weight_of(name).text)]
    return item(*parts, ".")


def _coupling(run: EvolveConfig) -> list[Item]:
    if run.extra is None:
        return []
    extra = extra_text(run) or "given bullets"
    words = (
        f"Two copies run on the same chance, and the second also starts with {extra}. What is in "
        "both is grey, and the colours show where the difference goes. The rules are of one copy."
    )
    return [item(words)]


def _rules(rulebook: Rulebook, drawn: list[str]) -> list[Item]:
    """In the colours of a picture that has the species `drawn`."""
    colours = colours_of(drawn)
    ranges = {name: speed_range(speed) for name, speed in rulebook.speeds.items()}
    fastest = max(abs(end) for ends in ranges.values() for end in ends) or 1

    def arms(side: tuple[str, ...], upward: int) -> Iterator[Arm]:
        """Two bullets of one random speed are drawn at its extremes, and one between them."""
        for index, name in enumerate(side):
            speed = ranges[name][index % 2] if side.count(name) > 1 else sum(ranges[name]) / 2
            yield float(speed / fastest) * upward, upward, colours[name]

    def sketched(rule: Reaction, *words: str | Node) -> Item:
        sketch = [*arms(rule.reactants, -1), *arms(rule.products, 1)]
        return item(reaction(rule.reactants, rule.products), *words, arms=sketch)

    if not rulebook.has_formulas:
        return [sketched(rule, *_chance(rule)) for rule in rulebook.kinds.values()]
    rules = [sketched(rule, *_chance(rule), *_products(rule)) for rule in rulebook.reactions]
    rules += [sketched(passing, " otherwise, unchanged") for passing in rulebook.passings]
    numbering = (
        "Reactants are numbered as written, and those of one species from the left. What a rule "
        "does not give is drawn as for the species."
    )
    return [*rules, item(numbering)]


def _chance(rule: Reaction) -> Rich:
    measure = " with probability " if len(rule.reactants) > 1 else " at rate "
    per = [] if rule.reactants else [" per unit length"]
    return [measure, math(str(rule.chance or rule.number)), *per]


def _products(rule: Reaction) -> Rich:
    parts: Rich = []
    for name, formula in rule.given.lets:
        parts += ["; let ", math(f"{name} = {formula}")]
    for what, formulas in (("speed", rule.given.speeds), ("weight", rule.given.weights)):
        for name, given in zip(rule.products, formulas, strict=True):
            parts += ["; ", names(name), f" gets {what} ", math(given.text)] if given else []
    return parts


def _start(run: EvolveConfig) -> Item:
    if not isinstance(run.start, dict):
        return item(f"{count(len(run.start), 'given bullet')}.")
    texts = densities_text(run.start, run.is_rounded)
    densities = listed(math(f"{name} = {density}", texts) for name, density in texts.items())
    if run.count is not None or run.spacing not in SPACINGS:
        bullets = "Bullets" if run.count is None else count(run.count, "bullet")
        return item(f"{bullets} with the spacing {run.spacing}, in the shares ", *densities, ".")
    if run.poisson is None:
        spacing = "Poisson" if run.spacing == SPACINGS[0] else "Evenly spaced"
        return item(f"{spacing}, with the densities ", *densities, ".")
    verdict = ", which is stationary"
    if obstacle := not_stationary(run):
        verdict = f", which is not stationary: {obstacle}"
    if not applies(run.rulebook, run.poisson):
        verdict = f". Whether that is stationary is not decided: {obstacle}"
    if (entry := _entry_with_claims(run)) and run.poisson in entry.stationary:
        verdict += f". It is claimed to be ({_CLAIMED})"
    return item("Poisson, with the densities ", *densities, *prose(f"{verdict}."))


def _theory(rulebook: Rulebook, stationary: Families) -> Iterator[Item]:
    found, left_out = stationary
    for family in found[:_MOST_FAMILIES]:
        yield item(*_family(family))
    if len(found) > _MOST_FAMILIES:
        yield item(f"And {len(found) - _MOST_FAMILIES:,} more families, which zoo show lists.")
    yield from (sentence(f"Not searched: {words}.") for words in left_out)
    if not found and not left_out:
        yield item("None.")
    if sums := conserved_sums(rulebook):
        yield item("Conserved: ", *listed(math(sum_text(vector), vector) for vector in sums), ".")


def _family(family: Family) -> Rich:
    species = ", ".join(family.species)
    if not family.species:
        return ["The empty start."]
    if not family.equations:
        alone = " alone" if len(family.species) < len(family.example) else ""
        return [f"Any densities of {species}{alone}."]
    equations = listed(math(equation, family.species) for equation in family.equations)
    values = {name: family.example[name] for name in family.species}
    texts = {k: str(v) if family.is_exact else f"{float(v):.4g}" for k, v in values.items()}
    example = listed(math(f"{name} = {text}", texts) for name, text in texts.items())
    roughly = "" if family.is_exact else "about "
    if len(family.equations) == len(family.species):
        return [f"The densities {roughly}", *example, "."]
    return [f"Densities of {species} with ", *equations, f", such as {roughly}", *example, "."]


def _backward(run: EvolveConfig, stationary: Families) -> list[Item]:
    """If its own start has no reverse, that of a stationary start with all species is given."""
    image, reason = reverse_of(run, TURNS["rot180"])
    items, under = [], "Under rot180 it has"
    if not image:
        items.append(sentence(f"From this start no reverse is known: {reason}."))
        full = [family for family in stationary.listed if family.species == run.rulebook.species]
        if full and run.poisson:
            balanced = attrs.evolve(run, start=full[0].example, is_rounded=not full[0].is_exact)
            image, reason = reverse_of(balanced, TURNS["rot180"])
            under = "From a stationary start of all its species, under rot180 it has"
    if image and image.model:
        items.append(item(f"{under} the law of ", *_title(image.model), f" ({reason})."))
    elif image:
        items += [item(f"{under} these rules:"), *_rules(image.rulebook, image.rulebook.species)]
    return items
