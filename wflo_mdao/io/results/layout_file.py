"""Write a layout as one CSV, GeoJSON or windIO file for other programs."""

import os
import warnings
from pathlib import Path

from wflo_mdao.atomic import check_free, writing
from wflo_mdao.io.basics.source import File
from wflo_mdao.io.formats.windio.writer import system_yaml
from wflo_mdao.io.results.layout_texts import cable_types, mapped_csv, mapped_geojson, network_csv
from wflo_mdao.io.results.study_beside import is_ours, study_text, warn_of_left_out
from wflo_mdao.io.results.study_writer import CABLES_FILE, data_files
from wflo_mdao.io.syntax.yaml_file import YAML_SUFFIXES
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.offshore.network_check import network_faults
from wflo_mdao.plant.study import Study


def write_layout(
    file: File, study: Study, layout: Layout | None = None, *, overwrite: bool = False, network: Network | None = None
) -> None:
    """Write a layout to a CSV, GeoJSON or windIO file.

    Parameters
    ----------
    file : str or path-like
        The file to write, whose suffix chooses the format. A .csv file holds names and positions in m. A .geojson or
        .json file holds points in longitude and latitude. A .yaml or .yml file holds a whole windIO wind energy system.
    study : Study
        The study that the layout belongs to. It gives the coordinate reference system and the rest of a windIO system.
    layout : Layout, optional
        The turbine positions in m. The default is the study's own layout.
    overwrite : bool, default False
        Whether to replace a file that exists.
    network : Network, optional
        The layout's cables, such as those of `route_cables`; by default any that the study has for its own layout.
        GeoJSON and windIO hold them. Beside a .csv or windIO file, their table is written under the file's name with
        ``-cables`` appended.

    Raises
    ------
    InputError
        If the file exists and `overwrite` is False, if the file cannot be written or has another suffix, if GeoJSON
        is asked of a study that has no `crs`, or if `network` does not fit the layout.

    Warns
    -----
    InputWarning
        If windIO cannot hold all of the study. The warning lists what the file lacks, and a study file that adds it is
        written beside the file, under its name with ``-study`` appended. Also if the network is not valid.

    Examples
    --------
    >>> import wflo_mdao as wf
    >>> wf.write_layout("layout.csv", wf.load_study("iea37-16"))  # doctest: +SKIP
    """
    path, layout = Path(file), layout or study.layout
    check_free(path, overwrite)
    network = network or (study.network if layout is study.layout else None)
    cables = path.with_name(f"{path.stem}-{CABLES_FILE}")
    has_table = network is not None and path.suffix.lower() in (".csv", *YAML_SUFFIXES)
    if network is not None:
        _check_network(study, layout, network, path)
    if has_table:
        check_free(cables, overwrite)
    if (suffix := path.suffix.lower()) == ".csv":
        text = mapped_csv(study, layout)
    elif suffix in YAML_SUFFIXES:
        text = _system_with_study_file(study, layout, path, overwrite, network, cables.name)
    elif suffix not in (".geojson", ".json"):
        raise InputError(f"{path}: a layout is written as .csv, .geojson or .yaml")
    elif study.crs is None:
        raise InputError(f"{path}: GeoJSON is in longitude and latitude, so the study needs a crs")
    else:
        text = mapped_geojson(study, layout, network, study.crs)
    texts = {path: text} | ({cables: network_csv(study, layout, network)} if network and has_table else {})
    for each, text in texts.items():
        with writing(each) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="")


def _check_network(study: Study, layout: Layout, network: Network, path: Path) -> None:
    """Refuse a network that is not the layout's, and warn of one that has faults."""
    types = cable_types(study.replace(layout=layout, count_range=None, network=network))
    area, avoid = study.cable_area, study.neighbour_positions
    if faults := network_faults(network, layout.x, layout.y, types, area, avoid=avoid, names=layout.names):
        warnings.warn(f"{path}: the network is not valid: {'; '.join(faults)}", InputWarning, stacklevel=3)


def _system_with_study_file(
    study: Study, layout: Layout, path: Path, overwrite: bool, network: Network | None, cables: str
) -> str:
    """Return the YAML for the windIO file `path`. If that lacks anything, write a study file beside it that adds it."""
    text, left_out = system_yaml(study, layout, network)
    if not left_out:
        return text
    beside = path.with_stem(f"{path.stem}-study")
    if os.path.lexists(beside) and not (overwrite and is_ours(beside)):
        warn_of_left_out(left_out, path.name, None)
        return text
    for name, write in data_files(study, beside.name).items():
        check_free(beside.with_name(name), overwrite)
        with writing(beside.with_name(name)) as temporary:
            write(temporary)
    with writing(beside) as temporary:
        temporary.write_text(
            study_text(study, layout, path.name, beside.name, network, cables), encoding="utf-8", newline=""
        )
    warn_of_left_out(left_out, path.name, beside.name)
    return text
