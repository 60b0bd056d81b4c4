"""Any driver from many starts."""

import math
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import openmdao.api as om

from wflo_mdao.drivers.executors import process_workers
from wflo_mdao.drivers.interrupt import interruptible
from wflo_mdao.drivers.model_evaluator import ModelEvaluator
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

_GRACE_SECONDS = 3.0  # for starts under way to hand back their best after Ctrl-C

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
        placement = evaluator.placement if evaluator.objective_is_energy else None
        self._replica = Replica.of_layout(placement) if placement else None
        if (limit := self.options["max_evaluations"]) and limit < (least := 2 * self._count() + 2):
            raise InputError(f"{self._count()} starts need at least {least} evaluations")
        if not placement and not self._may_copy_model():
            yield Workers()
            return
        with self._pool(process_workers, most=self._count()) as workers:
            if workers.elsewhere:
                self._replica = self._replica or self._replica_of_model()
                trial = (0, self._values(evaluator.start), Allowance(math.inf, 3), {"disp": False, "workers": 1})
                workers.map(_start_task, [(self._replica, Recipe.of(self.inner), None, *trial)] * workers.count)
            yield workers  # with their start-up behind them

    def _search(self, run: Run) -> None:
        count, space, sign = self._count(), self._inspection.space, self._model_evaluator.sign
        if not run.memory:
            seeds = run.rng.integers(2**31, size=count).tolist()
            run.mark(seeds=seeds, first=run.best.design, spent_before=run.budget.evaluations, starts=[])
        waiting = sorted(set(range(count)) - {row["start"] for row in run.memory["starts"]})
        run.stage = f"{count - len(waiting)} of {count}"
        with tempfile.TemporaryDirectory() as folder:
            stop_file = Path(folder, "stop")
            task = partial(_start_task, cast(Replica, self._replica), Recipe.of(self.inner), stop_file)
            chosen = task if run.workers.elsewhere else partial(self._run_here, run)
            results = run.workers.as_finished(chosen, self._tasks(run, waiting), _Patience(run, stop_file))
            for index, values, spent, seconds in results:
                run.budget.evaluations += spent
                run.stage = f"{len(run.memory['starts']) + 1} of {count}"
                design = self._replica.incoming(space, values) if self._replica else space.design_of(values)
                point = run.evaluate_repaired(design if np.isfinite(design).all() else run.memory["first"])
                row = {"start": index, "objective": sign * point.objective, "feasible": not point.violation}
                run.mark(starts=[*run.memory["starts"], row | {"evaluations": spent, "seconds": seconds}])
                self._finish_part(run, index)
        self._details["starts"] = sorted(run.memory["starts"], key=lambda row: row["start"])
        if missing := count - len(run.memory["starts"]):
            warnings.warn(
                f"{missing} of {count} starts gave no result before the run ended", om.DriverWarning, stacklevel=1
            )

    def _tasks(self, run: Run, waiting: list[int]) -> Iterator[tuple[Any, ...]]:
        evaluations = (run.budget.limit.evaluations - run.memory["spent_before"]) / self._count() - 1
        for place, index in enumerate(waiting):
            if run.budget.allows():
                seed = run.memory["seeds"][index]
                seconds = run.budget.left().seconds / math.ceil((len(waiting) - place) / run.workers.count)
                values = self._values(self._start(run, index, seed, run.memory["first"]))
                options = self._handed_down(run, index, seed, 1 if run.workers.elsewhere else self._cores)
                yield index, values, Allowance(seconds - run.evaluation_seconds, evaluations), options

    def _run_here(self, run: Run, index: int, values: Floats, allowance: Allowance, options: dict[str, Any]) -> _Result:
        model = self._replica.evaluator() if self._replica else self._model_evaluator
        with lending_model(run):
            return _run_start(model, self.inner, run.budget, index, values, allowance, options | self._relayed(run))

    def _start(self, run: Run, index: int, seed: int, first: Floats) -> Floats:
        starts, placement = self.options["starts"], run.evaluator.placement
        if not isinstance(starts, list | tuple):
            return random_design(run.evaluator, first, np.random.default_rng(seed)) if index else first
        if placement is None or len(starts[index]) != len(placement.x):
            raise InputError(f"starts[{index}]: the design variables must place as many turbines as this layout has")
        return placement.design(first, starts[index].x, starts[index].y)

    def _values(self, design: Floats) -> Floats:
        space = self._inspection.space
        return self._replica.outgoing(space, design) if self._replica else space.values_of(design)


class _Patience:
    """Keeps the observers going. After Ctrl-C it tells the workers, and waits only so long for them."""

    def __init__(self, run: Run, stop_file: Path) -> None:
        self._run, self._stop_file, self._deadline = run, stop_file, math.inf

    def __call__(self) -> bool:
        self._run.report()
        if self._run.budget.interrupted:
            self._stop_file.touch()
            self._deadline = min(self._deadline, time.monotonic() + _GRACE_SECONDS)
        return time.monotonic() < self._deadline


def _start_task(
    replica: Replica,
    recipe: Recipe,
    stop_file: Path | None,
    index: int,
    values: Floats,
    allowance: Allowance,
    options: dict[str, Any],
) -> _Result:
    def stop_if_told(_: Any) -> None:
        if stop_file and stop_file.exists():
            raise KeyboardInterrupt

    with interruptible(budget := Budget()):
        options = options | {"callback": stop_if_told}
        return _run_start(replica.evaluator(), recipe.build(), budget, index, values, allowance, options)
    return index, values, 0, 0.0  # a second Ctrl-C


def _run_start(
    model: ModelEvaluator,
    driver: Any,
    budget: Budget,
    index: int,
    values: Floats,
    allowance: Allowance,
    options: dict[str, Any],
) -> _Result:
    started = time.monotonic()
    model.adapter.set_design(values)
    evaluations = run_within(model, driver, allowance, options, budget)
    return index, model.adapter.get_design(), evaluations, time.monotonic() - started
