"""Read a study's inputs, check them against each other, and make the Study."""

import warnings
from collections.abc import Iterator, Sized
from contextlib import nullcontext
from typing import Any

import numpy as np

from wflo_mdao.io.basics import slips
from wflo_mdao.io.basics.air import air_of
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.heights import hubs_at
from wflo_mdao.io.basics.inputs import Inputs
from wflo_mdao.io.basics.resource import Resource
from wflo_mdao.io.basics.source import File
from wflo_mdao.io.formats.windio.cables import CABLE_KEYS
from wflo_mdao.io.formats.windio.left_out import read_elsewhere
from wflo_mdao.io.study.cables import with_cables
from wflo_mdao.io.study.north import spacing_on_map, turned_to_map
from wflo_mdao.io.study.seabed import SEABED_KEYS, study_bathymetry
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import as_tuple, is_flag
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.rules.noise import Noise
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wind_rose import WindRose


def assemble(inputs: Inputs, frame: Frame, steering: Steering | str | bool | None, source: File | None) -> Study:
    """Read each of the inputs, and return the checked Study. `source` names the study in error messages."""
    inputs = dict(inputs)
    origins = {key: inputs.pop(f"{key}_origin", lambda key=key: f"{source}: {key}")() for key in ("boundary", "layout")}
    seabed = {key: inputs.pop(key) for key in SEABED_KEYS if key in inputs}
    cables = inputs.pop("cables", None)
    exclusions, neighbours = inputs.pop("exclusions"), inputs.pop("neighbours")
    in_source = nullcontext if source is None else lambda: located(source)
    site = inputs.pop("boundary", lambda: None)()  # read first, because its CRS decides the study's map
    if isinstance(site, Boundary):
        with in_source():
            frame.settle_on(*site.bounds[:2])
        frame.site = site.bounds
    if "air_density_origin" not in inputs:  # a windIO site's density, which its reader has put into the Cp curves
        inputs.pop("air_density", None)
    readers = {key: read for key, read in inputs.items() if not key.endswith("_origin")}
    if cables and "layout" in readers:
        readers["layout"] = read_elsewhere(*CABLE_KEYS)(readers["layout"])
    density = readers.pop("air_density", lambda: None)()  # read before the turbines, whose tables it chooses among
    with air_of(density):  # and the turbines before the wind, which is needed at the hubs
        arguments = {"air_density": density, "turbine": readers.pop("turbine", lambda: None)()}
    with air_of(density), hubs_at(lambda: _hub_height(arguments["turbine"])):
        arguments |= {key: read() for key, read in readers.items()}
    arguments["boundary"] = site
    with in_source():
        _check_complete(arguments)
    types = arguments["turbine"] = list(as_tuple(arguments["turbine"]))
    if isinstance(site, Boundary) and types and isinstance(types[0], Turbine):  # else the Study says what is wrong
        _check_positions(site, arguments.get("layout"), types[0].diameter, origins)
        with air_of(density):
            excluded, arguments["neighbours"] = exclusions(site), neighbours(site, types)
        with in_source():
            arguments["boundary"] = site.less(excluded) if excluded else site
            _check_substations(site, arguments.get("economics"))
            _check_receptors(site, arguments.get("noise"))
        is_offshore = isinstance(arguments.get("economics"), OffshoreEconomics)
        arguments["bathymetry"] = study_bathymetry(seabed, arguments["boundary"], arguments.get("layout"), is_offshore)
        if cables:
            arguments = with_cables(arguments, cables, inputs["cables_origin"]())
    with in_source():
        _unpack_wind(arguments, frame)
        arguments["steering"] = _steering(arguments.get("steering"), steering)
        study = _study_with_count(arguments | {"crs": frame.crs, "user_crs": frame.user_crs})
    for message in _doubts(study):
        warnings.warn(message, InputWarning, stacklevel=3)
    return study


def _hub_height(types: Any) -> float | None:
    """Return the mean hub height of the turbine types, or None if there are none."""
    heights = [each.hub_height for each in as_tuple(types) if isinstance(each, Turbine)]
    return sum(heights) / len(heights) if heights else None


def _doubts(study: Study) -> Iterator[str]:
    """Yield a warning for each input of a study that is valid but probably not what the user meant."""
    if len(study.turbine_types) > 1 and not study.layout.types.any():
        yield f"of {len(study.turbine_types)} turbine types only the first is used; give the layout a type column"
    for name, loss in study.losses.items():
        if loss > 0.5:
            yield f"the loss {name!r} takes {100 * loss:g} % of the energy; give what is lost, not what is left"
        if loss and name.lower() in ("wake", "wakes"):
            yield f"the loss {name!r} is taken on top of the wake model's own, so wakes may be counted twice"
    if study.noise and study.noise.neighbour_sound_power and not study.neighbours:
        yield "noise: neighbour_sound_power is not used, because the study has no neighbours"
    if study.ellipse and max(study.ellipse.along, study.ellipse.across) < study.largest_diameter / 4:
        yield f"the spacing is only {study.ellipse}; for rotor diameters, write a D behind each number"
    height, hub = study.wind.reference_height, study.turbines[0].hub_height
    at_each_hub = isinstance(study.speed_up, ResourceGrid) and study.speed_up.heights is not None
    if height and not (study.wind.shear_exponent or at_each_hub) and abs(hub / height - 1) > 0.05:
        yield (
            f"the wind at {height:g} m is used as it is for hubs at {hub:g} m; "
            "give its shear_exponent, follow a wind file's name with #shear=0.14, or add `shear` to a windIO resource"
        )


