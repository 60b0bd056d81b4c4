"""Load a study by name or from a file, with any of its inputs replaced."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wflo_mdao.io import files, site_files
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.inputs import Inputs, merged
from wflo_mdao.io.basics.source import File, find, read_file
from wflo_mdao.io.formats.windio.cables import CABLE_KEYS
from wflo_mdao.io.neighbours import read_neighbour
from wflo_mdao.io.study.assembly import assemble
from wflo_mdao.io.study.builtin import BUILT_IN, builtin_inputs
from wflo_mdao.io.study.cables import read_cables
from wflo_mdao.io.study.counts import parse_counts
from wflo_mdao.io.syntax.yaml_file import load_mapping
from wflo_mdao.plant.assessment.blockage import Blockage
from wflo_mdao.plant.boundary import Boundary, Shape
from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.fractions import checked_fractions
from wflo_mdao.plant.checks.values import as_tuple
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.neighbour import Neighbour
from wflo_mdao.plant.offshore.bathymetry import Bathymetry
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.rules.noise import Noise
from wflo_mdao.plant.rules.spacing import Spacing, parsed_spacing
from wflo_mdao.plant.rules.turbulence import EffectiveTurbulence
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine, checked_density
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.plant.wind_rose import WindRose


def load_study(
    source: File | None = None,
    *,
    layout: Layout | File | None = None,
    wind: WindRose | File | None = None,
    boundary: Boundary | File | None = None,
    turbine: Turbine | Sequence[Turbine] | File | None = None,
    turbines: int | tuple[int, int] | str | None = None,
    exclusions: Sequence[Shape | File] | File | None = None,
    neighbours: Sequence[Neighbour | File] | File | None = None,
    fixed: Sequence[str] | ArrayLike | None = None,
    bathymetry: Bathymetry | File | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    crs: str | None = None,
    true_north: bool | None = None,
    spacing: Spacing | Mapping[str, Any] | None = None,
    wake: WakeModel | str | Sequence[WakeModel | str] | None = None,
    blockage: Blockage | str | dict[str, Any] | None = None,
    noise: Noise | None = None,
    effective_turbulence: EffectiveTurbulence | None = None,
    air_density: float | None = None,
    losses: Mapping[str, float] | None = None,
    uncertainty: Mapping[str, float] | None = None,
    economics: Economics | OffshoreEconomics | None = None,
    cables: Network | File | None = None,
    steering: Steering | str | bool | None = None,
    direction_step: float | None = None,
    data: File | None = None,
) -> Study:
    """Load a study: the site, wind, turbines and wake model that a layout is scored or optimised for.

    A keyword replaces the study's own input, except that `exclusions` and `neighbours` add to the study's. A keyword
    that is None keeps the study's own input. To remove an optional part, call `replace` on the result, as in
    `study.replace(economics=None)`. A file's name may be followed by options, as in "mast.xlsx#sheet=2#height=100".

    Parameters
    ----------
    source : str or path-like, optional
        A built-in study ("iea37-16", "iea37-36", "iea37-64" or "borssele"), a study file, a windIO wind energy system
        or an IEA Task 37 layout file. Without a source, give `boundary`, `wind`, `turbine`, and `layout` or `turbines`.
    layout : Layout, str or path-like, optional
        The turbine positions to score or to start from, or a file that `read_layout` reads.
    wind : WindRose, str or path-like, optional
        The wind rose, or a file that `read_wind` reads. Here the file's wind may also vary over the site.
    boundary : Boundary, str or path-like, optional
        The area in which turbines may stand, or a file that `read_boundary` reads.
    turbine : Turbine, sequence of Turbine, str or path-like, optional
        The turbine type or types, or a file that `read_turbine` reads.
    turbines : int, tuple of int or str, optional
        The number of turbines, or a range for the optimiser to choose from, as in `(5, 60)` or "5:60". If the study's
        own layout has another number of turbines, the turbines start on a grid. Fixed turbines are kept.
    exclusions : sequence, str or path-like, optional
        Areas to keep out of. Each is a file, a `Circle`, a Shapely polygon, or vertices in m of shape (vertices, 2).
    neighbours : sequence, str or path-like, optional
        Farms that cast wakes but whose energy does not count. Each is a `Neighbour` or a layout file.
    fixed : sequence of str or array_like, optional
        The turbines that must not move: their names, their indices, or a boolean mask of shape (turbines,).
    bathymetry : Bathymetry, str or path-like, optional
        The depth of the water, or a file that `read_bathymetry` reads. Only the part about the site is read.
    min_depth, max_depth : float, optional
        The least and the greatest depth at which a turbine may stand, in m.
    crs : str, optional
        The coordinate reference system of the files that name none, such as "EPSG:32631".
    true_north : bool, optional
        True if the wind directions are measured from true north: they are then turned to the north of the study's map.
        False if they are measured from the map's north already. By default they are not turned, and a warning says so
        if the two norths differ by more than 0.5°.
    spacing : float, str, EllipticalSpacing or mapping, optional
        The least distance between turbines: a number in m, or rotor diameters as in "3D". Or an ellipse, also as a
        mapping of its arguments or as text such as "5Dx3D@240". Its direction is from the same north as the wind's.
    wake : WakeModel or str or sequence of these, optional
        The wake model, or the name of a preset. The command `wflo studies` lists the presets. With several models, the
        energy is the mean of theirs.
    blockage : Blockage, str or dict, optional
        A blockage model, its name ("self-similar" or "rathmann") or its arguments. "none" turns blockage off.
    noise : Noise, optional
        The turbines' sound power, and the receptors at which the noise is limited, in m on the study's map.
    effective_turbulence : EffectiveTurbulence, optional
        The settings of each turbine's effective turbulence, and any limit on it.
    air_density : float, optional
        The site's air density in kg/m³, to which the turbines' curves are corrected.
    losses, uncertainty : mapping of str to float, optional
        Losses, and standard deviations of the net energy, as fractions by name. They are added to the study's own, and
        replace only those of the same name.
    economics : Economics or OffshoreEconomics, optional
        The costs and the price of energy, which the cost of energy and the profit need.
    cables : Network, str or path-like, optional
        The layout's network, or a table or windIO farm that holds it. It becomes the study's `network`, on which
        offshore economics cost the layout. By default the cables are routed.
    steering : Steering, str or bool, optional
        The settings of wake steering, or the name of a yaw relation. True turns steering on, and False turns it off.
    direction_step : float, optional
        Resample the wind directions to this step, in degrees.
    data : str or path-like, optional
        The folder in which a study file's relative file names are looked up. The default is the study file's folder.

    Returns
    -------
    Study
        The checked study, with all positions in metres on one map.

    Raises
    ------
    InputError
        If an input is missing, cannot be read or contradicts another. The message names the file, place and cause.

    Warns
    -----
    InputWarning
        If part of a file is not used, or if an input had to be interpreted or looks doubtful.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wf.load_study("iea37-16").n_turbines
    16
    >>> wf.load_study("iea37-16", turbines=12, spacing="3D").min_spacing
    390.0
    """
    with located("crs"):
        frame = Frame(crs)
    given: dict[str, Any] = {"layout": layout, "wind": wind, "boundary": boundary, "turbine": turbine, "fixed": fixed}
    given |= {"wake": wake, "economics": economics, "direction_step": direction_step}
    given["spacing"] = parsed_spacing(spacing)
    given["air_density"] = None if air_density is None else checked_density(air_density)
    given |= {kind: checked_fractions(kind, each) for kind, each in (("losses", losses), ("uncertainty", uncertainty))}
    given |= {"blockage": blockage, "noise": noise, "effective_turbulence": effective_turbulence}
    given |= {"true_north": true_north, "min_depth": min_depth, "max_depth": max_depth}
    with located("turbines"):
        given["turbines"] = None if turbines is None else parse_counts(turbines)
    overrides = (
        _overrides(given, frame) | _additions(exclusions, neighbours, frame) | _at_sea(bathymetry, cables, frame)
    )
    if source is None and data is not None:
        raise InputError("the data folder is for the files that a study file names, and there is no study file")
    folder = None if data is None else Path(data)
    own = {} if source is None else _source_inputs(str(source), Path(), folder, frame, (), cables is not None)
    return assemble(merged(own, overrides), frame, steering, source)


def _overrides(given: dict[str, Any], frame: Frame) -> Inputs:
    """Return the inputs that `load_study` keywords put in place of a study's own. Each is an object or a file."""
    readers: dict[str, Callable[..., Any]] = {
        "layout": partial(site_files.read_layout, frame=frame),
        "boundary": partial(site_files.read_boundary, frame=frame),
        "wind": partial(files.read_wind, frame=frame),
        "turbine": files.read_turbine,
    }
    inputs: Inputs = {}
    for key, value in given.items():
        if key in readers and _is_file(value):
            inputs |= {key: partial(read_file, readers[key], value, Path()), f"{key}_origin": partial(str, value)}
        elif value is not None:
            inputs |= {key: partial(lambda same: same, value), f"{key}_origin": partial(str, key)}
    return inputs


