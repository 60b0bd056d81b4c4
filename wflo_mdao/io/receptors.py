"""Read the receptors of noise from a table or from the points of a GIS file."""

from collections.abc import Mapping
from typing import Any

import shapely

from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.reading import note
from wflo_mdao.io.basics.source import Source
from wflo_mdao.io.formats.gis.layer import is_gis, read_parts
from wflo_mdao.io.syntax.table import Column, Wanted, open_table
from wflo_mdao.io.syntax.table.units import LENGTH
from wflo_mdao.io.tables.layout import select_rows
from wflo_mdao.io.tables.position_columns import POSITIONS, read_positions
from wflo_mdao.plant.checks.errors import InputError, located
from wflo_mdao.plant.rules.noise import Receptor

_NAME = Column(("name", "receptor", "receptor_name", "id", "label"), ranked=True)
_LIMIT = Column(("limit", "noise_limit", "max_level", "limit_dba", "limit_db"), {"dba": 1.0, "db": 1.0})
_HEIGHT = Column(("height", "receptor_height"), LENGTH)
_RECEPTORS = Wanted("receptors", POSITIONS)


def read_receptors(source: Source, frame: Frame, defaults: Mapping[str, Any]) -> list[Receptor]:
    """Return a file's receptors on the study's map. `defaults` has the limit and the height of those that give none."""
    found = (_from_gis if is_gis(source) else _from_table)(source, frame)
    return [with_defaults(place, keys, defaults) for place, keys in found]


def with_defaults(place: str, keys: Mapping[str, Any], defaults: Mapping[str, Any]) -> Receptor:
    """Return the receptor with these arguments, of which None stands for the default. Errors name its `place`."""
    arguments = {**defaults, **{key: value for key, value in keys.items() if value is not None}}
    with located(place):
        if "limit" not in arguments:
            raise InputError("it has no limit; give it one, or give noise a `limit` for all receptors without one")
        return Receptor(**arguments)


def _from_table(source: Source, frame: Frame) -> list[tuple[str, dict[str, Any]]]:
    with open_table(source, _RECEPTORS) as table:
        note(format="table of receptors")
        select_rows(table)
        columns: dict[str, Any] = dict(zip("xy", frame.metres(*read_positions(table, frame)), strict=True))
        for column in filter(table.has, (_LIMIT, _HEIGHT)):
            values = table.numbers(column, 0, gaps=True)
            columns[column.key] = [value if value >= 0 else None for value in values.tolist()]  # a gap is NaN
        if table.has(_NAME):
            columns["name"] = table.names(table.cells(table.index(_NAME)))
        return [(table.data.place(row), {key: each[row] for key, each in columns.items()}) for row in range(len(table))]


def _from_gis(source: Source, frame: Frame) -> list[tuple[str, dict[str, Any]]]:
    parts, found = read_parts(source, frame), []
    fields = {column.key: source.text(column.key) for column in (_NAME, _LIMIT, _HEIGHT)}
    for key, field in fields.items():
        if field and all(each.attribute(field) is None for each in parts):
            raise InputError(f"#{key}: no point has the attribute {field!r}")
    for part in parts:
        if not isinstance(part.geometry, shapely.Point):
            raise InputError(
                f"{part.place}: it is a line or a polygon, but a receptor is a point; #select chooses some"
            )
        keys = {
            column.key: part.attribute(*([field] if (field := fields[column.key]) else column.names))
            for column in (_NAME, _LIMIT, _HEIGHT)
        }
        found.append((part.place, keys | {"x": part.geometry.x, "y": part.geometry.y}))
    return found
