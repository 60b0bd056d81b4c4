"""Find out what one file holds, by reading it as each kind of input, and describe what was read."""

import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from wflo_mdao.io import files, site_files
from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.heights import hubs_at
from wflo_mdao.io.basics.reading import note, noted
from wflo_mdao.io.basics.source import Source, opened, read_file
from wflo_mdao.io.depth_files import bathymetry_figures, is_bathymetry
from wflo_mdao.io.formats.gis.layer import is_gis, read_parts
from wflo_mdao.io.receptors import receptor_file_figures
from wflo_mdao.io.study import key_figures
from wflo_mdao.io.study.builtin import BUILT_IN
from wflo_mdao.io.study.load import load_study
from wflo_mdao.io.syntax.yaml_file import YAML_SUFFIXES, load_mapping
from wflo_mdao.io.tables.costs import read_cost_table
from wflo_mdao.io.tables.speed_up import read_speed_up_table
from wflo_mdao.plant.checks.errors import InputError

# Tables of wind and the like may hold positions too, so these kinds are tried first.
_QUANTITIES = ("wind", "turbine", "speed-up", "costs")
_POSITIONS = ("receptors", "layout", "boundary", "exclusions")
_IN_TABLES = (*_QUANTITIES, "bathymetry", *_POSITIONS)
_STUDY_KEYS = {"base", "format_version", "wind", "boundary", "site", "wind_farm", "modeling_options", "floris_version"}
_KINDS_BY_KEY = {"layouts": "layout", "boundaries": "boundary", "wind_resource": "wind", "hub_height": "turbine"}
_KINDS_BY_KEY |= {"wind_direction": "wind", "assembly": "turbine", "depth": "bathymetry"}
_FEWEST_SOUNDINGS = 1000  # a table of fewer scattered points with depths is more likely a layout


class _Attempt(NamedTuple):
    """The outcome of reading a file as one kind of input."""

    kind: str
    facts: dict[str, Any]  # what the reader noted, which is nothing if it did not know the file
    error: InputError | None
    caught: list[warnings.WarningMessage]


def describe(file: str, kind: str | None, hub_height: float) -> dict[str, Any]:
    """Return what a file, with any options, is taken for, and its key figures. Give the warnings of that reading.

    `kind` is "study", a kind of input, or None to find it out. Wind at several heights is read at `hub_height`, in m.
    """
    kinds = [kind] if kind else ["study"] if file in BUILT_IN else _possible_kinds(file)
    attempts = []
    for each in kinds:
        last = _attempt(file, each, hub_height)
        if each == "bathymetry" and len(kinds) > 1 and not _is_seabed(last):
            continue
        if each == "receptors" and len(kinds) > 1 and not last.facts.get("with_own_limit"):
            continue  # without limits, points are more likely turbines
        attempts.append(last)
        if each in (*_QUANTITIES, "bathymetry", "receptors") and not last.error:
            attempts = [last]
            break
    chosen = attempts[0] if len(attempts) == 1 else _chosen(file, attempts)
    for warning in chosen.caught:
        warnings.warn(warning.message, stacklevel=2)
    if chosen.error:
        raise InputError(str(chosen.error) if kind else f"{chosen.error}\nThe file was taken for: {chosen.kind}")
    is_tree = re.search(r"\.(ya?ml|nc4?)($|#)", file, re.IGNORECASE)  # other such formats are noted by their readers
    return {"file": file, "kind": chosen.kind, "format": "windIO" if is_tree else None} | chosen.facts


def _is_seabed(attempt: _Attempt) -> bool:
    """Return whether a table that reads as soundings is that, and not a layout or boundary with a column of depths."""
    has_more = any("not used" in str(each.message) for each in attempt.caught)
    is_dense = attempt.facts.get("scattered_points", 0) >= _FEWEST_SOUNDINGS
    return not attempt.error and (is_dense or ("grid" in attempt.facts and not has_more))


def _possible_kinds(file: str) -> list[str]:
    """Return the kinds of input that a file may be, by its suffix and by the keys of a YAML file."""
    kinds: list[str] = []

    def look(source: Source) -> None:
        keys = load_mapping(source.path) if source.suffix in YAML_SUFFIXES else {}
        definitions = keys.get("definitions")
        if _STUDY_KEYS & keys.keys() or (isinstance(definitions, dict) and "plant_energy" in definitions):
            kinds.append("study")
        elif is_bathymetry(source):
            kinds.append("bathymetry")
        else:
            held = [kind for key, kind in _KINDS_BY_KEY.items() if key in keys]
            held = list(_POSITIONS) if is_gis(source) else held or files.kinds_by_suffix(source.suffix)
            kinds.extend(held or (("wind", "turbine", "layout", "boundary") if keys else _IN_TABLES))

    try:
        with opened(file) as source:
            look(source)
    except InputError:
        if not kinds:  # else it is the file's options that were refused, which only a reader can use
            raise
    return kinds


