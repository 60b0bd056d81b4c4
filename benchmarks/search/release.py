"""`auto` in a fifth of the time of the release, on the three circles and Borssele; and Borssele in a minute."""

from statistics import median

from benchmarks.harness.report import figure
from benchmarks.shared.release import RELEASE, released_search, rescored, running
from benchmarks.shared.searches import auto, search

STUDIES = ("iea37-16", "iea37-36", "iea37-64", "borssele")
OUR_SECONDS, RELEASE_SECONDS = 2, 10


def in_turn(study, our_seconds, release_seconds, seed):
    """One case, so that the two meet the same machine even if the run is cut off."""
    theirs = rescored(study, released_search(study, release_seconds, seed))
    ours = search(study, "auto", our_seconds, seed)
    return {"release": theirs["mwh"], "ours": ours["mwh"], "seconds": ours["seconds"]}


def measure(report):
    seeds, times = range(1, report.count(5) + 1), (report.seconds(OUR_SECONDS), report.seconds(RELEASE_SECONDS))
    report.row("about", "run", release=RELEASE, ours=figure(times[0], "s"), theirs=figure(times[1], "s"))
    with running:
        for study in STUDIES:
            runs = [report.case(in_turn, study, *times, seed) for seed in seeds]
            ours, theirs = (median(run[side] for run in runs) for side in ("ours", "release"))
            report.row(
                "studies",
                study,
                release=figure(theirs, "MWh"),
                ours=figure(ours, "MWh"),
                worst=figure(min(run["ours"] for run in runs), "MWh"),
                difference=figure(100 * (ours / theirs - 1), "%", at_least=-0.02),
                longest=figure(max(run["seconds"] for run in runs), "s"),
            )
    minute = median(auto(report, "borssele", 60, seed)["mwh"] for seed in seeds)
    report.row("minute", "borssele", median=figure(minute, "MWh", at_least=2_916_500))
