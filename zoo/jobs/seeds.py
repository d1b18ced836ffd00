"""Where a job's seeds come from."""

import hashlib
import os


def new_seed() -> int:
    return int.from_bytes(os.urandom(5))


def derived_seed(seed: int, purpose: str) -> int:
    """A seed whose streams are independent of those of `seed` and of other purposes."""
    return int.from_bytes(hashlib.sha256(f"{seed} {purpose}".encode()).digest()[:16])
