"""What every layout driver does around its search."""

import warnings
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.driver import Driver

from wflo_mdao.drivers.adapter import Adapter
from wflo_mdao.drivers.executors import one_blas_thread
from wflo_mdao.drivers.goals import NoGoal
from wflo_mdao.drivers.inspection import Inspection
from wflo_mdao.drivers.interrupt import interruptible
from wflo_mdao.drivers.model_evaluator import ModelEvaluator
from wflo_mdao.drivers.observer import Observer
from wflo_mdao.drivers.resuming import Resumption
from wflo_mdao.physics.threads import available_cores
from wflo_mdao.plant.errors import InputError, InputWarning
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.budget import Budget
from wflo_mdao.search.checkpoint import fingerprint
from wflo_mdao.search.evaluator import Evaluator, Point, with_fixed_count
from wflo_mdao.search.run import Run, Step
from wflo_mdao.search.start import make_feasible, warm_up_repair
from wflo_mdao.search.workers import Workers


@dataclass(frozen=True)
class Outcome:
    """How a driver's last run went. Objectives are unscaled, in their own units."""

    feasible: bool
    message: str
    evaluator: str  # "kernels" or "model"
    seed: int
    limits: dict[str, float | None]
    seconds: float
    evaluations: int
    interrupted: bool
    history: tuple[Step, ...]
    layout: Layout | None  # the turbines that are present, if the model has a site
    details: dict[str, Any]  # what the method adds, such as its steps or starts; plain data


