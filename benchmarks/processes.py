"""Whole commands, for time and memory: python benchmarks/processes.py. Needs 12 GB of disk."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import ZOO, report, run, timed


def start_up(folder: str) -> None:
    Path(folder, "cache").mkdir()  # As on the first run after installing.
    limits = {"sample cbmc": 3, "--help": 1.5, "models": 1.5, "show cbmc": 1.5}
    commands = [[sys.executable, "-c", "import numpy, h5py"], *([ZOO, *c.split()] for c in limits)]
    base, *times = timed(*(partial(run, command, folder) for command in commands), rounds=15)
    for (command, limit), time in zip(limits.items(), times, strict=True):
        report(f"zoo {command}", time / base, "x the imports", below=limit)
    report("import numpy, h5py", base, "s")


def memory(folder: str) -> None:
    points = (f"{k // 100 / 10},{k % 100 / 10}\n" for k in range(10_000))
    Path(folder, "points.csv").write_text("x,y\n" + "".join(points))
    for command, limit in (
        ("sample loop --size 5000 -o big.h5", 500),
        ("sample hammersley --size 7072 -o lines.h5", 500),
        *((f"{name} big.h5", 1000) for name in ("validate", "stats", "fit", "cut", "loops")),
        ("heights lines.h5", 1000),
        ("export big.h5 --colour faces -o big.png", 1000),
        ("transform rot90 big.h5 -o lines.h5", 0),
        ("export big.h5 --crop 0,1581,0,1581 -o part.h5", 0),
        ("export big.h5 -o big.png", 0),
        ("cut cbmc --size 22361 -n 1 --max-segments 2e9", 1000),
        ("heights hammersley --size 22361 --max-segments 2e9", 1000),
        ("loops loop --size 15812 -n 1 --max-segments 2e9", 1000),
        ("heights hammersley --size 3162 --chain chain.csv", 1000),
        ("heights hammersley --at points.csv -n 1e4", 500),
        ("stats cbmc --size 7072", 0),
        ("stats cbmc --size 5 -n 1e6", 0),
        ("verify --all --seed 1", 0),
    ):
        seconds, megabytes = run([ZOO, *command.split()], folder)
        report(f"zoo {command}", megabytes, f"MB, {seconds:.1f} s", below=limit)
    command = "sample 0,1,1,0,0,0,0,0 --size 100"
    seconds, megabytes = run([ZOO, *command.split()], folder, status=2)
    report(f"zoo {command} is refused", seconds, f"s, {megabytes:.0f} MB", below=20)


def scaling(folder: str) -> None:
    """In this process, since starting one would hide any growth."""
    import zoo

    path = Path(folder, "scaling.h5")

    def stream(side: int) -> None:
        zoo.sample_to("cbmc", path, size=side, seed=1, threads=1)
        path.unlink()

    small, large = timed(partial(stream, 707), partial(stream, 7070), rounds=4)
    report("time per segment streamed, 1e8 against 1e6", large / 100 / small, "x", below=1.3)


if __name__ == "__main__":
    for benchmark in (start_up, memory, scaling):
        with tempfile.TemporaryDirectory() as temporary:
            benchmark(temporary)
