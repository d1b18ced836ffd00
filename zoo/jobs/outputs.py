"""Write a source to files, in the formats that their endings name. All appear, or none."""

import contextlib
import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from zoo.catalogue.extensions import Format
from zoo.catalogue.registry import Given, registry
from zoo.formats.atomic import PathLike, ending_of, replacing, writing
from zoo.jobs.source import Source, Wrapper
from zoo.jobs.writers import PageFormat, PictureFormat, StreamFormat
from zoo.pictures.metadata import abridged
from zoo.pictures.style import Style
from zoo.runtime.errors import ZooError, describe_error, errors_in, unknown
from zoo.runtime.feedback import note_unused
from zoo.runtime.resources import require_disk
from zoo.streams.stream import Piece, gather, tracked


def format_of(path: Path) -> Given[Format]:
    known = registry().formats
    if ending_of(path) not in known:
        raise ZooError(f"cannot write {path}: {unknown('file ending', path.suffix, known)}")
    return known[ending_of(path)]


def output_paths(source: Source[Any], outputs: Sequence[PathLike]) -> list[Path]:
    """Each file once. Refuses one that the source cannot be written to."""
    if not outputs:
        raise ZooError("name at least one file to write")
    for path in map(Path, outputs):
        kind = format_of(path).item
        with errors_in(f"cannot write {path}"):
            source.check_format(kind)
    return list({(os.path.realpath(p), ending_of(p)): p for p in map(Path, outputs)}.values())


def write_all(
    source: Source[Any],
    outputs: Sequence[PathLike],
    style: Style,
    as_diagram: Wrapper,
    rewritten: Path | None = None,
    *,
    to_the_end: bool = False,
) -> int | None:
    """Returns the number of rows, if all were read. `rewritten` is as for `replacing`.

    A picture needs only replica 0, but the rest is read too if the stream must go `to_the_end`.
    """
    paths, size = output_paths(source, outputs), None

    def counting() -> Iterator[Piece[Any]]:
        nonlocal size
        total = 0
        for piece in source.stream.pieces():
            total += len(piece.geometry)
            yield piece
        size = total

    counted = attrs.evolve(source, stream=attrs.evolve(source.stream, pieces=counting), store=None)
    with replacing(paths, rewritten) as temporaries:
        fill(counted, dict(zip(paths, temporaries, strict=True)), style, as_diagram)
        if to_the_end and size is None:
            deque(tracked(counted.stream, "checking"), maxlen=0)
    return size


def fill(source: Source[Any], files: dict[Path, Path], style: Style, as_diagram: Wrapper) -> None:
    """`files` has the temporary file for each output."""
    formats = {path: format_of(path).item for path in files}
    if not any(isinstance(kind, PictureFormat) for kind in formats.values()):
        note_unused(style.choices, "no output is a picture")
    for path, kind in formats.items():
        if isinstance(kind, StreamFormat):
            size = source.stream.expected_rows * kind.bytes_per_row[source.NOUN]
            require_disk(size + 16 * source.replicas, files[path].parent, str(path))
    source = source.held()
    # Pictures go first, since they are the ones that may be refused.
    for path in sorted(files, key=lambda path: not isinstance(formats[path], PictureFormat)):
        kind = formats[path]
        with writing(path):
            if isinstance(kind, PageFormat):
                kind.write(_page(source, style, kind), files[path])
            elif isinstance(kind, PictureFormat):
                kind.write(source.drawing(style, kind), files[path])
            elif isinstance(kind, StreamFormat):
                kind.write(source, files[path])
            else:
                _by_a_plugin(as_diagram(gather(source.stream)), path, files[path])


def _page(source: Source[Any], style: Style, kind: PageFormat) -> dict[str, Any]:
    first, *later = source.provenance.get("steps") or [source.provenance]
    turns = [f"under {step['symmetry']}" for step in later if step["step"] == "transform"]
    seed = [f"seed {source.seed}"] if source.seed else []
    return {
        "title": ", ".join([first.get("model") or source.NOUN.title(), *seed, *turns]),
        **source.page(style, kind),
        "provenance": abridged(source.replica(0).provenance),
    }


def _by_a_plugin(diagram: object, path: Path, temporary: Path) -> None:
    kind, plugin = format_of(path)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            kind.write(diagram, temporary)
    except (Exception, SystemExit) as error:
        raise ZooError(
            f"cannot write {path}: the format {kind.name} of {plugin} failed: "
            + describe_error(error)
        ) from error
