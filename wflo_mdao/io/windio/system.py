"""A windIO wind energy system."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import shapely

from wflo_mdao.io.windio.analysis import read_wake
from wflo_mdao.io.windio.farm import read_layout, read_types
from wflo_mdao.io.windio.node import Node
from wflo_mdao.io.windio.resource import read_air_density, read_wind
from wflo_mdao.io.windio.site import read_boundary, read_shapes
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.errors import InputError, located

# The arguments of a Study, each read only if it is not overridden, so that an override gets round a refusal.
Inputs = dict[str, Callable[[], Any]]


def is_system(content: dict[str, Any]) -> bool:
    return "site" in content or "wind_farm" in content


def system_inputs(path: Path, system: dict[str, Any]) -> Inputs:
    """`system` must have passed windIO's schema."""
    with located(path), Node(system) as node:
        name, site, farm = node.need("name"), node.need("site"), node.need("wind_farm")
        attributes, resource = node.take("attributes", {}), site["energy_resource"]
        node.skip("simulation_output", "scada_data")
        with node.child("optimisation") as optimisation:
            optimisation.skip_aloud("method", "final_design", reason="wflo's own options choose the method")
            with optimisation.child("constraints") as constraints:
                with constraints.child("minimum_spacing") as minimum:
                    spacing = minimum.take("radius", "2D")
                with constraints.child("area_constraints") as areas:
                    parcels, zones = read_shapes(areas, "parcels"), read_shapes(areas, "exclusion_zones")

    def boundary() -> Boundary:
        whole = read_boundary(site)
        if not parcels and not zones:
            return whole
        area = shapely.intersection(whole.geometry, Boundary(parcels or whole.geometry, zones).geometry)
        if area.area == 0:
            raise InputError("the optimisation's area_constraints leave nothing of it")
        return Boundary([part for part in shapely.get_parts(area) if part.area > 0])

    def within(key: str, read: Callable[[], Any]) -> Callable[[], Any]:
        return located(f"{path}: {key}")(read)

    with located(f"{path}: site: energy_resource"):
        density = read_air_density(resource)
    return {
        **({} if density in (None, 1.225) else {"air_density": lambda: density}),
        "name": lambda: name,
        "turbine": within("wind_farm", lambda: read_types(farm, density)),
        "layout": within("wind_farm", lambda: read_layout(farm)),
        "wind": within("site: energy_resource", lambda: read_wind(resource)),
        "boundary": within("site", boundary),
        "wake": within("attributes", lambda: read_wake(attributes)),
        "spacing": lambda: spacing,
    }
