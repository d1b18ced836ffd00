"""What a picture keeps of a provenance."""

import hashlib
import json
from typing import Any

# pdfTeX cannot include a PDF whose description runs to megabytes.
_MOST_ITEMS, _MOST_CHARACTERS = 100, 10_000


def abridged(value: Any) -> Any:
    """Each long list or text becomes its length, and the SHA-256 of its JSON."""
    if isinstance(value, dict):
        return {key: abridged(item) for key, item in value.items()}
    if isinstance(value, list) and len(value) <= _MOST_ITEMS:
        return list(map(abridged, value))
    if isinstance(value, list) or (isinstance(value, str) and len(value) > _MOST_CHARACTERS):
        digest = hashlib.sha256(json.dumps(value).encode()).hexdigest()
        return {"count": len(value), "sha256": digest}
    return value
