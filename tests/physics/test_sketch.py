import numpy as np
import pytest

import wflo_mdao as wf
from tests.farms import UTM, random_study, sloping_wind, turbine
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.physics.sketch.strips import STRIP
from wflo_mdao.physics.sketch.tables import sketched, suits_sketch
from wflo_mdao.search.methods.auto.anneal_kernel import Moves, anneal_lifts
from wflo_mdao.search.problem.quick import quick_state
from wflo_mdao.search.problem.site import build_site

NEIGHBOUR = wf.Neighbour(wf.Layout(UTM[0] - [600, 900], UTM[1] + [300, 1200]), turbine(140, 110))


def sketch_of(study):
    model = Farm(study).search_model(study.layout.x, study.layout.y)
    assert suits_sketch(model)
    return model, sketched(model, tuple(UTM))


@pytest.mark.parametrize("n_directions", [5, 12, 16, 72, 360])
@pytest.mark.parametrize("wake", ["iea37", "bastankhah2014"])
def test_the_sketch_loses_what_the_pairwise_model_loses(wake, n_directions):
    study = random_study(n_directions, wake, count=19, size=2500.0, n_directions=n_directions)
    study = study.replace(neighbours=NEIGHBOUR)
    (model, sketch), x, y = sketch_of(study), study.layout.x, study.layout.y
    ideal = Farm(study).ideal_turbine_aep(x, y).sum()
    lost = ideal - quick_state(sketch, build_site(study), x, y)[1]
    assert lost == pytest.approx(ideal - loaded_state(model, x, y)[1], rel=0.015)
    assert sketch.n_headings <= 180


@pytest.mark.parametrize("n_directions", [16, 20, 360])
def test_many_moves_and_swaps_leave_exactly_the_totals_of_a_fresh_state(n_directions):
    study = random_study(0, "iea37", count=19, size=2500.0, n_directions=n_directions).replace(spacing=170)
    sketch, site = sketch_of(study.replace(neighbours=NEIGHBOUR))[1], build_site(study)
    state, energy = quick_state(sketch, site, study.layout.x, study.layout.y)
    stream, unused = new_stream(np.random.default_rng(0)), np.full(39, np.inf)
    energy = anneal_lifts(sketch, site, state, stream, 2000, Moves(0.1), energy, unused, np.zeros(2), None)
    fresh, fresh_energy = quick_state(sketch, site, state.x[:19], state.y[:19])
    totals = (each.total.reshape(-1, sketch.n_columns)[:-1, STRIP:][:, : sketch.n_headings] for each in (state, fresh))
    assert np.abs(state.x[:19] - study.layout.x).min() > 0
    assert np.array_equal(*totals)
    assert energy == pytest.approx(fresh_energy, rel=1e-6)


def test_farms_far_apart_do_not_feel_each_other():
    study = random_study(0, "iea37", count=20, mixed=False, size=2500.0, n_directions=72)
    x, y, sketch, site = study.layout.x, study.layout.y, sketch_of(study)[1], build_site(study)
    twice = sketch._replace(kind=np.tile(sketch.kind, 2))
    both = quick_state(twice, site, np.r_[x, x + 2e5], np.r_[y, y])[1]
    assert both == pytest.approx(2 * quick_state(sketch, site, x, y)[1], rel=1e-6)


def test_what_a_sketch_cannot_show_stays_on_the_pairwise_model():
    study = random_study(0, "iea37", mixed=False)
    uneven = wf.WindRose([0, 47.3, 191.9], [8.0], [[0.3], [0.3], [0.4]])
    above_rated = wf.WindRose([0, 90], [16.0], [[0.5], [0.5]])
    for other in (
        study.replace(wind=uneven),
        study.replace(wind=above_rated),
        study.replace(speed_up=sloping_wind(study)),
    ):
        assert not suits_sketch(Farm(other).search_model())
