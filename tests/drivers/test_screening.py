"""Screening on the quick model, which the small farms of the other tests do without unless they ask for it."""

import json
import pickle
import time
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import (
    EVERY_DRIVER,
    add_margins,
    hilly_wind,
    random_study,
    ranged_study,
    solved,
    with_fixed,
    with_neighbours,
)
from wflo_mdao.cli.methods import build_driver
from wflo_mdao.physics.farm import Farm
from wflo_mdao.physics.pairwise.baseline import Baseline
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.search.methods.grs import screening
from wflo_mdao.search.runtime import checkpoint

pytestmark = pytest.mark.filterwarnings("ignore:.*found no layout better")

METHODS = ["grs", "loga", "greedy", "sweep", "grid-ga", "boundary-grid"]
STUDY = with_neighbours(with_fixed(random_study(0, count=7, mixed=False)))
OPTIONS = {"max_evaluations": 300, "seed": 1, "workers": 1, "disp": False, "screening": True}


class ByPickle(Executor):
    """Run each task on copies of its arguments, as another process would."""

    def submit(self, task, *arguments):
        task, arguments = pickle.loads(pickle.dumps((task, arguments)))
        (future := Future()).set_result(task(*arguments))
        return future


def run(method, study=STUDY, objective="aep", **options):
    return solved(wf.layout_problem(study, EVERY_DRIVER[method](**OPTIONS | options), objective=objective))


@pytest.fixture
def true_scores(monkeypatch):
    """The farm's energy in each evaluation of the true model."""
    scores, turbine_aep = [], Farm.turbine_aep

    def recorded(farm, x, y):
        scores.append((yields := turbine_aep(farm, x, y)).sum())
        return yields

    monkeypatch.setattr(Farm, "turbine_aep", recorded)
    return scores


def test_a_layout_scored_from_a_baseline_has_the_yields_of_one_scored_afresh():
    rng = np.random.default_rng(0)
    study = with_neighbours(random_study(0, count=30, size=3000.0)).replace(speed_up=hilly_wind(rng, 3000.0))
    model, (x, y) = Farm(study).search_model(), (study.layout.x, study.layout.y)
    baseline, changes = Baseline(model, x[:26], y[:26]), set()
    for _ in range(40):
        kept = rng.permutation(np.flatnonzero(rng.random(30) < np.where(np.arange(30) < 26, 0.96, 0.3)))
        steps = rng.normal(0, 300, (2, len(kept))) * (rng.random(len(kept)) < rng.choice([0.05, 0.05, 0.5]))
        places, kinds = np.array([x[kept], y[kept]]) + steps, model.kind[kept]
        if rng.random() < 0.2:
            kinds[0] = 1 - kinds[0]
        afresh = loaded_state(model._replace(kind=np.r_[kinds, model.kind[30:]]), *places)[0].energy.sum(axis=1)
        assert baseline.yields(*places, kinds) == pytest.approx(afresh[: len(kept)], rel=1e-5)
        changes.add(np.sign(len(kept) - 26))
    assert changes == {-1, 0, 1}


@pytest.mark.parametrize("method", METHODS)
def test_screening_spares_the_true_model_and_reports_only_its_scores(method, true_scores):
    limit = 70 if method == "sweep" else 300  # short of convergence, after which the true model takes over
    outcome = run(method, random_study(0, count=7, mixed=False), max_evaluations=limit).driver.outcome
    assert outcome.feasible
    assert len(true_scores) < 0.45 * outcome.evaluations <= 0.45 * limit
    assert outcome.history[-1].stage not in ("start", "repair")
    for step in outcome.history:
        assert np.abs(np.array(true_scores) / abs(step.objective) - 1).min() < 1e-12
    if method == "boundary-grid":
        assert "boundary_grid" in outcome.details


