"""What the shell offers on Tab."""

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Completer = Callable[[click.Context, click.Parameter, str], "list[CompletionItem]"]


def files(
    _context: click.Context, _parameter: click.Parameter, typed: str
) -> "list[CompletionItem]":
    from click.shell_completion import CompletionItem

    return [CompletionItem(typed, type="file")]


def words(listed: Callable[[], Iterable[str]], *, or_files: bool = False) -> Completer:
    def complete(
        context: click.Context, parameter: click.Parameter, typed: str
    ) -> "list[CompletionItem]":
        import glob

        from click.shell_completion import CompletionItem

        found = [word for word in listed() if word.startswith(typed)]
        if or_files and not found:
            return files(context, parameter, typed)
        if or_files:  # Shells drop our words if they are also asked for files.
            found += sorted(filter(os.path.isfile, glob.glob(glob.escape(typed) + "*")))  # noqa: PTH207
        return list(map(CompletionItem, found))

    return complete


def one_of(*choices: str, or_files: bool = False) -> Completer:
    return words(lambda: choices, or_files=or_files)


def _model_names() -> Iterable[str]:
    from zoo.catalogue.names import catalogue_names

    return catalogue_names()


def _symmetry_names() -> Iterable[str]:
    from zoo.diagram.symmetry import SYMMETRIES

    return SYMMETRIES


models = words(_model_names, or_files=True)
symmetries = words(_symmetry_names)
