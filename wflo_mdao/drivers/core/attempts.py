"""Run a driver's search, and run it again nearer to the user's model if a stand-in misled the first."""

import warnings
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from wflo_mdao.drivers.core.alternation import alternate, warm_up_alternation
from wflo_mdao.drivers.core.choice import choose_evaluator
from wflo_mdao.drivers.core.executors import one_blas_thread
from wflo_mdao.drivers.core.interrupt import interruptible
from wflo_mdao.drivers.core.observer import Observer
from wflo_mdao.drivers.core.session import Session
from wflo_mdao.drivers.core.surrogate import Surrogate
from wflo_mdao.drivers.model.stand_in import KernelsDiffer, Mismatch
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.search.coupling.mending import mend
from wflo_mdao.search.problem.evaluator import Evaluator, with_fixed_count
from wflo_mdao.search.runtime.budget import Budget
from wflo_mdao.search.runtime.first_design import make_feasible, warm_up_repair
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.runtime.workers import Workers

_LEAST_SECOND_CHANCE = 0.25  # of the time limit, for another search after a stand-in has misled the first
_STAND_INS = 3  # the surrogate, the workers' copies and the kernels; a mismatch rules out one of them


def search_until_borne_out(session: Session) -> Run:
    """Return a finished run whose best design the user's model bears out."""
    evaluator, runs = choose_evaluator(session), list[Run]()
    may_use_surrogate = session.resumption.stage in (None, "surrogate")
    for _ in range(_STAND_INS + 1):
        is_surrogate = may_use_surrogate and Surrogate.suits(session, evaluator)
        session.surrogate = Surrogate(session, evaluator) if is_surrogate else None
        try:
            return _attempt(session, evaluator, runs)
        except Mismatch as why:
            evaluator, may_use_surrogate = _after(session, evaluator, why), False
    raise RuntimeError(f"the model did not confirm any search, because {session.reason}")


def _after(session: Session, evaluator: Evaluator, why: Mismatch) -> Evaluator:
    """Give up the stand-in that misled a search, tell the user, and return the evaluator for the next search."""
    session.driver._details.clear()
    session.reason = str(why)
    if session.surrogate and session.findings and not isinstance(why, KernelsDiffer):
        session.say(f"running your components more often, because {why}")
        session.findings = replace(session.findings, is_faithful=False)
        return session.model.with_findings(session.findings)
    if session.uses_copies and not isinstance(why, KernelsDiffer):
        session.copies_differ = True
        session.warn(f"using the model in this process alone, because {why}")
        return evaluator
    session.kernels_differ, session.is_coupled, session.findings = True, False, None
    session.warn(f"using the model evaluator, because {why}")
    return session.model


def _attempt(session: Session, evaluator: Evaluator, runs: list[Run]) -> Run:
    """Search once, and add the run to `runs`. Raise Mismatch if a stand-in differs from the model."""
    driver, model, surrogate, session.uses_copies = session.driver, session.model, session.surrogate, False
    searched = surrogate.evaluator if surrogate else evaluator
    on_kernels = bool(evaluator.goal) or session.is_coupled
    if (fixed := with_fixed_count(searched)).placement:
        warm_up_repair(fixed.placement)
    if session.alternates:
        warm_up_alternation(session)
    else:
        driver._warm_up(fixed)
    pool = nullcontext(Workers()) if session.alternates else driver._workers(searched)
    with pool as workers, one_blas_thread() if on_kernels else nullcontext():
        misled = runs[-1] if runs else None
        run = _new_run(session, searched, workers, misled)
        runs.append(truth := surrogate.follow(run) if surrogate else run)
        stands_in = (on_kernels or session.uses_copies) and not session.incurable
        replay = session.adapter.is_watched and (stands_in or session.alternates)
        truth.observers.append(Observer(session.options["callback"], model, replay))
        truth.observers += [session.referee] * stands_in
        try:
            with interruptible(run.budget):
                _drive(session, run)
            if surrogate:
                with interruptible(budget := _budget(session, misled)):
                    surrogate.finish(run, budget)
        finally:  # whatever went wrong, the best design is not lost
            model.suggest(truth.best.links)
            model.space.set(truth.best.design)
            session.seconds = truth.budget.elapsed + session.seconds * bool(misled)
    if stands_in:
        session.referee.check_best(truth)
    return truth


def _budget(session: Session, misled: Run | None, share: float = 1.0) -> Budget:
    """Return a share of the user's limits. The time that probing took counts as spent."""
    _, seconds, evaluations = session.resumption.settings.values()
    if misled and seconds:
        seconds = max(seconds - session.seconds, _LEAST_SECOND_CHANCE * seconds)
    budget = Budget(seconds and share * seconds, evaluations and max(int(share * evaluations), 1))
    budget.resume(0.0 if misled else session.seconds, 0)
    return budget


def _new_run(session: Session, evaluator: Evaluator, workers: Workers, misled: Run | None) -> Run:
    budget = _budget(session, misled, session.surrogate.share if session.surrogate else 1.0)
    rng = np.random.default_rng(session.resumption.settings["seed"])
    run = Run(evaluator, budget, rng, workers, session.driver._form())
    if misled:
        session.resumption.start_afresh()
        budget.interrupted = misled.budget.interrupted
        if budget.timed or budget.interrupted:  # otherwise the seed alone must fix the result
            run.evaluate(misled.best.design)
    return run


def _drive(session: Session, run: Run) -> None:
    """Resume or repair, then search, and keep the checkpoint up to date."""
    saved, checkpoint = session.resumption.saved, session.resumption.checkpoint
    if session.incurable:
        return
    if (warm := session.resumption.warm_start) is not None and warm.shape == run.best.design.shape:
        run.evaluate(warm)
    if saved:
        run.restore(saved)
    elif make_feasible(run) or session.inspection.spacing_varies:
        if run.best.violation and session.driver._moves_turbines:
            mend(run, run.best, until=0.3)
        if session.driver._uses_gradients:
            run.hold_links()
        run.mark()
    else:
        return
    if checkpoint:
        checkpoint.stage = (
            "surrogate" if session.surrogate else "direct" if session.may_couple or session.alternates else None
        )
        run.observers.append(checkpoint)
    try:
        alternate(session, run) if session.alternates else session.driver._search(run)
    except KeyboardInterrupt:
        run.budget.interrupted = True
    if checkpoint:
        try:
            checkpoint.write(run)
            if not run.budget.interrupted:
                checkpoint.remove_parts()
        except InputError as error:  # the search is done, and its result is worth more than this file
            warnings.warn(str(error), InputWarning, stacklevel=2)
