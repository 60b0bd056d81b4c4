"""`wflo optimize` on 3,000 turbines and on a cluster of farms, beside the best regular grid."""

import tempfile
from pathlib import Path

import numpy as np
import shapely

import wflo_mdao as wf
from benchmarks.harness.processes import wflo
from benchmarks.harness.report import figure
from benchmarks.shared.sites import cluster, large_study
from wflo_mdao.physics.farm import Farm

SITES = {"One site with holes": (large_study, 3000, 300), "A cluster of six farms": (cluster, 600, 60)}
GRIDS = 100


def optimised(site, count, seconds):
    with tempfile.TemporaryDirectory() as folder:
        for turbines, limit in ((30, 0.5), (count, seconds)):  # the first compiles
            wf.write_layout(path := Path(folder, "system.yaml"), SITES[site][0](turbines), overwrite=True)
            whole, megabytes, result = wflo("optimize", path, "--time", limit, "--seed", 1, "--json")
    figures = {key: result[key] for key in ("seconds", "wake_loss_percent", "ideal_aep_gwh", "start_objective")}
    return figures | {"whole": whole, "megabytes": megabytes}


def best_grid(site, count, grids):
    """The most GWh of so many feasible grids, of any angle, aspect and shear, each as wide as holds the farm."""
    study, rng = SITES[site][0](count), np.random.default_rng(0)
    farm, area = Farm(study), study.boundary.geometry
    shapely.prepare(area)
    (west, south, east, north), widest = area.bounds, np.sqrt(area.area / count)
    reach, energies = 1.2 * np.hypot(east - west, north - south) / widest, []
    cells, centre = np.arange(-reach, reach), complex(west + east, south + north) / 2
    while len(energies) < grids:
        aspect, shear, turn = np.exp(rng.uniform(-0.4, 0.4)), rng.uniform(-0.5, 0.5), np.exp(1j * rng.uniform(0, np.pi))
        grid = ((cells[:, None] + rng.random()) * aspect + (cells + rng.random()) * (shear + 1j / aspect)).ravel()
        for pitch in widest * np.arange(1.04, 0.7, -0.002):
            places = centre + pitch * turn * grid
            if len(inside := places[shapely.contains_xy(area, places.real, places.imag)]) >= count:
                break
        x, y = inside.real[:count].copy(), inside.imag[:count].copy()
        if len(x) == count and not study.violations(x, y):
            energies.append(farm.turbine_aep(x, y).sum())
    return max(energies)


def measure(report):
    sizes = {site: (report.count(count, 30), report.seconds(seconds)) for site, (_, count, seconds) in SITES.items()}
    runs = {site: report.case(optimised, site, *size) for site, size in sizes.items()}  # while this process is small
    for site, run in runs.items():
        (count, seconds), grids = sizes[site], report.count(GRIDS)
        grid, start = (
            100 * (1 - gwh / run["ideal_aep_gwh"])
            for gwh in (report.case(best_grid, site, count, grids), run["start_objective"])
        )
        report.row(
            "sites",
            site,
            turbines=count,
            limit=figure(seconds, "s"),
            search=figure(run["seconds"], "s", at_most=seconds + 1),
            whole=figure(run["whole"], "s"),
            memory=figure(run["megabytes"], "MB", at_most=3000),
            start=figure(start, "%"),
            grids=grids,
            grid=figure(grid, "%"),
            wake_loss=figure(run["wake_loss_percent"], "%", at_most=grid),
        )
