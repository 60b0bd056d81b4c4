"""Drivers that choose the number of turbines, and objectives in money."""

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import UTM, add_margins, count_study, ranged_study, rows, solved

STUDY = ranged_study()
CHOOSERS = {
    "auto": lambda **options: wf.AutoDriver(**{"max_evaluations": 2500} | options),
    "greedy": wf.GreedyDriver,
    "sweep": wf.RepeatedSweepDriver,
    "grid-ga": lambda **options: wf.GridGADriver(population=200, patience=30, **options),
    "boundary-grid": lambda **options: wf.BoundaryGridDriver(patience=10, **options),
    "count-sweep": lambda **options: wf.TurbineCountSweepDriver(wf.GradientDriver(tol=1e-4), **options),
}


def run(driver, study=STUDY, objective="profit", **options):
    driver.options.update(
        {"seed": driver.options["seed"] or 1, "workers": driver.options["workers"] or 1, "disp": False}
    )
    problem = solved(wf.layout_problem(study, driver, objective=objective, **options))
    assert problem.driver.result.success
    assert wf.evaluate(study, driver.outcome.layout)["feasible"]
    return problem


def coupled_problem():
    """Each turbine pays a rent that rises to the east, which only the model knows."""
    problem, slots = om.Problem(reports=False), {"shape": 14}
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=STUDY, fused=True), promotes=["*"])
    formula = f"loss = sum(turbine_active * (100 * (x_turbines - {UTM[0]}) + 3e4)) - profit"
    rent = om.ExecComp(formula, turbine_active=slots, x_turbines=slots | {"units": "m"}, profit={"units": "USD"})
    problem.model.add_subsystem("rent", rent, promotes=["*"])
    problem.model.set_input_defaults("x_turbines", STUDY.slots.x, units="m")
    problem.model.set_input_defaults("turbine_active", np.arange(14.0) < 2)
    for name in ("x_turbines", "y_turbines", "turbine_active"):
        problem.model.add_design_var(name)
    problem.model.add_objective("loss")
    add_margins(problem.model)
    return problem


@pytest.fixture(scope="module")
def counts():
    return run(wf.TurbineCountSweepDriver(max_evaluations=15_000)).driver.outcome.details["counts"]


@pytest.mark.parametrize("method", CHOOSERS)
@pytest.mark.parametrize(("objective", "key", "best"), [("coe", "coe_usd_per_mwh", min), ("profit", "profit_usd", max)])
def test_each_method_comes_near_the_best_of_all_counts(method, objective, key, best, counts):
    problem = run(CHOOSERS[method](), objective=objective)
    outcome = problem.driver.outcome
    assert outcome.evaluator == "kernels"
    assert 2 < len(outcome.layout) == problem["turbine_active"].sum() < 14
    # A profit is the small difference of two large sums, so it is measured by the revenue.
    target, revenue = best(row[key] for row in counts), 60 * problem.get_val("aep", "MW*h")
    shortfall = problem["coe"] / target - 1 if objective == "coe" else (target - problem["profit"]) / revenue
    assert shortfall < (0.02 if method in ("auto", "count-sweep") else 0.05 if objective == "coe" else 0.15)
    assert wf.evaluate(STUDY, outcome.layout)[key] == pytest.approx(problem[objective].item())
    assert outcome.history[-1].objective == pytest.approx(problem[objective].item())


@pytest.mark.parametrize("method", CHOOSERS)
def test_a_coupled_objective_chooses_the_count(method):
    problem = coupled_problem()
    problem.driver = CHOOSERS[method](seed=1, max_evaluations=700, disp=False)
    outcome = solved(problem).driver.outcome
    assert (outcome.feasible, outcome.evaluator) == (True, "model")
    assert outcome.evaluations <= 700
    assert outcome.history[-1].objective == pytest.approx(problem["loss"].item())
    assert problem["loss"] < outcome.history[0].objective - 1e5
    assert problem["profit"] == pytest.approx(wf.evaluate(STUDY, outcome.layout)["profit_usd"])
    assert 2 < len(outcome.layout) < 13


def test_another_packages_driver_may_flip_the_switches():
    study = STUDY.replace(layout=8, count_range=(1, 8))
    problem = om.Problem(driver=om.DOEDriver([[("turbine_active", np.arange(8.0) < 5)]]))
    problem.driver.supports._read_only, problem.driver.supports["optimization"] = False, True
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study), promotes=["*"])
    problem.model.add_design_var("turbine_active", lower=0, upper=1)
    problem.model.add_objective("profit", scaler=-1)
    assert solved(problem)["profit"] == pytest.approx(wf.evaluate(study, study.layout.subset(range(5)))["profit_usd"])


