"""The cost model of Stanley et al. (2021, doi:10.5194/wes-6-1143-2021).

Capacity is in MW, energy in GWh and money in USD. A formula that returns a tuple gives its value, and then its
derivative by each argument in turn.
"""

from functools import lru_cache

import numpy as np
import scipy

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.economics import DEFAULT_PRICE, Economics
from wflo_mdao.plant.offshore.economics import OFFSHORE_PRICE, OffshoreEconomics

COE_WITHOUT_ENERGY = 1e12  # USD/MWh; finite, so that an optimiser can still compare

# A least-squares fit to the paper's eight points, from 2.5 to 1,000 MW: USD/kW, USD/kW and MW
_LARGE_FARM_RATE, _SMALL_FARM_SURCHARGE, _HALVING_CAPACITY = 261.6, 748.7, 27.5

# The share of a turbine's cost that goes with its diameter, hub height and rating, and the exponent of each. They are
# a fit to NREL's 2015 cost and scaling model (after Fingersh et al. 2006), about a turbine of 198 m and 10 MW.
_SIZE_SHARES, _SIZE_EXPONENTS = np.array([[0.61], [0.12], [0.33]]), np.array([[2.5], [2.0], [1.0]])


class BalanceOfStation:
    """The balance-of-station cost against capacity: a not-a-knot spline through the study's table, or a default law."""

    def __init__(self, economics: Economics) -> None:
        table = economics.balance_of_station
        self._economics, self._spline = economics, None if table is None else scipy.interpolate.CubicSpline(*table)

    def __call__(self, capacity: float) -> tuple[float, float]:
        """Return the cost in USD for a capacity in MW, and its derivative by the capacity."""
        self._economics.check_covers(capacity)
        if self._spline is not None and capacity != 0:
            return float(self._spline(capacity)), float(self._spline(capacity, 1))
        share = 1 / (1 + capacity / _HALVING_CAPACITY)
        rate, marginal_rate = (_LARGE_FARM_RATE + _SMALL_FARM_SURCHARGE * share**power for power in (1, 2))
        return 1e3 * capacity * rate, 1e3 * marginal_rate


_balance_of_station = lru_cache(maxsize=4)(BalanceOfStation)


def capacity_cost(capacity: float, rate: float) -> tuple[float, ...]:
    """Return the cost in USD of a capacity in MW at a rate in USD/kW, with its derivatives."""
    return 1e3 * capacity * rate, 1e3 * rate, 1e3 * capacity


def relative_turbine_cost(ratios: Floats) -> tuple[Floats, Floats]:
    """Return the cost of each turbine type over that of its reference, and the derivatives by `ratios`.

    `ratios` has shape (3, types): the diameter, the hub height and the rating, each over that of the reference.
    """
    parts = _SIZE_SHARES * ratios**_SIZE_EXPONENTS
    return 1 + np.sum(parts - _SIZE_SHARES, axis=0), parts * _SIZE_EXPONENTS / ratios


def annual_cost(
    turbines: float, balance: float, cable_metres: float, cable_rate: float, charge_rate: float, operation: float
) -> tuple[float, ...]:
    """Return a year's cost in USD, with its derivatives: the fixed charge on all capital, plus the operating cost.

    `turbines` and `balance` are capital costs in USD, `cable_rate` is in USD/m, and `operation` is in USD a year.
    """
    capital = turbines + balance + cable_metres * cable_rate
    by_cable = (charge_rate * cable_rate, charge_rate * cable_metres)
    return charge_rate * capital + operation, charge_rate, charge_rate, *by_cable, capital, 1.0


def cost_of_energy(cost: float, energy: float) -> tuple[float, ...]:
    """Return the cost of energy in USD/MWh for a year's cost in USD and energy in GWh, with its derivatives."""
    if 1e3 * energy * COE_WITHOUT_ENERGY <= abs(cost):
        return COE_WITHOUT_ENERGY, 0.0, 0.0
    return cost / (1e3 * energy), 1 / (1e3 * energy), -cost / (1e3 * energy**2)


def sales(energy: float, price: float) -> tuple[float, ...]:
    """Return the revenue in USD from energy in GWh at a price in USD/MWh, with its derivatives."""
    return 1e3 * energy * price, 1e3 * price, 1e3 * energy


def profit(revenue: float, cost: float) -> tuple[float, ...]:
    return revenue - cost, 1.0, -1.0


def energy_price(economics: Economics | OffshoreEconomics) -> float:
    """Return the study's price of energy in USD/MWh, or the default price if it gives none."""
    default = OFFSHORE_PRICE if isinstance(economics, OffshoreEconomics) else DEFAULT_PRICE
    return default if economics.price is None else economics.price


def farm_cost(economics: Economics, capacity: float, cable_metres: float = 0.0) -> float:
    """Return all of a year's costs in USD, for a capacity in MW and a length of cable in m."""
    turbines = capacity_cost(capacity, economics.turbine_cost_rate)[0]
    operation = capacity_cost(capacity, economics.om_cost_rate)[0]
    balance, rates = (
        _balance_of_station(economics)(capacity)[0],
        (economics.cable_cost_rate, economics.fixed_charge_rate),
    )
    return annual_cost(turbines, balance, cable_metres, *rates, operation)[0]


def cable_nodes(economics: Economics, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the x and y of the points that the cables must join: the turbines, and then any substation."""
    if economics.substation is None:
        return x, y
    return np.r_[x, economics.substation[0]], np.r_[y, economics.substation[1]]
