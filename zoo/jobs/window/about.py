"""What a page says beside a diagram: its law, and what theory knows of that."""

from typing import Any

from zoo.catalogue.entry import Instance
from zoo.catalogue.registry import registry
from zoo.diagram.kinds import INTERIOR_ARMS
from zoo.diagram.symmetry import IDENTITY, SYMMETRIES, Symmetry
from zoo.diagram.window import Window
from zoo.jobs.about import (
    UNKNOWN,
    About,
    Item,
    about,
    cited,
    found_by_name,
    item,
    listed,
    name_for,
    sentence,
    short_name,
    titled,
    verdict_on,
)
from zoo.model.boundary import edges
from zoo.model.formula import Formula
from zoo.model.law import Law
from zoo.model.parameters import Parameters, as_text
from zoo.model.words import rules_in_words
from zoo.pictures.drawing import BLUE, VERMILION
from zoo.pictures.notation import Rich, math, prose
from zoo.theory.window.conditions import is_stationary
from zoo.theory.window.cut import cut_law
from zoo.theory.window.density import weight_of
from zoo.theory.window.reverses import reverse
from zoo.theory.window.stationary import stationary_families

_ARMS = {"N": (0, 1, BLUE), "S": (0, -1, BLUE), "E": (1, 0, VERMILION), "W": (-1, 0, VERMILION)}


class KnownLaw:
    """That of a diagram, with the `name` that it was asked for by; and those of its images."""

    def __init__(self, law: Law | None, name: str | None) -> None:
        self.law = law
        found = found_by_name(name)
        is_true = law and isinstance(found, Instance) and found.parameters == law.parameters
        self._own_name = name if is_true else None

    def name(self, p: Parameters) -> str | None:
        is_own = self._own_name and self.law and p == self.law.parameters
        return self._own_name if is_own else name_for(p)

    def title(self, p: Parameters) -> Rich:
        return titled(self.name(p) or str(p))

    def reverses(self) -> dict[str, dict[str, Any]]:
        """For each symmetry, a short name for the image's law if it is known."""
        # Searching the options of every entry, for each of eight, would slow a slider.
        entries = (found_by_name(entry.name) for entry in registry().sorted_models())
        names = {entry.parameters: entry.name for entry in entries if isinstance(entry, Instance)}
        if self.law:
            names[self.law.parameters] = self.name(self.law.parameters)
        found = {}
        for symmetry, g in SYMMETRIES.items():
            image = self.law and reverse(self.law, g).law
            name = image and short_name(names.get(image.parameters) or "a model")
            found[symmetry] = {"law": name, "matrix": [*g.point(1, 0), *g.point(0, 1)]}
        return found

    def about(self, window: Window, g: Symmetry) -> About:
        """Of the image under `g` of the diagram on this window."""
        sides = str(g.window(window)).replace("x", "\N{MULTIPLICATION SIGN}")
        where = item("The window is ", math(sides), ".")
        under = [f" under {g.name}"] if g != IDENTITY else []
        if not self.law:
            return about(["A diagram", *under], UNKNOWN, {"Window": [where]})
        image, reason = reverse(self.law, g)
        title = [*self.title(self.law.parameters), *under]
        laws = [self.law, image] if image else [self.law]
        entries = [found_by_name(self.name(law.parameters)) for law in laws]
        citations = cited(entries)
        its_title = self.title(image.parameters) if image else None
        verdict = verdict_on("bullet model", its_title, reason)
        if not image:
            return about(title, "", {"Reverse": [verdict], "Window": [where], "Cite": citations})
        sections = {
            "Reverse": [verdict] if under else [],
            "Rules": _rules(image),
            "Parameters": [_parameters(image.parameters)],
            "Boundary": [_boundary(image), where],
            "Theory": _theory(image),
            "Cite": citations,
        }
        # An entry's summary may speak of its own boundary.
        entry = entries[0]
        is_apt = isinstance(entry, Instance) and entry.boundary in (None, image.boundary)
        return about(title, entry.summary if entry and is_apt and not under else "", sections)


def _rules(law: Law) -> list[Item]:
    p = law.parameters
    kinds = [kind for kind in INTERIOR_ARMS if weight_of(kind, p)]
    _, *sentences = rules_in_words(p)
    words = dict(zip(kinds, sentences, strict=True))
    if law.creations is not None:
        given = f"A vertical and a horizontal are born at each given point: {len(law.creations)}."
        words = {"creation": given} | {k: text for k, text in words.items() if k != "creation"}
    return [
        item(*prose(text), arms=[_ARMS[arm] for arm in INTERIOR_ARMS[kind]])
        for kind, text in words.items()
    ]


def _parameters(p: Parameters) -> Item:
    given = [math(f"{name} = {value}") for name, value in as_text(p).items() if value != "0"]
    if not given:
        return item("All are 0.")
    return item(*listed(given), "; the others are 0." if len(given) < len(as_text(p)) else ".")


def _boundary(law: Law) -> Item:
    text = f"{law.boundary}, which is {'' if is_stationary(law) else 'not '}stationary."
    if any(isinstance(edge, Formula) for edge in edges(law.boundary)):
        text += " On either edge, the variable is the distance from the lower left corner."
    return sentence(text)


def _theory(law: Law) -> list[Item]:
    families = "; ".join(map(str, stationary_families(law.parameters))) or "none"
    facts = [sentence(f"Stationary Poisson boundaries: {families}.")]
    if cut := cut_law(law):
        words = cut.in_words()
        facts.append(sentence(f"On a time slice, {words[0].lower()}{words[1:]}"))
    return facts
