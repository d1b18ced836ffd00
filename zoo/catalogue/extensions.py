"""What a plugin can add besides models."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from attrs.validators import deep_iterable, is_callable, matches_re, min_len, optional

from zoo.catalogue.entry import PLAIN_NAME


@attrs.frozen(kw_only=True)
class Observable:
    """A number for each diagram, shown by `zoo stats` and tested by `zoo compare`.

    Give one of two functions. `measure` takes one `Diagram` and returns a number. `from_counts`
    takes the 13 counts and 2 lengths by name, as arrays over replicas, and returns such an
    array; it is far faster, and works for diagrams too large to keep.
    """

    name: str = attrs.field(validator=PLAIN_NAME)
    measure: Callable[[Any], float] | None = attrs.field(
        default=None, validator=optional(is_callable())
    )
    from_counts: Callable[[Mapping[str, Any]], Any] | None = attrs.field(
        default=None, validator=optional(is_callable())
    )

    def __attrs_post_init__(self) -> None:
        if (self.measure is None) == (self.from_counts is None):
            raise TypeError("an Observable needs either measure or from_counts")


@attrs.frozen(kw_only=True)
class Format:
    """An output format, picked by a file's ending, such as ".json".

    `write(diagram, path)` gets a temporary path, which takes the output's place if all goes well.
    """

    name: str = attrs.field(validator=PLAIN_NAME)
    endings: Sequence[str] = attrs.field(
        validator=[min_len(1), deep_iterable(matches_re(r"\.[a-z0-9]+"))]
    )
    write: Callable[[Any, Path], None] = attrs.field(validator=is_callable())
