"""`auto` beside TOPFARM's SLSQP and SGD, which get ten times as long. PyWake scores them all.

TOPFARM pins an older OpenMDAO: install it in an environment of its own, and name that Python in WFLO_TOPFARM_PYTHON.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import shapely

import wflo_mdao as wf
from benchmarks.common import THREAD_VARIABLES, Report
from benchmarks.methods import optimised
from benchmarks.sites import COUNTS, generated
from tests import peers

DRIVERS = ("slsqp", "sgd")


def plain(study):
    turbine, wind, regions = study.turbine_types[0], study.wind, shapely.get_parts(study.boundary.geometry)
    speeds = turbine.ct.knots
    return {
        "diameter": turbine.diameter,
        "hub_height": turbine.hub_height,
        "curves": [speeds.tolist(), turbine.power(speeds).tolist(), turbine.ct(speeds).tolist()],
        "wind": [wind.directions.tolist(), wind.speeds[0].tolist(), wind.probability.tolist()],
        "wake": study.wake.settings,
        "regions": [list(region.exterior.coords)[:-1] for region in regions],
        "holes": [list(ring.coords)[:-1] for region in regions for ring in region.interiors],
        "spacing": study.min_spacing,
        "start": [study.layout.x.tolist(), study.layout.y.tolist()],
    }


def theirs(python, study, seconds):
    """Both drivers at once, with a core each."""
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1") | {"OPENMDAO_REPORTS": "0", "MPLBACKEND": "Agg"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.json").write_text(json.dumps(plain(study)))
        command = [python, "-P", Path(__file__).with_name("topfarm_runner.py").resolve(), str(seconds)]
        streams = {"cwd": folder, "env": environment, "stdout": subprocess.DEVNULL}
        if any([process.wait() for process in [subprocess.Popen([*command, name], **streams) for name in DRIVERS]]):  # noqa: C419
            sys.exit("TOPFARM failed")
        return {name: json.loads(Path(folder, f"{name}.json").read_text()) for name in DRIVERS}


def by_pywake(study, layout):
    return float(peers.pywake_model(study).aep(**peers.pywake_inputs(study.replace(layout=layout))))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[0, 1, 5])
    parser.add_argument("--time", type=float, default=30)
    arguments = parser.parse_args()
    python = os.environ.get("WFLO_TOPFARM_PYTHON") or sys.exit(__doc__)
    with Report() as report:
        for seed in arguments.seeds:
            study, scores = generated(seed, COUNTS[seed]), []
            report.row(f"{study.name}: the start", by_pywake(study, study.layout), "GWh")
            for name, result in theirs(python, study, 10 * arguments.time).items():
                layout = wf.Layout(result["x"], result["y"])
                scores.append(by_pywake(study, layout))
                note = "TOPFARM {version}, {iterations} iterations in {seconds:.0f} s; ".format(**result)
                report.row(
                    f"  {name}", scores[-1], "GWh", note=note + "; ".join(study.violations_of(layout) or ["feasible"])
                )
            ours = by_pywake(study, optimised(study, "auto", arguments.time))
            report.row(
                "  auto", ours, "GWh", at_least=round(max(scores), 3), note=f"{100 * (ours / max(scores) - 1):+.3f} %"
            )


if __name__ == "__main__":
    main()
