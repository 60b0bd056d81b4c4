import numpy as np
import pytest

from tests.farms import random_study
from wflo_mdao.physics.farm import Farm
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
