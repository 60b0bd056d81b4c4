from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context

import numpy as np
import pytest
import shapely

import wflo_mdao as wf
from tests.farms import ROOT, coupled_problem, plain_problem, random_study, solved, violations
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.search.methods.grs.distances import distance_table
from wflo_mdao.search.methods.grs.moves import feasible_move, search_incrementally
from wflo_mdao.search.problem.site import build_site

STUDY = random_study(0, "iea37", count=7)


def searched(study=STUDY, **options):
    return solved(wf.layout_problem(study, wf.GRSDriver(**{"max_evaluations": 800, "seed": 1, "workers": 1} | options)))


@pytest.mark.parametrize("wake", ["iea37", "bastankhah2014"])
def test_a_seed_fixes_the_layout_on_any_number_of_workers(wake):
    study = STUDY.replace(wake=wake)
    one, two, other = searched(study), searched(study, workers=2), searched(study, seed=2)
    assert np.array_equal(one["x_turbines"], two["x_turbines"])
    assert not np.allclose(one["x_turbines"], other["x_turbines"], rtol=0, atol=1)
    assert one["aep"].item() > 1.02 * one.driver.outcome.history[0].objective
    assert one.driver.outcome.evaluations <= 800
    assert not violations(study, one)


def test_incremental_rescoring_takes_the_same_path_as_the_whole_model():
    assert searched(individuals=4)["x_turbines"] == pytest.approx(searched(evaluator="model")["x_turbines"], abs=1e-6)


def test_incremental_and_full_scores_agree_after_100_000_moves():
    study = wf.load_study("iea37-36")
    farm, stream = Farm(study), new_stream(np.random.default_rng(0))
    state, start = loaded_state(farm.pair_model, study.layout.x, study.layout.y)
    energy = search_incrementally(
        farm.pair_model, build_site(study), state, stream, distance_table(4, study), 100_000, 0.0, start, None
    )
    assert energy > 1.1 * start
    assert energy == pytest.approx(farm.turbine_aep(state.x[:36], state.y[:36]).sum(), rel=1e-7)
    assert state.energy.sum() == pytest.approx(energy, rel=1e-7)


def test_relegated_individuals_go_on_from_the_best():
    generations = np.array(
        searched(individuals=6, relegation=2, generation_evaluations=5, max_evaluations=302).driver.outcome.details[
            "generations"
        ]
    )
    assert generations.shape == (11, 6)
    assert (np.diff(generations, axis=0) >= 0).all()
    for before, after in pairwise(generations[1:]):
        order = np.argsort(-before, kind="stable")
        assert (after[order[::-1][:2]] >= before[order[:2]] - 1e-9).all()


@pytest.mark.parametrize(("outside", "on_the_edge"), [("project", True), ("drop", False)])
def test_moves_off_the_site_are_projected_or_dropped(outside, on_the_edge):
    study = STUDY.replace(boundary=wf.Boundary.circle(0, 0, 900), layout=wf.Layout([0, 400], [0, 0]))
    margins = searched(study, outside=outside)["boundary_margin"]
    assert margins.min() > -1e-6
    assert (margins.min() < 1e-6) == on_the_edge


def test_it_stops_when_nothing_improves():
    lone = STUDY.replace(layout=wf.Layout([0], [0]), turbine=STUDY.turbine_types[0])
    outcome = searched(lone, patience=3, generation_evaluations=10, max_evaluations=None).driver.outcome
    assert len(outcome.details["generations"]) == 4


@pytest.mark.parametrize(
    ("choice", "far_share"), [(1, 0), (2, 1 / 3), (3, 0.05), (4, 0.05), (([100, 700], [0.8, 0.2]), 0.2)]
)
def test_distances_are_drawn_as_the_distribution_says(choice, far_share):
    study = STUDY.replace(boundary=wf.Boundary.circle(0, 0, 5000), layout=wf.Layout([0], [0]))
    site, stream, steps = build_site(study), new_stream(np.random.default_rng(0)), distance_table(choice, study)
    site = site._replace(outline=build_site(study.replace(boundary=wf.Boundary.circle(0, 0, 1e4))).outline)
    lengths = [np.hypot(*feasible_move(site, stream, steps, np.zeros(1), np.zeros(1), 1)[1:]) for _ in range(5000)]
    assert np.mean(np.array(lengths) > 241) == pytest.approx(far_share, abs=0.02)


def test_turbines_change_region_and_crowd_the_windy_side():
    study = wf.load_study(ROOT / "run_scripts" / "studies" / "grs-70.yaml", direction_step=30, wake="bastankhah2014")
    problem = searched(study, individuals=1, max_evaluations=20_000)
    regions = sorted(shapely.get_parts(study.boundary.geometry), key=lambda region: region.centroid.x)

    def counts(x, y):
        return [shapely.dwithin(region, shapely.points(x, y), 1e-3).sum() for region in regions]

    assert counts(study.layout.x, study.layout.y) == [0, 70, 0]
    west, middle, east = counts(problem["x_turbines"], problem["y_turbines"])
    assert middle < 50
    assert east > west + 10


def test_a_coupled_model_runs_under_spawn_through_its_builder():
    layouts = []
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        for options in ({}, {"executor": executor, "problem_builder": coupled_problem}):
            problem = coupled_problem()
            problem.driver = wf.GRSDriver(max_evaluations=200, seed=1, workers=2, **options)
            layouts.append(solved(problem)["x_turbines"])
    assert problem["cost"] < 0.98 * problem.driver.outcome.history[0].objective
    assert np.array_equal(*layouts)


def test_the_models_own_constraints_hold():
    driver = wf.GRSDriver(max_evaluations=600, seed=1)
    problem = plain_problem(STUDY.replace(layout=wf.Layout(*STUDY.boundary.grid(5))), driver, fused=True)
    limit = float(STUDY.boundary.grid(5)[0].max())
    problem.model.add_constraint("x_turbines", upper=limit, alias="east")
    assert solved(problem)["x_turbines"].max() <= limit + 1e-6
    assert problem["aep"] > problem.driver.outcome.history[0].objective


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relegation": 6}, "at most half"),
        ({"distances": 6}, "distances: must be 1 to 5"),
        ({"distances": ([100, 200], [0.5, 0.6])}, "sum to 1.1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(wf.InputError, match=message):
        searched(**options)
