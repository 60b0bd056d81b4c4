"""The layout files of a result folder, each with a function that makes its text."""

from collections.abc import Callable

from wflo_mdao.io.basics.frame import parse_crs, transform
from wflo_mdao.io.formats.windio.writer import system_yaml, wind_farm_yaml
from wflo_mdao.io.results.layout_texts import mapped_geojson
from wflo_mdao.io.results.study_beside import study_text, warn_of_left_out
from wflo_mdao.io.results.study_writer import CABLES_FILE
from wflo_mdao.io.tables.layout import layout_csv
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study

LAYOUT_FILES = ("layout.csv", "layout-own-crs.csv", "layout.geojson", "wind_farm.yaml", "system.yaml")


def other_layout_files(
    study: Study, layout: Layout, study_file: str = "study.yaml", network: Network | None = None
) -> dict[str, Callable[[], str]]:
    """Return, by file name, a function that makes the text of each layout file other than layout.csv."""
    makers = {"wind_farm.yaml": lambda: wind_farm_yaml(study, layout, network)}
    makers["system.yaml"] = lambda: _system(study, layout, study_file, network)
    makers[study_file] = lambda: study_text(study, layout, "system.yaml", study_file, network, CABLES_FILE)
    if crs := study.crs:
        makers["layout.geojson"] = lambda: mapped_geojson(study, layout, network, crs)
        if (own := study.user_crs) and parse_crs(own).to_epsg() != 4326:
            makers["layout-own-crs.csv"] = lambda: layout_csv(layout.moved_to(*transform(layout.x, layout.y, crs, own)))
    return makers


def _system(study: Study, layout: Layout, study_file: str, network: Network | None) -> str:
    text, left_out = system_yaml(study, layout, network)
    warn_of_left_out(left_out, "system.yaml", study_file)
    return text
