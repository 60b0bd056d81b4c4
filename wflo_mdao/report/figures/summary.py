"""Compute a layout's AEP, wake loss, costs and feasibility, and its gain over the starting layout."""

import warnings
from typing import Any

import numpy as np

from wflo_mdao.physics.costs.appraisal import appraise
from wflo_mdao.physics.costs.net_energy import kept_share
from wflo_mdao.physics.costs.offshore.appraisal import costed_network
from wflo_mdao.physics.external import scorer
from wflo_mdao.plant.assessment.main_models import MAIN_MODELS
from wflo_mdao.plant.checks.errors import InputWarning
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wake_model import labelled, wake_models
from wflo_mdao.report.figures.cables import checked_network, warn_if_uncabled
from wflo_mdao.report.figures.held_out import chance_gain_warning, sampling_figures
from wflo_mdao.report.figures.net_energy import layout_losses, net_figures
from wflo_mdao.report.figures.other_models import fragile_gain_warning, gains_by_model
from wflo_mdao.report.figures.rules import rule_figures
from wflo_mdao.report.figures.steering import steering_figures

UNITS = {"aep": "GWh", "value": "USD", "coe": "USD/MWh", "profit": "USD"}
NAMES = {"aep": "AEP", "value": "Value", "coe": "COE", "profit": "Profit"}
KEYS = {"aep": "aep_gwh", "value": "value_usd", "coe": "coe_usd_per_mwh", "profit": "profit_usd"}

_GAIN_WORTH_A_WARNING = 0.1  # percent


