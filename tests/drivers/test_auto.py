import numpy as np
import pytest

import wflo_mdao as wf
from tests.farms import random_study, solved, violations


def optimised(study, driver=wf.AutoDriver, **options):
    return solved(wf.layout_problem(study, driver(disp=False, **options)))


def test_it_beats_the_winner_of_the_2019_comparison_on_16_turbines():
    study = wf.load_study("iea37-16")
    problem = optimised(study, max_evaluations=600_000, seed=1)
    assert problem.get_val("aep", "MW*h") > 418_924
    assert not violations(study, problem)


def test_with_a_ct_curve_and_mixed_types_it_beats_a_local_search():
    study = random_study(2, count=12, size=2200.0, n_directions=36)
    problem = optimised(study, max_evaluations=6000, seed=1)
    assert problem["aep"] > optimised(study, wf.GradientDriver, seed=1)["aep"]
    assert not violations(study, problem)


def test_a_seed_and_a_count_fix_the_result_on_any_number_of_cores():
    study = random_study(3, "iea37", count=9)
    one, two, other = (
        optimised(study, max_evaluations=3000, seed=seed, workers=workers)["x_turbines"]
        for seed, workers in ((1, 1), (1, 2), (2, 2))
    )
    assert np.array_equal(one, two)
    assert not np.allclose(one, other, rtol=0, atol=1)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 30, 200])
def test_it_keeps_to_any_count_of_evaluations(count):
    study = random_study(3, "iea37", count=9).replace(layout=wf.Layout(*random_study().boundary.grid(9)), spacing=100)
    outcome = optimised(study, max_evaluations=count, seed=1).driver.outcome
    assert outcome.feasible
    assert outcome.evaluations <= count
