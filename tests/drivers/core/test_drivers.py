"""What every driver promises."""

import signal

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests import oracle
from tests.farms import UTM, add_margins, plain_problem, random_study, solved, violations

DRIVERS = [wf.AutoDriver, wf.GradientDriver, wf.SLSQPDriver]
every_driver = pytest.mark.parametrize("driver", DRIVERS)
both_evaluators = pytest.mark.parametrize("evaluator", ["kernels", "model"])

STUDY = random_study(0, "iea37", count=7)


def make(driver, **options):
    return driver(**{"max_evaluations": 500, "seed": 1, "disp": False} | options)


def farm_model(study=STUDY):
    problem = om.Problem()
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=True), promotes=["*"])
    problem.model.set_input_defaults("x_turbines", study.layout.x, units="m")
    problem.model.set_input_defaults("y_turbines", study.layout.y, units="m")
    return problem, problem.model


def add_positions(model, **options):
    model.add_design_var("x_turbines", **options)
    model.add_design_var("y_turbines", **options)


@every_driver
@both_evaluators
def test_an_infeasible_start_ends_feasible_and_better(driver, evaluator, capsys):
    assert STUDY.violations(STUDY.layout.x, STUDY.layout.y)
    problem = solved(plain_problem(STUDY, make(driver, evaluator=evaluator, disp=True)))
    outcome = problem.driver.outcome
    assert problem.driver.result.success
    assert not violations(STUDY, problem)
    assert outcome.evaluator == evaluator
    assert f"using the {evaluator.removesuffix('s')} evaluator" in capsys.readouterr().out
    assert outcome.evaluations <= 500
    energies = [step.objective for step in outcome.history]
    assert energies == sorted(energies)
    assert problem["aep"].item() == pytest.approx(energies[-1], rel=1e-8)
    assert problem["aep"].item() > 1.02 * energies[0]
    truth = oracle.turbine_aep(STUDY, problem["x_turbines"], problem["y_turbines"]).real.sum()
    assert problem["aep"].item() == pytest.approx(truth, rel=1e-7)


@every_driver
@pytest.mark.parametrize("mode", ["auto", "fwd"])
def test_the_objective_and_constraints_are_the_models_own(driver, mode):
    """The known optimum has all turbines as far east as the limits allow, and owes nothing to AEP."""
    study = random_study(mixed=False).replace(boundary=wf.Boundary.circle(0, 0, 1000), layout=2)
    problem, model = farm_model(study)
    lengths = {"x_turbines": {"shape": 2, "units": "m"}, "y_turbines": {"shape": 2, "units": "m"}}
    equations = ["cost = (lean - 3)**2 - sum(x_turbines) / 1000 + 0 * aep", "gap = y_turbines[1] - y_turbines[0]"]
    extra = om.ExecComp(equations, **lengths, aep={"units": "GW*h"}, gap={"units": "m"})
    model.add_subsystem("extra", extra, promotes=["*"])
    add_positions(model, units="km")
    model.add_design_var("lean", lower=-5, upper=2)
    model.add_objective("cost", ref=10)
    model.add_constraint("gap", equals=1.2, units="km")
    add_margins(model)
    problem.driver = make(driver)
    solved(problem, mode=mode)
    assert problem.driver.outcome.evaluator == "model"
    assert problem.driver.result.success
    assert problem["lean"] == pytest.approx(2)
    assert problem["x_turbines"] == pytest.approx([800, 800], abs=0.5)
    assert problem["gap"] == pytest.approx(1200, abs=2e-3)


@every_driver
def test_indices_leave_the_other_turbines_where_they_are(driver):
    study = random_study(mixed=False, wake="iea37").replace(layout=7)
    problem, model = farm_model(study)
    add_positions(model, indices=[1, 2, 5, -1], units="km", ref0=3, ref=7)
    model.add_objective("aep", scaler=-1e-3, units="MW*h")
    add_margins(model)
    problem.driver = make(driver)
    solved(problem)
    assert problem.driver.outcome.evaluator == "kernels"
    moved = np.hypot(problem["x_turbines"] - study.layout.x, problem["y_turbines"] - study.layout.y)
    assert np.flatnonzero(moved).tolist() == [1, 2, 5, 6]
    assert not violations(study, problem)


@every_driver
def test_bounds_and_a_setback_hold(driver):
    study = random_study(mixed=False, wake="iea37").replace(boundary=wf.Boundary.circle(*UTM, 450), layout=4)
    problem, model = farm_model(study)
    model.add_design_var("x_turbines", upper=(UTM[0] + 100) / 1e3, units="km", scaler=-2)
    model.add_design_var("y_turbines")
    model.add_objective("aep", scaler=-1)
    model.add_constraint("spacing_margin", lower=0)
    model.add_constraint("boundary_margin", lower=0.05, units="km")
    problem.driver = make(driver)
    solved(problem)
    assert problem.driver.result.success
    assert problem["x_turbines"].max() <= UTM[0] + 100 + 1e-6
    assert problem["boundary_margin"].min() >= 50 - 1e-3


