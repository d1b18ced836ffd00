"""A Dask scheduler and workers on the loopback address, as processes of their own."""

import json
import multiprocessing
import subprocess
import time
from pathlib import Path

from helpers import ZOO

# Importing Dask takes longer than most tests, so its programs are forked from a process that has.
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["dask.cli", "distributed", "numba"])
# As text, since a function of this module would import bullet-zoo into every worker.
DASK = """
import dask.cli, os, sys
os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
sys.argv = argv
dask.cli.run_cli()
"""


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class RealCluster:
    """Its files go in the current folder."""

    def __enter__(self):
        self._jobs, self._servers, details = [], [], Path("scheduler.json")
        details.unlink(missing_ok=True)
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", details)
        wait_for(lambda: details.exists() and details.read_text().rstrip().endswith("}"))
        self.address = json.loads(details.read_text())["address"]
        return self

    def __exit__(self, *_):
        for server in self._servers:
            server.kill()
            server.join()
        for job in self._jobs:
            with job:
                job.kill()

    def _dask(self, program, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        argv = ["dask", program, *local, *map(str, arguments)]
        server = FORKS.Process(target=exec, args=(DASK, {"argv": argv}))
        server.start()
        self._servers.append(server)
        return server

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
        job = subprocess.Popen(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self._jobs.append(job)
        return job

    def run_until_busy(self, line):
        """`line` writes a table, whose temporary file shows that results are coming."""
        job = self.run(line)
        wait_for(lambda: any(path.stat().st_size for path in Path().glob(".*.tmp.csv")))
        return job
