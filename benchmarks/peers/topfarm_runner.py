"""Run in TOPFARM's own environment by `topfarm.py`: reads site.json, and writes the driver's layout."""

import json
import sys
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np
import shapely
import xarray
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.site import XRSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from scipy.spatial.distance import pdist
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import ExclusionZone, InclusionZone, XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver, EasySGDDriver

SAMPLES = 50  # wind states in each step of SGD
LENIENCY = 1.0  # m by which an iterate of SLSQP may overstep a limit and still count

site = json.loads(Path("site.json").read_text())
seconds, driver_name = float(sys.argv[1]), sys.argv[2]
directions, speeds, probability = map(np.array, site["wind"])
table = xarray.Dataset({"P": (("wd", "ws"), probability), "TI": 0.08}, coords={"wd": directions, "ws": speeds})
curves = PowerCtTabular(site["curves"][0], site["curves"][1], "w", site["curves"][2])
turbine = WindTurbine("turbine", site["diameter"], site["hub_height"], curves)
deficit = BastankhahGaussianDeficit(ct2a_mom1d, *(site["wake"][key] for key in ("expansion", "ceps", "ct_limit")))
model = PropagateDownwind(XRSite(table), turbine, deficit, SquaredSum())
area = shapely.union_all([*map(shapely.Polygon, site["regions"])]) - shapely.union_all(
    [shapely.Polygon(hole) for hole in site["holes"]] or [shapely.Polygon()]
)
n, rng = len(site["start"][0]), np.random.default_rng(1)


class OutOfTime(BaseException):
    pass


def problem(start, value, gradient, driver, constraints, **settings):
    cost = CostModelComponent(["x", "y"], n, value, cost_gradient_function=gradient, objective=True, maximize=True)
    return TopFarmProblem(dict(zip("xy", start, strict=True)), cost, driver, constraints, **settings)


def boundary():
    zones = [*map(InclusionZone, site["regions"]), *map(ExclusionZone, site["holes"])]
    return XYBoundaryConstraint(zones, "multi_polygon")


def slsqp():
    """On the whole rose, with autograd. If it converges early, it starts again from a shaken layout."""
    best, count, start = (-np.inf, site["start"]), 0, np.array(site["start"])

    def value(x, y, **_):
        nonlocal best
        if time.monotonic() > deadline:
            raise OutOfTime
        aep = model.aep(x, y, wd=directions, ws=speeds)
        outside, crowded = area.distance(shapely.points(x, y)).max(), site["spacing"] - pdist(np.c_[x, y]).min()
        if max(outside, crowded) < LENIENCY and aep > best[0]:
            best = aep, (x.tolist(), y.tolist())
        return aep

    def gradient(x, y, **_):
        nonlocal count
        count += 1
        return model.aep_gradients(wrt_arg=["x", "y"], x=x, y=y, wd=directions, ws=speeds, wd_chunks=1 + n // 30)

    deadline = time.monotonic() + seconds
    # So that the first step moves a typical turbine by about half a diameter.
    scale = np.sqrt(np.mean(np.square(gradient(*start)))) / (0.5 * site["diameter"])
    with suppress(OutOfTime):
        while True:
            driver = EasyScipyOptimizeDriver(maxiter=10_000, tol=1e-3, disp=False, auto_scale=False)
            limits = [boundary(), SpacingConstraint(site["spacing"])]
            problem(start, value, gradient, driver, limits, expected_cost=scale).optimize()
            start = best[1] + site["diameter"] * rng.normal(size=(2, n))
    return *best[1], count


def sgd():
    """After Quick et al. 2023. A short trial finds how many steps fit in the time."""

    def drawn():
        states = rng.choice(probability.size, SAMPLES, p=probability.ravel() / probability.sum())
        return {"wd": directions[states // len(speeds)], "ws": speeds[states % len(speeds)], "time": True}

    def gradient(x, y, **_):
        return model.aep_gradients(wrt_arg=["x", "y"], x=x, y=y, **drawn())

    def run(steps):
        driver = EasySGDDriver(maxiter=steps, learning_rate=site["diameter"] / 5, gamma_min_factor=0.1)
        limits = [DistanceConstraintAggregation(boundary(), n, site["spacing"], turbine)]
        # The steps need no value, so none is paid for.
        return problem(np.array(site["start"]), lambda **_: 1.0, gradient, driver, limits).optimize()[1]

    run(2)
    began = time.monotonic()
    run(30)
    steps = int(30 * seconds / (time.monotonic() - began))
    state = run(steps)
    return state["x"].tolist(), state["y"].tolist(), steps


started = time.monotonic()
x, y, iterations = {"slsqp": slsqp, "sgd": sgd}[driver_name]()
result = {
    "x": x,
    "y": y,
    "iterations": iterations,
    "seconds": time.monotonic() - started,
    "version": version("topfarm"),
}
Path(f"{driver_name}.json").write_text(json.dumps(result))
