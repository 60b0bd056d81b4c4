"""The usual layout problem, ready to run."""

from typing import Any

import numpy as np
import openmdao.api as om
from numpy.typing import ArrayLike

from wflo_mdao.groups.wind_farm import WindFarmGroup
from wflo_mdao.physics.arrays import state_weights
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.study import Study

_MOST_TURBINES_FOR_PAIRS = 200


def layout_problem(
    study: Study, driver: Any = None, *, objective: str = "aep", movable: ArrayLike | None = None, **group_options: Any
) -> Any:
    """An `om.Problem` that maximises `aep` or `value` within the spacing and the boundary. Call `setup()` on it next.

    It is scaled for any optimiser. `movable` lists the indices of the turbines that may move; by default all may.
    Other keywords go to the WindFarmGroup, which here is fused, and has a spacing row per turbine above 200 of them.
    """
    if objective not in ("aep", "value"):
        raise InputError(f"objective is {objective!r}, but must be aep or value")
    weights = state_weights(study, priced=objective == "value")
    lone_turbine = abs(np.sum(study.turbines[0].power(study.wind.speeds) * weights)) or 1.0
    defaults = {"fused": True, "spacing_form": "pairs" if study.n_turbines <= _MOST_TURBINES_FOR_PAIRS else "nearest"}
    problem = om.Problem(driver=driver, reports=False)
    model, diameter = problem.model, study.largest_diameter
    model.add_subsystem("farm", WindFarmGroup(study=study, **defaults | group_options), promotes=["*"])
    west, south, east, north = study.boundary.bounds
    model.add_design_var("x_turbines", lower=west, upper=east, adder=-west, scaler=1 / diameter, indices=movable)
    model.add_design_var("y_turbines", lower=south, upper=north, adder=-south, scaler=1 / diameter, indices=movable)
    # In percent of a lone turbine's yield, a step of one diameter changes the objective by about 1.
    model.add_objective(objective, scaler=-100 / lone_turbine)
    model.add_constraint("spacing_margin", lower=0, scaler=1 / diameter)
    model.add_constraint("boundary_margin", lower=0, scaler=1 / diameter)
    return problem
