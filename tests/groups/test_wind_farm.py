import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests import oracle
from tests.farms import add_margins, plain_problem, random_study, solved, violations

both_forms = pytest.mark.parametrize("fused", [False, True])
both_modes = pytest.mark.parametrize("mode", ["fwd", "rev"])


def fed_in_kilometres(study, fused):
    problem, n = om.Problem(), study.n_turbines
    kilometres = {name: {"shape": n, "units": "km"} for name in ("east", "north", "x_turbines", "y_turbines")}
    feed = om.ExecComp(["x_turbines = east", "y_turbines = north"], has_diag_partials=True, **kilometres)
    problem.model.add_subsystem("feed", feed, promotes=["*"])
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=fused), promotes=["*"])
    problem.model.set_input_defaults("east", study.layout.x / 1e3)
    problem.model.set_input_defaults("north", study.layout.y / 1e3)
    return problem


@both_forms
@both_modes
@pytest.mark.parametrize("wake", ["iea37", "bastankhah2014"])
def test_totals_against_complex_step_of_the_oracle(wake, fused, mode):
    study = random_study(6, wake, count=5, size=900.0)
    x, y = study.layout.x, study.layout.y
    problem = fed_in_kilometres(study, fused)
    problem.setup(mode=mode)
    problem.run_model()
    steps = 1e-30j * np.eye(10)
    truth = np.array([oracle.turbine_aep(study, x + step[:5], y + step[5:]).imag for step in steps]).T * 1e33
    assert np.abs(truth.sum(axis=0)).min() > 1e-3
    assert problem["turbine_aep"] == pytest.approx(oracle.turbine_aep(study, x, y).real, rel=1e-7)
    for output, expected in {"aep": truth.sum(axis=0)[None], "turbine_aep": truth}.items():
        totals = problem.compute_totals(output, ["east", "north"], return_format="array")
        assert totals == pytest.approx(expected, abs=1e-5)


@both_forms
@pytest.mark.parametrize("spacing_form", ["pairs", "nearest"])
def test_a_larger_model_can_take_complex_steps_through_the_group(fused, spacing_form):
    problem = plain_problem(random_study(7, count=4, size=700.0), fused=fused, spacing_form=spacing_form)
    problem.setup(mode="rev", force_alloc_complex=True)
    problem.run_model()
    checked = problem.check_totals(method="cs", out_stream=None)
    assert len(checked) == 6
    for data in checked.values():
        assert np.abs(data["J_fd"]).max() > 0
        assert data["J_rev"] == pytest.approx(data["J_fd"], abs=1e-10)


def test_chain_and_fused_agree_on_borssele():
    study, results = wf.load_study("borssele"), []
    for fused in (False, True):
        problem = plain_problem(study, fused=fused)
        problem.setup(mode="rev")
        problem.run_model()
        results.append(np.r_[problem["turbine_aep"], problem.compute_totals("aep", "x_turbines", "array")[0]])
    assert results[0] == pytest.approx(results[1], rel=1e-8, abs=1e-9)


@both_forms
@both_modes
def test_under_scipy_optimize_driver_with_positions_in_kilometres(fused, mode):
    study = random_study(mixed=False).replace(boundary=wf.Boundary.circle(0, 0, 600), layout=5)
    problem = fed_in_kilometres(study, fused)
    problem.driver = om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False, tol=1e-7)
    problem.model.add_design_var("east", ref=0.1)
    problem.model.add_design_var("north", ref=0.1)
    problem.model.add_objective("aep", scaler=-1)
    add_margins(problem.model)
    solved(problem, mode=mode)
    assert problem.driver.result.success
    assert not violations(study, problem)
    assert problem["aep"].item() > 1.01 * oracle.turbine_aep(study, study.layout.x, study.layout.y).real.sum()


def test_the_helper_is_scaled_for_scipy_at_map_coordinates():
    study = random_study(mixed=False).replace(layout=7)
    problem = solved(wf.layout_problem(study, om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False, tol=1e-4)))
    assert problem.driver.result.success
    assert problem["aep"].item() > 1.01 * oracle.turbine_aep(study, study.layout.x, study.layout.y).real.sum()


def test_a_large_chain_advises_fusing_once():
    problem = plain_problem(random_study(count=12, n_directions=360, speeds=np.arange(3.0, 28)))
    problem.setup(mode="fwd")
    problem.run_model()
    with pytest.warns(om.DerivativesWarning, match="fused=True") as caught:
        _ = problem.compute_totals(), problem.compute_totals()
    assert len(caught) == 1


def test_every_variable_has_a_description_and_units():
    problem = plain_problem(random_study())
    problem.setup()
    variables = problem.model.farm.get_io_metadata(metadata_keys=["units", "desc"])
    assert all(meta["desc"] and (meta["units"] or name.endswith("wec_factor")) for name, meta in variables.items())
    assert problem.get_val("aep", "MW*h").shape == (1,)
