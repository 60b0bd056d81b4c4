"""What drivers that run another driver share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from openmdao.core.driver import Driver

from wflo_mdao.drivers.adapter import Adapter
from wflo_mdao.drivers.base import LayoutDriver
from wflo_mdao.drivers.slsqp import SLSQPDriver
from wflo_mdao.plant.errors import InputError
from wflo_mdao.search.budget import Allowance, Budget
from wflo_mdao.search.evaluator import Evaluator
from wflo_mdao.search.run import OutOfBudget, Run

_STAY_BEHIND = ("callback", "executor", "scheduler")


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

    def _warm_up(self, evaluator: Evaluator) -> None:
        if self._inner_is_ours:
            if self.inner.options["checkpoint"]:
                raise InputError("give the checkpoint to the outer driver, not to the one that it runs many times")
            self.inner._warm_up(evaluator)

    def _handed_down(self, seed: int, workers: int) -> dict[str, Any]:
        """Options for one run of an inner driver of ours."""
        options = {"seed": seed, "workers": workers, "disp": False}
        return options | ({} if self.options["evaluator"] == "auto" else {"evaluator": self.options["evaluator"]})


@contextmanager
def lending_model(run: Run) -> Iterator[None]:
    run.model_is_lent = True
    try:
        yield
    finally:
        run.model_is_lent = False


def run_within(adapter: Adapter, driver: Any, allowance: Allowance, options: dict[str, Any], outer: Budget) -> int:
    """Run any driver on the adapter's problem, and return its evaluations. `options` are for drivers of ours."""
    if isinstance(driver, LayoutDriver):
        seconds = min(allowance.seconds, driver.options["time_limit"] or math.inf)
        evaluations = min(allowance.evaluations, driver.options["max_evaluations"] or math.inf)
        limits = {
            "time_limit": max(seconds, 1e-6) if seconds < math.inf else None,
            "max_evaluations": max(int(evaluations), 1) if evaluations < math.inf else None,
        }
        with changed(driver.options, options | limits):
            adapter.run_inner(driver, lambda: None)
        assert driver.outcome is not None
        outer.interrupted |= driver.outcome.interrupted
        return driver.outcome.evaluations
    budget = Budget(*allowance)

    def count() -> None:
        if outer.interrupted or not budget.allows():
            raise OutOfBudget
        budget.evaluations += 1

    with suppress(OutOfBudget):
        adapter.run_inner(driver, count)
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
