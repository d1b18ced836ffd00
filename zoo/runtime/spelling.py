"""How the names that users type are compared."""


def folded(name: str) -> str:
    """The form in which names are compared: case, hyphens and underscores do not matter."""
    return name.strip().lower().replace("-", "").replace("_", "")
