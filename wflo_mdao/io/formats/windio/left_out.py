"""The keys of windIO that wflo has no use for. They are taken out of a file before it is read, with one warning."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.io.basics.reading import note
from wflo_mdao.plant.checks.errors import InputWarning
from wflo_mdao.plant.turbine import STANDARD_DENSITY
from wflo_mdao.plant.wake_model import PRESETS

Mapping = dict[str, Any]

_RESOURCE, _ANALYSIS = "site/energy_resource/wind_resource", "attributes/analysis"
_TURBINES = "wind_farm/turbines wind_farm/turbine wind_farm/turbine_types/*"
_PERFORMANCES = " ".join(f"{place}/performance" for place in _TURBINES.split())
_READ_ELSEWHERE: ContextVar[tuple[str, ...]] = ContextVar("read_elsewhere", default=())


class Unused(NamedTuple):
    """Keys that are left out for one reason. Names are separated by spaces."""

    places: str  # paths from the top of a system to the mappings that hold the keys; * is any entry, and . the top
    keys: str
    reason: str
    applies: Callable[[Mapping, Mapping], bool] = lambda owner, system: True


def _density_is_unused(resource: Mapping, system: Mapping) -> bool:
    """Return whether a resource's density is neither standard nor one number for turbines that all have Cp curves."""
    density = resource["density"]
    density = density.get("data") if isinstance(density, dict) else density
    if isinstance(density, list | np.ndarray):
        return True
    has_cp = [_has_cp(turbine) for turbine in _mappings(system, _TURBINES)]
    return density != STANDARD_DENSITY and not (has_cp and all(has_cp))


def _has_cp(turbine: Mapping) -> bool:
    return any("Cp_curve" in performance for performance in _mappings(turbine, ". performance"))


def _has_curve_and_cubic(performance: Mapping, _: Mapping) -> bool:
    """Return whether a turbine has both a curve and all that makes a cubic one, which the schema forbids."""
    keys = performance.keys()
    return bool(keys & {"power_curve", "Cp_curve"}) and keys >= {"rated_power", "cutin_wind_speed", "cutout_wind_speed"}


def _is_other_program(attributes: Mapping, _: Mapping) -> bool:
    """Return whether a system's flow model is a program that we do not run, and not the name of a wake preset."""
    if not isinstance(model := attributes["flow_model"], dict) or not (name := str(model.get("name") or "")):
        return False
    return name not in PRESETS or "analyses" in attributes or (name == "floris-gch" and "analysis" in attributes)


def _names_turbopark(system: Mapping) -> bool:
    """Return whether a system's flow model is our own preset, whose settings its `analysis` then holds."""
    return any(model.get("name") == "turbopark" for model in _mappings(system, "attributes/flow_model"))


def _is_uneven(coordinates: Mapping, _: Mapping) -> bool:
    return isinstance(heights := coordinates["z"], list) and any(each != heights[0] for each in heights)