@pytest.mark.parametrize("method", ["greedy", "count-sweep"])
def test_a_coupled_model_gives_the_same_in_other_processes(method):
    results = []
    for workers in (1, 2):
        problem = coupled_problem()
        problem.driver = CHOOSERS[method](seed=1, workers=workers, problem_builder=coupled_problem, disp=False)
        results.append(solved(problem).driver.outcome.layout.x)
    assert np.array_equal(*results)


@pytest.mark.parametrize("method", ["auto", "count-sweep", "boundary-grid"])
def test_workers_do_not_change_the_result(method):
    study = STUDY.replace(wind=STUDY.wind.resampled(5))
    assert np.array_equal(*(run(CHOOSERS[method](workers=n), study).driver.outcome.layout.x for n in (1, 2)))


@pytest.mark.parametrize("method", CHOOSERS)
def test_fixed_turbines_stay(method):
    existing = wf.Layout(UTM[0] + [0, 900], UTM[1] + [0, 100], ["old 1", "old 2"])
    layout = run(CHOOSERS[method](), STUDY.replace(layout=existing), movable=[]).driver.outcome.layout
    assert len(layout) > 2
    assert (layout.names[:2], *layout.x[:2], *layout.y[:2]) == (existing.names, *existing.x, *existing.y)


@pytest.mark.parametrize("method", ["greedy", "sweep", "grid-ga", "boundary-grid"])
def test_the_papers_methods_keep_a_fixed_count(method):
    x, y = np.meshgrid([0, 240], [480, 720])
    study = STUDY.replace(count_range=None, layout=wf.Layout(UTM[0] + x.ravel(), UTM[1] + y.ravel(), list("abcd")))
    problem = run(CHOOSERS[method](), study, "aep")
    assert problem.driver.outcome.layout.names == tuple("abcd")
    assert problem["aep"] > 1.02 * wf.evaluate(study)["aep_gwh"]


@pytest.mark.parametrize(
    "driver",
    [
        wf.GradientDriver,
        wf.SLSQPDriver,
        lambda: wf.WECDriver(factors=(2.0, 1.0), tolerances=1e-12),  # where a looser run stops depends on rounding
        wf.MultiStartDriver,
        lambda: wf.GRSDriver(max_evaluations=2000),
    ],
)
@pytest.mark.parametrize("objective", ["coe", "profit"])
def test_methods_for_one_count_give_the_same_on_both_evaluators(driver, objective):
    study, results = STUDY.replace(layout=6), []
    for evaluator in ("kernels", "model"):
        own = driver()
        own.options["evaluator"] = evaluator
        with pytest.warns(om.DriverWarning, match="keeps the count") as caught:
            results.append(run(own, study, objective))
        assert len(caught) == 1
        assert results[-1]["turbine_active"].sum() == 6
        assert own.outcome.history[-1].objective == pytest.approx(results[-1][objective].item())
        assert results[-1]["aep"] > 1.02 * wf.evaluate(study)["aep_gwh"]
    assert results[0][objective] == pytest.approx(results[1][objective], rel=1e-6)


def test_the_models_own_rates_are_honoured():
    problem = wf.layout_problem(STUDY, wf.GreedyDriver(seed=1, disp=False), objective="profit")
    problem.setup()
    chosen = []
    for price in (45, 150):
        problem.set_val("energy_price", price)
        problem.run_driver()
        assert problem.driver.outcome.history[-1].objective == pytest.approx(problem["profit"].item())
        chosen.append(len(problem.driver.outcome.layout))
    assert chosen[0] < chosen[1]


def test_costly_cables_draw_the_turbines_together():
    fixed = STUDY.replace(count_range=None, layout=5)
    free, costly = (
        run(wf.GradientDriver(), fixed.replace(economics=wf.Economics(cable_cost_rate=rate)), "coe")
        for rate in (0, 5000)
    )
    assert (free.driver.outcome.evaluator, costly.driver.outcome.evaluator) == ("kernels", "model")
    assert costly["cable_length"] < 0.8 * free["cable_length"]


def test_profit_at_the_winds_prices():
    study = STUDY.replace(
        economics=wf.Economics(), wind=wf.WindRose([0, 90], [9.0], [[0.5], [0.5]], price=[[5], [110]])
    )
    problem = run(wf.GreedyDriver(), study)
    assert problem.driver.outcome.evaluator == "kernels"
    assert problem.driver.outcome.history[-1].objective == pytest.approx(
        (problem["value"] - problem["annual_cost"]).item()
    )


