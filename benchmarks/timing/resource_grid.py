"""Each turbine's energy on a resource grid beside PyWake's, and its cost in time, on Parque Ficticio."""

from functools import partial

import numpy as np

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from tests.ficticio import MICON, VESTAS, ficticio_study, pywake_energy
from wflo_mdao.physics.yawed_farms import build_farm

TURBINES = {"V112, 3 MW": VESTAS, "NEG-Micon, 2.75 MW": MICON}


def worst(ours, theirs):
    return 100 * np.abs(ours / theirs - 1).max()


def accuracy(height, name):
    study = ficticio_study(height, turbine := TURBINES[name])
    grid, rng = study.speed_up, np.random.default_rng(0)
    nodes = [each.ravel() for each in np.meshgrid(grid.x, grid.y)]
    between = [rng.uniform(lines[0], lines[-1], 1000) for lines in (grid.x, grid.y)]
    at_nodes, elsewhere = (
        worst(
            build_farm(study.with_layout(wf.Layout(x, y))).ideal_turbine_aep(x, y),
            pywake_energy(height, turbine, x, y, wakes=False),
        )
        for x, y in (nodes, between)
    )
    farm, x, y = build_farm(study), study.layout.x, study.layout.y
    waked = worst(farm.turbine_aep(x, y), pywake_energy(height, turbine, x, y))
    return {"at_nodes": at_nodes, "between": elsewhere, "with_wakes": waked}


def slowdown(count):
    """The times of the energy and of its gradient, over those with one rose and the speed-ups."""
    study = ficticio_study(200, VESTAS, count)
    farms = [build_farm(each, threads=1) for each in (study, study.replace(speed_up=study.speed_up.speed_up_map()))]
    functions = [function for farm in farms for function in (farm.turbine_aep, farm.turbine_aep_reverse)]
    seconds = side_by_side(*(partial(function, study.layout.x, study.layout.y) for function in functions))
    return np.divide(seconds[:2], seconds[2:])


def measure(report):
    cases = [(height, name) for height in (200, 30) for name in TURBINES]
    for height, name in cases[: report.count(len(cases))]:
        cells = {column: figure(value, "%") for column, value in report.case(accuracy, height, name).items()}
        report.row("accuracy", f"{height} m, {name}", height=figure(height, "m"), turbine=name, **cells)
    value, gradient = report.case(slowdown, 50)
    report.row("time", "50 turbines", value=figure(value, "x"), gradient=figure(gradient, "x"))
