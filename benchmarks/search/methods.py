"""`auto` beside every other method of ours, on three generated sites."""

import os

from benchmarks.harness.report import figure
from benchmarks.shared.searches import LOCAL_METHODS, OTHER_METHODS, auto, scored, search
from benchmarks.shared.sites import study_of

SITES = (0, 4, 8)  # one of each shape
SECONDS = 10


def wake_loss(report, site, method):
    """None if it ends infeasible. A local method that ends early also gets as many starts as fill the time."""
    seconds, cores = report.seconds(SECONDS), os.cpu_count()
    runs = [report.case(search, site, method, seconds, 1)]
    if method in LOCAL_METHODS and (starts := int(cores * seconds / runs[0]["seconds"])) > cores:
        runs.append(report.case(search, site, method, seconds, 1, starts))
    return min((run["wake_loss"] for run in runs if run["feasible"]), default=None)


def measure(report):
    for site in SITES[: report.count(len(SITES))]:
        study = study_of(site)
        losses = {"start": scored(study)["wake_loss"]} | {each: wake_loss(report, site, each) for each in OTHER_METHODS}
        best = min(loss for loss in losses.values() if loss is not None)
        ours = figure(auto(report, site, SECONDS)["wake_loss"], "%", at_most=best)
        report.row("sites", study.name, auto=ours, **{name: figure(loss, "%") for name, loss in losses.items()})
