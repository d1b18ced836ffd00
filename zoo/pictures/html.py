"""Web pages in one piece: the viewer's modules and styles go inside, so nothing is fetched."""

import base64
import hashlib
import html
import json
import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from zoo.runtime.errors import printable

_VIEWER = files("zoo.pictures") / "viewer"
_RELATIVE_IMPORT = re.compile(r'(?<=from ")\.[./a-z]*/(?=[a-z]+\.js")')


def write_html(content: dict[str, Any], path: Path) -> None:
    path.write_text(page_text("standalone", content), encoding="utf-8")


def page_text(name: str, content: dict[str, Any], folder: Traversable | None = None) -> str:
    """NAME.html, run by NAME.js, which reads the `content`. It may ask a server for more only if
    it is from a `folder` of its own."""
    texts = {
        file.name: file.read_text("utf-8")
        for place in filter(None, (_VIEWER, folder))
        for file in sorted(place.iterdir(), key=lambda file: file.name)
    }
    modules = {
        file: "data:text/javascript;base64," + _base64(_RELATIVE_IMPORT.sub("", text).encode())
        for file, text in texts.items()
        if file.endswith(".js")
    }
    style = "".join(text for file, text in texts.items() if file.endswith(".css"))
    imports, start = json.dumps({"imports": modules}), f'import "{name}.js";'
    policy = (
        f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_allowed(style)}; script-src data: {_allowed(imports)} {_allowed(start)}"
        + ("; connect-src 'self'" if folder else "")
    )
    data = json.dumps(content, allow_nan=False).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{html.escape(printable(content["title"]))}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
<script type="importmap">{imports}</script>
</head>
<body>
{texts[f"{name}.html"].replace("<!-- viewer -->", texts["viewer.html"])}
<script id="content" type="application/json">{data}</script>
<script type="module">{start}</script>
</body>
</html>
"""


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _allowed(text: str) -> str:
    return f"'sha256-{_base64(hashlib.sha256(text.encode()).digest())}'"