@every_driver
def test_positions_computed_upstream(driver):
    study = random_study(mixed=False, wake="iea37").replace(boundary=wf.Boundary.circle(0, 0, 700), layout=3)
    problem, metres = om.Problem(driver=make(driver)), {"shape": 3, "units": "m"}
    row = om.ExecComp(
        ["x_turbines = pitch * place", "y_turbines = 0 * place"],
        x_turbines=metres,
        y_turbines=metres,
        pitch=100.0,
        place=np.array([-1.0, 0, 1]),
    )
    problem.model.add_subsystem("row", row, promotes=["*"])
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study), promotes=["*"])
    problem.model.add_design_var("pitch", lower=0, upper=2000)
    problem.model.add_objective("aep", scaler=-1)
    add_margins(problem.model)
    solved(problem)
    assert problem.driver.result.success
    assert problem["pitch"] == pytest.approx(700, abs=0.1)


@every_driver
@pytest.mark.usefixtures("brief_repair")
def test_no_feasible_layout_is_a_failure(driver):
    study = random_study(mixed=False, wake="iea37").replace(boundary=wf.Boundary.circle(0, 0, 235), layout=6)
    problem = solved(wf.layout_problem(study, make(driver, max_evaluations=50)))
    assert not problem.driver.result.success
    assert problem.driver.result.exit_status == "INFEASIBLE"
    assert "closer than 240 m" in problem.driver.outcome.message
    assert problem.driver.outcome.message.endswith("the most turbines that did fit is 5 of 6")
    assert not study.violations_of(problem.driver.outcome.fitted)


def test_more_turbines_than_can_fit_is_bad_input():
    with pytest.raises(wf.InputError, match="7 turbines do not fit"):
        solved(wf.layout_problem(STUDY.replace(spacing=3000), make(wf.AutoDriver)))


def test_a_tight_site_is_packed():
    square = wf.Boundary.polygon([(0, 0), (720, 0), (720, 720), (0, 720)])
    study = random_study(mixed=False, wake="iea37").replace(boundary=square, layout=wf.Layout([0] * 16, [0] * 16))
    assert not violations(study, solved(wf.layout_problem(study, make(wf.AutoDriver))))


@every_driver
def test_one_turbine(driver):
    study = random_study(mixed=False, wake="iea37").replace(layout=wf.Layout([0], [0]))
    assert not violations(study, solved(wf.layout_problem(study, make(driver, max_evaluations=100))))


@every_driver
@both_evaluators
def test_recorders_see_the_search_and_its_result(driver, evaluator, tmp_path):
    problem = plain_problem(STUDY, make(driver, evaluator=evaluator, max_evaluations=40), fused=True)
    problem.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    solved(problem).cleanup()
    cases = om.CaseReader(tmp_path / "cases.sql").get_cases("driver")
    assert len(cases) > 2
    assert cases[0]["x_turbines"] == pytest.approx(STUDY.layout.x, abs=1e-6)
    assert cases[-1]["aep"] == problem["aep"]


@both_evaluators
@pytest.mark.parametrize("hard", [False, True])
def test_ctrl_c_hands_back_the_best_so_far(evaluator, hard):
    def press(progress):
        if progress.evaluations > 5:
            for _ in range(1 + hard):
                signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    driver = make(wf.AutoDriver, evaluator=evaluator, max_evaluations=None, time_limit=200, callback=press)
    problem = solved(plain_problem(STUDY, driver, fused=True))
    assert problem.driver.result.exit_status == "INTERRUPTED"
    assert problem.driver.result.success
    assert problem["aep"].item() == pytest.approx(driver.outcome.history[-1].objective)
    assert not violations(STUDY, problem)
    assert signal.getsignal(signal.SIGINT) is before


def test_a_model_that_turns_designs_down_is_searched_around_them():
    class Fussy(om.ExplicitComponent):
        def setup(self):
            self.add_input("x_turbines", shape=7, units="m")
            self.add_output("first", units="m")
            self.declare_partials("first", "x_turbines", val=np.eye(1, 7))

        def compute(self, inputs, outputs):
            if inputs["x_turbines"][0] > start[0] + 50:
                raise om.AnalysisError("too far east")
            outputs["first"] = inputs["x_turbines"][0]

    study = random_study(mixed=False, wake="iea37").replace(layout=7)
    start, (problem, model) = study.layout.x, farm_model(study)
    model.add_subsystem("fussy", Fussy(), promotes=["*"])
    model.add_constraint("first", lower=0)
    add_positions(model)
    model.add_objective("aep", scaler=-1)
    add_margins(model)
    problem.driver = make(wf.AutoDriver, evaluator="model")
    solved(problem)
    assert problem.driver.result.success
    assert problem["x_turbines"][0] <= start[0] + 50


def test_a_missing_margin_is_pointed_out_and_the_kernels_refused():
    problem, model = farm_model()
    add_positions(model)
    model.add_objective("aep", scaler=-1)
    model.add_constraint("spacing_margin", lower=0)
    problem.driver = make(wf.GradientDriver, evaluator="kernels")
    with (
        pytest.warns(om.DriverWarning, match="boundary_margin is not a constraint"),
        pytest.raises(wf.InputError, match="because the constraints are not"),
    ):
        solved(problem)


@pytest.mark.parametrize("limit", [0, -1, np.nan, np.inf])
def test_a_time_limit_must_be_positive(limit):
    with pytest.raises(wf.InputError, match="time_limit"):
        wf.AutoDriver(time_limit=limit)
