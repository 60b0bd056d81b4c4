"""The balance-of-station cost against a farm's capacity, as a table."""

import numpy as np

from wflo_mdao.io.source import Source
from wflo_mdao.io.table import Column, open_table
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.values import Floats

_CAPACITY = Column(("capacity",), {"mw": 1.0, "kw": 1e-3, "gw": 1e3})
_TOTAL = Column(("cost", "total_cost", "bos_total", "bos_cost"), {"usd": 1.0, "kusd": 1e3, "musd": 1e6})
_RATE = Column(("cost_per_kw", "cost_usd_per_kw", "cost_usd_kw", "bos_usd_per_kw", "usd_per_kw"))


def read_cost_table(source: Source) -> tuple[Floats, Floats]:
    """Rising capacities in MW, and the total cost at each in USD."""
    with open_table(source) as table:
        capacity = table.numbers(_CAPACITY, 0)
        by_rate = table.numbers(_RATE, 0) * 1e3 * capacity if table.has(_RATE) else None
        cost = table.numbers(_TOTAL, 0) if by_rate is None or table.has(_TOTAL) else by_rate
        if by_rate is not None and (differs := ~np.isclose(cost, by_rate, rtol=0.01)).any():
            raise InputError(f"at {capacity[differs][0]:g} MW, the total cost and the cost per kW disagree")
        order = np.argsort(capacity)
        return capacity[order], cost[order]
