import numpy as np

import wflo_mdao as wf
from tests.farms import random_study, solved, violations
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.search.methods.auto import race
from wflo_mdao.search.methods.auto.anneal import QuickProblem, Scored
from wflo_mdao.search.methods.auto.splicing import spliced
from wflo_mdao.search.problem.site import build_site
from wflo_mdao.search.starts.repair import settle


def test_a_splice_is_feasible_takes_from_both_parents_and_keeps_types_and_fixed_turbines():
    study, rng = random_study(0, "iea37", count=20, size=6000.0), np.random.default_rng(0)
    site, kind = build_site(study, np.arange(2, 20)), study.layout.types
    first = np.array([study.layout.x, study.layout.y])
    assert settle(build_site(study), new_stream(rng), *first, attempts=5)
    second = first + np.r_[0, 0, np.ones(18)] * rng.normal(0, 2000, (2, 20))
    assert settle(site, new_stream(rng), *second, attempts=5)
    quick = QuickProblem(Farm(study).search_model(), site)
    for _ in range(10):
        x, y = spliced(quick, Scored(0, *first), Scored(0, *second), rng)
        assert not study.violations(x, y)
        assert np.array_equal([x[:2], y[:2]], first[:, :2])
        for parent in (first, second):
            own, source = np.nonzero((x[2:, None] == parent[0, 2:]) & (y[2:, None] == parent[1, 2:]))
            assert (kind[2:][own] == kind[2:][source]).sum() >= 1
            assert (kind[2:][own] != kind[2:][source]).sum() <= 1  # two may share a corner of the site


def test_a_run_that_splices_is_repeatable_on_any_number_of_workers(monkeypatch):
    splices = []
    monkeypatch.setattr(race, "_RESTART_MOVES", 100)
    monkeypatch.setattr(race, "_BRIEF_MOVES", 1000)  # so short a trial of heat always wins
    monkeypatch.setattr(race, "spliced", lambda *given: splices.append(0) or spliced(*given))
    study = random_study(3, "iea37", count=9)
    drivers = (wf.AutoDriver(disp=False, max_evaluations=30_000, seed=1, workers=workers) for workers in (1, 2))
    one, two = (solved(wf.layout_problem(study, driver)) for driver in drivers)
    assert splices
    assert np.array_equal(one["x_turbines"], two["x_turbines"])
    assert not violations(study, one)
