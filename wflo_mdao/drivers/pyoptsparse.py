"""SNOPT, SLSQP, IPOPT and ALPSO from pyOptSparse, which is imported only when one of them runs."""

import tempfile
from contextlib import ExitStack
from typing import Any

import numpy as np

from wflo_mdao.drivers.base import LayoutDriver
from wflo_mdao.plant.errors import InputError
from wflo_mdao.search.evaluator import Evaluator
from wflo_mdao.search.run import Run
from wflo_mdao.search.slsqp import slsqp
from wflo_mdao.search.working_set import WorkingSet

TOLERANCE_SETTINGS = {"SNOPT": "Major optimality tolerance", "SLSQP": "ACC", "IPOPT": "tol", "ALPSO": "atol"}

# Positions and margins are in rotor diameters, and a typical entry of the objective's first gradient is 1.
_DEFAULT_TOLERANCE = {"SNOPT": 1e-4, "SLSQP": 1e-5, "IPOPT": 1e-4, "ALPSO": 1e-2}
_DEFAULT_SETTINGS: dict[str, dict[str, Any]] = {
    "SNOPT": {"Major feasibility tolerance": 1e-8, "Major iterations limit": 1000, "Verify level": -1},
    "SLSQP": {"MAXIT": 1000, "IPRINT": -1},
    "IPOPT": {
        "max_iter": 500,
        "mu_init": 0.01,
        "constr_viol_tol": 1e-8,
        "acceptable_tol": 1e-2,
        "limited_memory_max_history": 20,
    },
    # The swarm and about 20,000 evaluations of Thomas et al. 2022
    "ALPSO": {"SwarmSize": 30, "maxInnerIter": 15, "maxOuterIter": 45, "vcrazy": 1e-2, "stopCriteria": 0, "fileout": 0},
}
_HOW_TO_GET = {
    "SNOPT": "SNOPT needs a licence: build pyOptSparse with its source, as pyOptSparse's documentation describes",
    "IPOPT": "install it with `conda install -c conda-forge pyoptsparse cyipopt`",
}


class PyOptSparseDriver(LayoutDriver):
    """Runs OpenMDAO's pyOptSparseDriver on a scaled, bounded and sparse form of the problem.

    `opt_settings` go to the optimiser and replace our defaults. Without pyOptSparse, SLSQP runs on SciPy.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.opt_settings: dict[str, Any] = {}

    def _declare_options(self) -> None:
        super()._declare_options()
        declare = self.options.declare
        declare("optimizer", "SLSQP", values=tuple(TOLERANCE_SETTINGS), desc="Which of pyOptSparse's optimisers")
        declare("tol", None, types=(int, float), lower=0, desc="The optimiser's own tolerance, on the scaled problem")
        declare("output_dir", None, desc="Where to keep the optimiser's print files; by default they are not kept")

    def _setup_driver(self, problem: Any) -> None:
        self.supports["gradients"] = self.options["optimizer"] != "ALPSO"
        self._on_scipy = not self._is_available()
        super()._setup_driver(problem)

    def _is_available(self) -> bool:
        """False if SciPy is to stand in. An error if nothing can."""
        name = self.options["optimizer"]
        try:
            import pyoptsparse

            getattr(pyoptsparse, name)()
        except Exception as error:  # what a missing optimiser raises differs between versions
            if name == "SLSQP" and set(self.opt_settings) <= {"ACC", "MAXIT"}:
                return False
            advice = _HOW_TO_GET.get(name, "install it with `conda install -c conda-forge pyoptsparse`")
            where = " pyOptSparse is on conda-forge, not on PyPI." if name == "SNOPT" else ""
            raise InputError(f"{name} is not available ({error}); {advice}.{where}") from None
        return True

    def _warm_up(self, evaluator: Evaluator) -> None:
        if self.options["optimizer"] != "ALPSO":
            super()._warm_up(evaluator)
        elif not np.isfinite(evaluator.upper - evaluator.lower).all():
            raise InputError("ALPSO needs a lower and an upper bound on every design variable")

    def _search(self, run: Run) -> None:
        name = self.options["optimizer"]
        run.stage = name.lower()
        affordable = run.may_evaluate(count=3) if name == "ALPSO" else run.may_linearise(count=2)
        if not affordable or not np.isfinite(run.best.objective):
            return
        tolerance = _DEFAULT_TOLERANCE[name] if self.options["tol"] is None else float(self.options["tol"])
        settings = _DEFAULT_SETTINGS[name] | {TOLERANCE_SETTINGS[name]: tolerance}
        if name == "ALPSO":
            settings |= {"seed": int(run.rng.integers(1, 2**31)), "stopCriteria": int(self.options["tol"] is not None)}
        settings |= self.opt_settings
        self._details["library"] = "scipy" if self._on_scipy else "pyoptsparse"
        if self._on_scipy:
            self._say("pyOptSparse is not installed, so SLSQP runs on SciPy")
            slsqp(run, settings["ACC"], int(settings["MAXIT"]), relative=False)
            return

        from wflo_mdao.drivers.pyoptsparse_bridge import run_bridged

        problem = WorkingSet(run, near_only=name == "SLSQP")
        if name == "ALPSO":
            problem.scale_by_value()
        else:
            problem.scale_by_gradient()
        with ExitStack() as stack:
            folder = self.options["output_dir"] or stack.enter_context(tempfile.TemporaryDirectory())
            design, self._details["exit"] = run_bridged(run, problem, name, settings, str(folder))
        run.evaluate_repaired(design)
