"""Run an inner OpenMDAO driver on an outer driver's model, within the outer driver's budget."""

import math
import os
import signal
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import openmdao.api as om

from wflo_mdao.drivers.model.evaluator import ModelEvaluator
from wflo_mdao.search.problem.evaluator import Point
from wflo_mdao.search.runtime.budget import Allowance, Budget
from wflo_mdao.search.runtime.run import OutOfBudget, Run


@contextmanager
def lending_model(run: Run) -> Iterator[None]:
    """Keep a run's observers from running the model while an inner driver uses it."""
    run.model_is_lent = True
    try:
        yield
    finally:
        run.model_is_lent = False


def run_within(
    model: ModelEvaluator, driver: Any, allowance: Allowance, options: dict[str, Any], outer: Budget, hidden: list[str]
) -> int:
    """Run an inner driver on the model within an allowance, and return the number of evaluations that it used.

    `options` apply only to a LayoutDriver. Their entry `findings` spares the driver its own probing. The driver does
    not see the design variables that are `hidden`.
    """
    if not hasattr(driver, "_handed_findings"):  # it is no LayoutDriver
        return _run_foreign(model, driver, Budget(*allowance), outer, hidden)
    seconds = min(allowance.seconds, driver.options["time_limit"] or math.inf)
    evaluations = min(allowance.evaluations, driver.options["max_evaluations"] or math.inf)
    limits: dict[str, Any] = {
        "time_limit": max(seconds, 1e-6) if seconds < math.inf else None,
        "max_evaluations": max(int(evaluations), 1) if evaluations < math.inf else None,
    }
    if "checkpoint" in options and os.path.exists(options["checkpoint"]):
        limits = dict.fromkeys(limits) | {"resume": True}  # it goes on within the limits that it was given
    options = options | limits
    handed = {"_handed_findings": options.pop("findings", None), "_is_inner": True}
    with changed(vars(driver), handed), changed(driver.options, options):
        model.adapter.run_inner(driver, lambda run_model: run_model(), hidden)
    assert driver.outcome is not None
    outer.interrupted |= driver.outcome.interrupted
    return driver.outcome.evaluations


def _run_foreign(model: ModelEvaluator, driver: Any, budget: Budget, outer: Budget, hidden: list[str]) -> int:
    """Run a driver that is not a LayoutDriver within a budget, and return the number of evaluations.

    If the driver has to be stopped, the model is left at its best design, or at its last if none beat its first.
    """
    seen: dict[str, Point] = {}

    def watch(run_model: Callable[[], None]) -> None:
        if outer.interrupted or not budget.allows():
            raise OutOfBudget
        budget.evaluations += 1
        run_model()
        point = seen["last"] = model.read()
        if not point.violation and point.beats(seen.get("best", seen.setdefault("first", point))):
            seen["best"] = point

    handler, start = signal.getsignal(signal.SIGINT), model.space.get()
    try:
        model.adapter.run_inner(driver, watch, hidden)
    except OutOfBudget:
        if seen:
            model.space.set(seen.get("best", seen["last"]).design)
    else:
        if not driver.result.success and np.allclose(model.space.get(), start, rtol=0, atol=1e-9):
            message = f"the inner {type(driver).__name__} failed without leaving its start; run it alone to see why"
            warnings.warn(message, om.DriverWarning, stacklevel=2)
    finally:  # OpenMDAO's pyOptSparseDriver leaves its own handler of Ctrl-C behind if it is stopped
        if handler is not None and signal.getsignal(signal.SIGINT) is not handler:
            signal.signal(signal.SIGINT, handler)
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
