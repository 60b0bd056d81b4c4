"""The one reader of tables: a header row, then rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from wflo_mdao.io.source import Source
from wflo_mdao.io.text import read_text
from wflo_mdao.plant.errors import InputError, InputWarning
from wflo_mdao.plant.values import Floats

LENGTH = {"m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1e3, "ft": 0.3048}
SPEED = {"ms": 1.0, "mps": 1.0}
POWER = {"w": 1.0, "kw": 1e3, "mw": 1e6}
ANGLE = {"deg": 1.0, "degrees": 1.0}
FRACTION = {"dimensionless": 1.0, "percent": 0.01}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average"}


@dataclass(frozen=True)
class Column:
    """The names that a column goes by, first the usual one, and the units that may follow them in a header."""

    names: tuple[str, ...]
    units: dict[str, float] = field(default_factory=dict)

    def factor_in(self, header: str) -> float | None:
        """What turns the column's numbers into SI units, or None if this is another column's header."""
        units = {"": 1.0} | self.units
        return {_plain(name) + unit: factor for name in self.names for unit, factor in units.items()}.get(
            _plain(header)
        )


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower().replace("%", "percent"))


class Table:
    def __init__(self, header: list[str], rows: list[tuple[int, list[str]]], delimiter: str) -> None:
        self._header, self._rows, self._delimiter = header, rows, delimiter
        self._used: set[int] = set()

    def has(self, column: Column) -> bool:
        return any(column.factor_in(title) is not None for title in self._header)

    def texts(self, column: Column) -> list[str]:
        index = self._index(column)
        for line, cells in self._rows:
            if not cells[index]:
                raise InputError(f"line {line}, column {self._header[index]!r}: the cell is empty")
        return [cells[index] for _, cells in self._rows]

    def numbers(self, column: Column, minimum: float = -np.inf) -> Floats:
        title = self._header[self._index(column)]
        values, cells = [], self.texts(column)
        decimal_comma = self._has_decimal_commas(cells)
        for (line, _), cell in zip(self._rows, cells, strict=True):
            if "," in cell and not decimal_comma:
                raise InputError(
                    f"line {line}, column {title!r}: {cell!r} may hold a thousands separator; leave those out"
                )
            text = cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")
            if not _NUMBER.fullmatch(text) or not np.isfinite(float(text)):
                raise InputError(f"line {line}, column {title!r}: {cell!r} is not a finite number")
            if float(text) < minimum:
                raise InputError(f"line {line}, column {title!r}: {cell} must be at least {minimum:g}")
            values.append(float(text))
        return np.array(values) * (column.factor_in(title) or 1.0)

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        """Semicolons go with decimal commas. Between tabs, only some cell that cannot be a thousand shows it."""
        if self._delimiter == "," or any("." in cell for cell in cells):
            return False
        with_commas = [cell for _, row in self._rows for cell in row if re.fullmatch(r"[+-]?\d*,\d+", cell)]
        return self._delimiter == ";" or not all(_THOUSANDS.fullmatch(cell) for cell in with_commas)

    def unused(self) -> list[str]:
        filled = {index for _, cells in self._rows for index, cell in enumerate(cells) if cell}
        return [self._header[index] for index in sorted(filled - self._used)]

    def _index(self, column: Column) -> int:
        found = [index for index, title in enumerate(self._header) if column.factor_in(title) is not None]
        if len(found) != 1:
            count = "no column" if not found else "more than one column"
            raise InputError(f"{count} is headed {' or '.join(column.names)}; the header is {', '.join(self._header)}")
        self._used.add(found[0])
        return found[0]


@contextmanager
def open_table(source: Source) -> Iterator[Table]:
    """Columns that nothing read are reported after the block."""
    table = _parse(read_text(source.path))
    yield table
    if unused := table.unused():
        warnings.warn(f"{source.path}: not used: column {', '.join(map(repr, unused))}", InputWarning, stacklevel=3)


def _parse(text: str) -> Table:
    lines = io.StringIO(text, newline="").readlines()
    start = next((i for i, line in enumerate(lines) if _is_header(line)), None)
    if start is None:
        raise InputError("has no header row with two or more columns, separated by commas, semicolons or tabs")
    delimiter = max("\t;,", key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        numbered = [(start + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num}: {error}") from None
    header, rows = numbered[0][1], [(line, cells) for line, cells in numbered[1:] if any(cells)]
    if not rows:
        raise InputError("has a header but no rows")
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(f"line {line} has {len(cells)} cells, but the header has {len(header)}")
        if summary := next((cell for cell in cells if _plain(cell) in _SUMMARIES), None):
            raise InputError(f"line {line}: {summary!r} marks a summary of the other rows; remove that row")
        cells[:] = (cells + [""] * len(header))[: len(header)]
    return Table(header, rows, delimiter)


def _is_header(line: str) -> bool:
    """Titles, comments and empty rows may come first."""
    return not line.startswith("#") and sum(bool(cell.strip(' "\r\n')) for cell in re.split(r"[\t;,]", line)) > 1