def evaluate(
    study: Study, layout: Layout | None = None, *, model: Any = None, yaw: Any = None, network: Network | None = None
) -> dict[str, Any]:
    """Score a layout: its annual energy production (AEP), wake loss, costs and feasibility.

    The result is what the command `wflo aep --json` prints.

    Parameters
    ----------
    study : Study
        The site, wind, turbines and wake model.
    layout : Layout, optional
        The turbine positions in m. The default is the study's own layout.
    model : FlorisModel or PyWake wind farm model, optional
        A model to compute the AEP with, in place of the study's wind, turbines and wake model.
    yaw : float or array_like, shape (turbines, directions, speeds), optional
        Yaw angles in degrees to score as well. For a study with steering, the default is the table of `serial_refine`.
    network : Network, optional
        The array cables to cost a layout at sea with. By default they are the study's `network` for its own layout,
        or else those of `route_cables`.

    Returns
    -------
    dict
        The figures by name. These keys are always present:

        - `study`, `n_turbines`: the study's name and the number of turbines.
        - `aep_gwh`: the AEP in GWh, after wakes and before other losses. With steering, turbines take geometric yaw.
        - `ideal_aep_gwh`: the AEP in GWh without wakes.
        - `wake_loss_percent`: the share of the ideal AEP that wakes take.
        - `net_aep_gwh`: the AEP in GWh after the study's losses too, which is the central estimate, P50.
        - `p75_gwh`, `p90_gwh`, `p99_gwh`: the net AEP in GWh that is exceeded with a probability of 75, 90 and 99 %.
          They are None if the study has no uncertainty.
        - `capacity_factor`: the net AEP as a fraction of a whole year at rated power.
        - `rules`: a dict for each rule, with its `limit`, its `worst` value, `where` that is, and whether it is `kept`.
        - `feasible`: whether the layout keeps to the boundary, the spacing and any limits on noise and turbulence.
        - `violations`: a list of messages that say why the layout is not feasible.

        A study with noise adds `receptors`: for each its `name`, `x`, `y`, `height_m`, `limit_dba`, `level_dba` and
        whether the limit is `kept`. A study with `effective_turbulence` adds that key, with a value for each turbine,
        and the name of the `most_turbulent_turbine`.

        A study that has them adds `air_density_kg_m3`, `losses_percent` (each loss by name) and `uncertainty_percent`
        (all uncertainties together). Blockage is the first of the losses, and also adds `blockage_loss_percent` and
        `blockage_model`, which says in words which form was used. All sums of money are on the net energy.

        With several wake models, every figure is from their mean, and `aep_by_model_gwh` gives the AEP under each.

        A wind with prices adds `value_usd`, the revenue in a year. A study with economics adds `cable_length_m`,
        `annual_cost_usd`, `coe_usd_per_mwh` (the cost of energy) and `profit_usd` (in a year). All five are left out
        with a warning if `model` is given and the wind has prices, because the prices belong to the study's own wind.

        With `OffshoreEconomics` the costs are of the true depths and of the network, and these keys are added:

        - `mean_depth_m`, `substations`: the mean depth under the turbines, and the [x, y] of each substation in m.
        - `capital_costs_usd`: the cost of the `turbines`, `foundations`, `array_cables`, any `export_cables`, and all
          `other` capital.
        - `annual_costs_usd`: the fixed charge on each of those, and the cost of `operation`, in a year.
        - `cable_faults`: a list of messages that say why the network is not valid. If the site cannot be cabled, there
          is a warning, and the costs are of straight cables.

        A study with steering, or a `yaw` argument, adds these keys, which always come from the study's own wake model:

        - `aep_without_steering_gwh`, `aep_with_yaw_table_gwh`: the AEP with no yaw, and with the table of yaw angles.
        - `steering_gain_percent`: the gain of the table over no yaw.
        - `direction_error_deg`: the standard deviation assumed for the error in the wind direction.
        - `steering_gain_with_error_percent`: the gain under that error.

    Raises
    ------
    InputError
        If `model` is of another type, or if `layout`, `yaw` or `network` does not fit the study. An infeasible layout
        is no error.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> figures = wf.evaluate(wf.load_study("iea37-16"))
    >>> round(figures["aep_gwh"], 2), figures["feasible"]
    (366.94, True)
    """
    if layout is not None:
        study = study.replace(layout=layout, count_range=None)
    farm, x, y = scorer(study, model), study.layout.x, study.layout.y
    aep, ideal = float(farm.turbine_aep(x, y).sum()), float(farm.ideal_turbine_aep(x, y).sum())
    violations, losses = study.violations(x, y), layout_losses(study)
    if ideal == 0:
        warnings.warn("no wind state makes any power; check the units of speed and power", InputWarning, stacklevel=2)
    has_money = model is None or study.wind.price is None
    if not has_money:
        left_out = "the value, costs and profit are" if study.economics else "the value is"
        message = f"{left_out} left out, because the prices belong to the study's wind and the model has its own wind"
        warnings.warn(message, InputWarning, stacklevel=2)
    cables = {}
    if network is not None or isinstance(study.economics, OffshoreEconomics):
        network, cables["cable_faults"] = checked_network(study, network)
    return {
        "study": study.name,
        "n_turbines": study.n_turbines,
        "aep_gwh": aep,
        "ideal_aep_gwh": ideal,
        "wake_loss_percent": -_percent_above(aep, ideal) + 0.0,
        **({"aep_by_model_gwh": _aep_by_model(study)} if len(study.wakes) > 1 and model is None else {}),
        **net_figures(study, aep, losses),
        **(money_figures(study, aep, network=network) if has_money else {}),
        **cables,
        **(steering_figures(study, yaw) if study.steering or yaw is not None else {}),
        **rule_figures(study),
        "feasible": not violations,
        "violations": violations,
    }


def _aep_by_model(study: Study) -> dict[str, float]:
    farms = {label: scorer(study.replace(wake=wake)) for label, wake in labelled(study.wakes).items()}
    return {label: float(farm.turbine_aep(study.layout.x, study.layout.y).sum()) for label, farm in farms.items()}


