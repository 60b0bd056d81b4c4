"""The cost of energy of the IEA Wind 740-10-MW plant, optimised jointly or with energy first and cables afterwards."""

import json
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness.processes import STUDIES, reference, wflo
from benchmarks.harness.report import figure

STUDY = STUDIES / "iea740.yaml"
TRIPLED = {
    "preset": "offshore",
    "substation": [493000.0, 5725000.0],  # near the south-western edge, 7.3 km from the plant's own
    "cables": [{"turbines": load, "cost": 3 * cost} for load, cost in ((3, 439), (5, 526), (7, 655))],
}


def cost(command, study, *options):
    """The cost of energy that the command reports, on a valid network."""
    figures = wflo(command, study, "--data", reference("offshore"), *options, "--json")[2]
    assert figures["feasible"], figures["violations"]
    assert not figures["cable_faults"], figures["cable_faults"]
    return figures["coe_usd_per_mwh"]


def searched(prices, objective, seconds, seed):
    """The cost of energy under each set of prices that the search suits."""
    with tempfile.TemporaryDirectory() as folder:
        studies = {"true": STUDY, "tripled": Path(folder, "tripled.yaml")}
        studies["tripled"].write_text(json.dumps({"base": str(STUDY.resolve()), "economics": TRIPLED}), "utf-8")
        options = ["--objective", objective, "--time", seconds, "--seed", seed, "--compare-wakes", "none"]
        costs = {prices: cost("optimize", studies[prices], *options, "--out", out := Path(folder, "out"))}
        if objective == "aep":  # such a layout is as good under any prices, so it only needs its cables routed
            costs["tripled"] = cost("aep", studies["tripled"], "--layout", out / "layout.csv")
    return costs


def measure(report):
    seconds, seeds = report.seconds(20), range(1, report.count(3) + 1)
    for prices, cost_target, gain_target in (("true", 103.0, None), ("tripled", None, 0.15)):
        after = [report.case(searched, "true", "aep", seconds, seed)[prices] for seed in seeds]
        joint = [report.case(searched, prices, "coe", seconds, seed)[prices] for seed in seeds]
        report.row(
            "prices",
            prices,
            after=figure(median(after), "USD/MWh"),
            after_range=[min(after), max(after)],
            joint=figure(median(joint), "USD/MWh", at_most=cost_target),
            joint_range=[min(joint), max(joint)],
            gain=figure(100 * (1 - median(joint) / median(after)), "%", at_least=gain_target),
        )
