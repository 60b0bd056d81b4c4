"""Limits on noise and turbulence together with the other features, and the errors when they cannot be kept."""

import re

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import UTM, plain_problem, random_study, solved, with_fixed, with_neighbours
from tests.seas import sea_study

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot change the energy")

HOUSES = UTM + np.array([(-300, 700), (1100, 1000)])
OPTIONS = {"seed": 0, "workers": 1, "disp": False}


def noisy(study=None, limit=47.0, **changes):
    noise = wf.Noise(105, [wf.Receptor(*HOUSES[0], 99), wf.Receptor(*HOUSES[1], limit, name="Mill")])
    return (study or random_study(0, "iea37", count=7)).replace(noise=noise, **changes)


def optimised(study, driver=wf.AutoDriver, evaluations=3000, **options):
    return solved(wf.layout_problem(study, driver(max_evaluations=evaluations, **OPTIONS), **options))


def assert_ends_on_the_limit(study, problem):
    outcome = problem.driver.outcome
    assert outcome.feasible
    assert study.violations_of(outcome.layout) == []
    assert -1e-6 < problem["noise_margin"].min() < 0.5


@pytest.mark.parametrize("driver", [wf.AutoDriver, wf.GRSDriver, wf.GradientDriver, wf.SLSQPDriver, wf.LOGADriver])
def test_a_search_gains_on_its_repaired_start_and_ends_on_a_limit_that_binds(driver):
    problem = optimised(study := noisy(limit=40), driver, 1000)
    assert_ends_on_the_limit(study, problem)
    history = problem.driver.outcome.history
    assert history[-1].objective > 1.002 * history[0].objective


def test_the_anneal_at_sea_keeps_both_limits_with_two_types():
    study = noisy(sea_study(mixed=True), 42, effective_turbulence=wf.EffectiveTurbulence(0.19))
    problem = optimised(study, objective="coe")
    assert_ends_on_the_limit(study, problem)
    assert "annealing" in {step.stage for step in problem.driver.outcome.history}


@pytest.mark.parametrize("driver", [wf.AutoDriver, wf.GRSDriver])
def test_the_limits_stay_on_the_kernels_beside_a_constraint_of_the_user(driver):
    problem = wf.layout_problem(study := noisy(limit=42), driver(max_evaluations=600, **OPTIONS))
    x = {"val": study.layout.x.copy(), "units": "m"}
    spread = om.ExecComp("reach = sum((x_turbines - x_turbines[0])**2) / 1e6", x_turbines=x)
    problem.model.add_subsystem("spread", spread, promotes=["*"])
    problem.model.add_constraint("reach", upper=3)
    assert solved(problem).driver.outcome.feasible
    assert study.violations_of(problem.driver.outcome.layout) == []
    assert [each.name for each in problem.driver._session.model.rest().constraints] == ["reach"]


@pytest.mark.parametrize("is_free", [False, True])
def test_the_limit_follows_an_exposed_hub_height(is_free):
    driver = wf.GradientDriver(max_evaluations=150, **OPTIONS)
    problem = wf.layout_problem(noisy(limit=40), driver, exposed=("hub_height",))
    if is_free:
        problem.model.add_design_var("hub_height", lower=90, upper=260)
    problem.setup()
    problem["hub_height"] = [200, 220]
    problem.run_driver()
    assert_ends_on_the_limit(problem.model.farm.current_study(), problem)
    assert driver.outcome.evaluator == ("model" if is_free else "kernels")


def test_a_stricter_bound_on_the_margin_is_kept_and_no_bound_is_warned_of():
    problem = plain_problem(noisy(), wf.SLSQPDriver(max_evaluations=60, **OPTIONS), fused=True)
    problem.model.add_constraint("noise_margin", lower=5)
    assert solved(problem)["noise_margin"].min() > 5 - 1e-5
    with pytest.warns(om.DriverWarning, match="noise_margin is not a constraint"):
        solved(plain_problem(noisy(), wf.SLSQPDriver(max_evaluations=5, **OPTIONS), fused=True))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (noisy(limit=35), r"noise is over its limit at 1 receptor: Mill \("),
        (noisy(limit=99, effective_turbulence=wf.EffectiveTurbulence(0.1)), r"effective turbulence is over .*: T\d"),
    ],
)
def test_a_failure_names_the_rule_the_place_and_the_most_turbines_that_fit(study, words):
    outcome = optimised(study, wf.GradientDriver).driver.outcome
    assert not outcome.feasible
    assert re.search(f"{words}.*the most turbines that did fit is {len(outcome.fitted)} of 7", outcome.message)
    assert study.violations_of(outcome.fitted) == []


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (with_neighbours(noisy(limit=25)), "from the neighbours' turbines alone, noise .* Mill"),
        (with_fixed(noisy(limit=35)), "from the fixed turbines alone, noise .* Mill"),
        (with_fixed(noisy(effective_turbulence=wf.EffectiveTurbulence(0.16))), "fixed turbines alone, effective.* D "),
        (noisy(effective_turbulence=wf.EffectiveTurbulence(0.07)), "the ambient turbulence alone, 0.08,"),
    ],
)
def test_a_limit_that_no_layout_can_keep_is_refused_with_its_cause(study, words):
    with pytest.raises(wf.InputError, match=words):
        optimised(study)


@pytest.mark.parametrize("change", [{"limit": 46}, {"effective_turbulence": wf.EffectiveTurbulence(0.3)}])
def test_a_checkpoint_notices_other_limits(change):
    options = OPTIONS | {"max_evaluations": 20, "checkpoint": "run.json"}
    solved(wf.layout_problem(noisy(), wf.GradientDriver(**options)))
    assert solved(wf.layout_problem(noisy(), wf.GradientDriver(**options, resume=True))).driver.outcome.feasible
    with pytest.raises(wf.InputError, match=r"the (noise|effective turbulence) changed"):
        solved(wf.layout_problem(noisy(**change), wf.GradientDriver(**options, resume=True)))
