"""Large farms with a Ct curve and 72 x 10 wind states: how time and memory grow."""

import json

import numpy as np

from benchmarks.harness.processes import python
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from benchmarks.shared.sites import large_study
from wflo_mdao.physics.farm import Farm

COUNTS = (100, 300, 1000, 3000)


def interacting_pairs(count):
    """Summed over the directions: the pairs within six widths of a wake at a typical thrust."""
    study = large_study(count)
    position, diameter, total = study.layout.x + 1j * study.layout.y, study.largest_diameter, 0
    for direction in np.radians(study.wind.directions):
        turned = position * np.exp(1j * (direction + np.pi / 2))
        offsets = turned[:, None] - turned
        reach = 6 * (0.25 * diameter + study.wake["expansion"] * offsets.real)
        total += np.count_nonzero((offsets.real > 0) & (np.abs(offsets.imag) < reach))
    return total


def time_one(count):
    """Run in a process of its own, so that the peak memory is this size's."""
    study = large_study(count)
    farm, x, y = Farm(study), study.layout.x, study.layout.y
    print(json.dumps(side_by_side(lambda: farm.turbine_aep(x, y), lambda: farm.turbine_aep_reverse(x, y), rounds=3)))


def measured(count):
    code = "from benchmarks.timing.scale import time_one; time_one({})".format
    if count == COUNTS[0]:
        python("-c", code(2))  # compiling takes memory
    _, megabytes, output = python("-c", code(count))
    return *json.loads(output), megabytes


def measure(report):
    runs = {count: report.case(measured, count) for count in COUNTS[: report.count(len(COUNTS), 2)]}
    limits = (None, None)
    for count, (value, gradient, megabytes) in runs.items():
        pairs = report.case(interacting_pairs, count)  # last, because it makes this process large
        for_a_pair = gradient / pairs * 1e9, megabytes / pairs * 1e6
        report.row(
            "farms",
            f"{count:,}",
            pairs=pairs,
            value=figure(1e3 * value, "ms"),
            gradient=figure(1e3 * gradient, "ms"),
            memory=figure(megabytes, "MB"),
            pair_time=figure(for_a_pair[0], "ns", at_most=limits[0]),
            pair_memory=figure(for_a_pair[1], "B", at_most=limits[1]),
        )
        if count == COUNTS[0]:
            limits = for_a_pair
