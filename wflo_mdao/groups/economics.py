"""Costs, the cost of energy and profit."""

import openmdao.api as om

from wflo_mdao.components.annual_cost import AnnualCostComp
from wflo_mdao.components.balance_of_station import BalanceOfStationComp
from wflo_mdao.components.cable_length import CableLengthComp
from wflo_mdao.components.capacity import CapacityComp
from wflo_mdao.components.coe import COEComp
from wflo_mdao.components.om_cost import OMCostComp
from wflo_mdao.components.profit import ProfitComp
from wflo_mdao.components.turbine_cost import TurbineCostComp
from wflo_mdao.plant.study import Study

_PARTS = {
    "rating": CapacityComp,
    "turbines": TurbineCostComp,
    "balance_of_station": BalanceOfStationComp,
    "cables": CableLengthComp,
    "operation": OMCostComp,
    "costs": AnnualCostComp,
    "cost_of_energy": COEComp,
    "earnings": ProfitComp,
}


class EconomicsGroup(om.Group):
    """From positions, energy and rates to `annual_cost`, `coe` and `profit`."""

    def initialize(self) -> None:
        self.options.declare("study", types=Study, recordable=False, desc="Its economics, or else the default ones")

    def setup(self) -> None:
        for name, component in _PARTS.items():
            self.add_subsystem(name, component(study=self.options["study"]), promotes=["*"])
