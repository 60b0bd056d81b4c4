"""Read the receptors of noise from a table or from the points of a GIS file."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import shapely

from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.reading import note
from wflo_mdao.io.basics.source import Source
from wflo_mdao.io.formats.gis.feature import Feature
from wflo_mdao.io.formats.gis.layer import is_gis, read_parts
from wflo_mdao.io.syntax.table import Column, Wanted, open_table
from wflo_mdao.io.syntax.table.columns import plain
from wflo_mdao.io.syntax.table.units import LENGTH
from wflo_mdao.io.tables.layout import select_rows
from wflo_mdao.io.tables.position_columns import POSITIONS, read_positions
from wflo_mdao.plant.checks.errors import InputError, InputWarning, located
from wflo_mdao.plant.checks.values import finite_number
from wflo_mdao.plant.rules.noise import Noise, Receptor

_NAME = Column(("name", "receptor", "receptor_name", "id", "label"), ranked=True)
_LIMIT = Column(("limit", "noise_limit", "max_level", "limit_dba", "limit_db"), {"dba": 1.0, "db": 1.0})
_HEIGHT = Column(("height", "receptor_height"), LENGTH)
_RECEPTORS = Wanted("receptors", POSITIONS)
_LIKE_A_LIMIT = re.compile("limit|noise|night|dba?$")


def read_receptors(source: Source, frame: Frame, defaults: Mapping[str, Any]) -> list[Receptor]:
    """Return a file's receptors on the study's map. `defaults` has the limit and the height of those that give none."""
    return [with_defaults(place, keys, defaults) for place, keys in _listed(source, frame)]


def receptor_file_figures(source: Source, frame: Frame) -> dict[str, Any]:
    """Return the key figures of a file of receptors, which may leave their limits to a study."""
    found = _listed(source, frame)
    names = Noise(0, [with_defaults(place, keys, {"limit": 0}) for place, keys in found]).names
    limits = [keys["limit"] for _, keys in found if keys.get("limit") is not None]
    return {
        "receptors": len(names),
        "names": ", ".join(names[:4]) + ", ..." * (len(names) > 4),
        "with_own_limit": len(limits),
        "noise_limits": f"{min(limits):g} to {max(limits):g} dB(A)" if limits else None,
    }


def with_defaults(place: str, keys: Mapping[str, Any], defaults: Mapping[str, Any]) -> Receptor:
    """Return the receptor with these arguments, of which None stands for the default. Errors name its `place`."""
    arguments = {**defaults, **{key: value for key, value in keys.items() if value is not None}}
    with located(place):
        if "limit" not in arguments:
            raise InputError("it has no limit; give it one, or give noise a `limit` for all receptors without one")
        return Receptor(**arguments)


def _listed(source: Source, frame: Frame) -> list[tuple[str, dict[str, Any]]]:
    """Return each receptor's place in the file and its arguments, of which None stands for the default."""
    return (_from_gis if is_gis(source) else _from_table)(source, frame)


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
    titles = list(dict.fromkeys(str(title) for each in parts for title in each.attributes))
    fields = {column: _attributes(source, parts, titles, column) for column in (_NAME, _LIMIT, _HEIGHT)}
    for part in parts:
        if not isinstance(part.geometry, shapely.Point):
            raise InputError(
                f"{part.place}: it is a line or a polygon, but a receptor is a point; #select chooses some"
            )
        with located(part.place):
            keys = {column.key: _value(part, column, factors) for column, factors in fields.items()}
        found.append((part.place, keys | {"x": part.geometry.x, "y": part.geometry.y}))
    # Most attributes of a map are of no concern here, but a limit that is passed over gives way to the default.
    if not fields[_LIMIT] and (likely := [title for title in titles if _LIKE_A_LIMIT.search(plain(title))]):
        message = f"{source.path}: not used: attribute {likely[0]!r}; if it is the limit, add #limit={likely[0]}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return found


def _attributes(source: Source, parts: list[Feature], titles: list[str], column: Column) -> dict[str, float]:
    """Return the attributes that stand for a column, the best first, each with the factor of its unit."""
    if field := source.text(column.key):
        if all(each.attribute(field) is None for each in parts):
            raise InputError(f"#{column.key}: no point has the attribute {field!r}")
        return {field: column.units.get(title.unit, 1.0) if (title := column.match(field)) else 1.0}
    matches = {text: title for text in titles if (title := column.match(text))}
    for text, title in matches.items():
        if title.unit and title.unit not in column.units:
            raise InputError(f"the unit of the attribute {text!r} is not known")
    ranked = sorted(matches, key=lambda text: column.names.index(matches[text].name))
    return {text: column.units.get(matches[text].unit, 1.0) for text in ranked}


def _value(part: Feature, column: Column, factors: Mapping[str, float]) -> Any:
    for field, factor in factors.items():
        if (value := part.attribute(field)) is not None:
            return factor * finite_number(field, value) if column.units else value
    return None
