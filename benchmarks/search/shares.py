"""Each method's share of the gain of `auto`, for 200 turbines with a Ct curve, in 30 s from the default start."""

from benchmarks.harness.report import figure
from benchmarks.shared.searches import OTHER_METHODS, search
from benchmarks.shared.sites import COUNTS


def measure(report):
    site = COUNTS.index(200) if report.scale >= 0.1 else 0
    runs = {}
    for method in ("auto", *OTHER_METHODS, "rows"):
        run = runs[method] = report.case(search, site, method, report.seconds(30), 1)
        share = 100 * run["gain"] / runs["auto"]["gain"] if run["feasible"] else None
        report.row(
            "methods",
            method,
            wake_loss=figure(run.get("wake_loss"), "%"),
            gain=figure(run.get("gain"), "%"),
            share=figure(share, "%", at_least={"auto": None, "grs": 80}.get(method, 30)),
            time=figure(run["seconds"], "s"),
        )
