"""Systems and starts that are typed into the page. Nothing in them may name a file."""

import os
import re
from typing import cast

from zoo.catalogue.names import resolve_any
from zoo.catalogue.system_entry import System, SystemInstance
from zoo.formats.config_toml import parse_toml
from zoo.formats.schemas import check_document
from zoo.jobs.options import Chosen, start_keyword
from zoo.runtime.errors import ZooError, quoted, unknown

LONGEST_SYSTEM = 8_000  # It travels in an address.
STARTER = """\
length = 30
time = 10

[species]
a = -1
b = 1

[rules]
"-> a + b" = 1
"a + b ->" = "1/2"
"a <-> b" = [1, 2]
"""
_KEYS = ("species", "rules", "start", "extra", "length", "time", "seed", "spacing", "count", "open")


def typed_system(text: str) -> tuple[SystemInstance, Chosen]:
    """The system, and the other settings of its text."""
    if len(text) > LONGEST_SYSTEM:
        raise ZooError(
            f"a typed system may have {LONGEST_SYSTEM:,} characters. Put a longer one in a file, "
            "and give that to `zoo explore`"
        )
    config = parse_toml(text)
    for key in config.keys() - set(_KEYS):
        raise unknown("key of a typed system", key, _KEYS)
    check_document(config, "config")
    if "species" not in config:
        raise ZooError("a system needs a table [species]")
    system = resolve_any(System(config.pop("species"), config.pop("rules", {})))
    assert isinstance(system, SystemInstance)
    for key in ("start", "extra"):
        if isinstance(config.get(key), str):
            typed_bullets(config[key], key)
    return system, cast("Chosen", config)


def typed_bullets(text: str, what: str) -> str:
    """The same text, if it is densities, bullets or a keyword, and so no file's name."""
    is_listed = re.match(r"\s*[A-Za-z]\w*\s*[=@]", text) and not os.path.exists(text)  # noqa: PTH110
    if not (is_listed or start_keyword(text)[0]):
        keywords = ", or stationary or empty" if what == "start" else ""
        raise ZooError(
            f"here the {what} is densities, as in a=1,b=1/2, or bullets, as in a@3{keywords}; "
            f"not {quoted(text)}"
        )
    return text
