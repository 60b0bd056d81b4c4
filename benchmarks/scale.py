"""Large farms with a Ct curve and 72 x 10 wind states: how time and memory grow, and `auto` on 1,000 turbines."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

import wflo_mdao as wf
from benchmarks.common import Report, python, side_by_side, wflo
from benchmarks.sites import generated
from wflo_mdao.physics.farm import Farm

COUNTS = (100, 300, 1000, 3000)
GRID_SECONDS = 60


def large_study(count):
    return generated(1, count, speeds=np.arange(4.0, 23, 2), direction_step=5)


def interacting_pairs(study):
    """Summed over the directions: the pairs within six widths of a wake at a typical thrust."""
    position, diameter, total = study.layout.x + 1j * study.layout.y, study.largest_diameter, 0
    for direction in np.radians(study.wind.directions):
        turned = position * np.exp(1j * (direction + np.pi / 2))
        offsets = turned[:, None] - turned
        reach = 6 * (0.25 * diameter + study.wake["expansion"] * offsets.real)
        total += np.count_nonzero((offsets.real > 0) & (np.abs(offsets.imag) < reach))
    return total


def time_one(count):
    """Run in a process of its own, so that the peak memory is this size's."""
    study = large_study(count)
    farm, x, y = Farm(study), study.layout.x, study.layout.y
    print(json.dumps(side_by_side(lambda: farm.turbine_aep(x, y), lambda: farm.turbine_aep_reverse(x, y), rounds=3)))


def growth(report, _):
    def measured(count):
        _, megabytes, output = python("-c", f"from benchmarks.scale import time_one; time_one({count})")
        return *json.loads(output), megabytes

    measured(2)  # compiles
    first = None
    for count in COUNTS:
        pairs, (value, gradient, megabytes) = interacting_pairs(large_study(count)), measured(count)
        first = first or (round(gradient / pairs * 1e9, 1), round(megabytes / pairs * 1e6, 1))
        note = f"{pairs:,} pairs; AEP {value * 1e3:,.1f} ms, gradient {gradient * 1e3:,.1f} ms, {megabytes:.0f} MB"
        limits = (None, None) if count == COUNTS[0] else first
        report.row(
            f"{count} turbines: gradient, for each pair", gradient / pairs * 1e9, "ns", at_most=limits[0], note=note
        )
        report.row(f"{count} turbines: memory, for each pair", megabytes / pairs * 1e6, "B", at_most=limits[1])


def best_grid(study, seconds):
    """The most energy of random regular grids, of any angle, aspect and shear, each as wide as holds the farm."""
    rng, farm, area, n = np.random.default_rng(0), Farm(study), study.boundary.geometry, study.n_turbines
    shapely.prepare(area)
    cells, (centre,) = np.arange(-2 * np.sqrt(n), 2 * np.sqrt(n)), area.centroid.coords
    best, tried, started = 0.0, 0, time.monotonic()
    while time.monotonic() - started < seconds:
        aspect, shear, turn = np.exp(rng.uniform(-0.4, 0.4)), rng.uniform(-0.5, 0.5), np.exp(1j * rng.uniform(0, np.pi))
        grid = (
            (cells[:, None] + rng.random()) * aspect + (cells + rng.random()) * (shear + 1j / aspect)
        ).ravel() * turn
        for pitch in np.sqrt(area.area / n) * np.arange(1.04, 0.9, -0.002):
            x, y = centre[0] + pitch * grid.real, centre[1] + pitch * grid.imag
            if len(inside := np.flatnonzero(shapely.contains_xy(area, x, y))) >= n:
                break
        x, y = x[inside[:n]], y[inside[:n]]
        if not study.violations(x, y):
            best, tried = max(best, farm.turbine_aep(x, y).sum()), tried + 1
    return best, tried


def thousand(report, arguments):
    study = large_study(1000)
    with tempfile.TemporaryDirectory() as folder:
        wf.write_layout(path := Path(folder, "system.yaml"), study)
        seconds, megabytes, result = wflo("optimize", path, "--time", arguments.time, "--seed", 1, "--json")
    grid, tried = best_grid(study, GRID_SECONDS)
    note = f"{seconds:.0f} s with start-up and the report"
    report.row("1,000 turbines: the search took", result["seconds"], "s", at_most=arguments.time + 1, note=note)
    report.row("peak memory", megabytes, "MB", at_most=2000)
    note = f"the best of {tried} regular grids; wake loss {result['wake_loss_percent']:.2f} %, "
    note += f"against {100 * (1 - grid / result['ideal_aep_gwh']):.2f} %"
    report.row("AEP", result["aep_gwh"], "GWh", at_least=round(grid, 1), note=note)


def main():
    parts = {"growth": growth, "thousand": thousand}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--time", type=float, default=300)
    arguments = parser.parse_args()
    with Report() as report:
        for part in arguments.parts:
            parts[part](report, arguments)


if __name__ == "__main__":
    main()
