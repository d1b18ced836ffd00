"""How the names that users type are compared."""

import re


def folded(name: str) -> str:
    """The form in which names are compared: case, hyphens and underscores do not matter."""
    return re.sub("[-_]", "", name.strip().lower())
