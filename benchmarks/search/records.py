"""`auto` with its defaults, against the best layouts of Thomas et al. 2023 and IEA Task 37."""

from benchmarks.harness.report import figure
from benchmarks.shared.searches import auto

STUDIES = {  # seconds, the best published MWh, and our target
    "borssele": (60, 2_913_221, 2_916_500),
    "iea37-16": (10, 421_562, 423_100),
    "iea37-36": (10, 882_383, 884_300),
    "iea37-64": (10, 1_526_475, 1_558_000),
}


def measure(report):
    for study, (seconds, published, target) in STUDIES.items():
        runs = [auto(report, study, seconds, seed) for seed in range(1, report.count(5) + 1)]
        runs.sort(key=lambda run: run["mwh"])
        middle = runs[(len(runs) - 1) // 2]
        report.row(
            "studies",
            study,
            time=figure(report.seconds(seconds), "s"),
            published=figure(published, "MWh"),
            median=figure(middle["mwh"], "MWh", at_least=target),
            worst=figure(runs[0]["mwh"], "MWh", at_least=published),
            best=figure(runs[-1]["mwh"], "MWh"),
            gain=figure(middle["gain"], "%"),
            gain_at_1deg=figure(middle["gain_at_1deg"], "%"),
        )
