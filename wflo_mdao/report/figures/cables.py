"""The network with which a layout at sea is costed, what is wrong with it, and what the costs had to assume."""

import warnings

import numpy as np

from wflo_mdao.physics.costs.offshore.appraisal import check_fits, costed_network
from wflo_mdao.plant.checks.errors import InputWarning
from wflo_mdao.plant.offshore.economics import (
    DEFAULT_CABLES,
    DEFAULT_CABLES_RATING,
    DEFAULT_DEPTH,
    OFFSHORE_PRICE,
    OffshoreEconomics,
    offshore_only,
    substations_of,
)
from wflo_mdao.plant.offshore.network import CableType, Network
from wflo_mdao.plant.offshore.network_check import network_faults
from wflo_mdao.plant.study import Study

_LIKE_RATING = 0.25  # the share by which a rating may differ from that of the default cables


def checked_network(study: Study, network: Network | None) -> tuple[Network, list[str]]:
    """Return the given network or else a routed one, with the faults that the independent check finds in it."""
    economics, layout = offshore_only(study.economics, "a network"), study.layout
    if network is None:
        network, failure = costed_network(study)
        warn_if_uncabled("the costs", failure)
    check_fits("network", network, layout)
    for message in assumptions(study, network):
        warnings.warn(message, InputWarning, stacklevel=3)
    area, avoid = study.cable_area, study.neighbour_positions
    return network, network_faults(network, layout.x, layout.y, economics.cables, area, avoid=avoid, names=layout.names)


def warn_if_uncabled(costs: str, failure: str | None) -> None:
    if failure:
        warnings.warn(f"{costs} are of straight cables, because {failure}", InputWarning, stacklevel=3)


def assumptions(study: Study, network: Network | None = None, objective: str | None = None) -> list[str]:
    """Describe each default of offshore economics that stands in for a fact of this farm."""
    if not isinstance(economics := study.economics, OffshoreEconomics):
        return []
    found, rating = [], float(study.rated_powers.max())
    if economics.cables == DEFAULT_CABLES and abs(rating / DEFAULT_CABLES_RATING - 1) > _LIKE_RATING:
        found.append(
            f"the default cables are sized for turbines of {DEFAULT_CABLES_RATING:g} MW, and these have "
            f"{rating:.3g} MW; give your own `cables` in the economics"
        )
    if study.bathymetry is None and economics.depth is None:
        found.append(
            f"the water is taken to be {DEFAULT_DEPTH:g} m deep; give a bathymetry, or a `depth` in the economics"
        )
    if economics.substation is None and not economics.move_substation:
        ((x, y),) = default = substations_of(economics, study.cable_area)
        if network is None or np.array_equal(network.substations, default):
            found.append(
                f"the substation is taken to stand amid the site, at ({x:z.0f}, {y:z.0f}); "
                "give a `substation` in the economics"
            )
    if objective == "profit" and economics.price is None and study.wind.price is None:
        found.append(f"energy is taken to sell at {OFFSHORE_PRICE:g} USD/MWh; give a `price` in the economics")
    return found


def cables_in_use(network: Network, types: tuple[CableType, ...]) -> dict[CableType, np.ndarray]:
    """Return which links take each type of cable, from the cheapest type up. Types that no link takes are left out."""
    prices = network.cost_per_m(types)
    largest = {each.cost: each for each in sorted(types, key=lambda each: each.turbines)}
    return {largest[price]: prices == price for price in np.unique(prices)}


def cable_name(cable: CableType) -> str:
    """Return the most turbines that a cable can carry, in words."""
    return f"{cable.turbines} turbine{'s' * (cable.turbines > 1)}"
