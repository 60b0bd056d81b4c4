"""Against the real pyOptSparse, where it is installed. SNOPT needs a licence, and is not run."""

import signal
import sys

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import add_margins, plain_problem, random_study, solved, violations
from wflo_mdao.search.evaluator import sparsity

STUDY = random_study(0, "iea37", count=7)


@pytest.fixture(params=["SLSQP", "IPOPT", "ALPSO"])
def optimizer(request):
    pytest.importorskip("pyoptsparse", reason="pyOptSparse is not installed; it is on conda-forge")
    if request.param == "IPOPT":
        pytest.importorskip("cyipopt", reason="IPOPT needs cyipopt")
    return request.param


@pytest.fixture
def without_pyoptsparse(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyoptsparse", None)


def assert_improved(problem, budget):
    outcome = problem.driver.outcome
    assert problem.driver.result.success
    assert not violations(STUDY, problem)
    assert outcome.evaluations <= budget
    assert problem["aep"].item() > 1.01 * outcome.history[0].objective


@pytest.mark.parametrize("evaluator", ["kernels", "model"])
def test_alone(optimizer, evaluator, capfd, tmp_path):
    budget = 3000 if optimizer == "ALPSO" else 150
    driver = wf.PyOptSparseDriver(optimizer=optimizer, evaluator=evaluator, max_evaluations=budget, seed=1, disp=False)
    assert_improved(solved(plain_problem(STUDY, driver, fused=True)), budget)
    assert driver.outcome.details["library"] == "pyoptsparse"
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.rglob("*.out"))


def test_inside_wec(optimizer):
    inner = wf.PyOptSparseDriver(optimizer=optimizer)
    driver = wf.WECDriver(inner, factors=[2, 1], tolerances=1e-3, max_evaluations=5000, seed=1)
    assert_improved(solved(wf.layout_problem(STUDY, driver)), 5000)


def test_openmdaos_own_driver_inside_wec(optimizer):
    inner = om.pyOptSparseDriver(optimizer=optimizer, print_results=False)
    inner.opt_settings |= {"ALPSO": {"seed": 1}, "SLSQP": {"MAXIT": 15}, "IPOPT": {"max_iter": 15}}[optimizer]
    problem = solved(
        wf.layout_problem(STUDY, wf.WECDriver(inner, factors=[2, 1], tolerances=1e-3, max_evaluations=1500))
    )
    assert [step["feasible"] for step in problem.driver.outcome.details["steps"]] == [True, True]
    assert "tol" not in inner.opt_settings


def test_a_known_optimum_with_an_equality(optimizer):
    study = STUDY.replace(boundary=wf.Boundary.circle(0, 0, 1000), layout=wf.Layout([0, 0], [-500, 700]))
    problem, metres = om.Problem(), {"val": np.zeros(2), "units": "m"}
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=True), promotes=["*"])
    equations = ["cost = 2 - sum(x_turbines) / 1000", "gap = (y_turbines[1] - y_turbines[0]) / 1000"]
    problem.model.add_subsystem("extra", om.ExecComp(equations, x_turbines=metres, y_turbines=metres), promotes=["*"])
    for name, start in (("x_turbines", study.layout.x), ("y_turbines", study.layout.y)):
        problem.model.set_input_defaults(name, start, units="m")
        problem.model.add_design_var(name)
    problem.model.add_objective("cost")
    problem.model.add_constraint("gap", equals=1.2)
    add_margins(problem.model)
    rough = optimizer == "ALPSO"
    problem.driver = wf.PyOptSparseDriver(
        optimizer=optimizer, seed=1, constraint_tolerance=0.02 if rough else 1e-6, max_evaluations=5000
    )
    assert solved(problem)["x_turbines"] == pytest.approx([800, 800], abs=100 if rough else 0.5)


def test_ctrl_c(optimizer):
    def press(progress):
        if progress.stage == optimizer.lower():
            signal.raise_signal(signal.SIGINT)

    study = wf.load_study("iea37-64")
    problem = solved(wf.layout_problem(study, wf.PyOptSparseDriver(optimizer=optimizer, callback=press)))
    assert problem.driver.result.exit_status == "INTERRUPTED"
    assert not violations(study, problem)


@pytest.mark.parametrize("evaluator", ["kernels", "model"])
def test_the_sparsity_pattern_holds_at_any_layout_and_is_sparse(evaluator):
    class Probe(wf.GradientDriver):
        def _search(self, run):
            pattern = np.zeros((28, 14), dtype=bool)
            pattern[sparsity(run.evaluator)] = True
            design = run.rng.uniform(run.evaluator.lower, run.evaluator.upper)
            self.found = pattern, run.evaluator.jacobian(design, np.arange(28))[1].toarray()

    pattern, jacobian = solved(plain_problem(STUDY, Probe(evaluator=evaluator), fused=True)).driver.found
    assert pattern.sum() == 7 * 2 + 21 * 4
    assert not jacobian[~pattern].any()


@pytest.mark.usefixtures("without_pyoptsparse")
def test_slsqp_falls_back_on_scipy(capsys):
    problem = solved(wf.layout_problem(STUDY, wf.PyOptSparseDriver(optimizer="SLSQP", max_evaluations=150, seed=1)))
    assert_improved(problem, 150)
    assert "SLSQP runs on SciPy" in capsys.readouterr().out


@pytest.mark.usefixtures("without_pyoptsparse")
@pytest.mark.parametrize(
    ("name", "advice"), [("SNOPT", "licence.*conda-forge"), ("IPOPT", "conda-forge"), ("ALPSO", "conda-forge")]
)
def test_the_others_say_how_to_get_them(name, advice):
    with pytest.raises(wf.InputError, match=f"{name} is not available.*{advice}"):
        solved(wf.layout_problem(STUDY, wf.PyOptSparseDriver(optimizer=name)))
