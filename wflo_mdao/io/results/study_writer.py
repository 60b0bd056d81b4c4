"""Write the study file that builds on a written windIO system, and adds all that windIO has no place for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wflo_mdao.io.basics.grid_north import correction_of
from wflo_mdao.io.basics.inputs import FORMAT_VERSION
from wflo_mdao.io.formats.seabed.netcdf import write_bathymetry
from wflo_mdao.io.formats.windio.grid_writer import fits_yaml, has_own_rose, lost_direction_step, write_grid
from wflo_mdao.io.formats.windio.turbine_writer import turbine_content
from wflo_mdao.io.formats.windio.writer import holds_turbines, yaml_text
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wake_model import WakeModel

HEADING = "# Written by wflo: the whole study with its new layout. It adds to the windIO file that `base` names.\n"
CABLES_FILE = "cables.csv"

_ROSE_SETTINGS = ("price", "shear_exponent", "reference_height")
# A study file's name for each entry of a windIO turbine's `performance`
_TURBINE_KEYS = {
    "rated_power": "rated_power",
    "rated_wind_speed": "rated_speed",
    "cutin_wind_speed": "cut_in",
    "cutout_wind_speed": "cut_out",
    "power_wind_speeds": "speeds",
    "power_values": "power",
    "Cp_wind_speeds": "speeds",
    "Cp_values": "cp",
    "Ct_wind_speeds": "ct_speeds",
    "Ct_values": "ct",
}


def grid_file_name(study: Study, study_file: str) -> str | None:
    """Return the name of the NetCDF file from which the study file takes its wind, or None if it needs none."""
    is_needed = has_own_rose(study) and (study.wind.price is not None or not fits_yaml(study))
    return f"{study_file.rpartition('.')[0]}-resource.nc" if is_needed else None


def data_files(study: Study, study_file: str) -> dict[str, Callable[[Path], None]]:
    """Return, by name, a function that writes each NetCDF file to which the study file refers."""
    writers: dict[str, Callable[[Path], None]] = {}
    if grid := grid_file_name(study, study_file):
        writers[grid] = lambda path: write_grid(path, study)
    if depths := study.bathymetry:
        writers[_depths_file_name(study_file)] = lambda path: write_bathymetry(path, depths, study.crs)
    return writers


def _depths_file_name(study_file: str) -> str:
    return f"{study_file.rpartition('.')[0]}-bathymetry.nc"


def study_yaml(
    study: Study, layout: Layout, system: str, name: str, network: Network | None = None, cables_file: str = CABLES_FILE
) -> tuple[str, list[str]]:
    """Return the study file `name`, whose base is the windIO file `system`, and a phrase for what both lack."""
    wakes, is_grid = [_wake(wake) for wake in study.wakes], isinstance(study.speed_up, ResourceGrid)
    has_grid = has_own_rose(study)
    content = {
        "format_version": FORMAT_VERSION,
        "base": system,
        "name": study.name,
        "crs": study.crs,
        "wake": wakes[0] if len(wakes) == 1 else wakes,
        "steering": study.steering and _given(study.steering.settings),
        "blockage": study.blockage and dict(vars(study.blockage)),
        "noise": study.noise and study.noise.settings,
        "effective_turbulence": study.effective_turbulence and study.effective_turbulence.settings,
        "air_density": study.air_density,
        "losses": dict(study.losses),
        "uncertainty": dict(study.uncertainty),
        "economics": study.economics and _economics(study.economics),
        "turbines": study.count_range and list(study.count_range),
        "fixed": [name for name, is_fixed in zip(layout.names, layout.fixed, strict=True) if is_fixed],
        "direction_step": lost_direction_step(study) if has_grid else None,
        "neighbours": [_neighbour(each) for each in study.neighbours],
    }
    if study.air_density or not holds_turbines(study):  # the system has the curves for the site's air
        content["turbine"] = [_turbine(each) for each in study._given_types]
    if file := grid_file_name(study, name):
        settings = _given_of(study.wind._origin, *_ROSE_SETTINGS)
        if isinstance(study.speed_up, ResourceGrid) and study.speed_up.heights is not None:
            del settings["reference_height"]  # the file has it
        content |= {"wind": {"file": file} | settings, "true_north": False}
    elif study.wind.price is not None:
        keys = ("directions", "speeds", "probability", "turbulence_intensity", *_ROSE_SETTINGS)
        content |= {"wind": _given_of(study.wind, *keys), "true_north": False}
    if ellipse := study.ellipse:  # a study file's direction is turned as its rose was, unless the rose is restated
        turn = 0.0 if "wind" in content else correction_of(study.wind) or 0.0
        content["spacing"] = vars(ellipse) | {"direction": round((ellipse.direction or 0.0) - turn, 10) % 360}
    if depths := study.bathymetry:
        content["bathymetry"] = {"file": _depths_file_name(name)} | _given_of(depths, "min_depth", "max_depth")
    if isinstance(study.economics, OffshoreEconomics):
        content["exclusions"] = _closed_water(study.cable_area)
        if network is not None:
            content["economics"] = study.economics.settings | {"substation": network.substations.tolist()}
            content["cables"] = cables_file
    if study.speed_up and not is_grid:
        content["speed_up"] = _given_of(study.speed_up, "x", "y", "directions", "factors")
    lacking = ["the resource grid, because the study's rose is not the grid's own"] if is_grid and not has_grid else []
    return HEADING + yaml_text(_given(content)), lacking


def _closed_water(site: Boundary) -> list[dict[str, Any]]:
    """Return the exclusions that lie between a site's regions. The site's outline does not show them to the router."""
    parts = shapely.get_parts(site.geometry)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
    between = shapely.get_parts(site.excluded.intersection(filled.convex_hull).difference(filled))
    pieces = [
        piece
        for each in between
        if len(parts) > 1 and each.area > 1
        for piece in (shapely.constrained_delaunay_triangles(each).geoms if each.interiors else [each])
    ]
    return [{"polygon": shapely.get_coordinates(each)[:-1].tolist()} for each in pieces]


def _given_of(owner: Any, *names: str) -> dict[str, Any]:
    return _given({name: getattr(owner, name) for name in names})


def _given(content: dict[str, Any]) -> dict[str, Any]:
    """Return the entries that have a value, with arrays as lists."""
    plain = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in content.items()}
    return {key: value for key, value in plain.items() if value is not None and value not in ([], {})}


def _wake(wake: WakeModel) -> dict[str, Any] | str:
    defaults = WakeModel(wake.preset).settings
    changed = {key: value for key, value in wake.settings.items() if value != defaults[key]}
    return {"preset": wake.preset} | changed if changed else wake.preset


def _economics(economics: Economics | OffshoreEconomics) -> dict[str, Any]:
    if isinstance(economics, OffshoreEconomics):
        return economics.settings
    content = _given(vars(economics))
    if "balance_of_station" in content:
        content["balance_of_station"] = dict(zip(("capacity", "cost"), content["balance_of_station"], strict=True))
    return content


def _neighbour(neighbour: Neighbour) -> dict[str, Any]:
    layout = neighbour.layout
    places = _given({"x": layout.x, "y": layout.y, "names": list(layout.names), "types": layout.types})
    return places | {"turbine": [_turbine(each) for each in neighbour.turbine_types]}


def _turbine(turbine: Turbine) -> dict[str, Any]:
    keys: dict[str, Any] = {"name": turbine.name, "diameter": turbine.diameter, "hub_height": turbine.hub_height}
    keys |= {"air_density": turbine.air_density, "rated_power": turbine.rated_power}
    for key, value in turbine_content(turbine, turbine.air_density)["performance"].items():
        keys |= {
            _TURBINE_KEYS[name]: each for name, each in (value if isinstance(value, dict) else {key: value}).items()
        }
    return keys
