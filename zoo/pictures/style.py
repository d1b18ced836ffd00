"""The choices that a user makes about a picture."""

from collections.abc import Iterable

import attrs

from zoo.diagram.kinds import KINDS
from zoo.runtime.errors import unknown

COLOURINGS = ("ink", "direction", "loop", "faces")
VIEWS = ("plane", "bullets")


def _kinds(mark: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if mark is None:
        return None
    names = [n.strip().lower() for n in (mark.split(",") if isinstance(mark, str) else mark)]
    for name in names:
        if name not in (*KINDS, "all", "none"):
            raise unknown("kind of point", name, (*KINDS, "all", "none"))
    return tuple(kind for kind in KINDS if kind in names or "all" in names)


@attrs.frozen(kw_only=True)
class Style:
    """`mark` is None for the paper's dots, without a legend."""

    colour: str = "ink"
    mark: tuple[str, ...] | None = attrs.field(default=None, converter=_kinds)
    view: str = "plane"
    sheet: bool = False

    @property
    def choices(self) -> list[str]:
        """The options that are not at their defaults."""
        return [f.name for f in attrs.fields(Style) if getattr(self, f.name) != f.default]

    def __attrs_post_init__(self) -> None:
        for what, value, known in (("colour", self.colour, COLOURINGS), ("view", self.view, VIEWS)):
            if value not in known:
                raise unknown(what, value, known)
