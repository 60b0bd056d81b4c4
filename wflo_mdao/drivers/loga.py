"""LO-GA, a genetic algorithm made for layouts."""

from types import MappingProxyType
from typing import Any

import numpy as np

from wflo_mdao.drivers.core.choosing import ChoosingDriver
from wflo_mdao.drivers.core.options import (
    declare_count,
)
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.blockage.farm import blockage_loss
from wflo_mdao.physics.costs.net_energy import kept_share
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import finite_vector, positive_number, require
from wflo_mdao.search.methods.loga.generations import LOGA, Settings, TurbineJudge
from wflo_mdao.search.methods.shared.scoring import Judge, Scorer
from wflo_mdao.search.methods.shared.screening import is_screened
from wflo_mdao.search.problem.evaluator import Evaluator
from wflo_mdao.search.problem.placement import Placement
from wflo_mdao.search.problem.slots import Slots
from wflo_mdao.search.runtime.run import Run

_GENERATIONS = 400
_POPULATION, _SCREENED_POPULATION = 100, 8


@documents_options
class LOGADriver(ChoosingDriver):
    """Breed layouts with LO-GA, a genetic algorithm that crosses them turbine by turbine and moves the worst most.

    With `pareto`, the driver raises the yield with and without wake steering at once, and leaves the model at the
    layout that is best with steering.

    Attributes
    ----------
    outcome : Outcome or None
        How the last run went: `feasible`, `message`, `layout`, `history` and more.
        Its `details` hold `n_generations`, and the `pareto` set if that was asked for.

    References
    ----------
    Baricchio, Gebraad and van Wingerden (2024). Evaluating the potential of a wake steering co-design for wind farm
    layout optimization through a tailored genetic algorithm. https://doi.org/10.5194/wes-9-2113-2024
    """

    _released_defaults = MappingProxyType({"population": _POPULATION})  # as checkpoints record them

    def _declare_options(self) -> None:
        super()._declare_options()
        options, declare = self.options, self.options.declare
        declare_count(options, "population", None, "The layouts in a generation: 100, or 8 with screening.", least=2)
        declare_count(options, "generations", None, "How many generations to breed: 400, or as many as a limit allows.")
        declare_count(options, "keep", 3, "How many of the best layouts replace the worst children.", least=0)
        ends = "in the first and in the last generation"
        declare("selection", (0.7, 0.7), desc=f"The share of the layouts that may become parents, {ends}.")
        declare("mutation", (0.4, 0.05), desc=f"The share of the turbines that move, {ends}.")
        declare("step", (3.0, 0.2), desc=f"The longest move in rotor diameters, {ends}.")
        desc = "The distance in rotor diameters within which a turbine of each parent forms a pair."
        declare("pairing_distance", 2.0, desc=desc)
        desc = "Whether to find the Pareto set of the yield with and without wake steering."
        declare("pareto", False, types=bool, desc=desc)

    def _chooses_count(self) -> bool:
        return False

    def _warm_up(self, evaluator: Evaluator) -> None:
        super()._warm_up(evaluator)
        options, placement = self.options, evaluator.placement
        assert placement is not None
        if options["pareto"] and options["screening"]:
            raise InputError("pareto does not go with screening, because the quick model has only one objective")
        self._screens &= not options["pareto"]
        if options["pareto"] and not (placement.farm.study.steering and evaluator.goal):
            raise InputError(
                "a Pareto set needs a study with steering, and a problem that the kernel evaluator can run"
            )
        self._settings(placement, self._screens)

    def _settings(self, placement: Placement, screened: bool) -> Settings:
        """Check the options, and return the settings of the screened form or of the paper's."""
        options, diameter = self.options, placement.site.diameter
        population = options["population"] or (
            max(_SCREENED_POPULATION, 2 * options["keep"]) if screened else _POPULATION
        )
        if options["keep"] >= population:
            raise InputError(f"keep is {options['keep']}, but must be below the population of {population}")
        schedules = (
            self._schedule("selection", 1),
            self._schedule("mutation", 1),
            self._schedule("step", np.inf, diameter),
        )
        pairing = diameter * positive_number("pairing_distance", options["pairing_distance"])
        return Settings(population, options["generations"], options["keep"], *schedules, pairing)

    def _schedule(self, name: str, highest: float, unit: float = 1.0) -> tuple[float, float]:
        """Check an option that changes over the generations, and return its first and last values times `unit`."""
        ends = finite_vector(name, self.options[name], minimum=0)
        require(name, ends, ends <= highest, f"at most {highest:g}")
        if len(ends) > 2:
            raise InputError(f"{name} must be one value, or two: for the first generation and for the last")
        return unit * ends[0], unit * ends[-1]

    def _new_judge(self, *fields: Any) -> Judge:
        return TurbineJudge(*fields, both=self.options["pareto"])  # type: ignore[misc]

    def _choose(self, run: Run, score: Scorer, slots: Slots) -> None:
        settings = self._settings(slots.whole, is_screened(run))
        if settings.generations is None and min(run.budget.limit) == np.inf:
            settings = settings._replace(generations=_GENERATIONS)
        search = LOGA(run, score, slots, settings)
        try:
            search.evolve()
        finally:
            self._details["n_generations"] = run.memory.get("generation", 0)
            if self.options["pareto"]:
                farm = slots.whole.farm
                name, unit = ("value", "usd") if farm.priced else ("aep", "gwh")
                # Money is on the net energy.
                losses = [blockage_loss(farm.study).value, *farm.study.losses.values()] if farm.priced else []
                kept = kept_share(losses)[0]
                keys, back = (f"{name}_{unit}", f"{name}_without_steering_{unit}"), np.argsort(slots.order)
                self._details["pareto"] = [
                    dict(zip(keys, (kept * totals).tolist(), strict=True))
                    | {"x": x[back].tolist(), "y": y[back].tolist()}
                    for totals, x, y in search.front()
                ]
