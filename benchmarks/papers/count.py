"""The nine problems of Stanley et al. 2021, by the paper's four methods and by `auto`."""

import time

import wflo_mdao as wf
from benchmarks.harness.processes import reference
from benchmarks.harness.report import figure
from tests.farms import count_study, rows, solved

SCENARIOS = ("small-uni", "large-uni", "large-rose")
METHODS = {
    "greedy_grid": wf.GreedyDriver,
    "sweep_grid": wf.RepeatedSweepDriver,
    "genetic_grid": wf.GridGADriver,
    "genetic_bg": wf.BoundaryGridDriver,
}
# The units of the paper's tables, our units in one of those, and what picks the better result
OBJECTIVES = {"aep": ("GWh", 1, max), "coe": ("$/MWh", 1, min), "profit": ("M$", 1e6, max)}
_SAME_LAYOUT = 1e-6  # how closely our model and the authors' agree on one layout


def result(study, objective, driver):
    problem = solved(wf.layout_problem(study, driver, objective=objective))
    assert problem.driver.result.success
    return problem[objective].item() / OBJECTIVES[objective][1], len(driver.outcome.layout)


def by_the_papers_method(scenario, objective, method, seeds):
    """The result of each seed, and the seconds of them all."""
    study, started = count_study(reference(""), scenario), time.perf_counter()
    found = [
        result(study, objective, METHODS[method](seed=seed, screening=False, disp=False))[0]
        for seed in range(1, seeds + 1)
    ]
    return found, time.perf_counter() - started


def by_auto(scenario, objective, seconds):
    study = count_study(reference(""), scenario)
    return result(study, objective, wf.AutoDriver(time_limit=seconds, seed=1, disp=False))


def beside(objective, value, target):
    unit, _, best = OBJECTIVES[objective]
    return figure(value, unit, **{"at_least" if best is max else "at_most": target})


def one_problem(report, scenario, objective, published):
    """Add its row, and return the seconds of the paper's methods."""
    unit, _, best = OBJECTIVES[objective]
    sign, cells, total = 1 if best is max else -1, {}, 0.0
    for row in (row for row in published if row["method"] in METHODS):
        found, seconds = report.case(by_the_papers_method, scenario, objective, row["method"], report.count(5))
        theirs, total = float(row["authors_best_of_5"]), total + seconds
        cells[row["method"]] = beside(objective, best(found), theirs * (1 - sign * _SAME_LAYOUT))
        cells[f"{row['method']}_lead"] = figure(100 * sign * (best(found) / theirs - 1), "%")
    target = best(float(row[key]) for row in published for key in ("paper_value", "authors_best_of_5") if row[key])
    value, count = report.case(by_auto, scenario, objective, report.seconds(20))
    cells |= {"auto": beside(objective, value, target), "turbines": count, "paper_best": figure(target, unit)}
    report.row("problems", f"{scenario}, {objective}", site=scenario, objective=objective, **cells)
    return total


def measure(report):
    table = rows(reference("turbine-count") / "expected.csv")
    for scenario in SCENARIOS[: report.count(len(SCENARIOS))]:
        published = [row for row in table if row["scenario"] == scenario.replace("-", "_")]
        seconds = sum(
            one_problem(report, scenario, objective, [row for row in published if row["objective"] == objective])
            for objective in OBJECTIVES
        )
        report.row("times", scenario, time=figure(seconds / 60, "min", at_most=30))
