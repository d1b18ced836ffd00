"""The finished points of a scan, kept beside its table until the table is whole."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from zoo.formats.atomic import PathLike, is_piped, writing
from zoo.runtime.errors import ZooError

_MARK = "bullet-zoo unfinished scan, seed "


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Journal:
    """A line for each point, with a checksum; so a line that was cut short or edited is redone."""

    def __init__(self, table: PathLike | None) -> None:
        self.path = (
            None if table is None or is_piped(Path(table)) else Path(f"{os.fspath(table)}.partial")
        )
        self.seed: int | None = None
        self.finished: dict[str, Any] = {}
        if not (self.path and self.path.exists()):
            return
        with writing(self.path), self.path.open(encoding="utf-8", errors="replace") as file:
            head = file.readline(300).strip()
            if not (seed := head.removeprefix(_MARK)).isdecimal() or seed == head:
                if head:
                    raise ZooError(f"{self.path} is in the way, and is no unfinished scan. Move it")
                return
            self.seed = int(seed)
            for line in file:
                check, _, rest = line.strip().partition(" ")
                if check == digest(rest):
                    key, _, content = rest.partition(" ")
                    self.finished[key] = json.loads(content)

    def add(self, seed: int, key: str, content: Any) -> None:
        if not self.path:
            return
        rest = f"{key} {json.dumps(content)}"
        with (
            writing(self.path),
            self.path.open("a" if seed == self.seed else "w", encoding="utf-8") as file,
        ):
            file.write(f"{_MARK}{seed}" * (seed != self.seed) + f"\n{digest(rest)} {rest}")
        self.seed = seed

    def remove(self) -> None:
        if self.path:
            with writing(self.path):
                self.path.unlink(missing_ok=True)
