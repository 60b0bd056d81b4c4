"""Layouts as CSV: x and y, with optional names and turbine types."""

from wflo_mdao.io.frame import Frame
from wflo_mdao.io.source import Source
from wflo_mdao.io.table import LENGTH, Column, open_table
from wflo_mdao.io.text import csv_text
from wflo_mdao.plant.layout import Layout

X = Column(("x", "easting", "east"), LENGTH)
Y = Column(("y", "northing", "north"), LENGTH)
_NAME = Column(("name", "id", "turbine", "label"))
_TYPE = Column(("type", "turbine_type"))


def read_layout_table(source: Source, frame: Frame) -> Layout:
    with open_table(source) as table:
        names = table.texts(_NAME) if table.has(_NAME) else None
        return Layout(table.numbers(X), table.numbers(Y), names, table.numbers(_TYPE, 0) if table.has(_TYPE) else None)


def layout_csv(layout: Layout) -> str:
    """In full precision. The `type` column is there only if some turbine is not of the first type."""
    columns = {"name": layout.names, "x": layout.x.tolist(), "y": layout.y.tolist()}
    if layout.types.any():
        columns["type"] = layout.types.tolist()
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])