def _check_complete(arguments: dict[str, Any]) -> None:
    for key in ("turbine", "wind", "boundary"):
        if arguments.get(key) is None:
            raise InputError(f"{key} is missing")
    if arguments.get("layout") is None and arguments.get("turbines") is None:
        raise InputError("layout or turbines is missing")


def _check_positions(site: Boundary, layout: Any, diameter: float, origins: dict[str, str]) -> None:
    """Refuse a boundary or a layout whose coordinates seem to be in the wrong unit or CRS."""
    west, south, east, north = site.bounds
    with located(origins["boundary"]):
        slips.check_scale(np.array([west, east]), np.array([south, north]), diameter)
    if isinstance(layout, Layout):
        with located(origins["layout"]):
            slips.check_near(site, layout.x, layout.y, diameter)
            if len(layout) > 2:  # two turbines may well start side by side
                slips.check_scale(layout.x, layout.y, diameter)


def _check_substations(site: Boundary, economics: Any) -> None:
    """Refuse an offshore substation whose coordinates seem to be swapped, or in another CRS."""
    if isinstance(economics, OffshoreEconomics) and economics.substation is not None:
        with located("economics: substation"):
            for position in economics.substation:
                slips.check_near(site, *position[:, None])


def _check_receptors(site: Boundary, noise: Any) -> None:
    """Refuse a receptor whose coordinates seem to be swapped, or in another CRS, since no limit would bind there."""
    if isinstance(noise, Noise):
        furthest = int(site.distance_outside(noise.x, noise.y).argmax())
        with located(f"noise: receptor {noise.names[furthest]}"):
            slips.check_near(site, noise.x[[furthest]], noise.y[[furthest]])


def _unpack_wind(arguments: dict[str, Any], frame: Frame) -> None:
    """Split `wind` in place into a rose and a speed-up map, and apply `true_north` and `direction_step`."""
    if isinstance(arguments["wind"], Resource):
        arguments["wind"], speed_up = arguments["wind"]
        if speed_up and arguments.get("speed_up"):
            raise InputError("the wind varies over the site already, so speed_up cannot be given too")
        arguments["speed_up"] = speed_up or arguments.get("speed_up")
    true_north = arguments.pop("true_north", None)
    if isinstance(rose := arguments["wind"], WindRose):  # else the Study says what is wrong
        arguments["wind"], arguments["speed_up"] = turned_to_map(rose, arguments.get("speed_up"), true_north, frame)
        if "spacing" in arguments:
            arguments["spacing"] = spacing_on_map(arguments["spacing"], rose, true_north, frame)
    if (step := arguments.pop("direction_step", None)) is not None:
        arguments["wind"] = arguments["wind"].resampled(step)


def _steering(own: Steering | bool | None, given: Steering | str | bool | None) -> Any:
    """Return a study's steering settings, or None if the study does not steer.

    `own` is what the study has, and `given` is what the user asks for in its place. If `given` is True or the name of a
    yaw relation, the study's other steering settings are kept.
    """
    chosen, base = own if given is None else given, own if isinstance(own, Steering) else Steering()
    if isinstance(chosen, str):
        return base.replace(relation=chosen)
    if is_flag(chosen):
        return base if chosen else None
    return chosen or None


def _with_fixed(layout: Layout, names: Any) -> Layout:
    try:
        return layout.with_fixed(names)
    except InputError as error:
        known = ", ".join(map(repr, layout.names[:6])) + ", ..." * (len(layout) > 6)
        raise InputError(f"{error}; its turbines are {known}") from None


def _study_with_count(arguments: dict[str, Any]) -> Study:
    """Return the Study, after making its layout and fixed turbines agree with the number of turbines asked for.

    If the layout has fixed turbines and more turbines are asked for than it holds, new ones are added to the fixed
    ones.
    """
    counts, layout, fixed = (arguments.pop(key, None) for key in ("turbines", "layout", "fixed"))
    if fixed is not None and not (isinstance(fixed, Sized) and getattr(fixed, "ndim", 1) > 0 and len(fixed) == 0):
        if layout is None:
            raise InputError("fixed: there is no layout to say where these turbines stand")
        with located("fixed"):
            layout = _with_fixed(layout, fixed)
    count_range = counts if isinstance(counts, tuple) else None
    fewest, most = count_range or (counts, counts)
    if counts is not None and not count_range and counts < 1:
        raise InputError(f"turbines is {counts}, but must be at least 1")
    if layout is None:
        return Study(layout=None if count_range else counts, count_range=count_range, **arguments)
    if counts is None or fewest <= len(layout) <= most:
        return Study(layout=layout, count_range=count_range, **arguments)
    if not layout.fixed.any():
        wanted = f"{fewest}:{most}" if count_range else counts
        raise InputError(f"turbines is {wanted}, but the layout has {len(layout)}")
    count = max(fewest, min(most, int(layout.fixed.sum())))
    return Study(layout=layout, **arguments).with_count(count).replace(count_range=count_range)
