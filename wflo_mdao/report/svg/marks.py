"""Write SVG elements. All text from the user passes through `text` or an attribute, where it is escaped."""

import math
import unicodedata
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.report.figures.map_view import round_step

INK, SOFT, GRID, ACCENT, ALARM = "#1d2b36", "#566673", "#dbe2e7", "#33658a", "#c1440e"
FONT = 12.0  # in the units of a picture, which are about pixels on a wide screen
HALO: dict[str, Any] = {"stroke": "#fff", "stroke_width": 2.5, "stroke_linejoin": "round", "paint_order": "stroke"}


def element(name: str, content: str = "", /, **attributes: Any) -> str:
    """Return an element around `content`, which is SVG already. An underscore in an attribute's name is a hyphen."""
    listed = "".join(f' {key.replace("_", "-")}="{_attribute(value)}"' for key, value in attributes.items())
    return f"<{name}{listed}>{content}</{name}>" if content else f"<{name}{listed}/>"


def drawing(width: float, height: float, parts: Iterable[str], alt: str) -> str:
    """Return a whole picture, which scales to the width that the page gives it."""
    box = f"0 0 {width:g} {height:g}"
    return element("svg", "".join(parts), viewBox=box, role="img", aria_label=alt, font_size=FONT, fill=INK)


def text(x: float, y: float, words: str, anchor: str = "middle", **style: Any) -> str:
    """Return a line of text, centred on the height `y`."""
    return element("text", escape(words), x=round(x), y=round(y), dy=".35em", text_anchor=anchor, **style)


def upright(x: float, y: float, words: str, **style: Any) -> str:
    """Return a line of text that reads from the bottom up."""
    return text(x, y, words, transform=f"rotate(-90 {round(x)} {round(y)})", **style)


def lines(paths: Iterable[Floats], closed: bool = False, **style: Any) -> str:
    """Return one element that joins the points of each path, of shape (points, 2); or nothing for no paths."""
    course = "".join(f"M{_listed(path)}{'z' * closed}" for path in paths)
    return course and element("path", d=course, **{"fill": "none"} | style)


def stamps(points: Floats, shape: str, **style: Any) -> str:
    """Return one element that repeats a relative path at each point, which keeps thousands of marks small."""
    course = "".join(f"M{x:.1f} {y:.1f}{shape}" for x, y in points.tolist())
    return course and element("path", d=course, **style)


def dots(points: Floats, diameter: float, colour: str) -> str:
    return stamps(points, "h0", stroke=colour, stroke_width=diameter, stroke_linecap="round")


def square(side: float) -> str:
    return f"m{-side / 2:.1f} {-side / 2:.1f}h{side:.1f}v{side:.1f}h{-side:.1f}z"


def width_of(words: str, size: float = FONT) -> float:
    """Return a generous estimate of the width of some text, since the reader's font is not known."""
    return size * sum(1.0 if unicodedata.east_asian_width(each) in "WF" else 0.62 for each in words)


def shortened(words: str, width: float, size: float = FONT) -> str:
    if width_of(words, size) <= width:
        return words
    words = words[: int(width / size / 0.62)]
    while words and width_of(words + "…", size) > width:
        words = words[:-1]
    return words + "…"


def ticks(low: float, high: float, most: int, commas: bool = True) -> dict[float, str]:
    """Return round values from `low` to `high`, at most `most` steps apart, each with its label."""
    step = round_step((high - low) / most, up=True)
    digits = max(-math.floor(math.log10(step) + 1e-9), 0)
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {value: f"{value:z{',' * commas}.{digits}f}" for value in values.tolist()}


def _listed(points: Floats) -> str:
    return " ".join(f"{value:.1f}" for value in np.ravel(points).tolist())


def _attribute(value: Any) -> str:
    return f"{round(value, 2):zg}" if isinstance(value, float) else escape(str(value))