def money_figures(
    study: Study, aep: float, losses_of: Study | None = None, network: Network | None = None
) -> dict[str, Any]:
    """Return the revenue if the wind has prices, and the costs and profit if the study has economics.

    They are after the losses of the study's layout, or of the layout of `losses_of`.
    """
    figures, layout = {}, study.layout
    kept, kept_value = (kept_share(layout_losses(losses_of or study, priced).values())[0] for priced in (False, True))
    if study.wind.price is not None:
        figures["value_usd"] = kept_value * float(scorer(study, priced=True).turbine_aep(layout.x, layout.y).sum())
    return figures | (appraise(study, kept * aep, figures.get("value_usd"), network) if study.economics else {})


def baseline(study: Study, layout: Layout) -> Study:
    """Return the study that a result is compared with.

    Its layout is the user's own, or else a grid with as many turbines as the result has.
    """
    return study.replace(count_range=None, layout=len(layout) if study.layout_is_generated else study.layout)


def gain_figures(
    study: Study, layout: Layout, objective: str, others: Any = MAIN_MODELS, network: Network | None = None
) -> dict[str, Any]:
    """Return the gain of `layout` over the study's own layout, on the study's rose and with 1° directions.

    The gain with 1° directions is also given under each of the study's wake models, and under the `others`. At sea
    `network` is that of `layout`, and the study's own layout is routed by the same router.
    """

    def objective_of(variant: Study, cables: Network | None = None) -> float:
        aep = float(scorer(variant).turbine_aep(variant.layout.x, variant.layout.y).sum())
        return aep if objective == "aep" else money_figures(variant, aep, network=cables)[KEYS[objective]]

    def yields(variant: Study) -> list[float]:
        return [objective_of(variant.replace(layout=layout), network), objective_of(variant)]

    if objective in ("coe", "profit") and isinstance(study.economics, OffshoreEconomics):
        warn_if_uncabled("the starting layout's costs", costed_network(study)[1])
    (end, start), better = yields(study), -1 if objective == "coe" else 1
    steps = np.diff(np.sort(study.wind.directions))  # a rose that was turned to the map's north is off whole degrees
    is_fine = len(steps) == 359 and np.allclose(steps, 1)
    fine = study if is_fine else study.replace(wind=study.wind.resampled(1))
    fine_end, fine_start = (end, start) if is_fine else yields(fine)

    def gain(end: float, start: float) -> float:
        return better * _percent_above(end, start) + 0.0

    others = wake_models(others) if others else ()
    return {
        "objective": objective,
        "start": "generated grid" if study.layout_is_generated else "given layout",
        "start_objective": start,
        "gain_percent": gain(end, start),
        "objective_at_1deg": fine_end,
        "gain_at_1deg_percent": gain(fine_end, fine_start),
        **gains_by_model(fine, lambda variant: gain(*yields(variant)), gain(fine_end, fine_start), others),
        **sampling_figures(study, layout, objective, network),
    }


def coarse_gain_warning(figures: dict[str, Any]) -> str | None:
    """Return a warning if more than half of the gain vanishes with 1° wind directions, or else None."""
    gain, fine = figures["gain_percent"], figures["gain_at_1deg_percent"]
    if gain > _GAIN_WORTH_A_WARNING and fine < gain / 2:
        return (
            f"the gain of {gain:.2f} % is {fine:.2f} % with 1° directions: the turbines hide between the "
            "directions of this rose. For a real site, run again with --direction-step 1."
        )
    return None


def gain_warnings(figures: dict[str, Any]) -> list[str]:
    """Return a warning for each reason to doubt the gain in `figures`, if they hold one."""
    checks = (coarse_gain_warning, fragile_gain_warning, chance_gain_warning) if "gain_percent" in figures else ()
    return [message for check in checks if (message := check(figures))]


def warn_if_gain_is_doubtful(figures: dict[str, Any]) -> None:
    for message in gain_warnings(figures):
        warnings.warn(message, InputWarning, stacklevel=2)


def feasible_results(figures: dict[str, Any]) -> list[float]:
    """Return the objective that each feasible start of a multi-start run reached."""
    return [start["objective"] for start in figures.get("starts", []) if start["feasible"]]


def _percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / abs(reference) if reference else 0.0
