"""Write a config."""

import json
import re
from collections.abc import Mapping
from typing import Any


def toml_text(config: Mapping[str, Any]) -> str:
    tables = {name: value for name, value in config.items() if isinstance(value, dict)}
    blocks = [[_pair(name, value) for name, value in config.items() if name not in tables]]
    for name, table in tables.items():
        blocks.append([f"[{name}]", *(_pair(key, value) for key, value in table.items())])
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _pair(key: str, value: object) -> str:
    is_bare = re.fullmatch(r"\w+", key, re.ASCII)
    return f"{key if is_bare else toml_value(key)} = {toml_value(value)}"


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pair(key, item) for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,14}", value):
        return value
    return json.dumps(value, ensure_ascii=False)
