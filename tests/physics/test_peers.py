from itertools import product

import numpy as np
import pytest

import wflo_mdao as wf
from tests.farms import hilly_wind, random_study
from tests.peers import pywake_inputs, pywake_model
from wflo_mdao.physics.external.floris import floris_model
from wflo_mdao.physics.farm import Farm

GAUSSIAN = [
    {},
    {"superposition": "linear"},
    {"superposition": "linear", "deficit_scale": "local"},
    {"induction": "madsen", "expansion": 0.05, "ceps": 0.25},
]


# Jensen with one type only: PyWake counts a wake that lies within a larger rotor as covering all of it.
@pytest.mark.parametrize(
    ("settings", "mixed"), [*product(GAUSSIAN, [False, True]), ({"preset": "jensen"}, False)], ids=str
)
def test_against_pywake(settings, mixed):
    pytest.importorskip("py_wake")
    for seed in range(3):
        study = random_study(seed, wf.WakeModel(**settings), count=20, mixed=mixed, size=2500.0, n_directions=24)
        study = study.replace(speed_up=hilly_wind(np.random.default_rng(0), 2500.0) if seed == 2 else None)
        theirs = pywake_model(study)(**pywake_inputs(study))
        farm, x, y = Farm(study), study.layout.x, study.layout.y
        assert farm.speeds(x, y) == pytest.approx(theirs.WS_eff.values, abs=1e-6)
        assert farm.turbine_aep(x, y) == pytest.approx(theirs.aep().sum(["wd", "ws"]).values, rel=1e-6)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_bastankhah2016_against_floris(seed, mixed):
    pytest.importorskip("floris")
    intensity = np.random.default_rng(seed).uniform(0.04, 0.14, (10, 5))
    study = random_study(seed, "bastankhah2016", count=20, mixed=mixed, size=2500.0, turbulence_intensity=intensity)
    theirs = floris_model(study, curl_hybrid=False)
    theirs.run()
    ours = Farm(study).speeds(study.layout.x, study.layout.y)
    error = np.abs(ours.reshape(20, -1).T - theirs.turbine_average_velocities).max(axis=1)
    # FLORIS tests its 2 D limit on added turbulence at each rotor point, and we test it at the hub.
    straddling = np.ptp(theirs.core.flow_field.turbulence_intensity_field_sorted, axis=(2, 3)).any(axis=1)
    assert straddling.mean() < 0.5
    assert error[~straddling].max() < 1e-6
    assert error.max() < 1e-3
