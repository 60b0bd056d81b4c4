"""The usual layout problem, ready to run."""

from typing import Any

import openmdao.api as om
from numpy.typing import ArrayLike

from wflo_mdao.groups.wind_farm import WindFarmGroup
from wflo_mdao.physics.farm import Farm
from wflo_mdao.plant.study import Study

_MOST_TURBINES_FOR_PAIRS = 200


def layout_problem(
    study: Study,
    driver: Any = None,
    *,
    fused: bool = True,
    spacing_form: str | None = None,
    movable: ArrayLike | None = None,
) -> Any:
    """An `om.Problem` that maximises AEP within the spacing and the boundary. Call `setup()` on it next.

    It is scaled for any optimiser. Spacing has a row for each pair up to 200 turbines, and for each turbine above.
    `movable` lists the indices of the turbines that may move; by default all may.
    """
    spacing_form = spacing_form or ("pairs" if study.n_turbines <= _MOST_TURBINES_FOR_PAIRS else "nearest")
    problem = om.Problem(driver=driver, reports=False)
    model = problem.model
    model.add_subsystem("farm", WindFarmGroup(study=study, fused=fused, spacing_form=spacing_form), promotes=["*"])
    diameter = study.largest_diameter
    west, south, east, north = study.boundary.bounds
    model.add_design_var("x_turbines", lower=west, upper=east, adder=-west, scaler=1 / diameter, indices=movable)
    model.add_design_var("y_turbines", lower=south, upper=north, adder=-south, scaler=1 / diameter, indices=movable)
    # In percent of a lone turbine's energy, a step of one diameter changes the objective by about 1.
    lone_turbine = Farm(study).ideal_turbine_aep.mean() or 1.0
    model.add_objective("aep", scaler=-100 / lone_turbine)
    model.add_constraint("spacing_margin", lower=0, scaler=1 / diameter)
    model.add_constraint("boundary_margin", lower=0, scaler=1 / diameter)
    return problem
