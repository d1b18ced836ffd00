"""What a page says beside a picture, in either setting. viewer/about.js gives the types."""

import functools
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar, cast

from zoo.catalogue.entry import Instance
from zoo.catalogue.names import looks_like_numbers, name_of, parse_settings, resolve_any
from zoo.catalogue.registry import registry
from zoo.catalogue.system_entry import SystemInstance
from zoo.model.parameters import Parameters
from zoo.pictures.notation import Node, Rich, math, message, prose
from zoo.runtime.errors import ZooError

T = TypeVar("T")
About = dict[str, Any]
Item = dict[str, Any]
# An arm of a rule's sketch goes from the centre of a square: where it ends, and its colour.
Arm = tuple[float, float, str]

UNKNOWN = "The law of this file is not known."
_IDENTIFIER = re.compile(r"(arXiv:(?:[a-z-]+/)?\d[\d.]*\d|doi:10\.\d+/[\w./()-]*\w)")


def about(title: Rich, summary: str, sections: dict[str, list[Item]]) -> About:
    filled = {heading: items for heading, items in sections.items() if items}
    return {"title": title, "summary": message(summary), "sections": filled}


def item(*text: str | Node, arms: Sequence[Arm] = ()) -> Item:
    return {"text": list(text), "arms": list(arms)}


def sentence(text: str) -> Item:
    return item(*prose(text))


def verdict_on(noun: str, law: Rich | None, reason: str) -> Item:
    """Of a turned picture: the title of the `noun` whose `law` it has, or why none is known."""
    if law:
        return item("This picture has the law of ", *law, *prose(f" ({reason})."))
    words = f"No {noun} is known to have this picture's law, so no rules are given. Why: "
    return item(words, *prose(f"{reason}."))


def listed(formulas: Iterable[Node]) -> Rich:
    return [part for formula in formulas for part in (", ", formula)][1:]


def titled(name: str) -> Rich:
    """A model's name, with its options or its eight numbers set as mathematics."""
    if looks_like_numbers(name):
        return ["the model (", *listed(map(math, name.split(","))), ")"]
    entry, _, settings = name.partition(":")
    options = listed(math(f"{option} = {value}") for option, value in parse_settings(settings))
    return [entry, " (", *options, ")"] if options else [entry]


def short_name(name: str) -> str:
    """One that has options is only a member of its entry's family."""
    entry, has_options, _ = name.partition(":")
    return f"a variant of {entry}" if has_options else entry


def found_by_name(name: object) -> Instance | SystemInstance | None:
    """A file may name a model that this catalogue lacks."""
    try:
        return _remembered(resolve_any, name) if isinstance(name, str) else None
    except ZooError:
        return None


def name_for(parameters: Parameters) -> str | None:
    return _remembered(name_of, parameters)


def _remembered(search: Callable[[Any], T], key: Hashable) -> T:
    """One view asks the catalogue the same thing many times, and a slider cannot wait for that."""
    return cast("T", _search(search, key, registry(), len(registry().plugins)))


@functools.lru_cache(maxsize=64)
def _search(search: Callable[[Any], object], key: Hashable, *_catalogue: Hashable) -> object:
    return search(key)


def is_bundled(name: str) -> bool:
    """Whether every installation knows this name."""
    given = registry().entry(name.partition(":")[0])
    return given is not None and given.plugin.distribution == "bullet-zoo"


def cited(entries: Iterable[Instance | SystemInstance | None]) -> list[Item]:
    """Each source once, with all that it is cited for."""
    reasons: dict[str, list[str]] = {}
    for citation in dict.fromkeys(c for entry in entries if entry for c in entry.citations):
        reasons.setdefault(citation.reference, []).extend(filter(None, [citation.reason]))
    return [
        item(*_linked(reference), *message(f", for {'; and for '.join(why)}." if why else "."))
        for reference, why in reasons.items()
    ]


def _linked(reference: str) -> Rich:
    parts: Rich = []
    for index, text in enumerate(_IDENTIFIER.split(reference)):
        site = "arxiv.org/abs" if text.startswith("arXiv") else "doi.org"
        parts.append(["a", f"https://{site}/{text.partition(':')[2]}", text] if index % 2 else text)
    return parts
