"""Design variables beside the layout are optimised with it."""

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import EVERY_DRIVER, random_study, solved
from tests.users import coupled

STUDY = random_study(0, "iea37", mixed=False).replace(boundary=wf.Boundary.circle(0, 0, 700), layout=6)
OPTIONS = {"max_evaluations": 1000, "seed": 1, "workers": 1, "disp": False}
WITHOUT_GRADIENTS = ["rows", "grs", "loga", "greedy", "sweep", "grid-ga", "boundary-grid"]
pytestmark = pytest.mark.filterwarnings("ignore:.*(no layout better than its start|do not depend on any design)")


class Operation(om.ExplicitComponent):
    """Best with 7 crews, and with a derating of 0.3 and a reserve of 0.2, where their sum meets its limit."""

    def __init__(self, partials=True):
        super().__init__()
        self._has_partials = partials

    def setup(self):
        self.add_input("aep", units="GW*h")
        self.add_input("settings", np.zeros(2))
        self.add_discrete_input("crews", 2)
        self.add_output("net")
        self.add_output("total")
        if self._has_partials:
            self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        assert type(discrete_inputs["crews"]) is int
        waste = np.sum((inputs["settings"] - [0.5, 0.4]) ** 2) + 0.01 * (discrete_inputs["crews"] - 7) ** 2
        outputs["net"], outputs["total"] = inputs["aep"] * (1 - waste), inputs["settings"].sum()


def with_operation(driver, integer, partials=True):
    problem = coupled(STUDY, driver, Operation(partials), "net", total={"upper": 0.5})
    problem.model.add_design_var("settings", lower=0, upper=1)
    if integer:
        problem.model.add_design_var("crews", lower=1, upper=20)
    solved(problem)
    assert problem.driver.result.success
    assert problem.driver.outcome.evaluations <= 1000
    assert problem.driver.outcome.history[-1].objective == pytest.approx(problem["net"].item(), rel=1e-7)
    return problem


@pytest.mark.parametrize("method", EVERY_DRIVER)
def test_continuous_variables_reach_their_optimum_and_the_layout_improves(method):
    problem = with_operation(EVERY_DRIVER[method](**OPTIONS), integer=False)
    assert problem["settings"] == pytest.approx([0.3, 0.2], abs=0.02 if method in WITHOUT_GRADIENTS else 2e-3)
    assert problem["aep"].item() > 1.005 * wf.evaluate(STUDY)["aep_gwh"]


@pytest.mark.parametrize("method", ["auto", "starts of grs", *WITHOUT_GRADIENTS])
def test_integer_variables_too(method):
    make = EVERY_DRIVER.get(method) or (lambda **options: wf.MultiStartDriver(wf.GRSDriver(), starts=2, **options))
    problem = with_operation(make(**OPTIONS), integer=True)
    assert problem["crews"] == 7
    assert problem["settings"].sum() == pytest.approx(0.5, abs=0.02)


def test_a_gradient_driver_refuses_an_integer():
    with pytest.raises(RuntimeError, match="Discrete design variables are not supported"):
        with_operation(wf.GradientDriver(**OPTIONS), integer=True)


@pytest.mark.parametrize("driver", [wf.AutoDriver, wf.SLSQPDriver])
def test_a_component_without_partials_is_differenced(driver):
    problem = with_operation(driver(**OPTIONS), integer=False, partials=False)
    assert problem["settings"] == pytest.approx([0.3, 0.2], abs=2e-3)
