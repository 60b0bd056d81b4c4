"""Identical turbines take the places that make their total move least."""

from itertools import permutations

import numpy as np
import openmdao.api as om
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import wflo_mdao as wf
from tests.farms import plain_problem, random_study, ranged_study, solved, with_fixed
from tests.seas import sea_study
from wflo_mdao.drivers.core import outcome as conclusion
from wflo_mdao.physics.geometry.matching import least_move

STUDY = random_study(0, "iea37", count=7, mixed=False)


def search(study=STUDY):
    if study.count_range:
        return wf.GreedyDriver(pitch=250, seed=1, workers=1)
    return wf.AutoDriver(max_evaluations=400, seed=1, workers=1)


def places(layout):
    return dict(zip(layout.names, layout.x + 1j * layout.y, strict=True))


def total_move(start, end):
    return sum(abs(places(end)[name] - place) for name, place in places(start).items() if name in end.names)


def least_total(start, end):
    distance = cdist(np.c_[start.x, start.y], np.c_[end.x, end.y])
    distance += 1e9 * (start.types[:, None] != end.types)
    distance += 1e9 * ((start.fixed[:, None] | end.fixed) & (distance > 0))
    return distance[linear_sum_assignment(distance)].sum()


def with_and_without(monkeypatch, build):
    named = solved(build())
    monkeypatch.setattr(conclusion, "renamed", lambda model, final, *_: final)
    return named, solved(build())


@given(st.integers(0, 5), st.integers(0, 5), st.integers(0, 5), st.integers(0, 99))
def test_the_matching_is_the_best_of_all(n_origins, n_places, n_needed, seed):
    points, n_needed = np.random.default_rng(seed).random((2, 10)), min(n_needed, n_origins, n_places)

    def total(takers):
        moves = [np.hypot(*(points[:, i] - points[:, 5 + k])) for k, i in enumerate(takers[:n_places]) if i < n_origins]
        return sum(moves) if set(range(n_needed)) <= set(takers[:n_places]) else np.inf

    chosen = least_move(points[:, :n_origins], points[:, 5 : 5 + n_places], n_needed)
    assert total(chosen) == pytest.approx(min(map(total, permutations(range(max(n_origins, n_places))))))


def test_the_prices_for_a_large_farm_leave_the_matching_exact():
    origins, ends = np.random.default_rng(0).random((2, 2, 620)) * [[[3e3]], [[9e3]]]
    distance = cdist(ends.T, origins.T)
    found = distance[np.arange(620), least_move(origins, ends)].sum()
    assert found == pytest.approx(distance[linear_sum_assignment(distance)].sum(), rel=1e-12)


@pytest.mark.parametrize(
    ("study", "objective"),
    [
        (random_study(0, "iea37", count=8), "aep"),
        (with_fixed(STUDY), "aep"),
        (ranged_study((2, 14), layout=5), "aep"),
        (ranged_study((2, 14), price=35, layout=13), "profit"),
        (sea_study(), "coe"),
    ],
    ids=["types", "fixed", "more", "fewer", "cables"],
)
def test_only_the_names_change_and_the_move_is_least(monkeypatch, study, objective):
    named, plain = with_and_without(monkeypatch, lambda: wf.layout_problem(study, search(study), objective=objective))
    (end, network), shuffled = (named.driver.outcome.layout, named.driver.outcome.network), plain.driver.outcome.layout
    assert total_move(study.layout, end) == pytest.approx(least_total(study.layout, end))
    assert total_move(study.layout, end) < total_move(study.layout, shuffled) - 1
    assert len(set(end.names) & set(study.layout.names)) == min(len(end), study.n_turbines)
    assert set(zip(end.x, end.y, end.types, strict=True)) == set(
        zip(shuffled.x, shuffled.y, shuffled.types, strict=True)
    )
    assert named[objective] == pytest.approx(plain[objective], rel=1e-9)
    present = named["turbine_active"] > 0.5 if study.count_range else slice(None)
    assert np.array_equal(named["x_turbines"][present], end.x)
    if network:
        cables = [{tuple(np.ravel(path)) for path in each.paths} for each in (network, plain.driver.outcome.network)]
        assert cables[0] == cables[1]


@pytest.mark.parametrize("mark", ["cost", "constraint"])
def test_turbines_that_the_model_tells_apart_are_left(monkeypatch, mark):
    def build():
        problem = plain_problem(STUDY, search(), fused=True)
        x = {"val": STUDY.layout.x, "units": "m"}
        if mark == "cost":
            own = om.ExecComp(
                "net = aep - 1e-5 * sum(w * x_turbines)", w=np.arange(7.0), x_turbines=x, aep={"units": "GW*h"}
            )
            problem.model._static_responses.pop("aep")
            problem.model.add_objective("net", scaler=-1)
        else:
            own = om.ExecComp("east = x_turbines", x_turbines=x, east=x)
            problem.model.add_constraint("east", upper=STUDY.boundary.bounds[2] + np.arange(7))
        problem.model.add_subsystem("own", own, promotes=["*"])
        return problem

    named, plain = with_and_without(monkeypatch, build)
    end = named.driver.outcome.layout
    assert total_move(STUDY.layout, end) > least_total(STUDY.layout, end) + 100
    assert np.array_equal(named["x_turbines"], plain["x_turbines"])
