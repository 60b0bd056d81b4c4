"""What a user waits for besides the search, and the memory that a run takes."""

import tempfile
from statistics import median

from benchmarks.common import Report, wflo


def main():
    with Report() as report, tempfile.TemporaryDirectory() as cache:
        for wake in ("iea37", "bastankhah2014"):
            fresh = {"NUMBA_CACHE_DIR": f"{cache}/{wake}"}
            command = ("optimize", "borssele", "--wake", wake, "--time", 3)
            seconds, megabytes, _ = wflo(*command, **fresh)
            report.row(f"{wake}: first optimize, less its search", seconds - 3, "s", at_most=60)
            report.row(f"{wake}: peak memory while compiling", megabytes, "MB", at_most=600)
            seconds, megabytes, _ = wflo(*command, **fresh)
            report.row(f"{wake}: later optimize, less its search", seconds - 3, "s")
            report.row(f"{wake}: peak memory", megabytes, "MB", at_most=600)
        for command, limit in (("aep borssele", 4), ("--help", 0.5)):
            seconds = median(wflo(*command.split(), NUMBA_CACHE_DIR=f"{cache}/iea37")[0] for _ in range(5))
            report.row(f"wflo {command}", seconds, "s", at_most=limit)


if __name__ == "__main__":
    main()
