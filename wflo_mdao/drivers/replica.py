"""Copies of a problem for other processes to run."""

import threading
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import openmdao.api as om
from openmdao.core.driver import Driver

from wflo_mdao.components.base import FlowComponent
from wflo_mdao.drivers.adapter import Adapter
from wflo_mdao.drivers.inspection import Inspection
from wflo_mdao.drivers.model_evaluator import ModelEvaluator
from wflo_mdao.groups.layout_problem import layout_problem
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Ints
from wflo_mdao.search.placement import Placement

_built = threading.local()


class Replica:
    """Picklable. Each worker builds the problem once, and keeps it for as long as the same replica comes back."""

    def __init__(self, build: Callable[[], Any], original: Adapter | None, tolerance: float) -> None:
        """The copy takes the `original`'s inputs and turbulence modes, which may have changed since it was built."""
        self._build, self._key, self._tolerance = build, uuid.uuid4().hex, tolerance
        self._signature = _signature(original) if original else None
        self._inputs = {name: value.copy() for name, value in original.independent_values().items()} if original else {}
        flows = original.model.system_iter(typ=FlowComponent) if original else []
        self._turbulence = {flow.pathname: flow.farm.study.wake["turbulence"] for flow in flows}

    @classmethod
    def of_layout(cls, placement: Placement) -> "Replica":
        """For a problem that the kernel evaluator can stand in for, which needs no function from the user.

        At a fixed count, the best yield gives the best COE and profit too.
        """
        farm = placement.farm
        study = farm.study.replace(layout=farm.study.layout.moved_to(placement.x, placement.y), economics=None)
        objective = "value" if farm.priced else "aep"
        return cls(partial(_layout_problem, study, placement.site.movable, farm.rules.wec, objective), None, 0.0)

    def evaluator(self, hold: bool = False) -> ModelEvaluator:
        """With `hold`, its designs keep the count that the original started with."""
        if getattr(_built, "key", None) != self._key:
            adapter = self._adapter()
            _built.evaluator = ModelEvaluator(
                adapter, Inspection(adapter, threads=1, chooses_count=not hold), self._tolerance
            )
            _built.key = self._key
        return _built.evaluator

    def _adapter(self) -> Adapter:
        problem = self._build()
        if not isinstance(problem, om.Problem):
            raise InputError(f"problem_builder must return an om.Problem, not {type(problem).__name__}")
        problem.driver = Driver()
        if not Adapter.is_set_up(problem):
            problem.setup()
        problem.final_setup()
        adapter = Adapter(problem.driver)
        if self._signature not in (None, _signature(adapter)):
            raise InputError(f"problem_builder's problem has {_signature(adapter)}, but this one has {self._signature}")
        own = adapter.independent_values()
        for name, value in self._inputs.items():
            own[name][:] = value
        for flow in problem.model.system_iter(typ=FlowComponent):
            flow.set_turbulence(self._turbulence.get(flow.pathname))
        problem.run_model()
        return adapter


def _signature(adapter: Adapter) -> list[str]:
    variables = adapter.design_variables + adapter.objectives + adapter.constraints
    inputs = [f"{name}[{value.size}]" for name, value in adapter.independent_values().items()]
    return [f"{variable.name}[{len(variable)}] in {variable.units}" for variable in variables] + inputs


def _layout_problem(study: Study, movable: Ints, wec_factor: float, objective: str) -> Any:
    problem = layout_problem(study, objective=objective, movable=movable)
    problem.setup()
    problem.set_val("wec_factor", wec_factor)
    return problem
