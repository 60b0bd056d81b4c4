"""How near the pair kernel's inner loop comes to the processor's limit, and the kernels on older instruction sets."""

import json
import platform

import numba
import numpy as np

import wflo_mdao as wf
from benchmarks.harness.processes import python
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise import kernels as pairs
from wflo_mdao.physics.pairwise.wakes import find_bearings, find_touched
from wflo_mdao.physics.simd.lane_memory import load, store
from wflo_mdao.physics.simd.lanes import WIDTH, sqrt

OLDER = {"AVX2": ("haswell", "+avx,+avx2,+fma"), "SSE2": ("generic", "")}
WAKES = ("iea37", "bastankhah2014")


@numba.njit
def count_blocks(model, state):
    count = 0
    for i in range(len(model.kind)):
        find_bearings(model, state, i, state.x[i], state.y[i], i)
        count += find_touched(model, state, i, 0, i)[1]
    return count


@numba.njit(error_model="numpy")
def divide_and_root(values, results, count):
    """What a block of wakes needs of the divider, the slowest unit, with nothing to wait for."""
    for block in range(count):
        place = block % 256 * WIDTH
        store(results, place, 1.0 / load(values, place) + sqrt(load(values, place)))


def inner_loop():
    """The nanoseconds of a block of wakes, and of its division and square root alone."""
    study = wf.load_study("borssele")
    model = Farm(study).pair_model
    state = pairs.loaded_state(model, study.layout.x, study.layout.y)[0]
    count, values = count_blocks(model, state), np.random.default_rng(0).uniform(1, 2, (2, 256 * WIDTH))
    ours, limit = side_by_side(
        lambda: pairs.add_pairs(model, state, 0, study.n_turbines), lambda: divide_and_root(*values, count)
    )
    return ours / count * 1e9, limit / count * 1e9


def results():
    """For each wake model, the seconds of a gradient, and then each turbine's energy and that gradient."""
    found = []
    for wake in WAKES:
        study = wf.load_study("borssele", wake=wake)
        farm, x, y = Farm(study, threads=1), study.layout.x, study.layout.y
        (seconds,) = side_by_side(lambda: farm.turbine_aep_reverse(x, y), rounds=3)  # noqa: B023
        found.append([seconds, *(each.tolist() for each in farm.turbine_aep_reverse(x, y))])
    return found


def on_older_processor(name):
    """For each wake model, the largest relative difference from this processor's results, and the ratio of times."""
    (processor, features), found = OLDER[name], {}
    code = "import json, benchmarks.timing.processor as p; print(json.dumps(p.results()))"
    older = json.loads(python("-c", code, NUMBA_CPU_NAME=processor, NUMBA_CPU_FEATURES=features)[2])
    for wake, ours, theirs in zip(WAKES, results(), older, strict=True):
        both = zip(ours[1:], theirs[1:], strict=True)
        found[wake] = max(np.abs(np.subtract(a, b)).max() / np.abs(a).max() for a, b in both), theirs[0] / ours[0]
    return found


def measure(report):
    ours, limit = report.case(inner_loop)
    cells = {"block": figure(ours, "ns"), "limit": figure(limit, "ns"), "ratio": figure(ours / limit, "x")}
    report.row("kernel", "pairs", width=WIDTH, **cells)
    if platform.machine().lower() in ("x86_64", "amd64"):
        for name in list(OLDER)[: report.count(len(OLDER))]:
            for wake, (difference, ratio) in report.case(on_older_processor, name).items():
                cells = {"difference": figure(difference, at_most=1e-9), "ratio": figure(ratio, "x")}
                report.row("older", f"{name}, {wake}", instructions=name, wake=wake, **cells)
