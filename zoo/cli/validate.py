"""zoo validate"""

import zoo
from zoo.cli import options
from zoo.cli.command import subcommand
from zoo.cli.printing import say, say_json
from zoo.diagram.window import as_window
from zoo.runtime.errors import TooLargeError, UnreadableError, ZooError


@subcommand
@options.file_argument("files", nargs=-1, required=True)
@options.window_option()
def command(files: tuple[str, ...], window: str | None, as_json: bool) -> int:
    """Check the layout and geometry of diagram files.

    Exits with 1 if one is invalid, and with 2 if one cannot be read or is too large to check.
    """
    checked_window = None if window is None else as_window(window)
    status, faults = 0, dict[str, str | None]()
    for file in files:
        try:
            zoo.validate(file, window=checked_window)
            faults[file] = None
        except ZooError as error:
            faults[file] = str(error)
            unchecked = isinstance(error, TooLargeError | UnreadableError)
            status = max(status, 2 if unchecked else 1)
    if as_json:
        listed = [
            {"file": file, "valid": not fault, "fault": fault} for file, fault in faults.items()
        ]
        say_json({"valid": not status, "files": listed})
    else:
        say(*(fault or f"{file}: valid" for file, fault in faults.items()))
    return status
