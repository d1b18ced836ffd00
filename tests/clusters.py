"""A Dask scheduler and workers on the loopback address, as processes of their own."""

import json
import subprocess
import sys
import time
from pathlib import Path

from helpers import ZOO


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class RealCluster:
    """Its files go in the current folder."""

    def __enter__(self):
        self._processes, details = [], Path("scheduler.json")
        details.unlink(missing_ok=True)
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", details)
        wait_for(lambda: details.exists() and details.read_text().rstrip().endswith("}"))
        self.address = json.loads(details.read_text())["address"]
        return self

    def __exit__(self, *_):
        for process in self._processes:
            with process:
                process.kill()

    def _start(self, command, **streams):
        self._processes.append(subprocess.Popen(command, text=True, **streams))
        return self._processes[-1]

    def _dask(self, program, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", program, *local, *arguments]
        return self._start(command, stderr=subprocess.DEVNULL)

    def add_worker(self, preload="pass"):
        Path("preload.py").write_text(preload)
        options = [
            "--no-nanny",
            "--nthreads",
            "1",
            "--local-directory",
            ".",
            "--preload",
            "preload.py",
        ]
        return self._dask("worker", self.address, *options)

    def run(self, line):
        command = [*ZOO, *line.split(), "--scheduler", self.address]
        return self._start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def run_until_busy(self, line):
        """`line` writes a table, whose temporary file shows that results are coming."""
        job = self.run(line)
        wait_for(lambda: any(path.stat().st_size for path in Path().glob(".*.tmp.csv")))
        return job
