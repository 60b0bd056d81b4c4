"""The base class of the drivers that run another driver."""

from typing import Any

from openmdao.core.driver import Driver

from wflo_mdao.drivers.core.base import LayoutDriver
from wflo_mdao.drivers.core.options import ELSEWHERE
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.runtime.run import Form, Run


class WrappingDriver(LayoutDriver):
    """Run an inner driver several times, within limits that are for all those runs together."""

    _runs_another = True

    def __init__(self, driver: Any, **options: Any) -> None:
        super().__init__(driver=driver, **options)
        self.supports["integer_design_vars"] = driver.supports["integer_design_vars"]

    def _declare_options(self) -> None:
        super()._declare_options()
        self.options.declare("driver", types=Driver, recordable=False, desc="The inner driver.")

    @property
    def inner(self) -> Any:
        """The driver that this one runs."""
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

    def _form(self) -> Form | None:
        return self.inner._form() if self._inner_is_ours else None

    @property
    def _needs_smooth_depth(self) -> bool:
        return not self._inner_is_ours or self.inner._needs_smooth_depth

    @property
    def _holds_count(self) -> bool:
        """Whether the number of turbines stays fixed within each run of the inner driver."""
        return not self._chooses_count()

    def _warm_up(self, evaluator: Evaluator) -> None:
        if self._inner_is_ours:
            if self.inner.options["checkpoint"]:
                raise InputError("give the checkpoint to the outer driver, not to the one that it runs many times")
            if not (self.inner._moves_turbines and self._session.inspection.space.other_names):
                self.inner._warm_up(evaluator)

    def _chosen(self, name: str) -> Any:
        own = self.options[name]
        return self.inner._chosen(name) if own is None and self._inner_is_ours and name in ("seed", "workers") else own

    def _handed_down(self, run: Run, part: int, seed: int, workers: int) -> dict[str, Any]:
        """Return the options for one run of an inner LayoutDriver. A long run gets its own checkpoint file."""
        options: dict[str, Any] = {"seed": seed, "workers": workers, "disp": False, "findings": self._session.findings}
        if self._session.kernels_differ:
            options["evaluator"] = "model"
        elif self.options["evaluator"] != "auto":
            options["evaluator"] = self.options["evaluator"]
        is_long = run.budget.timed or "executor" in self.inner.options or isinstance(self.inner, WrappingDriver)
        checkpoint = self._session.resumption.checkpoint
        if checkpoint and is_long and not any(self.options[name] for name in ELSEWHERE if name in self.options):
            options["checkpoint"] = checkpoint.part(part)
        return options

    def _relayed(self, run: Run) -> dict[str, Any]:
        """Return a `callback` option that calls the inner driver's own callback and the outer run's observers."""
        own = self.inner.options["callback"] if self._inner_is_ours else None

        def relay(progress: Any) -> None:
            if own:
                own(progress)
            run.report()

        return {"callback": relay}

    def _finish_part(self, run: Run, part: int) -> None:
        """Save the outer run, and remove the checkpoint of the inner run that has ended."""
        if (checkpoint := self._session.resumption.checkpoint) and not run.budget.interrupted:
            checkpoint.write(run)
            checkpoint.remove_parts(part)
