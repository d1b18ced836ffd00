"""What every instrument says of its source."""

from typing import Any

import attrs

from zoo.jobs.source import Source


@attrs.frozen(kw_only=True)
class Result:
    source: str
    seed: str | None
    replicas: int
    boundary: str | None


def heading(source: Source) -> dict[str, Any]:
    """The fields of a `Result`."""
    return {
        "source": source.label,
        "seed": source.seed,
        "replicas": source.replicas,
        "boundary": str(source.law.boundary) if source.law else None,
    }