def _additions(exclusions: Any, neighbours: Any, frame: Frame) -> Inputs:
    """Return the inputs for the exclusions and neighbours that `load_study` adds to a study's own."""

    def excluded(site: Boundary, each: Any) -> list[Shape]:
        return read_file(site_files.read_exclusions, each, Path(), frame, site) if _is_file(each) else [each]

    def neighbour(site: Boundary, types: list[Turbine], each: Any) -> Neighbour:
        return read_file(read_neighbour, each, Path(), frame, Path(), site, types) if _is_file(each) else each

    return {
        "exclusions": lambda site: [shape for each in _listed(exclusions) for shape in excluded(site, each)],
        "neighbours": lambda site, types: [neighbour(site, types, each) for each in _listed(neighbours)],
    }


def _at_sea(bathymetry: Any, cables: Any, frame: Frame) -> Inputs:
    """Return the inputs for a bathymetry and cables that replace a study's own. Their readers take arguments."""
    inputs: Inputs = {}
    for key, given, read in (("bathymetry", bathymetry, site_files.read_bathymetry), ("cables", cables, read_cables)):
        if _is_file(given):
            inputs |= {key: partial(read_file, read, given, Path(), frame), f"{key}_origin": partial(str, given)}
        elif given is not None:
            inputs |= {key: partial(lambda same, *_: same, given), f"{key}_origin": lambda: "load_study"}
    return inputs


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _listed(given: Any) -> list[Any]:
    """Return one item or several as a list. An array of vertices counts as one polygon."""
    is_one_polygon = isinstance(given, np.ndarray) and given.ndim == 2
    return [given] if is_one_polygon else list(as_tuple(given))


