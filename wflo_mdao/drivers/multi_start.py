"""Any driver from many starts."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from wflo_mdao.drivers.adapter import Adapter
from wflo_mdao.drivers.executors import process_workers
from wflo_mdao.drivers.interrupt import interruptible
from wflo_mdao.drivers.parallel import ParallelDriver
from wflo_mdao.drivers.replica import Replica
from wflo_mdao.drivers.wrapping import Recipe, WrappingDriver, lending_model, run_within
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.values import Floats
from wflo_mdao.search.budget import Allowance, Budget
from wflo_mdao.search.evaluator import Evaluator
from wflo_mdao.search.run import Run
from wflo_mdao.search.start import random_design
from wflo_mdao.search.workers import Workers

_GRACE_SECONDS = 2.0  # for starts under way to hand back their best after Ctrl-C

_Result = tuple[int, Floats, int, float]  # the start's number, its design variables, evaluations and seconds


class MultiStartDriver(WrappingDriver, ParallelDriver):
    """Runs the inner driver from the model's own design and from random ones, and keeps the best result.

    Starts run in parallel if the problem is the plain layout problem, or if `problem_builder` is given.
    """

    def _declare_options(self) -> None:
        super()._declare_options()
        declare = self.options.declare
        declare("starts", 10, recordable=False, desc="A number of starts, or a list of Layouts to start from")
        declare("problem_builder", None, recordable=False, desc="A function that builds this problem in a worker")

    def _count(self) -> int:
        starts = self.options["starts"]
        if isinstance(starts, int | np.integer) and starts >= 1:
            return int(starts)
        if isinstance(starts, list | tuple) and starts and all(isinstance(start, Layout) for start in starts):
            return len(starts)
        raise InputError("starts must be a number of at least 1, or a list of Layouts")

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        self._replica, is_plain = None, evaluator.objective_is_energy
        if not is_plain and not self._may_copy_model():
            yield Workers()
            return
        with self._pool(process_workers, most=self._count()) as workers:
            if workers.elsewhere:
                if evaluator.placement and is_plain:
                    self._replica = Replica.of_layout(evaluator.placement, self._adapter)
                else:
                    self._replica = Replica(self.options["problem_builder"], self._adapter)
                trial = self._task(0, evaluator.start, 0, Allowance(math.inf, 3))  # so that start-up is not timed
                workers.map(_start_task, [trial] * workers.count)
            yield workers

    def _search(self, run: Run) -> None:
        count, space, sign = self._count(), self._inspection.space, self._model_evaluator.sign
        if not run.memory:
            seeds, share = run.rng.integers(2**31, size=count).tolist(), run.budget.left().evaluations / count - 1
            run.mark(seeds=seeds, first=run.best.design, evaluations=share, starts=[])
        seeds, first, evaluations = (run.memory[key] for key in ("seeds", "first", "evaluations"))
        waiting = sorted(set(range(count)) - {row["start"] for row in run.memory["starts"]})
        if not run.memory["starts"] and evaluations < 1:
            raise InputError(f"{count} starts need at least {2 * count + 2} evaluations")

        def tasks() -> Iterator[tuple[Any, ...]]:
            for place, index in enumerate(waiting):
                if run.budget.allows():
                    seconds = run.budget.left().seconds / math.ceil((len(waiting) - place) / run.workers.count)
                    design = self._start(run, index, seeds[index], first)
                    yield self._task(
                        index, design, seeds[index], Allowance(seconds - run.evaluation_seconds, evaluations)
                    )

        def run_here(_: Any, __: Any, index: int, *rest: Any) -> _Result:
            values, allowance, options = rest
            options = options | {"callback": lambda _: run.report(), "workers": self._cores}
            with lending_model(run):
                return _run_start(self._adapter, self.inner, run.budget, index, values, allowance, options)

        run.stage = f"{count - len(waiting)} of {count}"
        task = _start_task if self._replica else run_here
        for index, values, spent, seconds in run.workers.as_finished(task, tasks(), _Patience(run)):
            run.budget.evaluations += spent
            run.stage = f"{len(run.memory['starts']) + 1} of {count}"
            design = self._replica.incoming(space, values) if self._replica else space.design_of(values)
            point = run.evaluate_repaired(design if np.isfinite(design).all() else first)
            row = {"start": index, "objective": sign * point.objective, "feasible": not point.violation}
            run.mark(starts=[*run.memory["starts"], row | {"evaluations": spent, "seconds": seconds}])
        self._details["starts"] = sorted(run.memory["starts"], key=lambda row: row["start"])

    def _start(self, run: Run, index: int, seed: int, first: Floats) -> Floats:
        starts, placement = self.options["starts"], run.evaluator.placement
        if not isinstance(starts, list | tuple):
            return random_design(run.evaluator, first, np.random.default_rng(seed)) if index else first
        if placement is None or len(starts[index]) != len(placement.x):
            raise InputError(f"starts[{index}]: the design variables must place as many turbines as this layout has")
        return placement.design(first, starts[index].x, starts[index].y)

    def _task(self, index: int, design: Floats, seed: int, allowance: Allowance) -> tuple[Any, ...]:
        space = self._inspection.space
        values = self._replica.outgoing(space, design) if self._replica else space.values_of(design)
        return self._replica, Recipe.of(self.inner), index, values, allowance, self._handed_down(seed, workers=1)


class _Patience:
    """Keeps the progress display alive, and after Ctrl-C waits only so long for the workers."""

    def __init__(self, run: Run) -> None:
        self._run, self._deadline = run, math.inf

    def __call__(self) -> bool:
        self._run.report()
        if self._run.budget.interrupted:
            self._deadline = min(self._deadline, time.monotonic() + _GRACE_SECONDS)
        return time.monotonic() < self._deadline


def _start_task(replica: Replica, recipe: Recipe, *start: Any) -> _Result:
    with interruptible(budget := Budget()):
        return _run_start(replica.adapter(), recipe.build(), budget, *start)
    return start[0], start[1], 0, 0.0  # a second Ctrl-C


def _run_start(
    adapter: Adapter,
    driver: Any,
    budget: Budget,
    index: int,
    values: Floats,
    allowance: Allowance,
    options: dict[str, Any],
) -> _Result:
    started = time.monotonic()
    adapter.set_design(values)
    evaluations = run_within(adapter, driver, allowance, options, budget)
    return index, adapter.get_design(), evaluations, time.monotonic() - started
