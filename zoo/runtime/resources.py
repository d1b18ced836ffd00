"""What the machine has to give: cores, memory and disk."""

import os
import shutil
from pathlib import Path

from zoo.runtime.errors import TooLargeError

BYTES_PER_SEGMENT = 24


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def require_memory(size: float, what: str, remedy: str) -> None:
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows, which refuses the allocation itself.
        return
    if size > 0.8 * memory:
        raise TooLargeError(
            f"{what} needs about {size / 1e9:.3g} GB of memory, "
            f"and this machine has {memory / 1e9:.3g} GB. {remedy}"
        )


def require_disk(size: float, folder: Path, what: str) -> None:
    free = shutil.disk_usage(folder).free
    if size > free:
        raise TooLargeError(
            f"{what} needs about {size / 1e6:,.1f} MB, but its disk has {free / 1e6:,.1f} MB "
            "free. Free some space, write elsewhere, or ask for less"
        )
