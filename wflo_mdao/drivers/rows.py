"""The driver that puts every turbine on one lattice."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wflo_mdao.drivers.core.base import LayoutDriver
from wflo_mdao.drivers.core.choosing import placement_without_gradients
from wflo_mdao.drivers.core.executors import thread_workers
from wflo_mdao.drivers.core.options import NUMBER, declare_amount, declare_parallel
from wflo_mdao.drivers.core.pools import pool
from wflo_mdao.options_doc import documents_options
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.search.coupling.confirm import warm_up_walk
from wflo_mdao.search.methods.auto.count import auto_with_count, tried_counts
from wflo_mdao.search.methods.rows.form import RowForm
from wflo_mdao.search.methods.rows.stages import example_of, rows, warm_up_rows
from wflo_mdao.search.problem.evaluator import Evaluator, with_fixed_count
from wflo_mdao.search.runtime.run import Run
from wflo_mdao.search.runtime.workers import Workers
from wflo_mdao.search.starts.resizing import warm_up_resizing


def _check_bearing(name: str, value: Any) -> None:
    if value is not None and not (math.isfinite(value) and 0 <= value <= 360):
        raise InputError(f"{name} is {value}, but must be a bearing from 0 to 360 degrees")


@documents_options
class RowsDriver(LayoutDriver):
    """Put every turbine on one lattice, at origin + i a + j b for whole i and j. It takes 60 s unless given a limit.

    The search chooses the origin, the steps a and b, and which nodes are filled. The rows run along a. No two nodes,
    filled or not, are closer than the least spacing or the largest rotor diameter. Given a range of counts, the driver
    also chooses how many turbines to build.

    The result is in rows even if the start, which need not be, scores better. Turbines that may not move stay where
    they are and are exempt, with a warning if they are off the lattice.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.
        Its `details` hold `lattice`; `off_lattice`, the names of any exempt turbines that are not on it; and `tried`,
        the best objective at each count, if the driver chose the count. `row_direction_deg` and `least_lane_width_m`
        repeat the options that were given.
    """

    _uses_gradients, _moves_turbines = False, True

    @property
    def lattice(self) -> dict[str, list[float]] | None:
        """The `origin` and the steps `a` and `b` of the result, each as [x, y] in m; None without a feasible result."""
        return self.outcome.details.get("lattice") if self.outcome else None

    def _declare_options(self) -> None:
        super()._declare_options()
        declare_parallel(self.options, copies_model=False)
        desc = (
            "The bearing along which the rows run, in degrees clockwise from the map's north. The lanes between them "
            "are then at least 0.866 times the least spacing. By default the search chooses the bearing."
        )
        self.options.declare("row_direction", None, types=NUMBER, check_valid=_check_bearing, desc=desc)
        desc = "The least distance in m between the centre lines of neighbouring rows, at right angles to the rows."
        declare_amount(self.options, "lane_width", desc)

    def _form(self) -> RowForm:
        direction, width = (self.options[name] for name in ("row_direction", "lane_width"))
        return RowForm(None if direction is None else float(direction), width and float(width))

    def _chooses_count(self) -> bool:
        return True

    def _default_seconds(self) -> float:
        return 60.0

    def _warm_up(self, evaluator: Evaluator) -> None:
        placement = placement_without_gradients(self._get_name(), evaluator)
        warm_up_rows(placement, evaluator.goal)
        if evaluator.coupling:
            warm_up_walk(placement)

    @contextmanager
    def _workers(self, evaluator: Evaluator) -> Iterator[Workers]:
        if evaluator.slots and not evaluator.placement:
            warm_up_resizing(evaluator.slots, evaluator.start)
        with pool(self._session, thread_workers) as workers:
            given = (with_fixed_count(evaluator).placement, evaluator.goal)
            workers.map(warm_up_rows, [given] * workers.count * workers.elsewhere)
            yield workers

    def _search(self, run: Run) -> None:
        form = self._form()
        if run.evaluator.placement:
            rows(run, form)
            return

        def at_one_count(held: Run) -> None:
            rows(held, form, example_of(run, form))

        tried = auto_with_count(run, at_one_count, at_one_count)
        self._details["tried"] = tried_counts(tried, self._session.model.sign)
