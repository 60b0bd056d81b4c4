"""Read a whole windIO wind energy system as the inputs of a study."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import shapely

from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.inputs import Inputs
from wflo_mdao.io.basics.plausible import check_system
from wflo_mdao.io.basics.source import Source
from wflo_mdao.io.formats.windio.analysis import read_blockage, read_wake
from wflo_mdao.io.formats.windio.farm import read_layout, read_types
from wflo_mdao.io.formats.windio.node import Node, Place, is_known_crs
from wflo_mdao.io.formats.windio.resource import read_air_density, read_wind
from wflo_mdao.io.formats.windio.site import read_boundary, read_shapes, read_spacing
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.turbine import STANDARD_DENSITY
from wflo_mdao.plant.wake_model import WakeModel


def is_system(content: dict[str, Any]) -> bool:
    return bool(content.keys() & {"site", "wind_farm", "modeling_options", "assembly"})


def system_inputs(path: Path, system: dict[str, Any], frame: Frame) -> Inputs:
    """Return a study's inputs from a windIO system, as `schema.part` returns it."""
    with located(path), Node(system) as node:
        name, site, farm = node.need("name"), node.need("site"), node.need("wind_farm")
        for key, content in (("site", site), ("wind_farm", farm)):
            if not isinstance(content, dict):  # the schema lets anything else pass
                raise InputError(f"{key}: must hold keys with values; another file is named as !include FILE")
        attributes, resource = node.take("attributes", {}), site["energy_resource"]
        with node.child("optimisation") as optimisation, optimisation.child("constraints") as constraints:
            limits = {key: constraints.take(key, {}) for key in ("area_constraints", "minimum_spacing")}

    place = _position_converter(system, frame)

    def boundary() -> Boundary:
        whole = read_boundary(site, place)
        with Node(limits).child("area_constraints") as areas:
            parcels, zones = read_shapes(areas, "parcels", place), read_shapes(areas, "exclusion_zones", place)
        if not parcels and not zones:
            return whole
        area = shapely.intersection(whole.geometry, Boundary(parcels or whole.geometry, zones).geometry)
        if area.area == 0:
            raise InputError("the optimisation's area_constraints leave nothing of it")
        return Boundary([part for part in shapely.get_parts(area) if part.area > 0])

    def hub_height() -> float:
        heights = [turbine.hub_height for turbine in read_types(farm, density)]
        return sum(heights) / len(heights)

    def wind() -> Any:
        found = read_wind(resource, place, hub_height)
        check_system(found, path)
        return found if found.speed_up else found.rose

    def wake() -> WakeModel:
        try:
            return read_wake(attributes)
        except InputError as error:
            raise InputError(f"{error}; --wake PRESET runs the system with one of wflo's models") from None

    def spacing() -> Any:
        with Node(limits).child("minimum_spacing") as minimum:
            return read_spacing(minimum, resource.get("name"))

    def bathymetry(bounds: Any) -> Any:
        from wflo_mdao.io.formats.seabed.depths import on_the_map  # late, so that other studies start no slower
        from wflo_mdao.io.formats.seabed.windio import read_depths

        source = Source(path, {})
        return on_the_map(source, read_depths(source, site["bathymetry"], shared_crs(site, farm)), frame, bounds)

    def within(key: str, read: Callable[..., Any]) -> Callable[..., Any]:
        return located(f"{path}: {key}")(read)

    with located(f"{path}: site: energy_resource"):
        density = read_air_density(resource)
    depths: Inputs = {"windio_bathymetry": within("site: bathymetry", bathymetry), "bathymetry_origin": lambda: path}
    return {
        **(depths if "bathymetry" in site else {}),
        **({} if density in (None, STANDARD_DENSITY) else {"air_density": lambda: density}),
        "name": lambda: name,
        "turbine": within("wind_farm", lambda: read_types(farm, density)),
        "layout": within("wind_farm", lambda: read_layout(farm, place)),
        "wind": within("site: energy_resource", wind),
        "boundary": within("site", boundary),
        "wake": within("attributes", wake),
        "blockage": lambda: read_blockage(attributes),
        "spacing": within("optimisation: constraints", spacing),
    }


def _position_converter(system: dict[str, Any], frame: Frame) -> Place:
    """Return a function that converts a system's positions to the study's map.

    If the system names just one CRS, the positions that name none are taken to be in that CRS too.
    """
    shared = shared_crs(system["site"], system["wind_farm"])
    return lambda x, y, crs: frame.metres(x, y, crs or shared)


def shared_crs(site: Any, farm: Any) -> str | None:
    """Return the CRS that a site's outlines and a farm's layouts name, if they name just one."""
    parts = (farm, "layouts"), (site, "boundaries"), (site, "exclusions")
    stated = set(_named_crs([owner.get(key) for owner, key in parts if isinstance(owner, dict)]))
    return stated.pop() if len(stated) == 1 else None


def _named_crs(content: Any) -> Iterator[str]:
    """Yield each coordinate reference system that a windIO file names at any depth, if it is one that we know."""
    if isinstance(content, dict):
        if content.get("crs") and is_known_crs(str(content["crs"])):
            yield str(content["crs"])
        content = list(content.values())
    for each in content if isinstance(content, list) else []:
        yield from _named_crs(each)
