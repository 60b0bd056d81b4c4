"""Write a study as windIO files."""

import re
import warnings
from typing import Any

import numpy as np
import shapely
import yaml

from wflo_mdao.io.basics.grid_north import labelled
from wflo_mdao.io.formats.windio.analysis import analysis_content, read_blockage, read_wake
from wflo_mdao.io.formats.windio.cables import cables_content
from wflo_mdao.io.formats.windio.farm import read_types
from wflo_mdao.io.formats.windio.grid_writer import grid_content, intensity_content, lost_direction_step
from wflo_mdao.io.formats.windio.site import spacing_content
from wflo_mdao.io.formats.windio.turbine_writer import turbine_content
from wflo_mdao.plant.boundary import Boundary, Circle
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.plant.checks.limits import LIMITS
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import OffshoreEconomics, offshore_only
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose

_CHANGES_AEP = "which changes the AEP"
_MOST_SHARED_STATES = 50_000


def wind_farm_yaml(study: Study, layout: Layout, network: Network | None = None) -> str:
    return yaml_text(_farm(study, layout) | _cables(study, layout, network))


def system_yaml(study: Study, layout: Layout, network: Network | None = None) -> tuple[str, list[str]]:
    """Return a study as the YAML of a windIO system, and a phrase for each part of the study that the YAML lacks."""
    name, farm, attributes = str(study.name), _farm(study, layout), analysis_content(study.wake, study.blockage)
    step = lost_direction_step(study) if (grid := grid_content(study)) else None
    resource = {"name": labelled(name, study.wind), "wind_resource": _heights(study.wind) | (grid or _wind(study))}
    text = yaml_text(
        {
            "name": name,
            "wind_farm": farm | _cables(study, layout, network),
            "attributes": attributes,
            "optimisation": {"constraints": {"minimum_spacing": spacing_content(study)}},
            "site": {"name": name, **_site(_written_site(study), _crs(study)), "energy_resource": resource},
        }
    )
    wake = read_wake(attributes).settings
    absent = {
        f"the neighbouring farms, {_CHANGES_AEP}": study.neighbours,
        f"wake steering, {_CHANGES_AEP}": study.steering,
        f"the {'resource grid' if isinstance(study.speed_up, ResourceGrid) else 'speed-up map'}, {_CHANGES_AEP}": (
            study.speed_up and not grid
        ),
        f"the direction step of {step or 1:g}°, {_CHANGES_AEP}": step,
        **{
            f"the wake setting {key} = {value}, {_CHANGES_AEP}": wake[key] != value
            for key, value in study.wake.settings.items()
        },
        f"the wake models after the first, {_CHANGES_AEP}": len(study.wakes) > 1,
        "the noise": study.noise is not None,
        "the effective turbulence": study.effective_turbulence is not None,
        "the form of the blockage": study.blockage != read_blockage(attributes),
        "the losses": study.losses,
        "the uncertainty": study.uncertainty,
        "the economics": study.economics,
        "the bathymetry": study.bathymetry,
        "the depth limits": study._uncut_boundary is not study.cable_area,
        "the bends in the cables": network and any(len(path) > 2 for path in network.paths),
        "the prices of the wind states": study.wind.price is not None,
        "that the direction of the spacing is that of its minor axis": study.ellipse
        and study.ellipse.across > study.ellipse.along,
        "the range of counts": study.count_range,
        "which turbines are fixed": layout.fixed.any(),
        "a size that wflo reads back, for it has too many wind states or vertices": len(text) > LIMITS["bytes of YAML"],
    }
    return text, [what for what, is_lost in absent.items() if is_lost] + _lost_turbine_properties(study, farm)


def holds_turbines(study: Study) -> bool:
    """Return whether the study's turbine types read back from windIO as they are."""
    return not _lost_turbine_properties(study, _farm(study, study.layout))


def _farm(study: Study, layout: Layout) -> dict[str, Any]:
    placed = {
        "coordinates": {"x": layout.x.tolist(), "y": layout.y.tolist(), **_crs(study)},
        "turbine_identifiers": list(layout.names),
    }
    types = [turbine_content(turbine) for turbine in study.turbine_types]
    if len(types) == 1:
        return {"name": str(study.name), "layouts": [placed], "turbines": types[0]}
    placed["turbine_types"] = layout.types.tolist()
    return {"name": str(study.name), "layouts": [placed], "turbine_types": dict(enumerate(types))}


def _cables(study: Study, layout: Layout, network: Network | None) -> dict[str, Any]:
    if network is None:
        return {}
    rating = max(study.turbine_types[index].rated_power for index in layout.types) / 1e6
    return cables_content(network, offshore_only(study.economics, "a network").cables, rating, _crs(study))


def _written_site(study: Study) -> Boundary:
    """Return the turbines' area; but at sea the whole site, which cables need, and which reading cuts back again."""
    is_at_sea = isinstance(study.economics, OffshoreEconomics) or study._uncut_boundary is not study.cable_area
    return study.cable_area if is_at_sea else study.boundary


