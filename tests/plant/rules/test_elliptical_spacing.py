"""Elliptical spacing, against ellipses that shapely draws."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from openmdao.utils.assert_utils import assert_check_totals

import wflo_mdao as wf
from tests.farms import EVERY_DRIVER, awkward_site, group_problem, random_study, solved, with_fixed, with_neighbours
from wflo_mdao.plant.rules.packing import packed
from wflo_mdao.search.problem.site import build_site, has_room
from wflo_mdao.search.runtime.checkpoint import study_identity

STUDY = random_study(0, "iea37", count=7, mixed=False)
AXES, BEARINGS = st.floats(150, 700), st.floats(0, 360)


def crowded_pairs(ellipse, x, y, scale=1 - 1e-5):
    """Whether each turbine stands within the ellipse of each other; shape (turbines, turbines)."""
    shape = shapely.affinity.scale(shapely.Point(0, 0).buffer(scale, 1024), ellipse.across, ellipse.along)
    shape = shapely.affinity.rotate(shape, -ellipse.direction, origin=(0, 0))
    return shapely.contains_xy(shape, x - x[:, None], y - y[:, None]) & ~np.eye(len(x), dtype=bool)


@settings(max_examples=12)
@given(AXES, AXES, BEARINGS)
def test_the_check_the_margins_and_the_kernel_find_the_same_turbines(along, across, direction):
    study = STUDY.replace(spacing=wf.EllipticalSpacing(along, across, direction))
    x, y, site = study.layout.x.copy(), study.layout.y.copy(), build_site(study)
    crowded = crowded_pairs(study.ellipse, x, y)
    counted = re.search(r"(\d+) pairs? closer than the ellipse", "; ".join(study.violations(x, y)))
    assert (int(counted[1]) if counted else 0) == crowded.sum() // 2
    assert [not has_room(site, x, y, 7, i, x[i], y[i]) for i in range(7)] == crowded.any(axis=1).tolist()
    for form, expected in (("pairs", crowded[np.triu_indices(7, 1)]), ("nearest", crowded.any(axis=1))):
        assert np.array_equal(group_problem(study, fused=True, spacing_form=form)["spacing_margin"] < 0, expected)


@pytest.mark.parametrize(("bearing", "needed"), [(240, 600), (60, 600), (150, 360), (330, 360)])
def test_the_half_axes_hold_to_a_millimetre(bearing, needed):
    study = STUDY.replace(spacing="5Dx3D@240", boundary=wf.Boundary.circle(0, 0, 900), layout=2)
    east, north = np.sin(np.radians(bearing)) * np.arange(2), np.cos(np.radians(bearing)) * np.arange(2)
    assert not study.violations((needed - 0.0009) * east, (needed - 0.0009) * north)
    assert "T1 and T2 by 0.002 m" in study.violations((needed - 0.002) * east, (needed - 0.002) * north)[0]


@pytest.mark.parametrize("form", ["pairs", "nearest"])
def test_partials_with_neighbours_and_an_exposed_diameter(form):
    study = with_neighbours(STUDY.replace(spacing="6Dx2.5D@70"))
    problem = group_problem(study, fused=True, spacing_form=form, exposed=["rotor_diameter"])
    problem["rotor_diameter"] = 130.0
    problem.run_model()
    assert problem.model.farm.current_study().ellipse == wf.EllipticalSpacing(780, 325, 70)
    inputs, outputs = ["x_turbines", "y_turbines", "rotor_diameter"], ["spacing_margin", "boundary_margin"]
    totals = problem.check_totals(outputs, inputs, step=1e-2, form="central", out_stream=None)
    assert_check_totals(totals, atol=1e-6, rtol=1e-5)
    assert problem.compute_totals("boundary_margin", "rotor_diameter", return_format="array").any()


def test_an_exposed_diameter_may_not_change_the_shape():
    with pytest.raises(wf.InputError, match="both half-axes in diameters"):
        group_problem(STUDY.replace(spacing="5Dx300"), exposed=["rotor_diameter"])


@pytest.mark.parametrize("driver", ["auto", "slsqp", "loga", "sweep", "boundary-grid"])
def test_drivers_keep_the_ellipse_from_fixed_turbines_and_neighbours(driver):
    study = with_neighbours(with_fixed(STUDY)).replace(spacing="4.5Dx1.6D@65")
    search = EVERY_DRIVER[driver](max_evaluations=150, seed=0, workers=1)
    outcome = solved(wf.layout_problem(study, search)).driver.outcome
    assert (outcome.feasible, outcome.evaluator) == (True, "kernels")
    x, y = np.hstack([[outcome.layout.x, outcome.layout.y], study.neighbour_positions])
    assert not crowded_pairs(study.ellipse, x, y)[:7][~study.layout.fixed].any()


@settings(max_examples=6)
@given(AXES, AXES, BEARINGS)
def test_the_packing_keeps_the_rules_and_comes_near_the_bound(along, across, direction):
    study = STUDY.replace(spacing=wf.EllipticalSpacing(along, across, direction), boundary=awkward_site(3000))
    x, y = packed(study.boundary.geometry, study.min_spacing, study.spacing_plane, np.zeros((2, 0)))
    assert not crowded_pairs(study.ellipse, x, y).any()
    assert study.boundary.distance_outside(x, y).max() < 1e-6
    assert 0.65 * study._site_rules.capacity_bound() <= len(x) <= study._site_rules.capacity_bound()


def test_as_many_turbines_as_the_error_says_did_fit_can_be_placed():
    with pytest.raises(wf.InputError, match="spaced 600 m along 240°, 240 m across, no more than") as error:
        STUDY.replace(spacing="5Dx2D@240", layout=200)
    study = STUDY.replace(spacing="5Dx2D@240", layout=int(str(error.value).split()[-1]))
    assert solved(wf.layout_problem(study, wf.SLSQPDriver(max_evaluations=1, seed=0))).driver.outcome.feasible


def test_the_default_direction_is_of_the_most_energy_and_lasts():
    rng = np.random.default_rng(0)
    directions = np.r_[rng.normal(100, 10, 3000), rng.normal(250, 10, 1000), rng.uniform(0, 360, 2000)] % 360
    wind = wf.WindRose.from_time_series(directions, np.repeat([5.0, 11.0, 6.0], [3000, 1000, 2000]))
    study = STUDY.replace(wind=wind, spacing="5Dx3D")
    assert study.ellipse.direction == pytest.approx(250, abs=2)
    for other in (wind.resampled(45), *wind.alternate_weeks(), wind.resampled(45).alternate_weeks()[0].resampled(1)):
        assert study.replace(wind=other).ellipse == study.ellipse
    assert study.replace(wind=wind.turned(30)).ellipse.direction == study.ellipse.direction + 30
    assert study.with_layout(study.layout).ellipse == study.ellipse


def test_every_form_gives_the_same_study_and_a_checkpoint_notices_a_change():
    Path("study.yaml").write_text("base: iea37-16\nspacing: {along: 3D, across: 260, direction: -120}")
    study = wf.load_study("study.yaml")
    assert (study.ellipse, study.min_spacing) == (wf.EllipticalSpacing(390, 260, 240), 260)
    for form in ("3Dx2D@240", "390 m X 260 m @ 240", "along=3D,across=2D,direction=240"):
        assert study_identity(study.replace(spacing=form)) == study_identity(study)
    for form in ("3Dx2D@241", "3.1Dx2D@240", "2D"):
        assert study_identity(study.replace(spacing=form)) != study_identity(study)


@pytest.mark.parametrize(
    ("spacing", "message"),
    [
        ({"along": "5D"}, "spacing: across is missing"),
        ("along=5D,across=3D,angle=4", "unknown key 'angle'"),
        ("along=5D,across=3D,along=4D", "a key twice"),
        ("5Dx0", "across is 0, but must be above 0"),
        ("5Dx3", "neither may be more than 20 times"),
        ("5Dx3D@400", "direction is 400"),
        ("5Dx3D@west", "direction must be"),
    ],
)
def test_bad_spacing(spacing, message):
    with pytest.raises(wf.InputError, match=message):
        wf.load_study("iea37-16", spacing=spacing)


@pytest.mark.filterwarnings("ignore:windIO cannot hold")
def test_windio_has_the_longer_axis_first():
    wf.write_layout("system.yaml", STUDY.replace(spacing="2Dx5D@300"), overwrite=True)
    written = yaml.safe_load(Path("system.yaml").read_text())["optimisation"]["constraints"]["minimum_spacing"]
    assert written == {"major_axis": 600, "minor_axis": 240, "orientation": 30}
    assert wf.load_study("system.yaml").ellipse == wf.EllipticalSpacing(600, 240, 30)
    assert wf.load_study("system-study.yaml").ellipse == wf.EllipticalSpacing(240, 600, 300)