UNUSED = [
    Unused(_TURBINES, "tilt", "the curves are used as they are"),
    Unused(_PERFORMANCES, "Cp_curve", "the power curve is used", lambda owner, _: "power_curve" in owner),
    Unused(_PERFORMANCES, "rated_wind_speed", "the curve gives it", _has_curve_and_cubic),
    Unused(
        f"{_TURBINES} {_PERFORMANCES}",
        "generator_efficiency",
        "the power is taken to be electrical already",
        lambda owner, _: not _has_cp(owner),
    ),
    Unused(_RESOURCE, "density", "the curves are corrected only for a study's own air_density", _density_is_unused),
    Unused(_RESOURCE, "operating", "every turbine runs all the time"),
    Unused(
        _RESOURCE,
        "z0 LMO stability k epsilon friction_velocity potential_temperature ground_temperature ABL_height lapse_rate "
        "capping_inversion_height capping_inversion_thickness capping_inversion_strength fc tau_x tau_y",
        "the models take only the wind's speed, direction, shear and turbulence",
    ),
    Unused("site", "bathymetry", "give this file as the bathymetry too"),
    Unused("site", "elevation", "the site is taken to be flat"),
    Unused(
        "wind_farm/layouts/coordinates wind_farm/layouts/*/coordinates", "z", "the site is taken to be flat", _is_uneven
    ),
    Unused("site", "roads", "the study's own economics give the costs"),
    Unused("wind_farm", "electrical_substations electrical_collection_array", "--cables reads them"),
    Unused("wind_farm", "foundations O_&_M", "the study's own economics give the costs"),
    Unused(
        f"{_ANALYSIS}/wind_deficit_model",
        "ceps",
        "the chosen model has no such setting",
        lambda owner, _: owner.get("name") in ("Jensen", "Bastankhah2016"),
    ),
    Unused(
        f"{_ANALYSIS}/wind_deficit_model",
        "wake_expansion_coefficient",
        "TurbOPark has its own law of growth",
        lambda owner, system: owner.get("name") == "TurbOPark" and not _names_turbopark(system),
    ),
    Unused(
        f"{_ANALYSIS}/blockage_model",
        "parameters ss_alpha",
        "the chosen model has no such setting",
        lambda owner, _: owner.get("name", "None") in ("None", "Rathmann"),
    ),
    Unused("attributes", "flow_model", "wflo runs its own kernels", _is_other_program),
    Unused(f"{_ANALYSIS}/rotor_averaging", "grid", "settings of other programs"),
    Unused(
        _ANALYSIS,
        "HPC_config run_type mesh layers_description APM_additional_terms apm_grid wm_coupling",
        "settings of other programs",
    ),
    Unused(".", "modeling_options system analysis_options", "settings of other programs"),  # Ard's
    Unused("optimisation", "method design_variables initial_design", "wflo's own options set up the search"),
    Unused("attributes", "model_outputs_specification outputs", "wflo reports the AEP over all wind states"),
    Unused("attributes", "net_AEP gross_AEP array_efficiency", "earlier results"),
    Unused("optimisation", "final_design", "earlier results"),
    Unused(".", "simulation_output scada_data", "earlier results"),
    Unused(f". site site/energy_resource wind_farm {_TURBINES}", "description", "free text"),
]


@contextmanager
def read_elsewhere(*keys: str) -> Iterator[None]:
    """Within the block, give no warning of these keys, because another input of the study reads or replaces them."""
    token = _READ_ELSEWHERE.set(keys)
    try:
        yield
    finally:
        _READ_ELSEWHERE.reset(token)


def leave_out(content: Mapping, route: tuple[str, ...], path: Path | None) -> None:
    """Remove the unused keys from the part of a windIO system that the keys `route` lead to.

    One warning names the keys and the file's `path`, unless that is None.
    """
    system = content
    for key in reversed(route):
        system = {key: system}
    found: dict[str, dict[str, None]] = {}
    for unused in UNUSED:
        for owner in _mappings(system, unused.places):
            for key in unused.keys.split():
                if key in owner and unused.applies(owner, system):
                    del owner[key]
                    if key not in _READ_ELSEWHERE.get():
                        found.setdefault(unused.reason, {})[key] = None
    if found and path:
        note(left_out=", ".join(key for keys in found.values() for key in keys))
        parts = [f"{', '.join(keys)} ({reason})" for reason, keys in found.items()]
        warnings.warn(f"{path}: windIO keys that are not used: {'; '.join(parts)}", InputWarning, stacklevel=2)


def _mappings(content: Any, places: str) -> Iterator[Mapping]:
    """Yield the mappings at some paths within a windIO file, and pass over any path that the file lacks."""
    for place in places.split():
        found = [content]
        for key in place.split("/") if place != "." else ():
            if key == "*":
                groups = [
                    each.values() if isinstance(each, dict) else each for each in found if type(each) in (dict, list)
                ]
                found = [entry for group in groups for entry in group]
            else:
                found = [each.get(key) for each in found if isinstance(each, dict)]
        yield from (each for each in found if isinstance(each, dict))
