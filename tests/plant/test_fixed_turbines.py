"""Fixed turbines and neighbours in a study."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import UTM, random_study, turbine, with_fixed, with_neighbours
from wflo_mdao.plant import boundary

STUDY = with_fixed(random_study(mixed=False))
ONLY_FIXED = STUDY.layout.subset(STUDY.layout.fixed)


@given(st.integers(3, 16), st.booleans())
def test_a_count_keeps_the_fixed_turbines_and_puts_the_rest_on_a_feasible_grid(count, only_fixed):
    study = with_neighbours(STUDY.with_layout(ONLY_FIXED) if only_fixed else STUDY).with_count(count)
    layout = study.layout
    fixed = layout.subset(layout.fixed)
    assert len(layout) == count
    assert (fixed.names, fixed.x.tolist(), fixed.y.tolist()) == (tuple("BDE"), [*ONLY_FIXED.x], [*ONLY_FIXED.y])
    assert study.violations_of(layout) == []


@pytest.mark.parametrize(("counts", "first"), [((6, 9), 6), ((1, 9), 4)])
def test_a_range_adds_turbines_to_a_layout_of_fixed_ones(counts, first):
    study = STUDY.replace(layout=ONLY_FIXED, count_range=counts)
    assert study.n_turbines == first
    assert study.slots.fixed.tolist() == [True] * 3 + [False] * 6


def test_added_turbines_are_of_the_type_that_is_not_fixed():
    layout = wf.Layout(UTM[0] + [0, 900], UTM[1] + [0, 0], types=[1, 0], fixed=[False, True])
    study = random_study().replace(layout=layout)
    assert study.with_count(4).layout.types.tolist() == [1, 0, 1, 1]
    assert study.replace(count_range=(2, 4)).slots.types.tolist() == [1, 0, 1, 1]
    with pytest.raises(wf.InputError, match="does not say which to add"):
        study.replace(layout=layout.with_fixed("T1")).with_count(4)


@pytest.mark.parametrize(
    ("count", "message"),
    [(2, "3 turbines are fixed"), (500, "497 turbines do not fit"), (10**9, "limit is 20,000"), (4.5, "not 4.5")],
)
def test_bad_counts(count, message):
    with pytest.raises(wf.InputError, match=message):
        STUDY.with_count(count)


def test_only_turbines_that_may_move_can_be_at_fault():
    study = with_neighbours(STUDY)
    assert study.violations_of(ONLY_FIXED) == []
    for (x, y), message in [((50, 300), "T4 and the neighbours' T1 by 100.000"), ((970.3, 200.7), "B and T4 by 140.0")]:
        (fault,) = study.violations_of(ONLY_FIXED.extended(4, *np.add(UTM, (x, y))))
        assert message in fault


def test_the_site_is_cut_back_from_neighbours_by_hardly_more_than_the_spacing():
    study = with_neighbours(STUDY)
    distances = shapely.distance(study.boundary.geometry, shapely.points(*study.neighbour_positions))
    assert distances[:2] == pytest.approx(240, abs=1e-6)
    assert study.boundary.circles == STUDY.boundary.circles
    assert study.replace(wake="jensen").boundary is study.boundary
    assert study.replace(neighbours=()).boundary is STUDY.boundary
    with pytest.raises(wf.InputError, match="neighbours: no part of the site is 9000 m"):
        study.replace(spacing=9000)


def test_limits_refuse_before_any_geometry_is_built(monkeypatch):
    monkeypatch.setattr(boundary, "shapely", type("Unusable", (), {"Geometry": shapely.Geometry}))
    for shapes in ([np.zeros((200_000, 2))] * 3, [wf.Circle(0, 0, 500)] * 3000):
        with pytest.raises(wf.InputError, match="vertices or more, and the limit is 500,000"):
            wf.Boundary(shapes)
    with pytest.raises(wf.InputError, match="limit is 20,000"):
        STUDY.replace(layout=10**6, spacing=1)
    many = wf.Neighbour(wf.Layout(np.arange(12_000), np.zeros(12_000)), turbine())
    with pytest.raises(wf.InputError, match="with its neighbours: has 24,007 turbines"):
        STUDY.replace(neighbours=[many, many])
