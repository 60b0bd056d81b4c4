"""The inputs and settings of a run, as rows of text for the HTML report."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.fractions import as_percentages
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.rules.sound_power import total_level
from wflo_mdao.plant.study import Study
from wflo_mdao.versions import versions


def study_rows(study: Study) -> dict[str, str]:
    wind, counts = study.wind, np.bincount(study.layout.types, minlength=len(study.turbine_types))
    shear = f"; shear exponent {wind.shear_exponent:g} from {wind.reference_height:g} m" if wind.shear_exponent else ""
    rows = {
        "Turbines": "; ".join(
            f"{count} × {each.name}: {each.rated_power / 1e6:.4g} MW, rotor {each.diameter:g} m, "
            f"hub {each.hub_height:g} m"
            for count, each in zip(counts, study.turbine_types, strict=True)
            if count
        ),
        "Site": f"{study.boundary.geometry.area / 1e6:,.2f} km²" + _wind_map(study),
        "Least spacing": str(study.ellipse or f"{study.min_spacing:g} m"),
        "Wind": f"{len(wind.directions):,} × {wind.speeds.shape[1]:,} states (directions × speeds){shear}",
        "Wake model": "; ".join(
            wake.preset + (f": {_listed(wake.settings)}" if wake.settings else "") for wake in study.wakes
        ),
    }
    if depths := study.bathymetry:
        limits = _listed({"min_depth": depths.min_depth, "max_depth": depths.max_depth})
        rows["Bathymetry"] = "; ".join(filter(None, [depths.origin or "Listed depths", limits]))
    if study.neighbours:
        rows["Neighbours"] = "; ".join(turbine_count(len(each.layout)) for each in study.neighbours)
    if noise := study.noise:
        air = f"{noise.temperature:g} °C, {noise.humidity:g} % humidity and {noise.pressure:,.0f} Pa"
        rows["Noise"] = f"ISO 9613-2 over flat ground with a ground factor of {noise.ground:g}, in air of {air}"
        rows["Sound power"] = _sound_powers(noise.sound_power)
        if noise.neighbour_sound_power:
            rows["Neighbours' sound power"] = _sound_powers(np.vstack(noise.neighbour_sound_power))
    if study.effective_turbulence:
        rows["Effective turbulence"] = f"IEC 61400-1: {_listed(study.effective_turbulence.settings)}"
    if study.blockage:
        rows["Blockage"] = study.blockage.form
    if study.steering:
        rows["Steering"] = _listed(study.steering.settings)
    if study.air_density:
        rows["Air density"] = f"{study.air_density:g} kg/m³, to which the turbines' curves are corrected"
    for label, fractions in (("Losses", study.losses), ("Uncertainty", study.uncertainty)):
        if fractions:
            rows[label] = as_percentages(fractions)
    if isinstance(study.economics, OffshoreEconomics):
        rows["Economics"] = _listed(study.economics.settings | {"cables": None})
        rows["Cables on offer"] = "; ".join(
            f"for {turbine_count(each.turbines)} at {each.cost:,g} USD/m" for each in study.economics.cables
        )
    elif study.economics:
        rows["Economics"] = _listed(vars(study.economics))
    rows["CRS"] = study.crs or "Not stated: positions are metres east and north"
    if study.user_crs:
        rows["CRS of the inputs"] = study.user_crs
    if correction := getattr(wind, "north_correction", None):  # `load_study` records it on the rose
        rows["North"] = f"Wind directions were turned by {correction:+.2f}°, from true north to the map's north"
    elif study.crs:
        rows["North"] = "Wind directions are taken from the map's north, without a correction"
    return rows


def run_rows(study: Study, figures: dict[str, Any]) -> dict[str, str]:
    rows, settings = {}, figures.get("settings", {})
    if "method" in figures:
        rows["Method"] = figures["method"]
    if "seed" in figures:
        rows["Seed"] = str(figures["seed"])
        rows["Options"] = _listed(settings["driver"] | {"evaluator": settings["evaluator"]})
        rows["Search"] = f"{figures['evaluations']:,} evaluations in {figures['seconds']:,.1f} s"
    if counts := settings.get("count_range"):
        rows["Range of counts"] = f"{counts[0]} to {counts[1]}"
    return rows | {"Versions": ", ".join(f"{name} {number}" for name, number in versions(study.wake.is_floris).items())}


def repeatability(figures: dict[str, Any]) -> str | None:
    """Return a note on whether the run can be repeated exactly, or None if no search was run."""
    if "seed" not in figures:
        return None
    if figures["interrupted"]:
        return "This run was interrupted, so the same settings will search for longer and may end elsewhere."
    if figures["settings"]["driver"].get("time_limit") is not None:
        return (
            "This run was limited by time, so it repeats only approximately: how far a search gets depends on the "
            "machine and its load. With a seed, a limit on evaluations and none on time, a run repeats exactly."
        )
    return "No time limit applied, so the same inputs, seed and versions give the same layout on the same machine."


def turbine_count(count: int) -> str:
    """Return a number of turbines in words, such as "1 turbine" or "16 turbines"."""
    return "1 turbine" if count == 1 else f"{count:,} turbines"


def _listed(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {np.asarray(value).tolist()}" for name, value in settings.items() if value is not None)


def _sound_powers(spectra: Floats) -> str:
    return "; ".join(
        f"{total_level(bands):.1f} dB(A), of which {', '.join(f'{level:.1f}' for level in bands)} in the octaves from "
        "63 Hz to 8 kHz"
        for bands in spectra
    )


def _wind_map(study: Study) -> str:
    if isinstance(study.speed_up, ResourceGrid):
        return ", with a wind rose for each place"
    return ", with a speed-up map" if study.speed_up else ""
