from pathlib import Path

import numpy as np
import pyproj
import pytest

import wflo_mdao as wf
from tests.farms import turbine
from wflo_mdao.io.study.starter import starter_files
from wflo_mdao.report.settings import study_rows

ROSE = wf.WindRose([0, 200], [9], [0.75, 0.25])


def study(longitude=11.9, latitude=60.0, crs="EPSG:32632", **keys):
    """The second turbine stands due south of the first."""
    x, y = pyproj.Proj(crs)([longitude] * 2, [latitude + 0.004, latitude - 0.004])
    site = wf.Boundary([wf.Circle(np.mean(x), np.mean(y), 1000)])
    inputs = {"boundary": site, "layout": wf.Layout(x, y), "turbine": turbine(), "wind": ROSE, "crs": crs}
    return wf.load_study(**inputs | keys)


def off(directions, expected):
    return np.abs((np.subtract(directions, expected) + 180) % 360 - 180).max()


@pytest.mark.parametrize(
    ("longitude", "latitude", "crs"),
    [(11.9, 60, "EPSG:32632"), (6.1, 60, "EPSG:32632"), (11.9, -40, "EPSG:32732"), (-6, 57, "EPSG:27700")],
)
def test_the_turn_is_minus_the_convergence_and_a_north_wind_blows_down_the_meridian(longitude, latitude, crs):
    turned = study(longitude, latitude, crs, true_north=True)
    convergence = pyproj.Proj(crs).get_factors(longitude, latitude).meridian_convergence
    assert abs(convergence) > 1.5
    assert off(turned.wind.directions, ROSE.directions - convergence) < 0.01
    upwind = np.degrees(np.arctan2(-np.diff(turned.layout.x), -np.diff(turned.layout.y)))
    assert off(turned.wind.directions[0], upwind) < 0.01


def test_the_energy_is_the_same_in_any_zone_only_with_the_correction():
    def aep(crs, true_north):
        return wf.evaluate(study(crs=crs, true_north=true_north, wake="iea37"))["aep_gwh"]

    assert aep("EPSG:32632", True) == pytest.approx(aep("EPSG:32633", True), rel=1e-4)
    assert aep("EPSG:32632", False) > 1.01 * aep("EPSG:32632", True)


def test_a_study_without_the_key_is_left_alone_with_a_note_above_half_a_degree():
    with pytest.warns(wf.InputWarning, match="2.51° east of true north .* `true_north: true` .* `true_north: false`"):
        assert study().wind is ROSE
    assert study(9.5).wind is ROSE
    assert study(true_north=False).wind.directions.tolist() == [0, 200]


def test_the_key_needs_a_crs_and_a_flag():
    with pytest.warns(wf.InputWarning, match="true_north has no effect"):
        assert wf.load_study("iea37-16", true_north=True).wind.directions[0] == 0
    with pytest.raises(wf.InputError, match="true or false"):
        study(true_north="yes")


def test_a_speed_up_map_turns_with_the_rose():
    lines = [f"{x},{y},{d},{1 + d / 900}" for x in (6e5, 7e5) for y in (6.6e6, 6.7e6) for d in (0, 90)]
    Path("map.csv").write_text("\n".join(["x,y,direction,speed_up", *lines]))
    Path("a.yaml").write_text("speed_up: map.csv\ntrue_north: true")
    speed_up = study(source="a.yaml").speed_up
    assert speed_up.directions == pytest.approx([87.49, 357.49])
    assert speed_up.factors[:, 0, 0] == pytest.approx([1.1, 1])


def test_directions_on_a_grid_in_feet_are_turned_to_the_map_that_replaces_it():
    crs = "EPSG:2229"
    x, y = pyproj.Proj(crs)(-120, 35)
    Path("site.csv").write_text(f"x,y,radius (m)\n{x},{y},1000\n")
    keys = {"boundary": "site.csv", "crs": crs, "turbine": turbine(), "wind": ROSE, "turbines": 2}
    convergence = pyproj.Proj(crs).get_factors(-120, 35).meridian_convergence
    assert off(wf.load_study(true_north=False, **keys).wind.directions, ROSE.directions + convergence) < 0.02
    assert off(wf.load_study(true_north=True, **keys).wind.directions, ROSE.directions) < 0.02


@pytest.mark.parametrize("step", [None, 10])
def test_a_written_system_is_not_turned_again(step):
    turned = study(true_north=True, direction_step=step)
    wf.write_layout("system.yaml", turned, turned.layout)
    for true_north in (None, True, False):
        again = wf.load_study("system.yaml", true_north=true_north)
        assert off(np.sort(again.wind.directions), np.sort(turned.wind.directions)) < 1e-9
        assert "turned by -2.51°" in study_rows(again)["North"]


def test_a_system_that_was_written_without_the_correction_can_still_get_it():
    plain = study(true_north=False)
    wf.write_layout("system.yaml", plain, plain.layout)
    assert "without a correction" in study_rows(wf.load_study("system.yaml"))["North"]
    assert off(wf.load_study("system.yaml", true_north=True).wind.directions, ROSE.directions - 2.51) < 1e-9


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize("spacing", ["5Dx3D", "5Dx3D@0"])
@pytest.mark.filterwarnings("ignore:windIO cannot hold")
def test_an_elliptical_spacing_turns_with_the_rose_and_only_once(spacing, priced):
    rose = wf.WindRose([0, 200], [9], [0.75, 0.25], price=50 if priced else None)
    turned = study(true_north=True, spacing=spacing, wind=rose, losses={"grid": 0.02})
    assert turned.ellipse.direction == pytest.approx(turned.wind.directions[0]) == pytest.approx(360 - 2.51)
    assert study(true_north=False, spacing=spacing).ellipse.direction == 0
    wf.write_layout("system.yaml", turned, overwrite=True)
    for file in ("system.yaml", "system-study.yaml"):
        for true_north in (None, False) if priced else (None, False, True):
            back = wf.load_study(file, true_north=true_north)
            assert back.ellipse.direction == pytest.approx(turned.ellipse.direction, abs=1e-9)


def test_init_writes_the_key():
    assert "\ntrue_north: true\n" in starter_files()["study.yaml"]