@pytest.mark.parametrize("method", METHODS)
def test_a_screened_run_is_the_same_on_other_workers_and_after_a_resume(method, monkeypatch):
    study, objective = (STUDY, "aep") if method in ("grs", "loga") else (ranged_study(), "profit")
    file, written, marked = Path("state.json"), [], []

    def keep_each_mark(self, search):
        if not marked or marked[-1] is not search.saved()["marked"]:
            marked.append(search.saved()["marked"])
            self.write(search)
            written.append(file.read_bytes())

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint.Checkpoint, "__call__", keep_each_mark)
        unbroken = run(method, study, objective, checkpoint=file, max_evaluations=120)
    for index, elsewhere in ((len(written) // 3, {"executor": ByPickle(), "workers": 3}), (-2, {})):
        file.write_bytes(written[index])
        resumed = run(method, study, objective, checkpoint=file, resume=True, max_evaluations=120, **elsewhere)
        assert np.array_equal(resumed["x_turbines"], unbroken["x_turbines"])
        assert resumed.driver.outcome.evaluations == unbroken.driver.outcome.evaluations


@pytest.mark.parametrize("method", ["grs", "loga", "greedy"])
def test_screening_keeps_a_constraint_of_the_users_on_the_whole_layout(method, true_scores):
    problem = om.Problem(driver=EVERY_DRIVER[method](**OPTIONS))
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=STUDY, fused=True), promotes=["*"])
    x = {"val": STUDY.layout.x, "units": "m"}
    spread = om.ExecComp("spread = sum((x_turbines - sum(x_turbines) / 7) ** 2) / 7e5", x_turbines=x)
    problem.model.add_subsystem("user", spread, promotes=["*"])
    problem.model.add_design_var("x_turbines")
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("aep", scaler=-1)
    problem.model.add_constraint("spread", upper=1.5)
    add_margins(problem.model)
    outcome = solved(problem).driver.outcome
    assert outcome.feasible
    assert problem["spread"][0] < 1.5 + 1e-5
    assert outcome.history[-1].objective != outcome.history[0].objective
    assert len(true_scores) < 0.6 * outcome.evaluations


def test_by_default_only_a_large_farm_is_screened_and_a_checkpoint_keeps_the_papers_form(true_scores):
    def true_share(study, **options):
        true_scores.clear()
        evaluations = run("loga", study, max_evaluations=60, **options).driver.outcome.evaluations
        return len(true_scores) / evaluations

    large = random_study(0, count=40, mixed=False, size=5000.0, n_directions=360)
    assert true_share(STUDY, screening=None) > 0.9
    assert true_share(large, screening=None) < 0.4
    assert true_share(large, screening=False, checkpoint="state.json") > 0.9
    content = json.loads(Path("state.json").read_text())["content"]
    del content["identity"]["screening"]  # as in release 0.1.0
    content["run"]["marked"]["evaluations"] = 0
    whole = {"format_version": 1, "sha256": checkpoint._digest(json.dumps(content)), "content": content}
    Path("state.json").write_text(json.dumps(whole))
    assert true_share(large, screening=None, checkpoint="state.json", resume=True) > 0.9


@pytest.mark.parametrize(
    ("driver", "option", "value"), [(wf.LOGADriver, "population", 100), (wf.GRSDriver, "distances", 4)]
)
def test_a_default_that_depends_on_the_form_is_recorded_as_in_the_release(driver, option, value):
    solved(wf.layout_problem(STUDY, driver(checkpoint="state.json", **OPTIONS | {"max_evaluations": 5})))
    assert json.loads(Path("state.json").read_text())["content"]["identity"][option] == value


def test_screening_that_cannot_be_done_is_not_ignored():
    with pytest.warns(om.DriverWarning, match="cannot screen"):
        run("grs", evaluator="model", max_evaluations=10)
    with pytest.raises(wf.InputError, match="pareto does not go with screening"):
        run("loga", pareto=True)
    with pytest.raises(wf.InputError, match="--screening does not go with --method auto"):
        build_driver("auto", None, False, screening=False)
    assert build_driver("grs", None, False, 2, screening=False).inner.options["screening"] is False


def test_the_time_limit_cuts_a_batch_of_grs_short_even_if_evaluations_are_limited_too(monkeypatch):
    moves, clock, search = [], time.monotonic, screening.search_incrementally
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000 * len(moves))
    monkeypatch.setattr(screening, "BATCH", 1)
    monkeypatch.setattr(screening, "search_incrementally", lambda *given: moves.append(1) or search(*given))
    assert run("grs", time_limit=500, max_evaluations=10**6, individuals=1).driver.outcome.evaluations < 5
    assert len(moves) == 2  # one of them compiles the kernel
