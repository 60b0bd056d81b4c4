"""The rows of the report's tables of rules and turbines, and what the map tells of a turbine or a receptor."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics.geometry.matching import MOST_MATCHED, least_move
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.rules import stated
from wflo_mdao.report.figures.yields import Yields


class RuleRow(NamedTuple):
    letter: str  # by which the map marks the place
    description: str
    limit: str
    worst: str
    where: str
    position: Any  # (x, y) in m, or None
    kept: bool


class Tip(NamedTuple):
    """What the map shows of the thing that is pointed at."""

    position: tuple[float, float]
    name: str
    lines: list[str]


def rule_rows(figures: dict[str, Any]) -> list[RuleRow]:
    rows = []
    for index, rule in enumerate(figures["rules"]):
        letter = ascii_uppercase[index % 26] + str(index // 26 or "")
        position = rule["position"] and tuple(rule["position"])
        rows.append(RuleRow(letter, rule["description"], *stated(rule), position, rule["kept"]))
    return rows


def turbine_rows(start: Study, yields: Yields, figures: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a row of the report's table for each turbine.

    The distance moved is measured from the turbine of the same name in the starting layout.
    """
    layout, first, losses = yields.layout, start.layout, yields.loss
    types = [each.name for each in start.turbine_types]
    types = types if len(set(types)) == len(types) else [f"{index}: {name}" for index, name in enumerate(types)]
    origins = dict(zip(_starting_names(start, layout, figures), zip(first.x, first.y, strict=True), strict=True))
    depths = start.bathymetry.depth_at(layout.x, layout.y).tolist() if start.bathymetry else None
    turbulence, is_mixed = figures.get("effective_turbulence"), np.ptp(layout.types) > 0
    return [
        {
            "name": name,
            "type": types[layout.types[i]] if is_mixed else None,
            "x": layout.x[i],
            "y": layout.y[i],
            "depth": depths and depths[i],
            "aep": yields.aep[i],
            "loss": losses[i],
            "turbulence": turbulence and turbulence[i],
            "moved": np.hypot(*np.subtract((layout.x[i], layout.y[i]), origins[name])) if name in origins else None,
            "fixed": layout.fixed[i],
        }
        for i, name in enumerate(layout.names)
    ]


def _starting_names(start: Study, layout: Layout, figures: dict[str, Any]) -> Sequence[str]:
    """Return the names of the starting layout. A grid that was made for a chosen count takes them from the result."""
    first, was_chosen = start.layout, figures.get("settings", {}).get("count_range")
    if not (was_chosen and start.layout_is_generated and len(first) == len(layout) <= MOST_MATCHED):
        return first.names
    return [layout.names[k] for k in least_move(np.array([layout.x, layout.y]), np.array([first.x, first.y]))]


def turbine_tips(rows: list[dict[str, Any]], network: Network | None) -> list[Tip]:
    tips = []
    for i, row in enumerate(rows):
        lines = [row["type"], f"AEP {row['aep']:.3f} GWh", f"Wake loss {row['loss']:z.2f} %"]
        if row["turbulence"] is not None:
            lines.append(f"Effective turbulence {row['turbulence']:.4f}")
        if row["depth"] is not None:
            lines.append(f"Depth {row['depth']:z.1f} m")
        if network is not None:
            parent = "the substation" if network.parent[i] < 0 else rows[network.parent[i]]["name"]
            lines.append(f"{network.length_m[i]:,.0f} m of cable to {parent}")
        lines += [f"{row['x']:z.0f} E, {row['y']:z.0f} N", "Fixed" if row["fixed"] else None]
        tips.append(Tip((row["x"], row["y"]), row["name"], [line for line in lines if line]))
    return tips


def receptor_tip(receptor: Mapping[str, Any]) -> Tip:
    lines = ["Noise {level_dba:.2f} dB(A)", "Limit {limit_dba:g} dB(A)", "{x:z.0f} E, {y:z.0f} N"]
    return Tip((receptor["x"], receptor["y"]), receptor["name"], [line.format(**receptor) for line in lines])
