import pickle

import numpy as np
import pytest

import wflo_mdao as wf
from tests.farms import random_study

SQUARE = [(0, 0), (1000, 0), (1000, 1000), (0, 1000)]


@pytest.mark.parametrize(
    ("regions", "exclusions", "message"),
    [
        ([SQUARE, [(0, 0), (9, 9), (9, 0), (0, 9)]], [], r"regions\[1\]: the polygon crosses .*\[4.5 4.5\]"),
        ([SQUARE], [[(0, 0), (np.nan, 1), (1, 1)]], r"exclusions\[0\]: vertices\[1, 0\] is nan"),
        ([[(0, 0), (1, 1)]], [], "three or more"),
        ([SQUARE], [wf.Circle(500, 500, 900)], "cover the whole site"),
        ([], [], "at least one region"),
    ],
)
def test_bad_boundaries(regions, exclusions, message):
    with pytest.raises(wf.InputError, match=message):
        wf.Boundary(regions, exclusions)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, np.inf], [0, 1]), r"x\[1\] is inf"),
        (([0, 1], [0]), "x has 2, y has 1"),
        (([0, 1], [0, 1], ["A", "A"]), "2 turbines are named 'A'"),
        (([0, 1], [0, 1], None, [0, 0.5]), r"types\[1\] is 0.5"),
    ],
)
def test_bad_layouts(arguments, message):
    with pytest.raises(wf.InputError, match=message):
        wf.Layout(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"preset": "park"}, "unknown wake preset 'park'"),
        ({"preset": "jensen", "ceps": 0.2}, "no setting 'ceps'"),
        ({"superposition": "max"}, "linear, squared"),
        ({"expansion": -1}, "expansion is -1"),
    ],
)
def test_bad_wake_settings(arguments, message):
    with pytest.raises(wf.InputError, match=message):
        wf.WakeModel(**arguments)


def test_a_model_that_needs_turbulence_says_so():
    with pytest.raises(wf.InputError, match="turbulence_intensity"):
        random_study(wake="niayifar", turbulence_intensity=None)


def test_a_study_stays_read_only_through_pickling():
    study = pickle.loads(pickle.dumps(random_study()))
    with pytest.raises(ValueError, match="read-only"):
        study.layout.x[0] = 0
    with pytest.raises(AttributeError):
        study.min_spacing = 1


@pytest.mark.parametrize(("spacing", "metres"), [("2D", 320), ("3.5 d", 560), (250, 250), ("250m", 250)])
def test_spacing_in_diameters_of_the_largest_rotor_or_in_metres(spacing, metres):
    assert random_study().replace(spacing=spacing).min_spacing == metres


def test_a_count_gets_a_feasible_grid_or_a_clear_refusal():
    study = random_study(mixed=False).replace(layout=12)
    assert study.n_turbines == 12
    assert not study.violations(study.layout.x, study.layout.y)
    with pytest.raises(wf.InputError, match="500 turbines do not fit: 240 m apart"):
        study.replace(layout=500)


def test_the_capacity_bound_admits_a_perfect_packing():
    assert wf.Boundary.polygon([(0, 0), (400, 0), (200, 200 * 3**0.5)]).capacity_bound(100) == 15


def test_feasible_means_within_a_millimetre():
    study = random_study(count=2).replace(boundary=wf.Boundary.polygon(SQUARE), spacing=300)
    assert study.violations([-0.0009, 299.9983], [0, 0]) == []
    assert "T1 by 0.002 m" in study.violations([-0.002, 500], [0, 0])[0]
    assert "T1 and T2 by 0.002 m" in study.violations([0, 299.998], [0, 0])[0]
