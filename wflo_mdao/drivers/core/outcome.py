"""How a driver's run went, as the user's model judges it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wflo_mdao.drivers.core.session import Session
from wflo_mdao.drivers.model.naming import renamed
from wflo_mdao.drivers.model.shortfall import how_many_fit, largest_layout
from wflo_mdao.plant.feasibility import with_rule
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.search.problem.evaluator import Point
from wflo_mdao.search.runtime.run import Run, Step

_MOST_NAMES = 8
_ADVICE_ON_STILL = "let them move, or mark them as fixed in the layout, which exempts them"


@dataclass(frozen=True)
class Outcome:
    """How a driver's last run went. Objectives are unscaled, in their own units."""

    feasible: bool
    message: str
    evaluator: str  # "kernels" or "model"
    reason: str  # why that evaluator was used
    seed: int
    limits: dict[str, float | None]
    seconds: float
    evaluations: int
    interrupted: bool
    history: tuple[Step, ...]
    layout: Layout | None  # the turbines that are present, if the model has a site
    details: dict[str, Any]  # what the method adds, such as its steps or starts; plain data
    network: Network | None = None  # at sea, the straight links that priced the result; a start for `route_cables`
    fitted: Layout | None = None  # if the study's rules were broken, the most turbines that were found to keep them
    _estimates: dict[str, float] = field(default_factory=dict, repr=False)  # the model's figures with those links
    constraints: tuple[dict[str, Any], ...] = ()  # the limit and the worst entry of each of the user's own


def conclude(session: Session, run: Run, details: dict[str, Any]) -> Outcome:
    """Run the whole model at the run's best design, and return the Outcome as that model judges it."""
    model, settings = session.model, session.resumption.settings
    session.adapter.runs_everything = True
    model.suggest(run.best.links)
    final = model.evaluate(run.best.design)
    layout, history = session.inspection.layout(), list(run.history)
    fitted, is_outermost = None, not session.driver._is_inner
    if faults := _faults(session, run, layout, final):
        message, history = f"no feasible design was found ({'; '.join(faults)})", []
        is_crowded = _broken_rules(session, layout) or _lacks_form(run)
        if is_outermost and model.slots and not session.incurable and is_crowded:
            fitted = largest_layout(session.inspection, run.form.fitting(run, model) if run.form else None)
            message += f"; {how_many_fit(fitted, model.slots.fewest)}"
    else:
        details |= _form_details(session, run, layout)
        if is_outermost:
            final = renamed(model, final, model.space.design_of(session.first_values), session.referee.agrees)
            if layout := session.inspection.layout():
                session.driver._describe(layout)
        ending = "interrupted" if run.budget.interrupted else "finished"
        message = f"{ending} at {session.adapter.objectives[0].name} = {model.sign * final.objective:.8g}"
        if not history or not session.referee.agrees(history[-1].objective, final.objective):
            history.append(Step(run.budget.elapsed, run.budget.evaluations, "final check", final.objective))
    network = Network.straight(layout.x, layout.y, *final.links) if layout and final.links else None
    return Outcome(
        feasible=not faults,
        message=message,
        evaluator="kernels" if run.evaluator.goal else "model",
        reason=session.reason,
        seed=int(settings["seed"]),
        limits={name: settings[name] for name in ("time_limit", "max_evaluations")},
        seconds=session.seconds,
        evaluations=run.budget.evaluations,
        interrupted=run.budget.interrupted,
        history=tuple(step._replace(objective=model.sign * step.objective) for step in history),
        layout=layout,
        details=details,
        network=network,
        fitted=fitted,
        _estimates=session.inspection.figures() if network else {},
        constraints=model.own_constraints(final),
    )


def _form_details(session: Session, run: Run, layout: Layout | None) -> dict[str, Any]:
    """Describe the form of a feasible result, if it must have one, and warn of the turbines that are exempt from it."""
    details = run.form.details(run, layout) if run.form and layout else {}
    if names := details.get("off_lattice"):
        listed = ", ".join(names[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)
        session.warn(f"turbines that may not move are off the lattice, and may stand in its lanes: {listed}")
    return details


def _lacks_form(run: Run) -> bool:
    return run.form is not None and not run.form.holds(run.evaluator, run.best.design)


def _broken_rules(session: Session, layout: Layout | None) -> list[str]:
    """Name each of the study's rules that the layout breaks, with the turbines or receptors that break it most."""
    margins = session.inspection.margins
    return [with_rule(each) for each in margins.violations(layout)] if margins and layout else []


def _faults(session: Session, run: Run, layout: Layout | None, final: Point) -> list[str]:
    """Return the reasons why the model's current design is infeasible. Shapely checks the site's rules."""
    inspection, missed = session.inspection, session.model.missed(final)
    if missed and not np.isfinite(final.objective):
        return [missed]
    if session.incurable:
        return [f"of the turbines that may not move: {'; '.join(session.incurable)}", _ADVICE_ON_STILL]
    if run.form and session.model.slots and _lacks_form(run):
        return [run.form.failure(session.model.slots.fewest)]
    faults = _broken_rules(session, layout)
    if faults and run.form and session.model.slots:  # a free layout may well keep these rules
        faults = [run.form.failure(session.model.slots.fewest), f"in the nearest miss, {faults[0]}", *faults[1:]]
    faults += [f"the model moved turbine {name}, which is fixed" for name in inspection.moved_fixed()[:1]]
    if not np.isfinite(run.best.objective) and not (faults or missed):
        faults.append("no layout has one of the numbers of turbines that were asked for")
    return faults or ([missed] if missed else [])