def _lost_turbine_properties(study: Study, farm: dict[str, Any]) -> list[str]:
    """Return a phrase for each turbine property that changes when the windIO farm is read back."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            types = read_types(farm)
    except InputError as error:
        return [f"turbines that wflo reads back ({error})"]
    lost = []
    for own, read in zip(study.turbine_types, types, strict=True):
        if not _has_same_curves(own, read):
            lost.append(f"the exact curves of turbine {own.name!r}, {_CHANGES_AEP}")
        if own.rated_power != read.rated_power:
            lost.append(f"the rated power of turbine {own.name!r}")
    return lost


def _has_same_curves(first: Turbine, second: Turbine) -> bool:
    speeds = np.arange(0, 60, 0.05) + 1e-4
    same_power = np.allclose(first.power(speeds), second.power(speeds), rtol=0, atol=1e-9 * first.rated_power)
    return same_power and np.allclose(first.ct(speeds), second.ct(speeds), rtol=0, atol=1e-9)


def _crs(study: Study) -> dict[str, str]:
    return {"crs": study.crs} if study.crs else {}


def _site(boundary: Boundary, crs: dict[str, str]) -> dict[str, Any]:
    """Return a boundary as the `boundaries` and `exclusions` of a windIO site."""
    parts = shapely.get_parts(boundary.geometry)
    holes = []
    for hole in (shapely.Polygon(ring) for part in parts for ring in part.interiors):
        # An exclusion is one ring, so one with a part of the site inside it is cut into triangles.
        islands = parts[shapely.contains(hole, parts)]
        pieces = shapely.constrained_delaunay_triangles(hole - shapely.union_all(islands)) if len(islands) else hole
        holes += list(shapely.get_parts(pieces))
    shapes = {"boundaries": [shapely.Polygon(part.exterior) for part in parts], "exclusions": holes}
    return {key: _shapes(polygons, boundary.circles, crs) for key, polygons in shapes.items() if polygons}


def _shapes(polygons: list[shapely.Polygon], circles: tuple[Circle, ...], crs: dict[str, str]) -> dict[str, Any]:
    """Return polygons in windIO's form. A lone polygon that was drawn from one of `circles` becomes a circle again."""
    for circle in circles if len(polygons) == 1 else ():
        if shapely.equals_exact(circle.polygon(), polygons[0], normalize=True):
            return {"circle": {"center": {"x": circle.x, "y": circle.y, **crs}, "radius": circle.radius}}
    rings = [shapely.get_coordinates(polygon)[:-1] for polygon in polygons]
    return {"polygons": [{"x": ring[:, 0].tolist(), "y": ring[:, 1].tolist(), **crs} for ring in rings]}


def _heights(rose: WindRose) -> dict[str, Any]:
    """Return the entries of a windIO `wind_resource` that give a rose's height and shear."""
    content: dict[str, Any] = {}
    if rose.reference_height is not None:
        content["reference_height"] = rose.reference_height
    if rose.shear_exponent:
        content["shear"] = {"alpha": rose.shear_exponent, "h_ref": rose.reference_height}
    return content


def _wind(study: Study) -> dict[str, Any]:
    """Return a study's rose as a windIO `wind_resource`."""
    rose = study.wind
    speeds, probability, intensity = _on_shared_speeds(rose)
    rest = 1 - probability.sum()
    if rest > 1e-6 and speeds.ndim == 1 and not any(turbine.power(0.0) for turbine in study.turbine_types):
        # The time that lies outside the rose's bins makes no power. As a calm, it brings the sum to 1.
        if speeds[0] > 0:
            speeds, probability = np.r_[0, speeds], np.pad(probability, ((0, 0), (1, 0)))
            intensity = None if intensity is None else np.pad(intensity, ((0, 0), (1, 0)), mode="edge")
        probability[:, 0] += rest * probability.sum(axis=1) / probability.sum()
    dims = ["wind_direction", "wind_speed"]
    return intensity_content(intensity) | {
        "wind_direction": rose.directions.tolist(),
        "wind_speed": speeds.tolist() if speeds.ndim == 1 else {"dims": dims, "data": speeds.tolist()},
        "probability": {"dims": list(dims), "data": probability.tolist()},
    }


def _on_shared_speeds(rose: WindRose) -> tuple[Floats, Floats, Floats | None]:
    """Return a rose's speeds, probabilities and turbulence on one list of speeds, as other programs expect.

    If one list cannot hold the rose, each direction keeps its own speeds.
    """
    intensity = rose.turbulence_intensity
    if (rose.speeds == rose.speeds[0]).all() and (np.diff(rose.speeds[0]) > 0).all():
        return rose.speeds[0], rose.probability.copy(), intensity
    occurs = rose.probability > 0
    speeds, column = np.unique(rose.speeds[occurs], return_inverse=True)
    row, shape = np.nonzero(occurs)[0], (len(rose.directions), len(speeds))
    if shape[0] * shape[1] > _MOST_SHARED_STATES or len(np.unique(row * shape[1] + column)) < len(row):
        return rose.speeds, rose.probability, intensity
    probability = np.zeros(shape)
    probability[row, column] = rose.probability[occurs]
    if intensity is not None:
        given, intensity = intensity[occurs], np.repeat(intensity.max(axis=1, keepdims=True), shape[1], axis=1)
        intensity[row, column] = given
    return speeds, probability, intensity


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """A YAML writer that spells out repeated values in place of using aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_text(dumper: _Dumper, text: str) -> Any:
    """Quote any text that is not plain words, so that YAML 1.2 does not read a name such as 1e3 as a number."""
    style = None if re.fullmatch(r"[A-Za-z][\w -]*", text) else '"'
    return dumper.represent_scalar("tag:yaml.org,2002:str", text.encode(errors="replace").decode(), style)


_Dumper.add_representer(str, _represent_text)


def yaml_text(content: dict[str, Any]) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=116)
