"""Import matplotlib, whatever backend the environment names.

Jupyter sets MPLBACKEND for the programs that it starts, and the import fails where that backend is
not installed. Files need no backend.
"""

import contextlib
import os
import sys


def import_matplotlib() -> None:
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", None)):
        return
    try:
        import matplotlib

        with contextlib.suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
    finally:
        os.environ["MPLBACKEND"] = backend
