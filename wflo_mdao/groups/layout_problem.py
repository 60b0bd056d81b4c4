"""Build the usual layout optimisation problem from a study."""

from typing import Any

import numpy as np
import openmdao.api as om
from numpy.typing import ArrayLike

from wflo_mdao.components.formula import after_losses
from wflo_mdao.components.limits.noise import NoiseComp
from wflo_mdao.components.limits.turbulence import EffectiveTurbulenceComp
from wflo_mdao.groups.wind_farm import WindFarmGroup
from wflo_mdao.physics.costs.laws import cost_of_energy, energy_price, farm_cost, sales
from wflo_mdao.physics.costs.offshore.laws import annual_capacity_cost
from wflo_mdao.physics.inputs.arrays import state_weights
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.selection import selected
from wflo_mdao.plant.checks.values import Ints
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.rules.limits import limited
from wflo_mdao.plant.study import Study

_MOST_TURBINES_FOR_PAIRS = 200


def layout_problem(
    study: Study, driver: Any = None, *, objective: str = "aep", movable: ArrayLike | None = None, **group_options: Any
) -> Any:
    """Build an OpenMDAO problem that optimises a study's layout within its spacing, boundary and limits.

    The model is a `WindFarmGroup` named `farm`, with all variables promoted. The design variables are `x_turbines`
    and `y_turbines`, and also `turbine_active` if the study has a range of counts. The constraints are
    `spacing_margin` and `boundary_margin`, and `noise_margin` and `turbulence_margin` if the study has those limits.
    All of these, and the objective, are scaled to suit any optimiser.

    Parameters
    ----------
    study : Study
        The site, wind, turbines and wake model, with the starting layout.
    driver : Driver, optional
        A driver of this package, such as `AutoDriver`, or any other OpenMDAO driver. Without one, the problem only
        evaluates the layout.
    objective : {"aep", "value", "coe", "profit"}, default "aep"
        The output to optimise. The cost of energy, "coe", is minimised, and the others are maximised. "value" needs
        prices in the wind rose, and "coe" and "profit" need a study with economics. These three are on the net energy.
        The layout with the best "aep" also has the best net AEP and P90.
    movable : array_like, optional
        The turbines that may be moved or removed: their indices, or a boolean mask with an entry for each turbine. By
        default they are all but the fixed ones. With a range of counts, indices refer to `study.slots`, and the slots
        beyond the layout are always movable, so a mask may leave them out.
    **group_options
        Options of `WindFarmGroup`. Here `fused` defaults to True unless `yawed` is set, and `spacing_form` defaults
        to "nearest" for more than 200 slots. `smooth_depth` defaults to False for `AutoDriver` and our drivers without
        gradients. With `exposed`, properties of the turbine and the wind become inputs, which you can then add as
        design variables.

    Returns
    -------
    openmdao.api.Problem
        The problem, which is not yet set up. Call its `setup()`, and then its `run_driver()`.

    Raises
    ------
    InputError
        If the objective is unknown or needs something that the study lacks, or if no turbine may move.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> study = wf.load_study("iea37-16")
    >>> problem = wf.layout_problem(study, wf.GradientDriver(disp=False)).setup()
    >>> result = problem.run_driver()
    >>> study.violations(problem["x_turbines"], problem["y_turbines"])
    []
    """
    scaler = _objective_scaler(study, objective)
    spacing_form = "pairs" if len(study.slots) <= _MOST_TURBINES_FOR_PAIRS else "nearest"
    defaults = {"fused": not group_options.get("yawed"), "spacing_form": spacing_form}
    defaults["smooth_depth"] = getattr(driver, "_needs_smooth_depth", True)
    problem = om.Problem(driver=driver, reports=False)
    model, diameter = problem.model, study.largest_diameter
    model.add_subsystem("farm", WindFarmGroup(study=study, **defaults | group_options), promotes=["*"])
    movable = _movable(study, movable)
    west, south, east, north = study.boundary.bounds
    model.add_design_var("x_turbines", lower=west, upper=east, adder=-west, scaler=1 / diameter, indices=movable)
    model.add_design_var("y_turbines", lower=south, upper=north, adder=-south, scaler=1 / diameter, indices=movable)
    if study.count_range:
        model.add_design_var("turbine_active", lower=0, upper=1, indices=movable)
    model.add_objective(after_losses(study, objective) if objective == "value" else objective, scaler=scaler)
    model.add_constraint("spacing_margin", lower=0, scaler=1 / diameter)
    model.add_constraint("boundary_margin", lower=0, scaler=1 / diameter)
    for kind in (NoiseComp, EffectiveTurbulenceComp):
        if kind.RULE in limited(study):
            model.add_constraint(kind.MARGIN, lower=0, scaler=kind.SCALE)
    return problem


def _movable(study: Study, chosen: ArrayLike | None) -> Ints | None:
    """Return the indices of the slots that are design variables, or None if all the slots are."""
    slots = study.slots
    if chosen is None:
        if slots.fixed.all():
            raise InputError(
                "every turbine is fixed, so there is nothing to optimise; ask for more turbines, or free some"
            )
        return np.flatnonzero(~slots.fixed) if slots.fixed.any() else None
    own = selected("movable", chosen, len(slots), mask_lengths=[study.n_turbines])
    if slots.fixed[own].any():
        raise InputError(f"movable lists turbine {slots.names[own[slots.fixed[own]][0]]}, which is fixed")
    if study.count_range:
        own = np.union1d(own, np.arange(study.n_turbines, len(slots)))
    if not len(own):
        raise InputError("movable chooses no turbine, so there is nothing to optimise")
    return own


def _objective_scaler(study: Study, objective: str) -> float:
    """Return the factor that scales the objective to percent of one unwaked turbine's share, signed for minimising.

    On that scale, moving a turbine by one diameter changes the objective by about 1.
    """
    if objective not in ("aep", "value", "coe", "profit"):
        raise InputError(f"objective is {objective!r}, but must be aep, value, coe or profit")
    priced = objective == "value" or (objective == "profit" and study.wind.price is not None)
    lone = float(abs(np.sum(study.turbines[0].power(study.wind.speeds) * state_weights(study, priced)))) or 1.0
    if objective in ("aep", "value"):
        return -100 / lone
    if study.economics is None:
        raise InputError(f"the objective {objective} needs economics; give the study economics=wf.Economics()")
    if objective == "profit":
        return -100 / (lone if priced else sales(lone, energy_price(study.economics))[0] or 1.0)
    n, economics, capacity = len(study.slots), study.economics, study.rated_powers.sum()
    cost = (
        annual_capacity_cost(economics, capacity)
        if isinstance(economics, OffshoreEconomics)
        else farm_cost(economics, capacity)
    )
    return 100 * n / (cost_of_energy(cost, n * lone)[0] or 1.0)
