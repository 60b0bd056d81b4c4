"""What a boundary of 20,000 vertices costs a search, against the same site drawn with about 20."""

import argparse
import math
import time

from benchmarks.common import Report, use_one_core

use_one_core()

import numpy as np  # noqa: E402
import shapely  # noqa: E402

import wflo_mdao as wf  # noqa: E402

VERTICES = 20_000
CENTRE = np.array([512_000.0, 6_123_000.0])
HOLES = [(0.3, 0.25, 0.16), (-0.4, -0.2, 0.12)]  # x, y and radius, in the site's radius
METHODS = {"auto": wf.AutoDriver, "grs": wf.GRSDriver, "loga": wf.LOGADriver, "gradient": wf.GradientDriver}
# The study that gives the wind, the turbines and their count, and the site's radius. The first has the quickest moves.
FARMS = {"iea37-16": 1400.0, "borssele": 7500.0}


def ring(radius, count, roughness=0.0):
    """Three lobes. Roughness adds bays within bays, down to the length of an edge."""
    angle, rng = np.arange(count) * 2 * np.pi / count, np.random.default_rng(count)
    waves = np.arange(count // 2 + 1)
    bays = np.fft.irfft((waves > 6) * np.exp(2j * np.pi * rng.random(len(waves))) / np.maximum(waves, 1) ** 1.3, count)
    distance = radius * (1 + 0.2 * np.cos(3 * angle) + (roughness * bays / bays.std() if roughness else 0))
    return distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def site(radius, outer, inner, roughness=0.0):
    holes = [CENTRE + radius * np.array([x, y]) + ring(radius * size, inner, roughness) for x, y, size in HOLES]
    return shapely.Polygon(CENTRE + ring(radius, outer, roughness), holes)


def plain(radius):
    return site(radius, 12, 4), None


def coastline(radius):
    return site(radius, VERTICES * 8 // 10, VERTICES // 10, roughness=0.03), None


def buffered(radius):
    """Every corner rounded, as setbacks in a GIS leave them, with a vertex every metre or so."""
    step = 0.06 * radius
    area = plain(radius)[0].buffer(-step).buffer(2 * step, quad_segs=256).buffer(-step, quad_segs=256)
    return area.segmentize(area.length / (VERTICES - shapely.get_num_coordinates(area) / 2)), None


def beside_neighbours(radius):
    """Fifty turbines just outside the edge, each of which takes a bite out of the site."""
    area = plain(radius)[0]
    places = shapely.line_interpolate_point(area.buffer(150).exterior, np.arange(50) / 50, normalized=True)
    return area, wf.Layout(*shapely.get_coordinates(places).T)


def beside_circles(radius):
    """The same bites, as exclusions."""
    area, layout = beside_neighbours(radius)
    return wf.Boundary([area], [wf.Circle(x, y, 260) for x, y in zip(layout.x, layout.y, strict=True)]).geometry, None


def search(base, area, neighbours, method, seconds):
    """Evaluations in a second of CPU, counted from the polygon on; the seconds of set-up; and the AEP."""
    started, turbine = time.process_time(), base.turbine_types[0]
    nearby = [wf.Neighbour(neighbours, turbine)] if neighbours else []
    study = base.replace(boundary=wf.Boundary([area]), layout=base.n_turbines, neighbours=nearby)
    began = []
    driver = METHODS[method](time_limit=seconds, seed=1, workers=1, disp=False)
    driver.options["callback"] = lambda _: began.append(time.process_time())
    if method == "gradient":  # one descent is too short to time
        driver = wf.MultiStartDriver(
            driver, starts=math.ceil(2 * seconds), time_limit=seconds, seed=1, workers=1, disp=False
        )
    problem = wf.layout_problem(study, driver)
    problem.setup()
    problem.run_driver()
    assert driver.outcome.feasible
    return driver.outcome.evaluations / (time.process_time() - started), began[0] - started, problem["aep"].item()


def compare(report, name, method, seconds):
    base, radius = wf.load_study(name), FARMS[name]
    search(base, *plain(radius), method, 0.2)  # loads the kernels
    simple = search(base, *plain(radius), method, seconds)
    report.row(f"{name}, {method}: 20 vertices", simple[0], "/s", note=_note(simple))
    for outline in (coastline, buffered, beside_circles):
        area, _ = outline(radius)
        found = search(base, area, None, method, seconds)
        label = f"  {outline.__name__.replace('_', ' ')}, {shapely.get_num_coordinates(area):,}: slower by"
        report.row(
            label, simple[0] / found[0], "x", at_most=2 if outline != beside_circles else None, note=_note(found)
        )
    # Their wakes cost time too, so the match is with the same neighbours, at a spacing that leaves the site whole.
    area, neighbours = beside_neighbours(radius)
    uncut = search(base.replace(spacing=140), area, neighbours, method, seconds)
    found = search(base, area, neighbours, method, seconds)
    report.row("  cut back by 50 neighbours: slower by", uncut[0] / found[0], "x", at_most=2, note=_note(found))


def _note(found):
    return f"set-up {found[1]:.2f} s, {found[2]:,.1f} GWh"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--farms", nargs="+", choices=list(FARMS), default=list(FARMS))
    parser.add_argument("--methods", nargs="+", choices=list(METHODS), default=list(METHODS))
    parser.add_argument("--seconds", type=float, default=4, help="of each search")
    arguments = parser.parse_args()
    with Report() as report:
        for name in arguments.farms:
            for method in arguments.methods:
                compare(report, name, method, arguments.seconds)


if __name__ == "__main__":
    main()
