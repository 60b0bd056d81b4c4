"""A study as functions to time, and as plain data for a peer in another environment."""

import numpy as np
import openmdao.api as om
import shapely

import wflo_mdao as wf


def through_openmdao(study, threads=1):
    """Functions for the AEP and for its gradient. Each call moves a turbine, so that nothing can be reused."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=True), promotes=["*"])
    problem.setup(mode="rev")
    problem.final_setup()
    problem.model.farm.energy.farm.threads = threads
    x, nudges = problem["x_turbines"], iter(np.random.default_rng(0).normal(size=10**6) * 1e-7)

    def value():
        x[0] = study.layout.x[0] + next(nudges)
        problem.run_model()
        return problem["aep"].item()

    def gradient():
        value()
        return problem.compute_totals("aep", ["x_turbines", "y_turbines"], return_format="array")[0]

    return value, gradient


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
