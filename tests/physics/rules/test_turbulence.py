"""Effective turbulence by IEC 61400-1."""

import numpy as np
import pytest
from openmdao.utils.assert_utils import assert_check_partials

import wflo_mdao as wf
from tests.farms import UTM, group_problem, turbine
from tests.limits import limited_study, sampled_turbulence
from wflo_mdao.physics.rules.tally import try_move
from wflo_mdao.search.problem.limits import Limits


def pair(diameters=5.0, directions=12, wind=None, **settings):
    """Two turbines, the second to the east of the first, with a Ct of 0.806 in a uniform rose."""
    machine = wf.Turbine.from_rated_power(
        diameter=80, hub_height=70, rated_power=2e6, rated_speed=14, cut_in=4, cut_out=25, ct=0.806
    )
    angles = np.arange(directions) * 360 / directions
    return wf.Study(
        turbine=machine,
        wind=wind or wf.WindRose(angles, [8], np.full(directions, 1 / directions), turbulence_intensity=0.1),
        boundary=wf.Boundary.circle(0, 0, 2000),
        layout=wf.Layout([0, 80 * diameters], [0, 0]),
        effective_turbulence=wf.EffectiveTurbulence(**settings),
    )


@pytest.mark.parametrize("directions", [4, 12, 360])
@pytest.mark.parametrize(("exponent", "expected"), [(4, 0.116075), (10, 0.147790)])
def test_one_neighbour_gives_the_reference_values_on_any_uniform_rose(directions, exponent, expected):
    study = pair(directions=directions, wohler_exponent=exponent)
    assert wf.effective_turbulence(study) == pytest.approx([expected] * 2, abs=5e-7)
    assert group_problem(study, fused=True)["effective_turbulence"] == pytest.approx([expected] * 2, abs=5e-7)


def test_only_the_turbine_downwind_is_stirred():
    study = pair(wind=wf.WindRose([270], [8], [1], turbulence_intensity=0.1))
    assert wf.effective_turbulence(study) == pytest.approx([0.1, np.hypot(0.1, 1 / (1.5 + 4 / 0.806**0.5))])


def test_the_settings_of_the_ambient_turbulence_and_the_speeds():
    assert wf.effective_turbulence(pair(11, ambient=0.08, ambient_deviation=0.02)) == pytest.approx([0.1056] * 2)
    calmer = pair(speeds=20).replace(turbine=turbine(80))  # with a Ct of 0.11
    assert wf.effective_turbulence(calmer) ** 10 == pytest.approx([0.94e-10 + 0.06 * 0.0154384**5] * 2, 1e-4, 0)
    assert wf.effective_turbulence(pair(11, speeds=[7, 14], as_reference=True)) == pytest.approx([0.1 / 1.15] * 2)


def test_a_rare_speed_counts_only_if_it_is_asked_for():
    wind = wf.WindRose([0, 180], [8, 20], [[0.5, 0.001], [0.499, 0]], turbulence_intensity=[0.1, 0.3])
    assert wf.effective_turbulence(pair(11, wind=wind)) == pytest.approx([0.1] * 2)
    assert wf.effective_turbulence(pair(11, wind=wind, speeds=[8, 19])) == pytest.approx([0.3] * 2)


def test_the_margin_has_no_step_at_ten_diameters_and_never_flatters():
    problem, values = group_problem(pair(limit=0.2), fused=True), []
    for diameters in (9.9999, 10.0001, 10.25, 10.5):
        problem["x_turbines"] = [0, 80 * diameters]
        problem.run_model()
        values.append([problem["effective_turbulence"][0], 0.2 - problem["turbulence_margin"][0]])
    exact, faded = np.transpose(values)
    assert exact == pytest.approx([faded[0], 0.1, 0.1, 0.1])
    assert faded[[1, 3]] == pytest.approx([faded[0], 0.1], abs=1e-6)
    assert faded[0] > faded[2] > 0.1


@pytest.mark.parametrize(("seed", "exponent"), [(0, 10), (1, 4), (2, 6.5)])
def test_overlapping_wakes_of_several_types_equal_a_sum_over_directions(seed, exponent):
    study = limited_study(seed, effective_turbulence=wf.EffectiveTurbulence(0.2, exponent))
    gentle = turbine(160, 130).changed(ct=turbine().ct.read_at(1.6))
    study = study.replace(turbine=[turbine(), gentle])
    assert wf.effective_turbulence(study) == pytest.approx(sampled_turbulence(study, study.layout, 72_000), abs=2e-5)
    assert group_problem(study, fused=True)["effective_turbulence"] == pytest.approx(wf.effective_turbulence(study))


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")
def test_the_partials():
    study = limited_study(noise=None, wake="bastankhah2016")
    x, y = study.layout.x.copy(), study.layout.y.copy()
    x[2], y[2] = x[0] + 120 * 10.2 * np.sign(UTM[0] + 750 - x[0]), y[0] + 30  # in the fade
    exposed = ("rotor_diameter", "turbulence_intensity")
    problem = group_problem(study.replace(layout=study.layout.moved_to(x, y)), fused=True, exposed=exposed)
    checks = problem.check_partials(includes="*turbulence", form="central", step=1e-4, out_stream=None)
    assert_check_partials(checks, atol=1e-7, rtol=1e-4)


def test_a_tally_follows_its_moves_and_refuses_just_those_that_add_too_much():
    study, rng = limited_study(), np.random.default_rng(0)
    limits, places = Limits.of(study, ("noise", "effective_turbulence")), np.array([study.layout.x, study.layout.y])
    tally, moved = limits.tally(*places), []
    for _ in range(300):
        i, trial, most = int(rng.integers(8)), places.copy(), rng.normal(0, 0.3)
        trial[:, i] = UTM + rng.uniform(0, 1500, 2)
        change = limits.tally(*trial).excess[0] - limits.tally(*places).excess[0]
        moved.append(try_move(tally, i, *trial[:, i], most))
        assert moved[-1] == (change <= most)
        places = trial if moved[-1] else places
    assert 0.05 < np.mean(moved) < 0.95


def test_the_slopes_of_the_search_equal_differences():
    study = limited_study()
    limits, places = Limits.of(study, ("noise", "effective_turbulence")), np.array([study.layout.x, study.layout.y])
    step = 1e-3 * np.random.default_rng(0).normal(size=places.shape)
    change = limits.margins(*places + step) - limits.margins(*places - step)
    assert limits.slopes(*places) @ step.ravel() == pytest.approx(change / 2, rel=1e-5)


def test_bad_input_is_refused():
    with pytest.raises(wf.InputError, match="must be a fraction"):
        wf.EffectiveTurbulence(16)
    with pytest.raises(wf.InputError, match="the wind has no turbulence_intensity"):
        pair(wind=wf.WindRose([270], [8], [1]))
