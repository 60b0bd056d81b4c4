"""A turbine as a table of its curves."""

from typing import Any

from wflo_mdao.io.curve_table import read_curve_table
from wflo_mdao.io.source import Source
from wflo_mdao.plant.turbine import Turbine


def read_turbine_table(source: Source, **settings: Any) -> Turbine:
    (speeds, power), ct = read_curve_table(source, "power"), read_curve_table(source, "ct")[1]
    sizes: dict[str, Any] = {key: source.number(key) for key in ("diameter", "hub_height")}
    return Turbine.from_power_curve(speeds=speeds, power=power, ct=ct, **sizes | settings)