class LayoutDriver(Driver):
    """Subclasses provide `_search`, and `_warm_up` if their kernels should compile before the clock starts."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for feature in ("optimization", "gradients", "inequality_constraints", "equality_constraints"):
            self.supports[feature] = True
        self.supports["two_sided_constraints"] = True
        self.supports["integer_design_vars"] = self.supports["distributed_design_vars"] = False
        self.outcome: Outcome | None = None
        self._details: dict[str, Any] = {}
        self._began_at: dict[str, str] = {}  # by the design that the last run left in the model

    def _declare_options(self) -> None:
        declare, number = self.options.declare, (int, float, np.number)
        declare("time_limit", None, types=number, check_valid=positive, desc="Seconds of search, without start-up")
        declare("max_evaluations", None, types=(int, np.integer), lower=1, desc="Layouts to score, whole or by a move")
        declare("seed", None, types=(int, np.integer), lower=0, desc="Without a time limit it fixes the result")
        declare("workers", None, types=int, lower=1, desc="Cores to use; all by default")
        declare("evaluator", "auto", values=("auto", "kernels", "model"), desc="What scores a design")
        declare("constraint_tolerance", 1e-6, lower=0.0, desc="On the model's own constraints, as they are scaled")
        declare("checkpoint", None, types=(str, PathLike), recordable=False, desc="A file to keep the state in")
        declare("resume", False, types=bool, desc="Go on from the checkpoint")
        declare("callback", None, allow_none=True, recordable=False, desc="Called with a Progress as the search goes")
        declare("disp", True, types=bool, desc="Print which evaluator runs, and how the search ended")

    def _search(self, run: Run) -> None:
        raise NotImplementedError

    def _chooses_count(self) -> bool:
        """If not, it keeps the turbines that are present at the start."""
        return False

    def _warm_up(self, evaluator: Evaluator) -> None:
        """Call each kernel that `_search` will, at next to no cost. This evaluator's count is fixed."""
        if evaluator.goal:
            evaluator.linearise(evaluator.start)

    def _get_name(self) -> str:
        return type(self).__name__

    def get_exit_status(self) -> str:
        if self.outcome is None:
            return "FAIL"
        return "INFEASIBLE" if not self.outcome.feasible else "INTERRUPTED" if self.outcome.interrupted else "SUCCESS"

    def run(self) -> bool:
        """Leave the model at the best design found. Returns whether that is infeasible."""
        self.result.reset()
        self.outcome, self._details = None, {}
        self._adapter = adapter = _checked(Adapter(self))
        self._cores = self._chosen("workers") or available_cores()
        self._inspection = inspection = Inspection(adapter, self._cores, self._chooses_count())
        if inspection.space.hidden:
            message = (
                f"{self._get_name()} keeps the count of turbines; to choose it, wrap it in TurbineCountSweepDriver"
            )
            warnings.warn(message, om.DriverWarning, stacklevel=2)
        if inspection.study:
            inspection.study.check_capacity()
        model = ModelEvaluator(adapter, inspection, self.options["constraint_tolerance"])
        evaluator = self._choose_evaluator(inspection, model)
        self._model_evaluator = model
        start = fingerprint(adapter.get_design())
        start = self._began_at.get(start, start) if self.options["resume"] else start
        resumption = Resumption(self, adapter, inspection, self._default_seconds(), start)
        self._checkpoint = resumption.checkpoint
        fixed = with_fixed_count(evaluator)
        if fixed.placement:
            warm_up_repair(fixed.placement)
        model.evaluate(model.start)
        if moved := inspection.moved_fixed():
            raise InputError(f"turbine {moved[0]} is fixed, but the model computes another position for it")
        self._warm_up(fixed)
        with self._workers(evaluator) as workers, nullcontext() if evaluator is model else one_blas_thread():
            seed, seconds, evaluations = resumption.settings.values()
            run = Run(evaluator, Budget(seconds, evaluations), np.random.default_rng(seed), workers)
            replay = adapter.is_watched and (evaluator is not model or workers.elsewhere)
            run.observers.append(Observer(self.options["callback"], model, replay))
            try:
                with interruptible(run.budget):
                    self._drive(run, resumption)
            finally:  # whatever went wrong, the best design is not lost
                inspection.space.set(run.best.design)
            seconds = run.budget.elapsed
        final = model.evaluate(run.best.design)
        layout = inspection.layout()
        faults, self._began_at = _faults(inspection, layout, final), {fingerprint(adapter.get_design()): start}
        if faults:
            message = f"no feasible design was found ({'; '.join(faults)})"
        else:
            ending = "interrupted" if run.budget.interrupted else "finished"
            message = f"{ending} at {adapter.objectives[0].name} = {model.sign * final.objective:.8g}"
        self.outcome = Outcome(
            feasible=not faults,
            message=message,
            evaluator="model" if evaluator is model else "kernels",
            seed=int(seed),
            limits={name: resumption.settings[name] for name in ("time_limit", "max_evaluations")},
            seconds=seconds,
            evaluations=run.budget.evaluations,
            interrupted=run.budget.interrupted,
            history=tuple(step._replace(objective=model.sign * step.objective) for step in run.history),
            layout=layout,
            details=self._details,
        )
        self._say(f"{message}, after {run.budget.evaluations:,} evaluations in {seconds:.1f} s")
        return bool(faults)

    def _drive(self, run: Run, resumption: Resumption) -> None:
        if resumption.saved:
            run.restore(resumption.saved)
        elif make_feasible(run):
            run.mark()
        else:
            return
        if resumption.checkpoint:
            run.observers.append(resumption.checkpoint)
        try:
            self._search(run)
        except KeyboardInterrupt:
            run.budget.interrupted = True
        if resumption.checkpoint:
            try:
                resumption.checkpoint.write(run)
                if not run.budget.interrupted:
                    resumption.checkpoint.remove_parts()
            except InputError as error:  # the search is done, and its result is worth more than this file
                warnings.warn(str(error), InputWarning, stacklevel=2)

    def _chosen(self, name: str) -> Any:
        """An option's value. A driver that wraps another may take it from there."""
        return self.options[name]

    def _default_seconds(self) -> float | None:
        """The time limit if no limit of either kind is given."""
        return None

    def _workers(self, evaluator: Evaluator) -> AbstractContextManager[Workers]:
        return nullcontext(Workers())

    def _choose_evaluator(self, inspection: Inspection, model: ModelEvaluator) -> Evaluator:
        asked = self.options["evaluator"]
        kernels, reason = None, "that was asked for"
        if asked != "model":
            try:
                kernels = model.with_goal(inspection.goal())
                reason = "the problem is the group's own objective, spacing and boundary"
            except NoGoal as why:
                reason = str(why)
        if asked == "kernels" and kernels is None:
            raise InputError(f"{self._get_name()}: the kernel evaluator cannot be used, because {reason}")
        self._say(f"using the {'kernel' if kernels else 'model'} evaluator, because {reason}")
        return kernels or model

    def _say(self, message: str) -> None:
        if self.options["disp"]:
            print(f"{self._get_name()}: {message}")


def positive(name: str, value: Any) -> None:
    if value is not None and not 0 < value < np.inf:
        raise InputError(f"{name} is {value}, but must be a finite number above 0")


def _checked(adapter: Adapter) -> Adapter:
    if sum(map(len, adapter.objectives)) != 1:
        raise InputError("this driver needs exactly one scalar objective")
    if not adapter.design_variables:
        raise InputError("the problem has no design variables; add x_turbines and y_turbines")
    return adapter


def _faults(inspection: Inspection, layout: Layout | None, final: Point) -> list[str]:
    """Why the design that the model now holds is infeasible: by shapely for the site, else by the model."""
    if not np.isfinite(final.objective):
        return ["the model failed, or gave values that are not finite"]
    faults = inspection.study.violations_of(layout) if inspection.study and layout else []
    faults += [f"the model moved turbine {name}, which is fixed" for name in inspection.moved_fixed()[:1]]
    return faults or ([f"a constraint is missed by {final.violation:.3g}, as scaled"] if final.violation else [])
