"""The few figures by which a user can tell whether an input was read as it was meant."""

from typing import Any

import numpy as np
import shapely

from wflo_mdao.io.basics.grid_north import correction_of
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.fractions import as_percentages
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.depth_limits import depth_range
from wflo_mdao.plant.rules.sound_power import total_level
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.rules.turbulence import climate_of
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose

_SECTOR = 30  # degrees


def mean_speed(rose: WindRose) -> float:
    """Return a rose's mean speed in m/s. Any time outside its bins counts as calm."""
    return float((rose.probability * rose.speeds).sum() / max(rose.probability.sum(), 1))


def wind_figures(rose: WindRose, speed_up: SpeedUpMap | None) -> dict[str, Any]:
    # A direction on the edge between two sectors is shared by both.
    sectors = np.floor((rose.directions + np.array([[-1e-6], [1e-6]])) / _SECTOR + 0.5).astype(int) % (360 // _SECTOR)
    shares = np.bincount(sectors.ravel(), np.tile(rose.probability.sum(axis=1), 2))
    figures = {
        "height_m": rose.reference_height,
        "mean_speed_m_s": mean_speed(rose),
        "commonest_direction_deg": _SECTOR * int(shares.argmax()),
        "shear_exponent": rose.shear_exponent,
        "wind_states": rose.n_states,
    }
    if rose.turbulence_intensity is not None:
        figures["turbulence_intensity"] = float(np.average(rose.turbulence_intensity, weights=rose.probability))
    if speed_up:
        figures |= {key: value for key, value in speed_up_figures(speed_up).items() if key != "directions"}
    if (correction := correction_of(rose)) is not None:
        figures["north_correction_deg"] = correction
    return figures


def turbine_figures(turbine: Turbine) -> dict[str, Any]:
    cut_in, cut_out = turbine.power.running_range()
    speeds = np.arange(1, 400) / 10
    power = turbine.power(speeds)
    return {
        "name": turbine.name,
        "rated_power_kw": turbine.rated_power / 1e3,
        "diameter_m": turbine.diameter,
        "hub_height_m": turbine.hub_height,
        "cut_in_m_s": float(cut_in),
        "rated_speed_m_s": float(speeds[np.argmax(power >= 0.999 * power.max())]),
        "cut_out_m_s": float(cut_out) if np.isfinite(cut_out) else None,
        "highest_ct": float(turbine.ct(speeds[power > 0]).max(initial=0)),
        "air_density_kg_m3": turbine.air_density,
    }


def layout_figures(layout: Layout) -> dict[str, Any]:
    from scipy.spatial import KDTree  # slow to import

    points = np.column_stack([layout.x, layout.y])
    return {
        "turbines": len(layout),
        "names": ", ".join(layout.names[:4]) + ", ..." * (len(layout) > 4),
        "fixed_turbines": int(layout.fixed.sum()),
        "turbine_types": len(set(layout.types.tolist())),
        "least_spacing_m": float(KDTree(points).query(points, 2)[0][:, 1].min()) if len(layout) > 1 else None,
        "layout_extent": _extent(*points.min(axis=0), *points.max(axis=0)),
    }


def boundary_figures(boundary: Boundary) -> dict[str, Any]:
    regions = shapely.get_parts(boundary.geometry)
    return {
        "area_km2": boundary.geometry.area / 1e6,
        "regions": len(regions),
        "holes": int(shapely.get_num_interior_rings(regions).sum()),
        "site_extent": _extent(*boundary.bounds),
    }


def exclusion_figures(shapes: list[Any]) -> dict[str, Any]:
    dimensions = shapely.get_dimensions(shapes)
    counts = {name: int((dimensions == k).sum()) for k, name in enumerate(("points", "lines", "polygons"))}
    return counts | {"extent": _extent(*shapely.total_bounds(shapes))}


def speed_up_figures(speed_up: SpeedUpMap) -> dict[str, Any]:
    return {
        "speed_up": f"{speed_up.factors.min():.3f} to {speed_up.factors.max():.3f}",
        "directions": len(speed_up.directions),
        "map_extent": _extent(speed_up.x[0], speed_up.y[0], speed_up.x[-1], speed_up.y[-1]),
    }


def cost_figures(capacity: Floats, cost: Floats) -> dict[str, Any]:
    return {"capacity": f"{capacity[0]:g} to {capacity[-1]:g} MW", "cost": f"{cost[0]:,.0f} to {cost[-1]:,.0f} USD"}


def depth_figures(study: Study) -> dict[str, Any]:
    if study.bathymetry is None:
        return {}
    least, most = depth_range(study.boundary.geometry, study.bathymetry)
    return {"bathymetry": study.bathymetry.origin or "listed depths", "depth": f"{least:.3g} to {most:.3g} m"}


def limit_figures(study: Study) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    if noise := study.noise:
        figures["sound_power"] = ", ".join(f"{level:.1f} dB(A)" for level in total_level(noise.sound_power))
        figures |= {"receptors": len(noise.receptors), "noise_limits": f"{_span(noise.limits)} dB(A)"}
    if rule := study.effective_turbulence:
        climate = climate_of(study, Sources.of(study, study.layout))
        figures |= {"turbulence_limit": rule.limit, "turbulence_speeds": f"{_span(climate.speeds)} m/s"}
        figures["characteristic_turbulence"] = _span(climate.ambient)
    return figures


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{each:.3g}" for each in (values.min(), values.max())))


def study_figures(study: Study) -> dict[str, Any]:
    types = (
        f"{each.name}: {each.rated_power / 1e3:,.0f} kW, hub {each.hub_height:g} m" for each in study.turbine_types
    )
    return {
        "name": study.name,
        "turbine": "; ".join(types),
        **layout_figures(study.layout),
        **boundary_figures(study.boundary),
        **wind_figures(study.wind, study.speed_up),
        **depth_figures(study),
        **limit_figures(study),
        **({"spacing_rule": str(study.ellipse)} if study.ellipse else {}),
        "neighbouring_turbines": study.neighbour_positions.shape[1],
        "wake": ",".join(wake.preset for wake in study.wakes),
        "blockage": study.blockage and study.blockage.form,
        "air_density_kg_m3": study.air_density,
        "losses": as_percentages(study.losses) or None,
        "uncertainty": as_percentages(study.uncertainty) or None,
        "crs": study.crs,
        "feasible": "; ".join(f"no: {each}" for each in study.violations_of(study.layout)) or "yes",
    }


def _extent(west: float, south: float, east: float, north: float) -> str:
    return f"{east - west:,.0f} m east to west, {north - south:,.0f} m north to south"
