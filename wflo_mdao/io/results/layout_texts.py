"""Make the text of a layout and its cables, as CSV or GeoJSON."""

from wflo_mdao.io.basics.frame import transform
from wflo_mdao.io.formats.gis.geojson import layout_geojson, network_features
from wflo_mdao.io.tables.cables import cables_csv
from wflo_mdao.io.tables.layout import layout_csv
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import offshore_only
from wflo_mdao.plant.offshore.network import CableType, Network
from wflo_mdao.plant.study import Study


def cable_types(study: Study) -> tuple[CableType, ...]:
    return offshore_only(study.economics, "a network").cables


def network_csv(study: Study, layout: Layout, network: Network) -> str:
    return cables_csv(layout, network, cable_types(study))


def mapped_geojson(study: Study, layout: Layout, network: Network | None, crs: str) -> str:
    return layout_geojson(layout, crs, network_features(layout, network, cable_types(study), crs) if network else ())


def mapped_csv(study: Study, layout: Layout) -> str:
    """Return a layout as CSV text, with longitude and latitude added if the study's map is not the user's CRS."""
    if not (study.crs and study.user_crs):
        return layout_csv(layout)
    longitude, latitude = transform(layout.x, layout.y, study.crs)
    return layout_csv(layout, {"longitude": longitude.tolist(), "latitude": latitude.tolist()})
