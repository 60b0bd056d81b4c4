"""The kernels against the plain NumPy oracle, whose derivatives come from complex step."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wflo_mdao as wf
from tests import oracle
from tests.farms import OWN_PRESETS, hilly_wind, random_study, turbine
from wflo_mdao.physics.downwind import solver as downwind_solver
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.inputs.fewer_states import fewer_states

MODELS = {name: wf.WakeModel(name) for name in OWN_PRESETS} | {
    "linear-local-madsen": wf.WakeModel(superposition="linear", deficit_scale="local", induction="madsen"),
    "growth-by-ti": wf.WakeModel(expansion=0.004, expansion_per_ti=0.38),
    "iea37-linear": wf.WakeModel("iea37", superposition="linear", deficit_scale="target"),
    "niayifar-smooth": wf.WakeModel("niayifar", turbulence="smooth"),
    "niayifar-off": wf.WakeModel("niayifar", turbulence="off"),
}
every_model = pytest.mark.parametrize("wake", MODELS.values(), ids=MODELS)


@every_model
@pytest.mark.parametrize(("wec", "hilly"), [(1.0, False), (3.0, False), (1.0, True)])
def test_values_and_both_products(wake, wec, hilly):
    rng = np.random.default_rng(2)
    study = random_study(1, wake, turbulence_intensity=rng.uniform(0.05, 0.12, (10, 5)) if hilly else 0.08)
    study = study.replace(speed_up=hilly_wind(rng) if hilly else None)
    farm, x, y, n = Farm(study).variant(wec_factor=wec), study.layout.x, study.layout.y, study.n_turbines
    tangent = np.r_[rng.normal(size=2 * n), 0.01]
    stepped = (x + 1e-30j * tangent[:n], y + 1e-30j * tangent[n:-1], wec + 1e-30j * tangent[-1])
    speeds, energy = oracle.rotor_speeds(study, *stepped), oracle.turbine_aep(study, *stepped)
    d_speeds, d_energy = speeds.imag * 1e30, energy.imag * 1e30
    assert np.abs(d_energy).min() > 1e-6
    assert farm.speeds(x, y) == pytest.approx(speeds.real, abs=2e-7)
    assert farm.turbine_aep(x, y) == pytest.approx(energy.real, rel=1e-7)
    assert farm.speeds_forward(x, y, tangent) == pytest.approx(d_speeds, abs=1e-7)
    assert farm.turbine_aep_forward(x, y, tangent) == pytest.approx(d_energy, abs=1e-8)
    seed, weights = rng.normal(size=speeds.shape), rng.normal(size=n)
    assert farm.speeds_reverse(x, y, seed) @ tangent == pytest.approx(np.sum(seed * d_speeds), rel=1e-5)
    value, gradient = farm.turbine_aep_reverse(x, y, weights)
    assert value == pytest.approx(energy.real, rel=1e-7)
    assert gradient @ tangent == pytest.approx(weights @ d_energy, rel=1e-5)


@every_model
def test_one_speed_to_a_direction(wake):
    study = random_study(8, wake, count=19, speeds=[9.3])
    x, y = study.layout.x, study.layout.y
    assert Farm(study).speeds(x, y) == pytest.approx(oracle.rotor_speeds(study, x, y).real, abs=1e-6)


@every_model
def test_coincident_turbines_calms_and_storms_stay_finite(wake):
    study = random_study(3, wake, count=6, speeds=(0.0, 1.0, 3.0, 9.0, 25.0, 60.0), turbulence_intensity=0.0)
    x, y = np.array([0, 0, 0, 1e-3, 50, 900.0]), np.array([0, 0, 1e-12, 0, 0, 0.0])
    farm = Farm(study)
    results = [farm.speeds(x, y), farm.speeds_forward(x, y, np.ones(13)), *farm.turbine_aep_reverse(x, y)]
    assert all(np.isfinite(result).all() for result in results)
    assert 0 < farm.turbine_aep(x, y).sum() < 2 * farm.ideal_turbine_aep(x, y).sum()


@every_model
def test_a_lone_turbine_makes_its_ideal_energy(wake):
    farm = Farm(random_study(wake=wake, count=1, mixed=False))
    assert farm.turbine_aep(np.zeros(1), np.zeros(1)) == pytest.approx(
        farm.ideal_turbine_aep(np.zeros(1), np.zeros(1)), rel=1e-12
    )


def test_a_west_wind_wakes_the_turbine_to_the_east():
    study = random_study(count=2, mixed=False).replace(wind=wf.WindRose(270, 8, 1))
    west, east = Farm(study).speeds(np.array([0.0, 600.0]), np.zeros(2)).ravel()
    assert west == 8
    assert east < 7


@given(
    directions=st.lists(st.floats(0, 360) | st.sampled_from([0.0, 90.0, 180.0, 360.0]), min_size=1, max_size=14),
    seed=st.integers(0, 999),
    wec=st.sampled_from([1.0, 4.0]),
)
def test_the_pair_kernel_agrees_with_the_downwind_solver_on_any_rose(directions, seed, wec):
    rng = np.random.default_rng(seed)
    speeds = rng.uniform(2, 27, (len(directions), 3))
    wind = wf.WindRose(directions, speeds, np.full(speeds.shape, 1 / speeds.size))
    cp = wf.Turbine.from_cp_curve(diameter=90, hub_height=70, speeds=[3, 9, 25], cp=[0.3, 0.45, 0.03], ct=0.7)
    study = random_study(seed, "iea37", count=7, size=900.0).replace(wind=wind, turbine=[turbine(), cp])
    farm, x, y = Farm(study).variant(wec_factor=wec), study.layout.x, study.layout.y
    assert farm.freezes_exactly
    power = [each.power(own) for each, own in zip(study.turbines, farm.speeds(x, y), strict=True)]
    assert farm.turbine_aep(x, y) == pytest.approx((power * wind.probability).sum(axis=(1, 2)) * 8760e-9, rel=1e-7)


@pytest.mark.parametrize("wake", ["iea37", "bastankhah2014"])
def test_threads_and_pickling_change_no_bit(wake):
    study = random_study(4, wake, count=70, size=3000.0, n_directions=360)
    x, y = study.layout.x, study.layout.y
    alone = Farm(study, threads=1)
    energy, gradient = alone.turbine_aep_reverse(x, y)
    shared = pickle.loads(pickle.dumps(alone)).variant(threads=3)
    assert np.array_equal(shared.turbine_aep(x, y), alone.turbine_aep(x, y))
    assert np.array_equal(shared.turbine_aep_reverse(x, y)[1], gradient)
    step = np.random.default_rng(0).normal(size=70) * 1e-4
    difference = alone.turbine_aep(x + step, y).sum() - alone.turbine_aep(x - step, y).sum()
    assert 2 * gradient[:70] @ step == pytest.approx(difference, rel=1e-5)
    assert energy == pytest.approx(alone.turbine_aep(x, y), rel=1e-12)


def test_taking_the_speeds_one_block_at_a_time_changes_nothing(monkeypatch):
    study = random_study(1).replace(speed_up=hilly_wind(np.random.default_rng(0)))
    x, y, together = study.layout.x, study.layout.y, Farm(study)
    monkeypatch.setattr(downwind_solver, "_LARGEST_TAPE", 0)
    apart = Farm(study)
    assert apart.speeds(x, y) == pytest.approx(together.speeds(x, y), abs=2e-7)
    assert apart.turbine_aep_reverse(x, y)[1] == pytest.approx(together.turbine_aep_reverse(x, y)[1], rel=1e-6)


def test_a_position_that_is_not_a_number_is_refused():
    with pytest.raises(wf.InputError, match=r"y_turbines\[1\] is nan"):
        Farm(random_study(count=2)).turbine_aep(np.zeros(2), np.array([0, np.nan]))


@given(
    wake=st.sampled_from(["bastankhah2014", "linear-local-madsen", "growth-by-ti", "jensen", "niayifar"]),
    seed=st.integers(0, 999),
    squeeze=st.sampled_from([0.05, 0.4, 1.0]),
    hilly=st.booleans(),
)
def test_skipping_calms_and_rated_winds_changes_no_energy(wake, seed, squeeze, hilly):
    rng = np.random.default_rng(seed)
    study = random_study(seed, MODELS[wake], mixed=seed % 2, speeds=np.arange(0.5, 30, 0.7), shear_exponent=0.02)
    study = study.replace(speed_up=hilly_wind(rng) if hilly and seed % 3 == 0 else None)
    x, y = (each[0] + squeeze * (each - each[0]) for each in (study.layout.x, study.layout.y))
    farm, tangent = Farm(study), np.r_[rng.normal(size=16), 0.0]
    energy = oracle.turbine_aep(study, x + 1e-30j * tangent[:8], y + 1e-30j * tangent[8:16])
    assert farm.turbine_aep(x, y) == pytest.approx(energy.real, rel=1e-7)
    assert farm.turbine_aep_reverse(x, y)[1] @ tangent == pytest.approx(energy.imag.sum() * 1e30, rel=1e-5, abs=1e-8)


def test_a_witness_that_deep_wakes_pull_below_rated_power_is_not_believed():
    study = random_study(wake=MODELS["iea37-linear"].replace(constant_ct=None), count=8, mixed=False)
    study = study.replace(wind=wf.WindRose(270, np.arange(1.0, 26), np.full(25, 0.04)))
    farm, x, y = Farm(study), np.arange(8) * 20.0, np.zeros(8)
    wind, witnesses = fewer_states(study, farm._downwind.turbines, farm._downwind.wind)
    assert wind.gwh_per_watt.sum() == pytest.approx(23 * 0.04 * 8760e-9)
    assert witnesses.likely < witnesses.n_blocks[0]
    assert farm.speeds(x, y)[:, 0, round(wind.speed[0, 4 * witnesses.likely - 1]) - 1].min() < 13
    assert farm.turbine_aep(x, y) == pytest.approx(oracle.turbine_aep(study, x, y).real, rel=1e-7)


@pytest.mark.parametrize("largest_tape", [0, 10**6])
def test_directions_that_need_more_speeds_than_the_last_get_them(largest_tape, monkeypatch):
    """Along the row its wakes are deep, and across it there are none. The tape fills up on the way, too."""
    monkeypatch.setattr(downwind_solver, "_LARGEST_TAPE", largest_tape)
    directions, speeds = [0, 5, 10, 88, 170, 175, 180, 262, 270, 330, 340, 350], np.arange(3, 27, 0.5)
    wind = wf.WindRose(directions, speeds, np.full((12, 48), 1 / 576))
    study = random_study(wake=MODELS["bastankhah2014"], count=30, size=3000.0, mixed=False).replace(wind=wind)
    farm, x, y, tangent = Farm(study), np.arange(30) * 150.0, np.zeros(30), np.random.default_rng(0).normal(size=61)
    energy = oracle.turbine_aep(study, x + 1e-30j * tangent[:30], y + 1e-30j * tangent[30:60], 1 + 1e-30j * tangent[60])
    value, gradient = farm.turbine_aep_reverse(x, y)
    assert value == pytest.approx(energy.real, rel=1e-7)
    assert gradient @ tangent == pytest.approx(energy.imag.sum() * 1e30, rel=1e-5)
    assert np.array_equal(farm.turbine_aep_reverse(x, y)[1], gradient)
    assert farm.turbine_aep(x, y) == pytest.approx(energy.real, rel=1e-7)
