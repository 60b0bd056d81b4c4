"""`auto` beside TOPFARM's SLSQP and SGD, which get thirty times as long. PyWake scores them all."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import wflo_mdao as wf
from benchmarks.harness.processes import ONE_CORE, Peer, script
from benchmarks.harness.report import figure
from benchmarks.shared.models import plain
from benchmarks.shared.searches import auto
from benchmarks.shared.sites import study_of
from tests import peers

TOPFARM = Peer("TOPFARM", "WFLO_TOPFARM_PYTHON")  # it pins an older OpenMDAO
DRIVERS = ("slsqp", "sgd")
SITES = (0, 1, 5)


def theirs(site, seconds):
    """Both drivers at once, with a core each."""
    environment = os.environ | ONE_CORE | {"OPENMDAO_REPORTS": "0", "MPLBACKEND": "Agg"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.json").write_text(json.dumps(site))
        command = [TOPFARM.python, "-P", script("benchmarks.peers.topfarm_runner"), str(seconds)]
        streams = {"cwd": folder, "env": environment, "stdout": subprocess.DEVNULL}
        if any([process.wait() for process in [subprocess.Popen([*command, name], **streams) for name in DRIVERS]]):  # noqa: C419
            sys.exit("TOPFARM failed")
        return {name: json.loads(Path(folder, f"{name}.json").read_text()) for name in DRIVERS}


def by_pywake(study, layout):
    return float(peers.pywake_model(study).aep(**peers.pywake_inputs(study.replace(layout=layout))))


def measure(report):
    version = TOPFARM.version()
    for site in SITES[: report.count(len(SITES))]:
        study = study_of(site)
        results = report.kept(TOPFARM.name, version, theirs, plain(study), report.seconds(300))
        if not results:
            sys.exit(
                f"This benchmark needs TOPFARM in an environment of its own: name that Python in {TOPFARM.variable}."
            )
        layouts = {name: wf.Layout(result["x"], result["y"]) for name, result in results.items()}
        scores = {name: by_pywake(study, layout) for name, layout in layouts.items()}
        ours = by_pywake(study, wf.Layout(*auto(report, site, 10)["xy"]))
        report.row(
            "sites",
            study.name,
            start=figure(by_pywake(study, study.layout), "GWh"),
            **{name: figure(score, "GWh") for name, score in scores.items()},
            auto=figure(ours, "GWh"),
            lead=figure(100 * (ours / max(scores.values()) - 1), "%", at_least=0),
            their_violations={name: study.violations_of(layout) for name, layout in layouts.items()},
        )
