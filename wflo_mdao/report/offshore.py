"""The part of the HTML report about a farm at sea: its depths and cables, and the breakdown of its cost."""

from typing import Any, NamedTuple

from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.cables import cable_name, cables_in_use

_LABELS = {"other": "Other capital", "operation": "Operation and maintenance"}


class CostRow(NamedTuple):
    label: str
    capital: float | None  # USD
    yearly: float  # USD
    per_mwh: float  # USD/MWh
    percent: float


class CableRow(NamedTuple):
    label: str
    price: float | None  # USD/m
    links: int
    length: float  # m
    cost: float  # USD


def sea_text(study: Study, network: Network | None) -> str:
    """Describe the depths and the cables, if the study has either."""
    sentences = []
    if study.bathymetry:
        depth = study.bathymetry.depth_at(study.layout.x, study.layout.y)
        sentences.append(
            f"The turbines stand in {depth.min():.1f} to {depth.max():.1f} m, and {depth.mean():.1f} m on average."
        )
    if network is not None:
        strings = int((network.parent < 0).sum())
        sentences.append(
            f"There are {network.total_length_m / 1e3:,.1f} km of cable, in {strings} string{'s' * (strings > 1)}. "
            "A cable is named by the most turbines that it can carry."
        )
    return " ".join(sentences)


def cost_rows(figures: dict[str, Any]) -> list[CostRow]:
    """Return each part of the cost of energy and then their total, or nothing if the figures have no such parts."""
    if "annual_costs_usd" not in figures:
        return []
    capital = figures["capital_costs_usd"] | {"total": sum(figures["capital_costs_usd"].values())}
    total, rows = figures["annual_cost_usd"], []
    for name, yearly in (figures["annual_costs_usd"] | {"total": total}).items():
        label, share = _LABELS.get(name, name.replace("_", " ").capitalize()), yearly / total if total else 0.0
        rows.append(CostRow(label, capital.get(name), yearly, share * figures["coe_usd_per_mwh"], 100 * share))
    return rows


def cable_rows(study: Study, network: Network | None) -> list[CableRow]:
    """Return a row for each type of cable that the network uses, and then their total."""
    if network is None or not isinstance(study.economics, OffshoreEconomics):
        return []
    rows = []
    for cable, links in cables_in_use(network, study.economics.cables).items():
        length, label = float(network.length_m[links].sum()), f"For {cable_name(cable)}"
        rows.append(CableRow(label, cable.cost, int(links.sum()), length, length * cable.cost))
    return [*rows, CableRow("Total", None, len(network.parent), network.total_length_m, sum(row.cost for row in rows))]
