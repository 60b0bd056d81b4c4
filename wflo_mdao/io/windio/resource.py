"""A windIO energy resource."""

from typing import Any

import numpy as np

from wflo_mdao.io.windio.node import Node
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.values import Floats, finite_array, finite_number, finite_vector
from wflo_mdao.plant.wind_rose import WindRose

_AXES = ("wind_direction", "wind_speed")


def read_air_density(resource: dict[str, Any]) -> float | None:
    density = resource["wind_resource"].get("density")
    return None if density is None else finite_number("density", density.get("data"))


def read_wind(resource: dict[str, Any]) -> WindRose:
    with Node(resource) as outer, outer.child("wind_resource") as node:
        outer.skip("name")
        node.skip("density")  # the turbines take it
        if "time" in node:
            raise InputError("time: a time series cannot be honoured; give probability or Weibull sectors")
        settings = _shear(node)
        directions = _coordinate(node, "wind_direction")
        if "probability" not in node:
            sectors = [
                _field(node, key, (len(directions),)) for key in ("sector_probability", "weibull_a", "weibull_k")
            ]
            settings["speeds"] = _coordinate(node, "wind_speed") if "wind_speed" in node else None
            shape = (len(directions),) if settings["speeds"] is None else (len(directions), len(settings["speeds"]))
            return WindRose.from_weibull(directions, *sectors, **settings | _turbulence(node, shape))
        speeds = _coordinate(node, "wind_speed")
        shape = (len(directions), len(speeds))
        by_sector = "sector_probability" in node
        probability = _field(node, "probability", shape, spanning=_AXES[by_sector:])
        if by_sector:
            sector = _field(node, "sector_probability", shape[:1])
            if not np.allclose(probability.sum(axis=1), sector, rtol=0.02, atol=1e-4):  # else it is joint already
                probability = probability * sector[:, None]
        return WindRose(directions, speeds, probability, **settings | _turbulence(node, shape))


def _shear(node: Node) -> dict[str, Any]:
    settings = {"reference_height": node.take("reference_height")}
    if "shear" in node:
        with node.child("shear") as shear:
            height = shear.need("h_ref")
            settings = {
                "shear_exponent": shear.need("alpha"),
                "reference_height": settings["reference_height"] or height,
            }
    return settings


def _turbulence(node: Node, shape: tuple[int, ...]) -> dict[str, Any]:
    key = "turbulence_intensity"
    return {key: _field(node, key, shape)} if key in node else {}


def _coordinate(node: Node, key: str) -> Floats:
    values = node.need(key)
    if isinstance(values, dict):
        raise InputError(f"{key}: values that vary with {values.get('dims')} cannot be honoured; give a list")
    return finite_vector(key, values)


def _field(node: Node, key: str, shape: tuple[int, ...], spanning: tuple[str, ...] = ()) -> Floats:
    """Data on the first `len(shape)` of _AXES. It must vary along those `spanning` that have several values."""
    axes = dict(zip(_AXES, shape, strict=False))
    with node.child(key) as field:
        field.skip("attrs")
        dims = field.take("dims", [])
        if foreign := [str(dim) for dim in dims if not isinstance(dim, str) or dim not in axes or dims.count(dim) > 1]:
            raise InputError(f"data that varies with {', '.join(foreign)} cannot be honoured")
        if missing := [axis for axis in spanning if axis not in dims and axes[axis] > 1]:
            raise InputError(f"dims must include {missing[0]}, which has {axes[missing[0]]} values")
        data = finite_array("data", field.need("data"), minimum=0)
        if data.shape != (expected := tuple(axes[dim] for dim in dims)):
            raise InputError(f"data has shape {data.shape}, but its dims give {expected}")
    data = data.transpose([dims.index(axis) for axis in axes if axis in dims])
    return np.broadcast_to(data.reshape([size if axis in dims else 1 for axis, size in axes.items()]), shape)
