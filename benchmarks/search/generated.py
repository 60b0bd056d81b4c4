"""`auto` in a third of the time of the release, on ten sites that no default was tuned on."""

from statistics import mean

from benchmarks.harness.report import figure
from benchmarks.shared.release import RELEASE, released_search, rescored, running
from benchmarks.shared.searches import auto, scored
from benchmarks.shared.sites import COUNTS, study_of


def measure(report):
    differences = []
    with running:
        for site in range(report.count(len(COUNTS))):
            found = report.kept("the release", RELEASE, released_search, site, report.seconds(30), 1)
            study, theirs, ours = study_of(site), rescored(site, found), auto(report, site, 10)
            differences.append(100 * (ours["mwh"] / theirs["mwh"] - 1))
            report.row(
                "sites",
                study.name,
                start=figure(scored(study)["wake_loss"], "%"),
                release=figure(theirs["wake_loss"], "%"),
                ours=figure(ours["wake_loss"], "%"),
                difference=figure(differences[-1], "%"),
            )
    report.row(
        "summary",
        "all sites",
        mean_difference=figure(mean(differences), "%", at_least=0),
        least_difference=figure(min(differences), "%"),
        as_good=sum(each >= 0 for each in differences),
    )
