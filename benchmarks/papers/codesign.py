"""The base case of Baricchio et al. 2024: LO-GA, the gain of co-design, and Serial-Refine beside FLORIS's."""

import warnings

import numpy as np
import openmdao.api as om

import wflo_mdao as wf
from benchmarks.harness.processes import reference
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side, timed
from tests import farms
from tests.farms import hkn_study, solved
from tests.peers import speed_up_floris_set
from wflo_mdao.physics.external.floris import floris_model
from wflo_mdao.physics.yawed_farms import YawableFarm
from wflo_mdao.plant.steering import RELATIONS

STEPS = (10, 5, 1)
KEYS = ("aep_with_yaw_table_gwh", "aep_without_steering_gwh")


def designed(study, seed, **options):
    problem = solved(wf.layout_problem(study, wf.LOGADriver(seed=seed, screening=False, disp=False, **options)))
    assert problem.driver.result.success
    return problem.driver.outcome


def steering_gains():
    study = hkn_study(reference(""))
    results = {name: wf.evaluate(study.replace(steering=wf.Steering(name))) for name in RELATIONS}
    gains = {name: 100 * (each["aep_gwh"] / each["aep_without_steering_gwh"] - 1) for name, each in results.items()}
    return gains, results["linear"]["steering_gain_percent"], results["linear"]["steering_gain_with_error_percent"]


def beside_simple_ga(seed, generations):
    study = hkn_study(reference(""))
    ours = designed(study, seed, max_evaluations=100 * generations).history[-1].objective
    bits = {"x_turbines": 8, "y_turbines": 8}
    driver = om.SimpleGADriver(pop_size=100, max_gen=generations - 1, bits=bits, penalty_parameter=100.0)
    driver._randomstate = seed
    theirs = solved(wf.layout_problem(study, driver))
    return ours, theirs["aep"].item(), not farms.violations(study, theirs), wf.evaluate(study)["aep_gwh"]


def gains(seed, generations):
    """Layouts are designed at a step of 10°, and scored at each step, with yaw optimised for that step."""
    study = hkn_study(reference(""))
    steered, coarse = study.replace(steering=wf.Steering()), study.wind.resampled(10)
    runs = [designed(each.replace(wind=coarse), seed, generations=generations) for each in (steered, study)]
    scores = [
        [wf.evaluate(steered.replace(wind=study.wind.resampled(step)), run.layout) for run in runs] for step in STEPS
    ]
    return [[100 * (ours[key] / plain[key] - 1) for key in KEYS] for ours, plain in scores], runs[0].seconds


def beside_floris(directions):
    """Both on one core, with the Gauss model on nine rotor points, Jiménez deflection, ±30° and two passes."""
    from floris import FlorisModel
    from floris.optimization.yaw_optimization.yaw_optimizer_sr import YawOptimizationSR

    speed_up_floris_set()
    wind = farms.rose(np.random.default_rng(0), directions, speeds=np.arange(5.0, 13), turbulence_intensity=0.06)
    study = hkn_study(reference("")).replace(wind=wind, wake="bastankhah2016")
    settings = floris_model(study, curl_hybrid=False).core.as_dict()
    settings["wake"]["model_strings"]["deflection_model"] = "jimenez"
    model, farm, (x, y) = FlorisModel(settings), YawableFarm(study, threads=1), (study.layout.x, study.layout.y)

    def theirs():
        return YawOptimizationSR(model, -30.0, 30.0, Ny_passes=[5, 4]).optimize(print_progress=False)

    return side_by_side(lambda: farm.refined_yaw(x, y, 30, 2))[0], timed(theirs)[0], wind.n_states


def measure(report):
    warnings.simplefilter("ignore", om.DriverWarning)
    by_relation, refined, with_error = report.case(steering_gains)
    for name, gain in by_relation.items():
        target = None if name == "stanley" else by_relation["stanley"]
        report.row("steering", f"`{name}`", gain=figure(gain, "%", at_least=target))
    report.row("steering", "Serial-Refine", gain=figure(refined, "%", at_least=max(by_relation.values())))
    report.row("steering", "Serial-Refine, with a direction error of 3°", gain=figure(with_error, "%"))

    ours, theirs, states = report.case(beside_floris, report.count(36, 2))
    cells = {"ours": figure(1e3 * ours, "ms"), "theirs": figure(theirs, "s")}
    report.row("floris", "Serial-Refine", states=states, ratio=figure(theirs / ours, "x", at_least=50), **cells)

    for seed in range(1, report.count(3) + 1):
        ours, theirs, is_feasible, grid = report.case(beside_simple_ga, seed, report.count(100, 2))
        cells = {"simple_ga": figure(theirs, "GWh"), "is_feasible": is_feasible, "grid": figure(grid, "GWh")}
        report.row("genetic", f"seed {seed}", loga=figure(ours, "GWh", at_least=max(grid, theirs)), **cells)

    runs = [report.case(gains, seed, report.count(400)) for seed in range(1, report.count(7) + 1)]
    found, seconds = zip(*runs, strict=True)
    for step, by_seed in zip(STEPS, np.transpose(found, (1, 2, 0)), strict=True):
        cells = {}
        for label, values in zip(("steered", "unsteered"), by_seed, strict=True):
            cells |= {label: figure(np.median(values), "%"), f"{label}_range": [values.min(), values.max()]}
        report.row("gains", f"{step}°", **cells)
    report.row("runs", "with steering", seeds=len(runs), slowest=figure(max(seconds), "s", at_most=120))
