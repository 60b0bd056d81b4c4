import signal

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import coupled_problem, random_study, solved, violations

STUDY = random_study(0, "iea37", count=7)


def results(problem):
    return [start["objective"] for start in problem.driver.outcome.details["starts"]]


def test_a_seed_fixes_every_start_on_any_number_of_workers():
    one, two, other = (
        solved(
            wf.layout_problem(STUDY, wf.MultiStartDriver(wf.WECDriver(factors=[2, 1]), starts=4, seed=seed, workers=n))
        )
        for seed, n in ((1, 1), (1, 2), (2, 1))
    )
    assert results(one) == results(two)
    assert np.array_equal(one["x_turbines"], two["x_turbines"])
    assert len(set(results(one))) == 4
    assert results(one)[1:] != results(other)[1:]
    assert one["aep"].item() == pytest.approx(max(results(one)), rel=1e-8)
    assert not violations(STUDY, one)


def test_given_starts_end_where_single_runs_do():
    study = random_study(0, "iea37", mixed=False).replace(layout=5)
    starts = [wf.Layout(x[:5], y[:5]) for x, y in map(study.boundary.grid, (5, 8))]
    together = solved(wf.layout_problem(study, wf.MultiStartDriver(starts=starts, workers=1)))
    singly = [
        solved(wf.layout_problem(study.replace(layout=start), wf.SLSQPDriver()))["aep"].item() for start in starts
    ]
    assert results(together) == pytest.approx(singly, rel=1e-6)
    with pytest.raises(wf.InputError, match=r"starts\[0\]"):
        solved(wf.layout_problem(STUDY, wf.MultiStartDriver(starts=[wf.Layout([0], [0])], workers=1)))


def test_openmdaos_own_driver_in_worker_processes():
    inner = om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False, maxiter=10)
    problem = solved(wf.layout_problem(STUDY, wf.MultiStartDriver(inner, starts=3, seed=1, workers=2)))
    assert all(start["feasible"] and start["evaluations"] > 3 for start in problem.driver.outcome.details["starts"])
    assert problem["aep"].item() > problem.driver.outcome.history[0].objective


def test_a_coupled_model_runs_in_parallel_through_its_builder(capsys):
    runs = []
    for builder in (None, coupled_problem):
        problem = coupled_problem()
        problem.driver = wf.MultiStartDriver(
            wf.GradientDriver(), starts=3, seed=1, max_evaluations=120, workers=2, problem_builder=builder
        )
        runs.append(results(solved(problem)))
        assert ("runs on one core" in capsys.readouterr().out) == (builder is None)
    assert runs[0] == pytest.approx(runs[1], rel=1e-9)
    assert problem["cost"].item() == pytest.approx(min(runs[1]))


def test_a_builder_of_another_problem_is_refused():
    problem = coupled_problem()
    problem.driver = wf.MultiStartDriver(starts=2, workers=2, problem_builder=lambda: wf.layout_problem(STUDY))
    with pytest.raises(wf.InputError, match="problem_builder's problem has"):
        solved(problem)


def test_ctrl_c_in_the_parent_alone_collects_the_starts_under_way():
    def press(progress):
        if 0.002 < progress.fraction < 1:
            signal.raise_signal(signal.SIGINT)

    driver = wf.MultiStartDriver(wf.AutoDriver(), starts=2, workers=2, time_limit=500, callback=press)
    problem = solved(wf.layout_problem(STUDY, driver))
    assert driver.outcome.interrupted
    assert min(results(problem)) > 1.02 * driver.outcome.history[0].objective
