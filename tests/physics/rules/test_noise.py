"""Noise by ISO 9613-2."""

import numpy as np
import pytest
from openmdao.utils.assert_utils import assert_check_partials

import wflo_mdao as wf
from tests.farms import UTM, group_problem, ranged_study, turbine
from tests.limits import BANDS, SPECTRUM, limited_study, pywake_levels
from wflo_mdao.plant.rules.propagation import Propagation, air_absorption
from wflo_mdao.search.problem.limits import Limits

HOUSE = [wf.Receptor(*(UTM - 300), 40)]


@pytest.mark.parametrize("ground", [0, 0.5, 1])
@pytest.mark.parametrize("air", [{}, {"temperature": 28, "humidity": 30, "pressure": 85_000}])
def test_the_levels_equal_those_of_pywake(ground, air):
    pytest.importorskip("py_wake")
    study = limited_study(ground=ground)
    study = study.replace(noise=wf.Noise(**study.noise.settings | air))
    assert wf.noise_levels(study) == pytest.approx(pywake_levels(study, study.layout), abs=1e-6)


def test_the_air_absorbs_what_the_standard_tabulates():
    table = [0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117]  # dB/km at 10 °C and 70 %
    assert 1e3 * air_absorption(10, 70, 101_325) == pytest.approx(table, rel=0.015, abs=0.05)


def test_the_slopes_hold_for_low_sources_too():
    path, distance, hub = Propagation(0.7, air_absorption(10, 70, 1e5)), np.array([20.0, 150, 900]), 3.0
    for slope, (along, up) in zip(path.slopes(distance, hub, 1.5), 1e-5 * np.eye(2), strict=True):
        change = path.attenuation(distance + along, hub + up, 1.5) - path.attenuation(distance - along, hub - up, 1.5)
        assert slope == pytest.approx(change / 2e-5, rel=1e-5, abs=1e-8)


def test_a_single_level_is_the_total_of_its_spectrum():
    assert 10 * np.log10(np.sum(10 ** (wf.Noise(105, HOUSE).sound_power / 10))) == pytest.approx(105)


def test_unweighted_bands_are_weighted_and_a_likely_slip_is_warned_of():
    flat = {band: 110 - k for k, band in enumerate(BANDS)}
    assert wf.Noise(flat, HOUSE, weighting="Z").sound_power[0, [0, 4, 5]] == pytest.approx([83.8, 106, 106.2])
    with pytest.warns(wf.InputWarning, match="weighting: Z"):
        wf.Noise(flat, HOUSE)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sound_power": {63: 88}}, "125 Hz is missing"),
        ({"sound_power": SPECTRUM | {31.5: 70}}, "'31.5' is no band"),
        ({"sound_power": list(SPECTRUM.values())}, "lists 8 sound powers.*by their frequencies"),
        ({"sound_power": 105, "weighting": "Z"}, "single level must be in dB"),
        ({"neighbour_sound_power": None}, "neighbour_sound_power: it is missing"),
        ({"neighbour_sound_power": [100, 100, 100]}, "has 3 entries"),
        ({"humidity": 0.7}, "in percent"),
        ({"receptors": []}, "receptors is empty"),
        ({"receptors": [{"x": 0, "y": 0}]}, "receptor 1: limit is missing"),
    ],
)
def test_bad_input_is_refused(changes, message):
    study = limited_study()
    with pytest.raises(wf.InputError, match=message):
        study.replace(noise=wf.Noise(**study.noise.settings | changes))


def test_points_of_any_shape_get_the_level_of_a_receptor_there():
    study = limited_study()
    grid = wf.noise_levels(study, x=study.noise.x, y=study.noise.y[:, None])
    assert np.diag(grid)[[0, 2]] == pytest.approx(wf.noise_levels(study)[[0, 2]])


@pytest.mark.parametrize("ground", [0, 1])
def test_the_table_of_the_search_follows_the_standard(ground):
    study, rng = limited_study(ground=ground), np.random.default_rng(0)
    limits = Limits.of(study, ("noise",))
    for _ in range(50):
        x, y = UTM[:, None] + rng.uniform(0, 1500, (2, study.n_turbines))
        assert 45 - limits.margins(x, y) == pytest.approx(wf.noise_levels(study, study.layout.moved_to(x, y)), abs=1e-7)


@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")
def test_the_partials_by_position_and_hub_height():
    problem = group_problem(limited_study(effective_turbulence=None), fused=True, exposed=("hub_height",))
    problem["hub_height"] = [90, 150]
    problem.run_model()
    assert problem["noise_level"] == pytest.approx(wf.noise_levels(problem.model.farm.current_study()))
    checks = problem.check_partials(includes="*noise", form="central", step=1e-2, out_stream=None)
    assert_check_partials(checks, atol=1e-9, rtol=1e-5)
    assert np.all(checks["farm.noise"]["noise_level", "hub_height"]["J_fwd"])


def test_an_empty_slot_is_silent_and_casts_no_wake():
    study = ranged_study(noise=wf.Noise(105, HOUSE), effective_turbulence=wf.EffectiveTurbulence(0.2), economics=None)
    problem = group_problem(study.replace(turbine=turbine()), fused=True)
    assert problem["noise_margin"] == pytest.approx(40 - wf.noise_levels(study))
    assert problem["effective_turbulence"] == pytest.approx(np.pad(wf.effective_turbulence(study), (0, 12)))
    totals = problem.compute_totals(["noise_margin", "turbulence_margin"], ["x_turbines"], return_format="array")
    assert totals[:, :2].any()
    assert not totals[:, 2:].any()
