"""Outputs that appear whole or not at all."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from zoo.runtime.errors import ZooError
from zoo.runtime.interrupts import checkpoint, interruptible

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give a temporary sibling for each path; they take the paths' places if the block succeeds.

    The siblings are made at once, so a path that cannot be written fails before any work.
    """
    targets = [Path(os.path.realpath(path)) for path in paths]
    temporaries: list[Path] = []
    with interruptible():
        try:
            for path, target in zip(paths, targets, strict=True):
                with writing(path):
                    _check(path, target)
                    name = f".{target.stem[:40]}.{os.urandom(6).hex()}.tmp{path.suffix}"
                    temporaries.append(target.with_name(name))
                    temporaries[-1].touch(exist_ok=False)
                    if target.exists():
                        shutil.copymode(target, temporaries[-1])
            yield temporaries
            checkpoint()
            for path, temporary, target in zip(paths, temporaries, targets, strict=True):
                with writing(path):
                    temporary.replace(target)
        finally:
            for temporary in temporaries:
                with contextlib.suppress(OSError):
                    temporary.unlink()


def _check(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise ZooError(f"cannot write {path}: there is no folder {path.parent}. Create it first")
    if target.exists() and not target.is_file():
        raise ZooError(f"cannot write {path}: it is a folder or a device, not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "")


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a failure of the system under the name that the user gave."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise ZooError(f"cannot write {path}: {cause}. Any earlier file is unchanged") from None
