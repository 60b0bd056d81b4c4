"""A map that is being drawn: its frame, coordinates, scale bar, north arrow, labels and legend."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.report.figures.map_view import View, scale_bar
from wflo_mdao.report.svg.colours import Scale, image
from wflo_mdao.report.svg.marks import HALO, INK, SOFT, drawing, element, lines, text, ticks, upright, width_of

_LEFT, _BOTTOM, _EDGE = 22, 22, 1  # the room around the frame
_FOOT = 24  # a strip in the frame that is kept free for the scale bar
_FLATTEST, _TALLEST = 0.45, 0.8  # the frame's height over its width
_UNSEEN = 0.2  # detail that is smaller than this, in the picture's units, is left out
_SIDES = np.array([(0, -1), (1, 0), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_SWATCH = np.array([[11.0, 8.0]])


class Key(NamedTuple):
    """An entry of a map's legend."""

    swatch: str  # SVG
    label: str


class Canvas:
    """Collects the layers of a map, from the bottom up. Its own units run right and down from the frame's corner.

    The `view` that is asked for is widened to fill the frame.
    """

    def __init__(self, view: View, width: float) -> None:
        (west, south, east, north), across = view, width - _LEFT - _EDGE
        down = round(across * float(np.clip((north - south) / (east - west), _FLATTEST, _TALLEST)))
        self.size = np.array([across, down + _FOOT])
        self.metres = max((east - west) / across, (north - south) / down)  # in one unit
        self._corner = np.array([west + east - across * self.metres, south + north + down * self.metres]) / 2
        (west, north), (east, south) = self._corner, self._corner + self.size * (1, -1) * self.metres
        self.view: View = (west, south, east, north)
        self.keys: list[Key] = []
        self.scales: list[Scale] = []
        self._layers: list[str] = []
        self._labels: dict[tuple[tuple[str, Any], ...], list[str]] = {}  # by style
        bar = scale_bar(self.view)[0] / self.metres
        self._taken = np.array([[0, down, bar + 70, down + _FOOT], [across - 34, 0, across, 50]])

    def at(self, points: ArrayLike) -> Floats:
        """Return where points east and north in m, of shape (points, 2), lie on the canvas."""
        return (np.reshape(points, (-1, 2)) - self._corner) * (1, -1) / self.metres

    def percent_of_picture(self, points: Floats) -> Floats:
        """Return how far points in m lie from the whole picture's left and top, in percent of its size."""
        return 100 * (self.at(points) + np.array([_LEFT, _EDGE])) / self._whole

    def add(self, layer: str, label: str = "", swatch: str = "") -> None:
        """Add a layer unless it is empty, and an entry in the legend if it has a label."""
        self._layers.append(layer)
        if layer and label:
            self.keys.append(Key(element("svg", swatch, viewBox="0 0 22 16", aria_hidden="true"), label))

    def area(self, shapes: Any, label: str = "", **style: Any) -> None:
        """Add the polygons among some shapely geometries."""
        parts = self._visible(shapes)
        rings = shapely.get_rings(shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2]))
        layer = lines((self.at(shapely.get_coordinates(ring)[:-1]) for ring in rings), closed=True, **style)
        self.add(layer, label, element("rect", x=1, y=2, width=20, height=12, **{"fill": "none"} | style))

    def paths(self, shapes: Any, label: str = "", **style: Any) -> None:
        """Add the lines among some shapely geometries."""
        parts = self._visible(shapes)
        courses = (self.at(shapely.get_coordinates(part)) for part in parts[shapely.get_dimensions(parts) == 1])
        self.add(lines(courses, **style), label, lines([np.array([[0, 8], [22, 8]])], **style))

    def marks(self, points: Floats, draw: Any, label: str = "", clearance: float = 0.0) -> None:
        """Add marks at points in m. `draw` makes their SVG from places on the canvas; labels keep the `clearance`."""
        places = self.at(points)
        places = places[np.all((places >= 0) & (places <= self.size), axis=1)]
        self.add(draw(places) or " ", label, draw(_SWATCH))
        if clearance:
            self.reserve(places, clearance)

    def reserve(self, places: Floats, radius: float) -> None:
        """Keep labels off some places on the canvas."""
        self._taken = np.vstack([self._taken, np.hstack([places - radius, places + radius])])

    def grid(self, most_points: float) -> tuple[Floats, Floats]:
        """Return the x and y in m of the centres of cells that tile the frame; shape (rows from the north, columns)."""
        counts = np.maximum(self.size * np.sqrt(most_points / self.size.prod()), 2).astype(int)
        across, down = ((np.arange(count) + 0.5) / count * size for count, size in zip(counts, self.size, strict=True))
        x, y = np.meshgrid(self._corner[0] + across * self.metres, self._corner[1] - down * self.metres)
        return x, y

    def paint(self, shades: np.ndarray, palette: list[str]) -> None:
        """Fill the frame with a shade for each cell of a `grid`."""
        self.add(image(shades, palette, 0, 0, *self.size.tolist()))

    def label(self, place: Floats, words: str, size: float, gap: float | None, **style: Any) -> bool:
        """Write words beside a place on the canvas, or on it if there is no `gap`. Return whether they were written.

        They are left out where there is no room, unless they are bold.
        """
        half = np.array([width_of(words, size), size]) / 2
        centres = place + (np.zeros((1, 2)) if gap is None else _SIDES * (half + gap + 1))
        low, high = centres - half, centres + half
        clashes = np.all((self._taken[:, :2] < high[:, None]) & (self._taken[:, 2:] > low[:, None]), axis=2).sum(axis=1)
        clashes = np.where(np.all((low >= 0) & (high <= self.size), axis=1), clashes, np.inf)
        if clashes[side := np.argmin(clashes)] and "font_weight" not in style:
            return False
        self._taken = np.vstack([self._taken, np.r_[low[side], high[side]]])
        written = self._labels.setdefault((("font_size", size), *style.items()), [])
        written.append(text(centres[side, 0], centres[side, 1], words))
        return True

    def drawing(self, alt: str) -> str:
        """Return the finished map."""
        across, down = self.size.tolist()
        labels = [element("g", "".join(each), **HALO | dict(style)) for style, each in self._labels.items()]
        content = "".join([*self._layers, *labels, self._scale_bar(), self._north_arrow()])
        frame = {"x": _LEFT, "y": _EDGE, "width": across, "height": down}
        parts = [element("svg", content, **frame), element("rect", fill="none", stroke=SOFT, **frame)]
        return drawing(self._whole[0], self._whole[1], [*parts, *self._coordinates()], alt)

    @property
    def _whole(self) -> Floats:
        return self.size + np.array([_LEFT + _EDGE, _BOTTOM + _EDGE])

    def _visible(self, shapes: Any) -> np.ndarray:
        """Return the parts of some geometries that the frame shows, without detail that is too fine to see."""
        beyond = np.add(self.view, 5 * self.metres * np.array([-1, -1, 1, 1]))
        parts = shapely.clip_by_rect(shapely.get_parts(shapes), *beyond)
        parts = shapely.get_parts(shapely.simplify(parts, _UNSEEN * self.metres, preserve_topology=False))
        return parts[~shapely.is_empty(parts)]

    def _coordinates(self) -> list[str]:
        (west, south, east, north), (across, down), parts = self.view, self.size.tolist(), []
        style: dict[str, Any] = {"fill": SOFT, "font_size": 11}
        for value, label in ticks(west, east, max(round(across / 130), 3), commas=False).items():
            if 35 < (x := _LEFT + (value - west) / self.metres) < across - 20:
                tick = lines([np.array([[x, down], [x, down + 5]])], stroke=SOFT)
                parts += [tick, text(x, down + 14, f"{label} E", **style)]
        for value, label in ticks(south, north, max(round(down / 130), 3), commas=False).items():
            if 35 < (y := _EDGE + (north - value) / self.metres) < down - 35:
                tick = lines([np.array([[_LEFT - 4, y], [_LEFT, y]])], stroke=SOFT)
                parts += [tick, upright(_LEFT - 13, y, f"{label} N", **style)]
        return parts

    def _scale_bar(self) -> str:
        (length, label), y = scale_bar(self.view), float(self.size[1] - 16)
        width = length / self.metres
        whole = element("rect", x=10, y=y, width=width, height=5, fill="#fff", stroke=INK)
        half = element("rect", x=10, y=y, width=width / 2, height=5)
        return element("g", whole + half + text(width + 16, y + 2.5, label, "start", **HALO), **{"class": "scale-bar"})

    def _north_arrow(self) -> str:
        x = self.size[0] - 18
        arrow = lines([np.array([[x, 22], [x + 7, 44], [x, 39], [x - 7, 44]])], True, fill=INK, **HALO)
        return element("g", arrow + text(x, 13, "N", font_weight="bold", **HALO), **{"class": "north"})
