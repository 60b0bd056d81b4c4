"""The turbine's size and the layout, designed together and in turn by the run script that shows how."""

import runpy
import sys
from unittest.mock import patch

from benchmarks.harness.identity import ROOT
from benchmarks.harness.report import figure


def scripted(seconds, seeds):
    path = str(ROOT / "run_scripts" / "size_turbine.py")
    with patch.object(sys, "argv", [path, "--time", str(seconds), "--seeds", str(seeds)]):
        found = runpy.run_path(path)
    sizes = [[[design[name].item() for name in found["BOUNDS"]] for design in run] for run in found["runs"]]
    return {"sizes": sizes, **{name: found[name] for name in ("costs", "margin", "scatter", "is_confirmed")}}


def measure(report):
    found = report.case(scripted, report.seconds(6), report.count(5, 2))
    best = min(range(len(found["costs"])), key=lambda run: found["costs"][run][1])
    for index, order in enumerate(("in turn", "together")):
        (diameter, height), cost = found["sizes"][best][index], found["costs"][best][index]
        report.row(
            "orders", order, diameter=figure(diameter, "m"), height=figure(height, "m"), cost=figure(cost, "USD/MWh")
        )
    margin, scatter = figure(found["margin"], "%"), figure(found["scatter"], "%")
    report.row("summary", "all seeds", margin=margin, scatter=scatter, is_confirmed=found["is_confirmed"])
