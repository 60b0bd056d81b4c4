"""Eight processes with four wake models start together on one empty cache, as the jobs of an array do.

Each must give the AEP of the plain NumPy model in tests/oracle.py. So must a later process that loads all four
models from that cache, and it must compile nothing.
"""

import json
import math
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness.identity import ROOT
from benchmarks.harness.report import figure

# Each of these compiles the same solver for another signature, so they compete for that kernel's files.
WAKES = ("bastankhah2014", "bastankhah2016", "jensen", "niayifar")
PROCESSES = 8
TOLERANCE = 1e-7  # as in tests/physics/test_farm.py


def work(paths):
    """Say when the imports are done, wait for the input to close, and then print each model's AEP."""
    from wflo_mdao.physics.farm import Farm
    from wflo_mdao.physics.simd.jit import on_first_compile

    studies, compiled = {path.stem: pickle.loads(path.read_bytes()) for path in paths}, []
    print(flush=True)
    sys.stdin.read()
    with on_first_compile(lambda: compiled.append(True)):
        aep = {wake: Farm(each).turbine_aep(each.layout.x, each.layout.y).sum() for wake, each in studies.items()}
    print(json.dumps({"aep": aep, "compiled": bool(compiled)}))


def together(jobs, cache):
    """Run a process for each list of pickled studies. Returns what each printed, or None if it failed."""
    command = [sys.executable, "-m", "benchmarks.timing.cache_race"]
    settings = {"cwd": ROOT, "env": os.environ | {"NUMBA_CACHE_DIR": cache}, "text": True}
    processes = [
        subprocess.Popen([*command, *job], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **settings) for job in jobs
    ]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.close()
    outputs = [(process.stdout.read(), process.wait()) for process in processes]
    return [None if status else json.loads(output) for output, status in outputs]


def is_right(result, expected):
    return bool(result) and all(
        math.isclose(aep, expected[wake], rel_tol=TOLERANCE) for wake, aep in result["aep"].items()
    )


def race(number, count):
    """One round from an empty cache. Returns how many processes of each kind went wrong."""
    from tests import oracle
    from tests.farms import random_study

    studies = {wake: random_study(wake=wake, mixed=False) for wake in WAKES[:count]}
    expected = {
        wake: oracle.turbine_aep(each, each.layout.x, each.layout.y).sum().real for wake, each in studies.items()
    }
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        paths = [Path(folder, f"{wake}.pickle") for wake in studies]  # so that no process need import OpenMDAO
        for path in paths:
            path.write_bytes(pickle.dumps(studies[path.stem]))
        first = together([[paths[i % len(paths)]] for i in range(count)], cache)
        (later,) = together([paths], cache)
    return {
        "wrong": sum(not is_right(result, expected) for result in first),
        "wrong_later": int(not is_right(later, expected)),
        "compiled_later": int(bool(later and later["compiled"])),
    }


def measure(report):
    processes = min(PROCESSES, report.count(PROCESSES))
    rounds = [report.case(race, number, processes) for number in range(report.count(3))]
    totals = {key: figure(sum(each[key] for each in rounds), at_most=0) for key in rounds[0]}
    report.row("race", "all rounds", rounds=len(rounds), processes=processes, **totals)


if __name__ == "__main__":
    work(map(Path, sys.argv[1:]))
