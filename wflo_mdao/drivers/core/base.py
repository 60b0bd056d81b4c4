"""The base class of all our drivers."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from openmdao.core.driver import Driver

from wflo_mdao.drivers.core.attempts import search_until_borne_out
from wflo_mdao.drivers.core.options import declare_common
from wflo_mdao.drivers.core.outcome import Outcome, conclude
from wflo_mdao.drivers.core.session import Session
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.rest import Findings
from wflo_mdao.search.runtime.checkpoint import fingerprint
from wflo_mdao.search.runtime.run import Form, Run
from wflo_mdao.search.runtime.workers import Workers


class LayoutDriver(Driver):
    """Do all that goes around a search: choose the evaluator, repair the start, keep the limits and check the result.

    A subclass provides `_search`. It may override the other methods that start with an underscore, and finds the
    model, and all that is known of it, in `self._session`.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went.
    """

    _uses_gradients = True
    _moves_turbines = False  # whether the method moves one turbine at a time, and so other variables need turns
    _runs_another = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for feature in ("optimization", "inequality_constraints", "two_sided_constraints"):
            self.supports[feature] = True
        self.supports["gradients"] = self.supports["equality_constraints"] = self._uses_gradients
        self.supports["integer_design_vars"], self.supports["distributed_design_vars"] = self._moves_turbines, False
        self._handed_findings: Findings | None = None  # by an outer driver, which has probed the model already
        self._is_inner = False  # whether another driver runs this one, and so has the last word on the result
        self.outcome: Outcome | None = None
        self._details: dict[str, Any] = {}  # what the method adds to the outcome
        self._began_at: dict[str, Floats] = {}  # where the last run began, by the design that it left in the model

    def run(self) -> bool:
        """Search, and leave the model at the best design found. `Problem.run_driver` calls this method.

        Returns
        -------
        bool
            True if no feasible design was found.
        """
        self.result.reset()
        self.outcome, self._details = None, {}
        self._session = session = Session(self)
        self.outcome = outcome = conclude(session, search_until_borne_out(session), self._details)
        self._began_at = {fingerprint(session.adapter.get_design()): session.first_values}
        session.say(f"{outcome.message}, after {outcome.evaluations:,} evaluations in {outcome.seconds:.1f} s")
        return not outcome.feasible

    def get_exit_status(self) -> str:
        """Say in one word how the last run ended.

        Returns
        -------
        str
            SUCCESS, INTERRUPTED or INFEASIBLE; or FAIL if no run has ended.
        """
        if self.outcome is None:
            return "FAIL"
        return "INFEASIBLE" if not self.outcome.feasible else "INTERRUPTED" if self.outcome.interrupted else "SUCCESS"

    def _declare_options(self) -> None:
        declare_common(self.options)

    def _search(self, run: Run) -> None:
        """Offer designs to the run until its budget is spent, or the method has converged."""
        raise NotImplementedError

    def _describe(self, layout: Layout) -> None:
        """Bring any `_details` that depend on the order of the turbines into line with the final layout."""

    def _chooses_count(self) -> bool:
        """Whether the method can choose the number of turbines. If not, the turbines of the start are kept."""
        return False

    def _form(self) -> Form | None:
        """Return the shape that a result must have, if the method demands one."""
        return None

    @property
    def _needs_smooth_depth(self) -> bool:
        """Whether the method would miss shallow water if the sea bed had steps, since it only follows gradients."""
        return self._uses_gradients

    def _warm_up(self, evaluator: Evaluator) -> None:
        """Call each kernel that `_search` will call, so that it compiles before the clock starts.

        The evaluator that is given has a fixed number of turbines.
        """
        if evaluator.goal or evaluator.coupling:
            evaluator.linearise(evaluator.start)

    def _workers(self, evaluator: Evaluator) -> AbstractContextManager[Workers]:
        """Start the workers that run the method's tasks. By default the tasks run in this thread."""
        return nullcontext(Workers())

    def _default_seconds(self) -> float | None:
        """Return the time limit that holds if the user gives no limit of either kind."""
        return None

    def _chosen(self, name: str) -> Any:
        """Return an option's value. A driver that runs another driver may take the value from there."""
        return self.options[name]

    def _get_name(self) -> str:
        return type(self).__name__
