"""The rows of the form, as data. page/widgets.js gives the types.

A field sets the key of the state that is its id, and with it the keys that it has under `also`.
"""

import contextlib
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from zoo.model.exact import fraction, intensity
from zoo.pictures import notation
from zoo.pictures.notation import Rich
from zoo.runtime.errors import ZooError

Field = dict[str, Any]
Groups = dict[str, list[Field]]


class Range(NamedTuple):
    least: float
    most: float
    is_logarithmic: bool = False


RATE, SHARE, EXTENT = Range(0, 5), Range(0, 1), Range(1, 1000, is_logarithmic=True)


def field(key: str, label: Rich | str, value: str, kind: str, **rest: Any) -> Field:
    words = [label] if isinstance(label, str) else label
    return {"id": key, "label": words, "value": value, "kind": kind, **rest}


def number(key: str, label: Rich | str, value: object, usual: Range, **rest: Any) -> Field:
    """It has a slider only if it is a number, and then the slider's range takes that in."""
    text = notation.tidy(value)
    made = field(key, label, text, "number", **rest)
    if (place := _place(text)) is None or (usual.is_logarithmic and place <= 0):
        return made
    least, most = usual.least, usual.most
    # Round ends give round steps.
    if place > most:
        most = 10.0 ** math.ceil(math.log10(place)) if place > 0 else 0
    if place < least:
        least = 10.0 ** math.floor(math.log10(place)) if place > 0 else math.floor(place)
    made["slider"] = {"least": least, "most": most, "place": place, "log": usual.is_logarithmic}
    if decimals := notation.rounded(text):
        made["decimals"] = decimals
    return made


def _place(text: str) -> float | None:
    for parse in (fraction, intensity):
        with contextlib.suppress(ZooError):
            return float(parse(text, "it"))
    return None


def choice(
    key: str, value: str, labels: Mapping[str, str], impossible: frozenset[str] = frozenset()
) -> Field:
    """An address may have a value that is not among the usual ones."""
    choices = [
        {"value": name, "label": label, "disabled": name in impossible and name != value}
        for name, label in {**labels, value: labels.get(value, value)}.items()
    ]
    return field(key, key, value, "choice", choices=choices)


def with_typed(groups: Groups, typed: Mapping[str, str]) -> Groups:
    """With text that could not be used, in the fields that it was typed into."""

    def retyped(old: Field) -> Field:
        if old["id"] not in typed or old["kind"] == "switch":
            return old
        text = typed[old["id"]]
        if old["kind"] == "choice":
            return old | {
                "choices": [*old["choices"], {"value": text, "label": text}],
                "value": text,
            }
        new = {key: value for key, value in old.items() if key not in ("slider", "decimals")}
        # A slider that went on to a refused value must still be there to come back.
        place, slider = _place(text), old.get("slider")
        if slider and place is not None and slider["least"] <= place <= slider["most"]:
            new["slider"] = slider | {"place": place}
        return new | {"value": text}

    return {heading: list(map(retyped, fields)) for heading, fields in groups.items()}
