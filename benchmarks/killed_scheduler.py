"""Kill a scheduler in mid-run, 20 times: python benchmarks/killed_scheduler.py"""

import contextlib
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from clusters import RealCluster

if __name__ == "__main__":
    for trial in range(20):
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.chdir(folder),
            RealCluster() as cluster,
        ):
            cluster.add_worker(), cluster.add_worker()
            job = cluster.run_until_busy("stats cbmc -n 1e8 -o table.csv")
            time.sleep(trial * 0.07)
            cluster.scheduler.kill()
            start = time.monotonic()
            errors = [
                line for line in job.communicate(timeout=30)[1].splitlines() if "note:" not in line
            ]
            seconds = time.monotonic() - start
            print(
                f"exit {job.returncode} after {seconds:.1f} s, with {len(errors)} line(s)",
                flush=True,
            )
