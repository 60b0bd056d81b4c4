"""Choose what scores designs in a search: the kernels, the kernels with the user's components, or the whole model."""

import math
import time
from dataclasses import replace

import numpy as np

from wflo_mdao.drivers.core.session import Session
from wflo_mdao.drivers.model.goals import NoGoal
from wflo_mdao.drivers.model.stand_in import Mismatch
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.search.probing.findings import probe, refitted
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.rest import Findings
from wflo_mdao.search.runtime.first_design import warm_up_repair
from wflo_mdao.search.starts.random_design import random_design


def choose_evaluator(session: Session) -> Evaluator:
    """Return the quickest evaluator that the model's structure allows and its values bear out, and tell the user."""
    asked, model, chosen = session.options["evaluator"], session.model, None
    session.reason = "that was asked for"
    try:
        if asked != "model":
            chosen = _kernels(session)
        if asked == "kernels" and chosen is None:
            raise InputError(f"{session.name}: the kernel evaluator cannot be used, because {session.reason}")
        if asked == "auto" and chosen is None and session.may_couple:
            chosen = _coupled(session)
    finally:
        model.suggest(None)
        model.space.set(model.start)
    if session.alternates and asked == "auto":
        session.reason = f"{', '.join(model.space.other_names)} and the layout must be optimised by turns"
    session.is_coupled = bool(chosen and session.findings and session.findings.takes_yields)
    kind = "kernel" if chosen and chosen.goal else "model"
    line = f"using the {kind} evaluator{' on the wakes of the kernels' * session.is_coupled}, because {session.reason}"
    (session.warn if session.kernels_differ else session.say)(line)
    return chosen or model


def _kernels(session: Session) -> Evaluator | None:
    try:
        kernels = session.model.with_goal(session.inspection.goal())
        _check(session, kernels)
    except (NoGoal, Mismatch) as why:
        session.reason, session.kernels_differ = str(why), isinstance(why, Mismatch)
        return None
    rules = "spacing, boundary and limits" if kernels.slots and kernels.slots.whole.limits else "spacing and boundary"
    session.reason = f"the problem is the group's own objective, {rules}"
    return kernels


def _coupled(session: Session) -> Evaluator | None:
    """Probe the user's part of the model, and return an evaluator that follows the findings."""
    if (findings := _findings(session)) is None:
        return None
    if findings.takes_yields:
        try:
            _check(session, evaluator := session.model.with_findings(findings))
        except Mismatch as why:
            session.reason, session.kernels_differ = str(why), True
            findings = replace(findings, takes_yields=False, cost=None, is_faithful=False)
        else:
            session.reason = f"{session.reason}; {findings.summary}" if session.kernels_differ else findings.summary
            session.findings = findings
            return evaluator
    elif findings.summary:
        session.reason += f"; {findings.summary}"
    session.findings = findings
    return session.model.with_findings(findings)


def _findings(session: Session) -> Findings | None:
    model, slots, limits = session.model, session.model.slots, session.resumption.settings
    if slots is None or 2 * len(slots.whole.site.movable) + len(slots.switches) != len(model.start):
        return None
    if not model.placement:
        most = max(slots.most_that_may_fit(), slots.fewest)
        model = model.at_count_of(random_design(model, model.start, np.random.default_rng(0), most))
    placement, rest = model.placement, model.rest()
    assert placement is not None
    assert model.slots is not None
    if not (rest.takes_yields or rest.constraints) or not rest.keeps_yields():
        return None
    if handed := session.driver._handed_findings:
        return refitted(handed, rest, placement)
    warm_up_repair(placement)  # the clock starts after compiling
    placement.farm.turbine_aep(placement.x, placement.y)
    started, boxes = time.monotonic(), model.slots.boxes(len(placement.x), model.lower, model.upper)
    findings = probe(rest, placement, boxes, limits["time_limit"] or math.inf, limits["max_evaluations"] or math.inf)
    session.seconds += time.monotonic() - started
    return findings


def _check(session: Session, stand_in: Evaluator) -> None:
    saved = session.resumption.saved
    if not session.incurable:
        session.referee.check_kernels(stand_in, *([saved["latest"]["design"]] if saved else []))
