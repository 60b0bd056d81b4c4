"""A one-component problem that shows an evaluator to OpenMDAO's pyOptSparseDriver.

That driver passes sparse constraints only by total colouring, which would learn the zeros of one layout's wakes.
Here the pattern comes from the structure of the constraints, through the driver's private interface.
"""

import signal
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.drivers.pyoptsparse_driver import UserRequestedException

from wflo_mdao.plant.values import Floats
from wflo_mdao.search.evaluator import sparsity
from wflo_mdao.search.run import OutOfBudget, Run
from wflo_mdao.search.working_set import WorkingSet


class _Evaluation(om.ExplicitComponent):
    def __init__(self, problem: WorkingSet, parts: dict[str, slice], optimizer: str) -> None:
        super().__init__()
        self._working_set, self._parts, self._optimizer = problem, parts, optimizer
        self.stopped = False

    def setup(self) -> None:
        self.add_input("design", self._working_set.iterate)
        self.add_output("objective")
        for name, part in self._parts.items():
            self.add_output(name, shape=len(self._working_set.rows[part]))

    def compute_jacvec_product(self, *_: Any) -> None:
        """Never called, but with it OpenMDAO takes every output to depend on the design."""

    def compute(self, inputs: Any, outputs: Any) -> None:
        try:
            outputs["objective"] = self._working_set.objective(inputs["design"])
            for name, part in self._parts.items():
                outputs[name] = self._working_set.constraints(inputs["design"])[part]
        except OutOfBudget:
            self.stopped = True
            if self._optimizer == "SNOPT":
                raise UserRequestedException("the budget is spent") from None
            if self._optimizer != "SLSQP":
                raise
            # An exception through Fortran makes noise. A flat, feasible problem ends SLSQP at once.
            for name in self._parts:
                outputs[name] = 0.0


class _Driver(om.pyOptSparseDriver):
    def __init__(self, run: Run, problem: WorkingSet, evaluation: _Evaluation, parts: dict[str, slice], **options: Any):
        # Naming a signal until the first evaluation keeps the base class from installing any handler, which would
        # displace our own for Ctrl-C, and would fail in a worker's thread.
        options |= {"user_terminate_signal": signal.SIGINT}
        super().__init__(print_results=False, singular_jac_behavior="ignore", **options)
        self._search, self._working_set, self._evaluation, self._parts = run, problem, evaluation, parts

    def _setup_tot_jac_sparsity(self, coloring: Any = None) -> None:
        self._con_subjacs: dict[str, Any] = {}
        if self.options["optimizer"] in ("SNOPT", "IPOPT"):
            rows, columns = sparsity(self._search.evaluator)
            for name, part in self._parts.items():
                own = self._working_set.rows[part]
                inside = (rows >= own[0]) & (rows <= own[-1])
                pattern = [rows[inside] - own[0], columns[inside], np.zeros(inside.sum())]
                shape = (len(own), len(self._working_set.iterate))
                self._con_subjacs[name] = {"design": {"coo": pattern, "shape": shape}}

    def _gradfunc(self, dv_dict: dict[str, Floats], func_dict: Any) -> Any:
        self._design = dv_dict["design"]
        return super()._gradfunc(dv_dict, func_dict)

    def _compute_totals(self, **_: Any) -> dict[str, Any]:
        stopped = self._evaluation.stopped
        gradient, jacobian = self._working_set.slopes(self._working_set.point.design if stopped else self._design)
        totals = {"objective": gradient[None, :] * (not stopped)}
        for name, part in self._parts.items():
            totals[name] = jacobian[part] if name in self._con_subjacs else jacobian[part].toarray()
        return {name: {"design": block} for name, block in totals.items()}

    def _objfunc(self, dv_dict: dict[str, Floats]) -> Any:
        self.options["user_terminate_signal"] = None
        return super()._objfunc(dv_dict)


def run_bridged(
    run: Run, problem: WorkingSet, optimizer: str, settings: dict[str, Any], folder: str
) -> tuple[Floats, str]:
    """The optimiser's last design, and why it stopped."""
    evaluator = run.evaluator
    parts = {"equalities": slice(evaluator.n_equalities), "inequalities": slice(evaluator.n_equalities, None)}
    parts = {name: part for name, part in parts.items() if len(problem.rows[part])}
    evaluation = _Evaluation(problem, parts, optimizer)
    Path(folder).mkdir(parents=True, exist_ok=True)
    driver = _Driver(run, problem, evaluation, parts, optimizer=optimizer, output_dir=folder)
    driver.opt_settings.update(settings)
    bridge = om.Problem(driver=driver, reports=False)
    bridge.model.add_subsystem("evaluation", evaluation, promotes=["*"])
    bridge.model.add_design_var("design", lower=evaluator.lower, upper=evaluator.upper)
    bridge.model.add_objective("objective")
    for name in parts:
        bridge.model.add_constraint(name, **{"equals" if name == "equalities" else "lower": 0.0})
    bridge.setup()
    try:
        bridge.run_driver()
    except (OutOfBudget, UserRequestedException):
        evaluation.stopped = True
    if evaluation.stopped or not np.isfinite(bridge["design"]).all():
        return problem.point.design if optimizer == "ALPSO" else problem.iterate, "stopped early"
    inform = driver.pyopt_solution.optInform
    return bridge["design"].copy(), inform["text"] if inform else "finished"
