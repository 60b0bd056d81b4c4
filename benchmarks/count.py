"""The nine problems of Stanley et al. 2021, by the paper's four methods and by `auto`."""

import argparse
import time

import wflo_mdao as wf
from benchmarks.common import Report, reference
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


def result(study, objective, driver):
    problem = solved(wf.layout_problem(study, driver, objective=objective))
    assert problem.driver.result.success
    return problem[objective].item() / OBJECTIVES[objective][1], len(driver.outcome.layout)


def compare(report, label, objective, found, target):
    (value, count), (unit, _, best) = found, OBJECTIVES[objective]
    report.row(label, value, unit, **{"at_least" if best is max else "at_most": target}, note=f"{count} turbines")


def by_the_papers_methods(report, scenario, study, published):
    started = time.perf_counter()
    for row in (row for row in published if row["method"] in METHODS):
        objective, driver = row["objective"], METHODS[row["method"]]
        best = OBJECTIVES[objective][2](result(study, objective, driver(seed=seed, disp=False)) for seed in range(1, 6))
        compare(
            report,
            f"{scenario}, {objective}: {row['method']}, best of 5",
            objective,
            best,
            float(row["authors_worst_of_5"]),
        )
    report.row(f"{scenario}: all 60 runs", (time.perf_counter() - started) / 60, "min", at_most=30)


def by_auto(report, scenario, study, published):
    for objective, (_, _, best) in OBJECTIVES.items():
        own = [row for row in published if row["objective"] == objective]
        target = best(float(row[key]) for row in own for key in ("paper_value", "authors_best_of_5") if row[key])
        found = result(study, objective, wf.AutoDriver(time_limit=60, seed=1, disp=False))
        compare(report, f"{scenario}, {objective}: auto, 60 s", objective, found, target)


def main():
    parts = {"methods": by_the_papers_methods, "auto": by_auto}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--only", choices=list(parts))
    arguments, table = parser.parse_args(), rows(reference("turbine-count") / "expected.csv")
    with Report() as report:
        for scenario in arguments.scenarios:
            published = [row for row in table if row["scenario"] == scenario.replace("-", "_")]
            for name, part in parts.items():
                if arguments.only in (None, name):
                    part(report, scenario, count_study(reference(""), scenario), published)


if __name__ == "__main__":
    main()
