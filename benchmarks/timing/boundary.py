"""What a boundary of 20,000 vertices costs a search, against the same site drawn with about 20."""

import math
import time

import numpy as np
import shapely

import wflo_mdao as wf
from benchmarks.harness.report import figure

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


def search(base, area, neighbours, method, seconds):
    """Evaluations in a second of CPU, counted from the polygon on."""
    started, turbine = time.process_time(), base.turbine_types[0]
    nearby = [wf.Neighbour(neighbours, turbine)] if neighbours else []
    study = base.replace(boundary=wf.Boundary([area]), layout=base.n_turbines, neighbours=nearby)
    driver = METHODS[method](time_limit=seconds, seed=1, workers=1, disp=False)
    if method == "gradient":  # one descent is too short to time
        driver = wf.MultiStartDriver(
            driver, starts=math.ceil(2 * seconds), time_limit=seconds, seed=1, workers=1, disp=False
        )
    problem = wf.layout_problem(study, driver)
    problem.setup()
    problem.run_driver()
    assert driver.outcome.feasible
    return driver.outcome.evaluations / (time.process_time() - started)


def slowdowns(name, method, seconds):
    """How many times as many evaluations the plain site gets as each detailed one."""
    base, radius = wf.load_study(name), FARMS[name]
    search(base, *plain(radius), method, 0.2)  # loads the kernels
    simple, ragged, rounded = (search(base, *each(radius), method, seconds) for each in (plain, coastline, buffered))
    # Their wakes cost time too, so the match is with the same neighbours, at a spacing that leaves the site whole.
    uncut, cut = (
        search(each, *beside_neighbours(radius), method, seconds) for each in (base.replace(spacing=140), base)
    )
    return {"coast": simple / ragged, "rounded": simple / rounded, "neighbours": uncut / cut}


def measure(report):
    for name in list(FARMS)[: report.count(len(FARMS))]:
        for method in METHODS:
            found = report.case(slowdowns, name, method, report.seconds(3))
            cells = {outline: figure(ratio, "x", at_most=2) for outline, ratio in found.items()}
            report.row("searches", f"{name}, {method}", turbines=wf.load_study(name).n_turbines, method=method, **cells)