def _source_inputs(
    source: str, folder: Path, data: Path | None, frame: Frame, chain: tuple[Path, ...], has_cables: bool
) -> Inputs:
    """Return the inputs of a built-in study or a file, merged with those of its `base` study.

    `chain` holds the study files that led here, to catch a study that builds on itself. If one of them or the user
    `has_cables`, those of a windIO system are overridden, and so need no warning.
    """
    path = find(source, folder)
    if source in BUILT_IN:
        return _warn_if_data_unused(builtin_inputs(source), source, None if chain else data)
    if not os.path.isfile(path):
        place = f"{chain[-1]}: base: {path}" if chain else path
        raise InputError(f"{place}: no such file, and no built-in study ({', '.join(BUILT_IN)})")
    with located(path):
        content = load_mapping(path)
    for key in CABLE_KEYS if has_cables and isinstance(content.get("wind_farm"), dict) else ():
        content["wind_farm"].pop(key, None)
    if (inputs := files.other_study_inputs(path, content, frame)) is not None:
        return _warn_if_data_unused(inputs, source, None if chain else data)
    if path.resolve() in map(Path.resolve, chain):
        raise InputError(f"{path}: base: the study builds on itself")

    from wflo_mdao.io.study.file import study_file_inputs  # pydantic is slow to import

    base, inputs = study_file_inputs(path, content, data or path.parent, frame)
    if base is None:
        return inputs
    return merged(
        _source_inputs(base, path.parent, data, frame, (*chain, path), has_cables or "cables" in inputs), inputs
    )


def _warn_if_data_unused(inputs: Inputs, source: str, data: Path | None) -> Inputs:
    """Return the inputs unchanged, with a warning if a data folder was given for a source that cannot use one."""
    if data is not None:
        warnings.warn(f"the data folder is not used, because {source} is no study file", InputWarning, stacklevel=4)
    return inputs
