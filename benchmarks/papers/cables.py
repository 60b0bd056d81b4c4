"""The cable router on 30 layouts of the IEA Wind 740-10-MW site, and on 500 turbines. Times are CPU seconds."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

import wflo_mdao as wf
from benchmarks.harness.processes import Peer, reference, script
from benchmarks.harness.report import figure
from tests.cabling import CABLES, SUBSTATION, routing_layouts
from wflo_mdao.physics.costs.routing.router import QUICK, THOROUGH, route
from wflo_mdao.plant.offshore.network_check import network_faults

OPTIWINDNET = Peer("OptiWindNet", "WFLO_OPTIWINDNET_PYTHON")
SECONDS = 5


def ours(turbines, substations, site, effort):
    """The cost, the CPU seconds and the number of faults."""
    started = time.process_time()
    network = route(*turbines.T, substations, CABLES, site, effort=effort)
    seconds = time.process_time() - started
    return network.total_cost(CABLES), seconds, len(network_faults(network, *turbines.T, CABLES, site))


def described(site, layouts):
    """The problems as plain data. The site is 1 cm larger, to hold turbines on its edge."""
    return {
        "cables": [[each.turbines, each.cost] for each in CABLES],
        "substations": [SUBSTATION],
        "border": site.geometry.buffer(0.01, join_style="mitre").exterior.coords[:-1],
        "layouts": [each.tolist() for each in layouts],
        "seconds": SECONDS,
    }


def theirs(given):
    """The cost and the CPU seconds on each layout, by router."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sites.json").write_text(json.dumps(given))
        command = [OPTIWINDNET.python, "-P", script("benchmarks.peers.optiwindnet_runner")]
        if subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=False).returncode:
            sys.exit("OptiWindNet failed")
        return json.loads(Path(folder, "routed.json").read_text())


def large_site():
    """500 turbines, a tenth of them on the edge of a site with five lobes, 20,000 vertices and 20 round exclusions."""
    rng, angle = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    radius = 15_000 + 2500 * np.sin(5 * angle) + 300 * np.sin(61 * angle)
    outline = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    site = wf.Boundary([outline], [wf.Circle(*rng.uniform(-8000, 8000, 2), 700) for _ in range(20)])
    inside = np.column_stack(site.grid(450)) + rng.uniform(-300, 300, (450, 2))
    inside = shapely.get_coordinates(shapely.shortest_line(site.geometry, shapely.points(inside)))[::2]
    return np.vstack([inside, outline[::400]]), [(-6000, -3000), (6000, -3000), (0, 7000)], site


def on_layouts(count, effort):
    site, layouts, _ = routing_layouts(reference("offshore"))
    ours(layouts[0], [SUBSTATION], site, QUICK)  # compiles the kernels
    return [ours(each, [SUBSTATION], site, effort) for each in layouts[:count]]


def on_large_site(effort):
    ours(*large_site(), QUICK / 100)  # compiles the kernels
    return ours(*large_site(), effort)


def add_router(report, name, runs, cheapest, targets=(None, None), **more):
    costs, seconds = np.transpose(runs)[:2]
    above = 100 * (costs / cheapest[: len(costs)] - 1)
    report.row(
        "routers",
        name,
        above=figure(above.mean(), "%", at_most=targets[0]),
        range=[above.min(), above.max()],
        time=figure(seconds.mean(), "s"),
        slowest=figure(seconds.max(), "s", at_most=targets[1]),
        **more,
    )


def measure(report):
    count, efforts = (
        min(30, report.count(30)),
        {"quick": QUICK, "default": np.clip(report.scale * THOROUGH, 2 * QUICK, THOROUGH)},
    )
    site, layouts, cheapest = routing_layouts(reference("offshore"))
    own = {name: np.array(report.case(on_layouts, count, effort)) for name, effort in efforts.items()}
    for name, target in (("quick", None), ("default", 0.5)):
        label, faults = f"Ours, `effort={efforts[name]:g}`", figure(int(own[name][:, 2].sum()), at_most=0)
        add_router(report, label, own[name], cheapest, (target, SECONDS), faults=faults, wins=None)
    given = described(site, layouts[:count])
    if not (routers := report.kept(OPTIWINDNET.name, OPTIWINDNET.version(), theirs, given)):
        report.without(OPTIWINDNET)
    for name, runs in (routers or {}).items():
        add_router(report, name, runs, cheapest, wins=np.sum(np.transpose(runs)[0] < own["default"][:, 0]))
    for effort in efforts.values():
        cost, seconds, faults = report.case(on_large_site, effort)
        cells = {"time": figure(seconds, "s", at_most=60), "faults": figure(faults, at_most=0)}
        report.row("large", f"{effort:g}", cost=figure(cost / 1e6, "million USD"), **cells)
