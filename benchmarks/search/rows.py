"""The price of rows: `--method rows` beside the free layout, on Borssele and on two generated sites."""

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.shared.searches import auto, scored
from benchmarks.shared.sites import study_of
from tests.farms import solved

SITES = {"borssele": (60, 2_865_000), 4: (10, None), 5: (10, None)}  # seconds, and the target in MWh
LANE = 5  # rotor diameters


def in_rows(site, lane, seconds):
    """The MWh, or None if no lattice holds the farm."""
    study = study_of(site)
    driver = wf.RowsDriver(time_limit=seconds, lane_width=lane and lane * study.largest_diameter, seed=1, disp=False)
    outcome = solved(wf.layout_problem(study, driver)).driver.outcome
    return scored(study, outcome.layout)["mwh"] if outcome.feasible else None


def measure(report):
    for site, (seconds, target) in list(SITES.items())[: report.count(len(SITES))]:
        free = auto(report, site, seconds)["mwh"]
        rows, lanes = (report.case(in_rows, site, lane, report.seconds(seconds)) for lane in (None, LANE))
        report.row(
            "sites",
            study_of(site).name,
            time=figure(report.seconds(seconds), "s"),
            free=figure(free, "MWh"),
            rows=figure(rows, "MWh", at_least=target),
            rows_change=figure(rows and 100 * (rows / free - 1), "%"),
            lanes=figure(lanes, "MWh"),
            lanes_change=figure(lanes and 100 * (lanes / free - 1), "%"),
        )
