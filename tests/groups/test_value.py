import numpy as np
import pytest

import wflo_mdao as wf
from tests import oracle
from tests.farms import plain_problem, random_study, sloping_wind, solved


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("wake", ["iea37", "bastankhah2014"])
def test_value_and_its_gradient_against_the_oracle(wake, fused):
    price = np.random.default_rng(0).uniform(-10, 90, (10, 5))
    study = random_study(2, wake, count=5, size=900.0, price=price)
    problem = plain_problem(study, fused=fused)
    problem.setup()
    problem.run_model()
    step = np.random.default_rng(1).normal(size=5)
    truth = oracle.turbine_aep(study, study.layout.x + 1e-30j * step, study.layout.y, weight=price * 1e3)
    assert problem["turbine_value"] == pytest.approx(truth.real, rel=1e-7)
    assert wf.evaluate(study)["value_usd"] == pytest.approx(truth.real.sum(), rel=1e-7)
    gradient = problem.compute_totals("value", "x_turbines", return_format="array")
    assert gradient @ step == pytest.approx(truth.imag.sum() * 1e30, rel=1e-5)


@pytest.mark.parametrize("driver", [wf.AutoDriver, wf.GRSDriver, wf.GradientDriver])
def test_each_objective_wins_on_its_own_measure(driver):
    price = np.where(np.isin(np.arange(10), [2, 7]), 200.0, 5.0)[:, None]
    study = random_study(0, "iea37", mixed=False, price=price).replace(layout=12)
    energy, value = (
        solved(wf.layout_problem(study, driver(max_evaluations=3000, seed=1), objective=name))
        for name in ("aep", "value")
    )
    assert value.driver.outcome.evaluator == "kernels"
    assert value["value"] > energy["value"]
    assert value["aep"] < energy["aep"]


def test_value_needs_a_price():
    with pytest.raises(wf.InputError, match="needs a price"):
        wf.layout_problem(random_study(), objective="value")


@pytest.mark.parametrize("driver", [wf.AutoDriver, wf.GradientDriver, wf.SLSQPDriver, wf.WECDriver])
def test_every_method_moves_turbines_towards_the_wind(driver):
    study = random_study(0, mixed=False).replace(boundary=wf.Boundary.circle(0, 0, 2000), layout=3)
    study = study.replace(speed_up=sloping_wind(study))
    assert solved(wf.layout_problem(study, driver(max_evaluations=1500, seed=1)))["x_turbines"].min() > 1500
