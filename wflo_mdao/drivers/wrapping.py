"""What drivers that run another driver share."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from openmdao.core.driver import Driver

from wflo_mdao.drivers.base import LayoutDriver
from wflo_mdao.drivers.model_evaluator import ModelEvaluator
from wflo_mdao.drivers.parallel import ParallelDriver
from wflo_mdao.drivers.slsqp import SLSQPDriver
from wflo_mdao.plant.errors import InputError
from wflo_mdao.search.budget import Allowance, Budget
from wflo_mdao.search.evaluator import Evaluator, Point
from wflo_mdao.search.run import OutOfBudget, Run

_ELSEWHERE = ("executor", "scheduler")  # whose workers may not see our files
_STAY_BEHIND = ("callback", *_ELSEWHERE)


class WrappingDriver(LayoutDriver):
    """Its limits are for all the inner runs together. Limits on the inner driver hold for each run."""

    def __init__(self, driver: Any = None, **options: Any) -> None:
        super().__init__(driver=driver or SLSQPDriver(), **options)

    def _declare_options(self) -> None:
        super()._declare_options()
        self.options.declare("driver", types=Driver, recordable=False, desc="Any OpenMDAO driver; SLSQP by default")

    @property
    def inner(self) -> Any:
        return self.options["driver"]

    def _default_seconds(self) -> float | None:
        is_unlimited = self._inner_is_ours and not (
            self.inner.options["time_limit"] or self.inner.options["max_evaluations"]
        )
        return self.inner._default_seconds() if is_unlimited else None

    @property
    def _inner_is_ours(self) -> bool:
        return isinstance(self.inner, LayoutDriver)

    def _chooses_count(self) -> bool:
        return self._inner_is_ours and self.inner._chooses_count()

    @property
    def _holds_count(self) -> bool:
        """Within each run of the inner driver."""
        return not self._chooses_count()

    def _warm_up(self, evaluator: Evaluator) -> None:
        if self._inner_is_ours:
            if self.inner.options["checkpoint"]:
                raise InputError("give the checkpoint to the outer driver, not to the one that it runs many times")
            self.inner._warm_up(evaluator)

    def _chosen(self, name: str) -> Any:
        own = self.options[name]
        return self.inner._chosen(name) if own is None and self._inner_is_ours and name in ("seed", "workers") else own

    def _handed_down(self, run: Run, part: int, seed: int, workers: int) -> dict[str, Any]:
        """Options for one run of an inner driver of ours. A long one keeps a checkpoint beside ours."""
        options: dict[str, Any] = {"seed": seed, "workers": workers, "disp": False}
        if self.options["evaluator"] != "auto":
            options["evaluator"] = self.options["evaluator"]
        is_long = run.budget.timed or isinstance(self.inner, ParallelDriver | WrappingDriver)
        if self._checkpoint and is_long and not any(self.options[name] for name in _ELSEWHERE if name in self.options):
            options["checkpoint"] = self._checkpoint.part(part)
        return options

    def _relayed(self, run: Run) -> dict[str, Any]:
        """A callback for an inner driver in this process, which keeps our observers and its own going."""
        own = self.inner.options["callback"] if self._inner_is_ours else None

        def relay(progress: Any) -> None:
            if own:
                own(progress)
            run.report()

        return {"callback": relay}

    def _finish_part(self, run: Run, part: int) -> None:
        if self._checkpoint and not run.budget.interrupted:
            self._checkpoint.write(run)
            self._checkpoint.remove_parts(part)


@contextmanager
def lending_model(run: Run) -> Iterator[None]:
    run.model_is_lent = True
    try:
        yield
    finally:
        run.model_is_lent = False


def run_within(
    model: ModelEvaluator, driver: Any, allowance: Allowance, options: dict[str, Any], outer: Budget, hold: bool
) -> int:
    """Run any driver on the model's problem, and return its evaluations. `options` are for drivers of ours.

    With `hold`, the driver cannot change the count.
    """
    hidden = model.space.switch_names if hold else []
    if not isinstance(driver, LayoutDriver):
        return _run_foreign(model, driver, Budget(*allowance), outer, hidden)
    seconds = min(allowance.seconds, driver.options["time_limit"] or math.inf)
    evaluations = min(allowance.evaluations, driver.options["max_evaluations"] or math.inf)
    limits: dict[str, Any] = {
        "time_limit": max(seconds, 1e-6) if seconds < math.inf else None,
        "max_evaluations": max(int(evaluations), 1) if evaluations < math.inf else None,
    }
    if "checkpoint" in options and os.path.exists(options["checkpoint"]):
        limits = dict.fromkeys(limits) | {"resume": True}  # it goes on within the limits that it was given
    with changed(driver.options, options | limits):
        model.adapter.run_inner(driver, lambda run_model: run_model(), hidden)
    assert driver.outcome is not None
    outer.interrupted |= driver.outcome.interrupted
    return driver.outcome.evaluations


def _run_foreign(model: ModelEvaluator, driver: Any, budget: Budget, outer: Budget, hidden: list[str]) -> int:
    """If it has to be stopped, the model is left at its best design, or at its last if none beat its first."""
    seen: dict[str, Point] = {}

    def watch(run_model: Callable[[], None]) -> None:
        if outer.interrupted or not budget.allows():
            raise OutOfBudget
        budget.evaluations += 1
        run_model()
        point = seen["last"] = model.read()
        if not point.violation and point.beats(seen.get("best", seen.setdefault("first", point))):
            seen["best"] = point

    try:
        model.adapter.run_inner(driver, watch, hidden)
    except OutOfBudget:
        if seen:
            model.space.set(seen.get("best", seen["last"]).design)
    return budget.evaluations


@contextmanager
def changed(settings: Any, changes: dict[str, Any]) -> Iterator[None]:
    """Change options, or a dict of settings, for the length of the block."""
    before = {name: settings[name] for name in changes if name in settings}
    try:
        settings.update(changes)
        yield
    finally:
        settings.update(before)
        for name in changes.keys() - before.keys():
            del settings[name]


class Recipe(NamedTuple):
    """How to make a driver again in another process. Recorders, callbacks and executors stay behind."""

    kind: type
    options: dict[str, Any]
    opt_settings: dict[str, Any]

    @classmethod
    def of(cls, driver: Any) -> "Recipe":
        options = {name: value for name, value in driver.options.items() if name not in _STAY_BEHIND}
        options |= {name: cls.of(value) for name, value in options.items() if isinstance(value, Driver)}
        return cls(type(driver), options, dict(getattr(driver, "opt_settings", {})))

    def build(self) -> Any:
        driver = self.kind(**{k: v.build() if isinstance(v, Recipe) else v for k, v in self.options.items()})
        getattr(driver, "opt_settings", {}).update(self.opt_settings)
        return driver
