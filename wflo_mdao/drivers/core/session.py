"""What a driver knows during one call of `run_driver`."""

import sys
import warnings
from typing import Any

import openmdao.api as om

from wflo_mdao.drivers.core.resuming import Resumption
from wflo_mdao.drivers.model.adapter import Adapter
from wflo_mdao.drivers.model.evaluator import ModelEvaluator
from wflo_mdao.drivers.model.inspection import Inspection
from wflo_mdao.drivers.model.stand_in import Referee
from wflo_mdao.physics.simd.threads import available_cores
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.search.problem.rest import Findings
from wflo_mdao.search.runtime.checkpoint import fingerprint


class Session:
    """The user's model as a LayoutDriver sees it, and which stand-ins for that model the driver still trusts.

    Making a session inspects the model, reads any checkpoint and runs the model once at its start.
    """

    def __init__(self, driver: Any) -> None:
        self.driver, self.options, self.name = driver, driver.options, driver._get_name()
        self.adapter = adapter = _checked(Adapter(driver))
        self.cores = int(driver._chosen("workers") or available_cores())
        self.inspection = inspection = Inspection(adapter, self.cores, driver._chooses_count())
        if inspection.space.hidden:
            message = f"{self.name} keeps the count of turbines; to choose it, wrap it in TurbineCountSweepDriver"
            warnings.warn(message, om.DriverWarning, stacklevel=3)
        inspection.check_capacity()
        self.model = ModelEvaluator(adapter, inspection, self.options["constraint_tolerance"])
        self.referee = Referee(self.model)
        self.kernels_differ = self.copies_differ = False  # from the model, as a check by value has shown
        self.uses_copies = False  # whether workers score designs on their own copies of the model
        self.reason = ""  # why the evaluator was chosen
        self.findings: Findings | None = None  # of probing the user's part of the model
        self.is_coupled = False  # whether the user's components run on the kernels' yields
        self.surrogate: Any = None  # the plain problem that is searched in place of the user's, if one is
        self.seconds = 0.0  # of all probing and searching so far
        self._said: set[str] = set()

        values = adapter.get_design()  # or, if this run resumes the driver's last, those at which that one began
        self.first_values = driver._began_at.get(fingerprint(values), values) if self.options["resume"] else values
        self.start = fingerprint(self.first_values)
        self.resumption = Resumption(driver, adapter, inspection, driver._default_seconds(), self.start)
        self.model.suggest(None)
        self.model.evaluate(self.model.start)
        if moved := inspection.moved_fixed():
            raise InputError(f"turbine {moved[0]} is fixed, but the model computes another position for it")
        inspection.check_limits()
        self.incurable = inspection.incurable_violations()
        # A checkpoint without a stage is of a search on the whole model, and must go on as that.
        is_free = not self.incurable and (not self.resumption.saved or self.resumption.stage is not None)
        self.alternates = is_free and driver._moves_turbines and bool(inspection.space.other_names)
        self.may_couple = is_free and not inspection.space.other_names

    def reported(self, objectives: Floats) -> Floats:
        """Translate objectives of the search under way into the model's own, with its sign and in its units."""
        return self.model.sign * (self.surrogate.objective_of(objectives) if self.surrogate else objectives)

    def say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self.say(message)

    def say(self, message: str) -> None:
        """Print a line, unless the option `disp` is off."""
        if self.options["disp"]:  # a name may have letters that the console lacks
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            print(f"{self.name}: {message}".encode(encoding, "backslashreplace").decode(encoding))

    def warn(self, message: str) -> None:
        """Print a line, and raise it as a warning too."""
        self.say(message)
        warnings.warn(f"{self.name}: {message}", om.DriverWarning, stacklevel=3)


def _checked(adapter: Adapter) -> Adapter:
    """Return the adapter. Raise an InputError unless the problem has design variables and one scalar objective."""
    if sum(map(len, adapter.objectives)) != 1:
        raise InputError("this driver needs exactly one scalar objective")
    if not adapter.design_variables:
        raise InputError("the problem has no design variables; add x_turbines and y_turbines")
    return adapter