def test_the_table_of_a_scan_over_counts(counts):
    assert [row["n_turbines"] for row in counts] == list(range(2, 15))
    for row in counts:
        figures = wf.evaluate(STUDY, wf.Layout(row["x"], row["y"]))
        assert figures["feasible"]
        assert all(row[key] == pytest.approx(figures[key]) for key in ("aep_gwh", "coe_usd_per_mwh", "profit_usd"))
    best = [row["n_turbines"] for row in wf.price_sweep(counts, [40, 60, 500])]
    assert best[0] < best[1] < best[2]
    assert best[1] == max(counts, key=lambda row: row["profit_usd"])["n_turbines"]
    assert (len(wf.plot_counts(counts).axes), len(wf.plot_prices(counts).axes)) == (3, 4)


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")
@pytest.mark.parametrize("inner", [wf.SLSQPDriver, lambda: om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False)])
@pytest.mark.parametrize("evaluator", ["kernels", "model"])
@pytest.mark.usefixtures("brief_repair")
def test_a_count_that_cannot_fit_is_reported_and_the_scan_goes_on(inner, evaluator):
    study = STUDY.replace(boundary=wf.Boundary.polygon([(0, 0), (420, 0), (420, 420), (0, 420)]), count_range=(2, 12))
    driver = wf.TurbineCountSweepDriver(inner(), counts=[3, 5, 8, 12], evaluator=evaluator)
    run(driver, study, "aep")
    assert [row["feasible"] for row in driver.outcome.details["counts"]] == [True, True, False, False]
    assert len(driver.outcome.layout) == 5


@pytest.mark.parametrize("method", ["auto", "greedy"])
@pytest.mark.usefixtures("brief_repair")
def test_a_start_with_too_many_turbines_is_thinned(method):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 60)) + UTM[:, None]
    assert (
        len(run(CHOOSERS[method](), STUDY.replace(count_range=(2, 60), layout=wf.Layout(x, y))).driver.outcome.layout)
        < 14
    )


def test_multi_start_lets_its_inner_driver_choose():
    driver = wf.MultiStartDriver(wf.GreedyDriver(), starts=3)
    assert run(driver)["profit"] == pytest.approx(max(row["objective"] for row in driver.outcome.details["starts"]))
    assert len(driver.outcome.layout) > 3


def test_the_boundary_grid_result_can_be_built_again():
    outcome = run(CHOOSERS["boundary-grid"]()).driver.outcome
    problem = om.Problem()
    grid = wf.BoundaryGridComp(study=STUDY.with_layout(outcome.layout), **outcome.details["boundary_grid"])
    problem.model.add_subsystem("grid", grid, promotes=["*"])
    problem.setup()
    problem.run_model()
    assert problem["x_turbines"] == pytest.approx(outcome.layout.x, abs=1e-6)
    assert problem["y_turbines"] == pytest.approx(outcome.layout.y, abs=1e-6)


@pytest.mark.parametrize(
    ("driver", "study", "cause"),
    [
        (wf.TurbineCountSweepDriver(), STUDY.replace(count_range=None), "needs a study with a range"),
        (wf.TurbineCountSweepDriver(counts=[3, 15]), STUDY, "whole numbers from 2 to 14"),
        (wf.GreedyDriver(pitch=0.1), STUDY, "too many candidate places"),
        (wf.GreedyDriver(), STUDY.replace(economics=None), "needs economics"),
    ],
)
def test_bad_input(driver, study, cause):
    with pytest.raises(wf.InputError, match=cause):
        run(driver, study)


@pytest.mark.parametrize(
    ("method", "driver"),
    [
        ("greedy_grid", wf.GreedyDriver),
        ("sweep_grid", wf.RepeatedSweepDriver),
        ("genetic_grid", wf.GridGADriver),
        ("genetic_bg", wf.BoundaryGridDriver),
    ],
)
def test_the_small_farm_does_as_well_as_in_the_paper(reference, method, driver):
    table, study = rows(reference / "turbine-count" / "expected.csv"), count_study(reference, "small-uni")
    [row] = [
        row for row in table if (row["scenario"], row["objective"], row["method"]) == ("small_uni", "profit", method)
    ]
    worst = 1e6 * float(row["authors_worst_of_5"])
    assert any(run(driver(seed=seed, screening=False), study)["profit"] >= worst for seed in range(1, 6))
