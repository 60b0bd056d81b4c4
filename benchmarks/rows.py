"""The price of rows: `--method rows` beside the free layout, on Borssele and on two generated sites. About 3.5 min."""

import argparse

import wflo_mdao as wf
from benchmarks.common import Report
from benchmarks.sites import generated
from wflo_mdao.report.figures.lattice import lattice_text

TARGET = 2_865_000  # MWh on Borssele in 60 s
LANE = 5  # rotor diameters


def searched(study, driver):
    problem = wf.layout_problem(study, driver)
    problem.setup()
    problem.run_driver()
    return 1e3 * problem["aep"].item() if driver.outcome.feasible else 0.0


def compare(report, study, seconds, rows_seconds, seed, target=None):
    common = {"seed": seed, "disp": False}
    free = searched(study, wf.AutoDriver(time_limit=seconds, **common))
    report.row(f"{study.name}: free layout, {seconds} s", free, "MWh")
    for width, limit in ((None, rows_seconds), (LANE * study.largest_diameter, seconds)):
        driver = wf.RowsDriver(time_limit=limit, lane_width=width, **common)
        energy, label = searched(study, driver), f"lanes of {LANE} D" if width else "rows"
        note = f"{100 * (energy / free - 1):+.2f} %; {lattice_text(driver.outcome.details)}" if energy else "none fit"
        report.row(f"{study.name}: {label}, {limit} s", energy, "MWh", at_least=None if width else target, note=note)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    with Report() as report:
        compare(report, wf.load_study("borssele"), 30, 60, seed, TARGET)
        for study in (generated(4, 43), generated(5, 72)):
            compare(report, study, 10, 10, seed)


if __name__ == "__main__":
    main()
