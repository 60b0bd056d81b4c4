"""Decide what a driver's run starts from: the driver's options, or a checkpoint of the same problem."""

import os
import secrets
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from openmdao.core.driver import Driver

from wflo_mdao.drivers.model.adapter import Adapter
from wflo_mdao.drivers.model.inspection import Inspection
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.search.runtime.checkpoint import Checkpoint, fingerprint, read_checkpoint, study_identity

_INHERITED = ("seed", "time_limit", "max_evaluations")
_FREE_TO_CHANGE = (
    *("workers", "scheduler", "executor", "problem_builder", "checkpoint", "resume"),
    *("callback", "disp", "output_dir", "debug_print", "invalid_desvar_behavior"),
)
_OTHER_WIND = (
    "its layouts were scored on one rose with a speed-up map, as release 0.1.0 read a resource grid. Each turbine now "
    "has its own rose, so the search starts again with its whole budget, and keeps the checkpoint's best layout to beat"
)


class Resumption:
    """The seed, the limits, the checkpoint and any saved state with which a run starts.

    `settings` holds the seed and the limits. A resumed run takes those that are not given from its checkpoint.
    """

    def __init__(
        self, driver: Any, adapter: Adapter, inspection: Inspection, default_seconds: float | None, start: str
    ) -> None:
        """Read any checkpoint. `start` is the fingerprint of the design at which the first run began."""
        options, self.saved, self.checkpoint = driver.options, None, None
        self.stage: str | None = None  # that of the checkpoint
        self.warm_start: Any = None  # the best design of a checkpoint whose scores no longer hold
        path = Path(options["checkpoint"]) if options["checkpoint"] else None
        self.settings = settings = {name: driver._chosen(name) for name in _INHERITED}
        identity = _identity(driver, adapter, inspection, start) if path else {}
        if path is None and options["resume"]:
            raise InputError("resume needs the checkpoint to resume from")
        if path and os.path.lexists(path):
            if not options["resume"]:
                raise InputError(f"{path} already exists; resume from it, or remove it")
            content = read_checkpoint(path, identity)
            self.saved, then = content["run"], content["settings"]
            self.stage = content.get("stage")
            if settings["seed"] not in (None, then["seed"]):
                raise InputError(
                    f"{path}: is of another run: the seed was {then['seed']} and is now {settings['seed']}"
                )
            if content.get("has_other_wind"):
                warnings.warn(f"{path}: {_OTHER_WIND}", InputWarning, stacklevel=2)
                self.warm_start, self.saved, self.stage = content["run"]["latest"]["design"], None, None
            settings.update({name: value for name, value in then.items() if settings[name] is None})
        elif options["resume"]:
            warnings.warn(f"there is no {path}, so the search starts from the beginning", InputWarning, stacklevel=2)
        if settings["seed"] is None:
            settings["seed"] = secrets.randbelow(2**31)
        if settings["time_limit"] is None and settings["max_evaluations"] is None:
            settings["time_limit"] = default_seconds
        if path:
            self.checkpoint = Checkpoint(path, identity, settings)
            if not self.saved:
                self.checkpoint.remove_parts()

    def start_afresh(self) -> None:
        """Forget the saved state, because it was found with a stand-in that differs from the model."""
        self.saved = None
        if self.checkpoint:
            self.checkpoint.remove_parts()


def _identity(driver: Any, adapter: Adapter, inspection: Inspection, start: str) -> dict[str, Any]:
    """Return what must match for a checkpoint to be resumed: the method, study, start and variables."""
    groups = (adapter.design_variables, adapter.objectives, adapter.constraints)
    identity = _method(driver, "") | (study_identity(inspection.study) if inspection.study else {})
    identity["the starting design"] = start
    identity["the objective"] = adapter.objectives[0].name
    limits = [[each.name, each.indices, each.lower, each.upper, each.equals] for group in groups for each in group]
    return identity | {"the design variables or constraints": fingerprint(limits)}


def _method(driver: Any, prefix: str) -> dict[str, Any]:
    """Return a driver's class name and the options that affect its result, with those of any inner driver."""
    identity: dict[str, Any] = {f"{prefix}method": type(driver).__name__}
    for name, value in driver.options.items():
        if isinstance(value, Driver):
            identity |= _method(value, f"{prefix}inner ")
        elif name not in _FREE_TO_CHANGE and (prefix or name not in _INHERITED):
            value = getattr(driver, "_released_defaults", {}).get(name) if value is None else value
            value = value.item() if isinstance(value, np.generic) else value
            identity[prefix + name] = value if isinstance(value, str | int | float | None) else fingerprint(value)
    return identity
