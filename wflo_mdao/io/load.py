"""Load a study by name or from a file, with any of its inputs replaced."""

import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from wflo_mdao.io import files
from wflo_mdao.io.builtin import BUILT_IN, builtin_inputs
from wflo_mdao.io.counts import parse_counts
from wflo_mdao.io.frame import Frame
from wflo_mdao.io.source import read_file
from wflo_mdao.io.windio.system import Inputs
from wflo_mdao.io.yaml_file import load_mapping
from wflo_mdao.plant.boundary import Boundary
from wflo_mdao.plant.economics import Economics
from wflo_mdao.plant.errors import InputError, InputWarning, located
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.steering import Steering
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.turbine import Turbine
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.plant.wind_rose import WindRose

File = str | os.PathLike[str]

_READERS: dict[str, Callable[..., Any]] = {
    "layout": lambda source: files.read_layout(source, Frame()),
    "wind": lambda source: files.read_wind(source, Frame()).rose,
    "boundary": lambda source: files.read_boundary(source, Frame()),
    "turbine": files.read_turbine,
}


def load_study(
    source: File,
    *,
    layout: Layout | File | None = None,
    wind: WindRose | File | None = None,
    boundary: Boundary | File | None = None,
    turbine: Turbine | Sequence[Turbine] | File | None = None,
    turbines: int | tuple[int, int] | str | None = None,
    spacing: float | str | None = None,
    wake: WakeModel | str | None = None,
    economics: Economics | None = None,
    steering: Steering | str | bool | None = None,
    direction_step: float | None = None,
    data: File | None = None,
) -> Study:
    """Load a built-in study, a study file or a windIO wind energy system.

    The keywords replace the study's own inputs. `turbines` is a count, or a range such as (5, 60); if the study's
    layout does not have so many, the turbines start on a grid. `data` is where a study file's relative names are
    looked up, by default beside it. `steering` may also be True, False or the name of a yaw relation.
    """
    given: dict[str, Any] = {"layout": layout, "wind": wind, "boundary": boundary, "turbine": turbine}
    given |= {"spacing": spacing, "wake": wake, "economics": economics, "direction_step": direction_step}
    with located("turbines"):
        given["turbines"] = None if turbines is None else parse_counts(turbines)
    overrides: Inputs = {key: partial(_override, key, value) for key, value in given.items() if value is not None}
    inputs = _merged(_source_inputs(str(source), Path(), None if data is None else Path(data), ()), overrides)
    arguments = {key: read() for key, read in inputs.items()}
    with located(source):
        arguments["steering"] = _steering(arguments.get("steering"), steering)
        return _assemble(arguments)


def _steering(own: Steering | bool | None, given: Steering | str | bool | None) -> Any:
    """True, or the name of a relation, keeps the study's other settings."""
    chosen, base = own if given is None else given, own if isinstance(own, Steering) else Steering()
    if isinstance(chosen, str):
        return base.replace(relation=chosen)
    return base if chosen is True else chosen or None


def _override(key: str, value: Any) -> Any:
    return (
        read_file(_READERS[key], value, Path()) if key in _READERS and isinstance(value, str | os.PathLike) else value
    )


def _merged(base: Inputs, overrides: Inputs) -> Inputs:
    """A new layout displaces an old count but not a range, and a new count displaces an old layout of another size."""
    inputs = base | overrides
    if "air_density" in base and overrides.keys() & {"turbine", "wind"}:
        message = f"the windIO site's density of {base['air_density']()} holds for that system's own turbines alone"
        warnings.warn(message, InputWarning, stacklevel=3)
    if "layout" in overrides and "turbines" not in overrides and "turbines" in base:
        inputs["turbines"] = lambda: counts if isinstance(counts := base["turbines"](), tuple) else None
    if "turbines" in overrides and "layout" in base and "layout" not in overrides:

        def layout_if_it_fits() -> Any:
            layout, counts = base["layout"](), overrides["turbines"]()
            fewest, most = counts if isinstance(counts, tuple) else (counts, counts)
            return layout if layout is not None and fewest <= len(layout) <= most else None

        inputs["layout"] = layout_if_it_fits
    return inputs


def _source_inputs(source: str, folder: Path, data: Path | None, chain: tuple[Path, ...]) -> Inputs:
    path = folder / source
    if source in BUILT_IN:
        content = None
    elif not os.path.isfile(path):
        raise InputError(f"{path}: no such file, and no built-in study ({', '.join(BUILT_IN)})")
    else:
        with located(path):
            content = load_mapping(path)
    other = builtin_inputs(source) if content is None else files.other_study_inputs(path, content, Frame())
    if other is not None or content is None:
        if data is not None and not chain:
            warnings.warn(f"the data folder is not used, because {source} is no study file", InputWarning, stacklevel=3)
        return other or {}
    if path.resolve() in chain:
        raise InputError(f"{path}: base: the study builds on itself")

    from wflo_mdao.io.study_file import study_file_inputs  # pydantic is slow to import

    base, inputs = study_file_inputs(path, content, data or path.parent)
    return (
        inputs if base is None else _merged(_source_inputs(base, path.parent, data, (*chain, path.resolve())), inputs)
    )


def _assemble(arguments: dict[str, Any]) -> Study:
    arguments.pop("air_density", None)
    count, layout = arguments.pop("turbines", None), arguments.get("layout")
    if isinstance(count, tuple):
        arguments["count_range"], count = count, None
    if count is not None and layout is not None and count != len(layout):
        raise InputError(f"turbines is {count}, but the layout has {len(layout)}")
    if count is not None and count < 1:
        raise InputError(f"turbines is {count}, but must be at least 1")
    arguments["layout"] = count if layout is None else layout
    for key in ("turbine", "wind", "boundary", "layout"):
        if arguments.get(key) is None and not (key == "layout" and "count_range" in arguments):
            raise InputError(f"{'layout or turbines' if key == 'layout' else key} is missing")
    if (step := arguments.pop("direction_step", None)) is not None:
        arguments["wind"] = arguments["wind"].resampled(step)
    study = Study(**arguments)
    if len(study.turbine_types) > 1 and not study.layout.types.any():
        message = f"of {len(study.turbine_types)} turbine types only the first is used; give the layout a type column"
        warnings.warn(message, InputWarning, stacklevel=3)
    return study
