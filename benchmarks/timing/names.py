"""The time that one core takes to match 3,000 turbines to their final places by the least total move."""

import time

import numpy as np

from benchmarks.harness.report import figure
from benchmarks.harness.timing import timed
from wflo_mdao.physics.geometry.matching import least_move


def matching(count):
    grid, places = np.indices((55, 55)).reshape(2, -1)[:, :count] / 55, np.random.default_rng(0).random((2, count))
    cases = {
        "from a grid": (grid, places),
        "from one corner of the site": (0.3 * grid, places),
        "from half as many": (grid[:, ::2], places),
        "to two thirds as many": (grid, places[:, : count * 2 // 3]),
    }
    return {name: timed(least_move, 3e4 * a, 3e4 * b, clock=time.process_time)[0] for name, (a, b) in cases.items()}


def measure(report):
    for name, seconds in report.case(matching, min(3000, report.count(3000))).items():
        report.row("moves", name, time=figure(seconds, "s", at_most=5.0))
