import numpy as np
import pytest

from tests.farms import UTM, random_study
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.search.methods.auto.anneal import Chain, QuickProblem, Scored, anneal_task
from wflo_mdao.search.problem.site import build_site
from wflo_mdao.search.runtime.budget import Allowance
from wflo_mdao.search.starts.repair import settle


def annealed(study, model, moves, seed=0):
    site, stream = build_site(study), new_stream(np.random.default_rng(seed))
    x, y = study.layout.x.copy(), study.layout.y.copy()
    assert settle(site, stream, x, y, attempts=20)
    return anneal_task(
        QuickProblem(model, site), Chain(Scored(0, x, y), 0.02), (0, 1), stream, Allowance(np.inf, moves)
    )


def test_incremental_and_full_scores_agree_after_many_moves():
    study = random_study(0, "iea37", count=12, size=2500.0, n_directions=36)
    farm = Farm(study)
    last, best, moves = annealed(study, farm.pair_model, 100_000)
    assert moves == 100_000
    assert best.energy > farm.turbine_aep(study.layout.x, study.layout.y).sum()
    for layout in (last, best):
        assert layout.energy == pytest.approx(farm.turbine_aep(layout.x, layout.y).sum(), rel=1e-7)
        assert not study.violations(layout.x, layout.y)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("wake", "error"), [("iea37", 1e-3), ("bastankhah2014", 0.02)])  # 8 % without the fit
def test_the_search_model_follows_the_true_one_away_from_where_it_was_fitted(wake, error, seed):
    study = random_study(1, wake, count=20, size=2500.0, n_directions=72)
    farm = Farm(study)
    best = annealed(study, farm.search_model(study.layout.x, study.layout.y), 8000, seed)[1]
    ideal, true = farm.ideal_turbine_aep(best.x, best.y).sum(), farm.turbine_aep(best.x, best.y).sum()
    assert ideal - best.energy == pytest.approx(ideal - true, rel=error)


# fmt: off
ANNEALED_X = [
    1970.1, 2500.0, 1554.0, 0.0, 606.3, 2500.0, 0.0, 0.0, 2500.0, 1178.9, 596.2, 2223.8, 1959.2, 2675.6,
    2657.3, 1245.8, 849.3, 0.0, 0.0, 1146.0,
]
ANNEALED_Y = [
    2044.3, 0.0, 749.5, 1108.8, 0.0, 1125.0, 550.5, 2250.0, 543.1, 2485.8, 2369.2, 2749.3, 0.0, 1987.6,
    2540.0, 0.0, 674.8, 0.0, 1690.5, 1446.5,
]
# fmt: on


def test_the_search_model_keeps_its_accuracy_at_one_annealed_layout():
    """The error differs from layout to layout, so this layout is fixed."""
    study = random_study(1, "bastankhah2014", count=20, size=2500.0, n_directions=72)
    farm, x, y = Farm(study), UTM[0] + np.array(ANNEALED_X), UTM[1] + np.array(ANNEALED_Y)
    quick = loaded_state(farm.search_model(study.layout.x, study.layout.y), x, y)[1]
    ideal, true = farm.ideal_turbine_aep(x, y).sum(), farm.turbine_aep(x, y).sum()
    assert ideal - quick == pytest.approx(ideal - true, rel=1e-3)