def _attempt(file: str, kind: str, hub_height: float) -> _Attempt:
    def hubs() -> float:
        note(hub_height_assumed_m=hub_height)
        return hub_height

    with warnings.catch_warnings(record=True) as caught, noted() as facts, hubs_at(hubs):
        warnings.simplefilter("always")
        try:
            figures = _study(file) if kind == "study" else read_file(_figures, file, Path(), kind)
        except InputError as error:
            return _Attempt(kind, facts, error, caught)
    facts.pop("titles", None)
    if columns := facts.pop("columns_read", None):
        facts = {"format": "table", "columns": columns} | facts
    return _Attempt(kind, facts | figures, None, caught)


def _study(file: str) -> dict[str, Any]:
    with noted() as facts:  # the facts of a study file's inputs overwrite each other
        study = load_study(file)
    keys = {} if file in BUILT_IN else read_file(lambda source: load_mapping(source.path), file, Path())
    formats = {"definitions": "IEA Task 37 case", "floris_version": "FLORIS input file"}
    formats |= dict.fromkeys(("wind_farm", "modeling_options"), f"{facts.get('format')} system")
    own = "built-in study" if file in BUILT_IN else "study file"
    return {"format": next((formats[key] for key in formats if key in keys), own)} | key_figures.study_figures(study)


def _figures(source: Source, kind: str) -> dict[str, Any]:
    frame = Frame()
    if kind == "wind":
        return key_figures.wind_figures(*files.read_wind(source, frame))
    if kind == "turbine":
        return key_figures.turbine_figures(files.read_turbine(source))
    if kind == "costs":
        return key_figures.cost_figures(*read_cost_table(source))
    if kind == "bathymetry":
        return bathymetry_figures(source)
    if kind == "speed-up":
        figures = key_figures.speed_up_figures(read_speed_up_table(source, frame))
    elif kind == "exclusions":
        note(**{key: text for key in ("setback", "setback_field") if (text := source.text(key))})
        shapes = [each.geometry for each in read_parts(source, frame)] if is_gis(source) else None
        figures = key_figures.exclusion_figures(shapes or files.read_exclusions(source, frame, has_setback=True))
    elif kind == "receptors":
        figures = receptor_file_figures(source, frame)
    elif kind == "layout":
        figures = key_figures.layout_figures(site_files.read_layout(source, frame))
    else:
        figures = key_figures.boundary_figures(site_files.read_boundary(source, frame))
    return figures | {"crs": frame.user_crs or frame.crs}


def _chosen(file: str, attempts: list[_Attempt]) -> _Attempt:
    """Return the reading of a file's positions that leaves the least out, or else the failure of the likeliest kind."""
    recognised = [each for each in attempts if each.error and each.facts and each.kind in _QUANTITIES]
    fitting = [each for each in attempts if not each.error]
    # Points that coincide are no farm: they close an outline, or say where each record of a series was taken.
    sound = [each for each in fitting if each.facts.get("least_spacing_m", 1) and each.kind != "exclusions"]
    if sound or (fitting and not recognised):
        is_mixed = all(each.kind == "layout" and "features" in each.facts for each in sound)  # GIS points and lines
        shapes = [each for each in fitting if each.kind == "exclusions" and is_mixed]
        best = min(sound + shapes or fitting, key=lambda each: len(each.caught))
        others = ", ".join(f"{each.kind} (--as {each.kind})" for each in sound if each is not best)
        return best._replace(facts=best.facts | {"also_reads_as": others}) if others else best
    failed = recognised or [each for each in attempts if each.facts and each.kind != "exclusions"]
    if len(failed) == 1:
        return failed[0]
    failed = failed or [each for each in attempts if each.kind not in ("speed-up", "costs", "exclusions")]
    kinds_by_reason: dict[str, list[str]] = {}
    for each in failed:
        kinds_by_reason.setdefault(str(each.error), []).append(each.kind)
    reasons = "".join(f"\n  as {' or '.join(kinds)}: {reason}" for reason, kinds in kinds_by_reason.items())
    raise InputError(f"{file}: it cannot be read as any kind of input{reasons}")
