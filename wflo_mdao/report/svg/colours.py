"""Colour scales, with their legends, and the images that are painted in them."""

import base64
import struct
import zlib
from typing import NamedTuple

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.report.svg.marks import SOFT, drawing, element, lines, text, ticks

# After Brewer's sequential schemes. Each darkens steadily, so that it can be read in grey too.
WARM = ("ffffcc", "fed976", "fd8d3c", "e31a1c", "800026")
WATER = ("f0f6fc", "c6dbef", "8fc0e0", "539ecd")
WAKES = ("08306b", "2171b5", "6baed6", "c6dbef", "f7fbff")

_SHADES = 40
_BAR_WIDTH, _BAR_MARGIN = 220, 16


class Scale(NamedTuple):
    """Shades from `low` to `high`, through colours that are given in hexadecimal."""

    label: str
    low: float
    high: float
    through: tuple[str, ...]

    def shade_of(self, values: Floats) -> np.ndarray:
        """Return the index in `palette` of each value's shade."""
        return np.clip(_SHADES * (values - self.low) / (self.high - self.low), 0, _SHADES - 1).astype(np.uint8)

    @property
    def palette(self) -> list[str]:
        anchors = np.array([list(bytes.fromhex(each)) for each in self.through])
        at = np.linspace(0, len(anchors) - 1, _SHADES)
        mixed = np.column_stack([np.interp(at, np.arange(len(anchors)), channel) for channel in anchors.T])
        return ["#" + bytes(each).hex() for each in mixed.round().astype(np.uint8)]

    def legend(self) -> str:
        """Return a picture of the scale as a bar with numbers."""
        left, shades = _BAR_MARGIN, np.arange(_SHADES, dtype=np.uint8)[None]
        parts = [text(left, 7, self.label, "start"), image(shades, self.palette, left, 17, _BAR_WIDTH, 10)]
        parts.append(element("rect", x=left, y=17, width=_BAR_WIDTH, height=10, fill="none", stroke=SOFT))
        for value, label in ticks(self.low, self.high, 6).items():
            x = left + _BAR_WIDTH * (value - self.low) / (self.high - self.low)
            parts += [lines([np.array([[x, 27], [x, 31]])], stroke=SOFT), text(x, 39, label)]
        return drawing(_BAR_WIDTH + 2 * left, 47, parts, f"{self.label}, from {self.low:z.1f} to {self.high:z.1f}")


def image(shades: np.ndarray, palette: list[str], x: float, y: float, width: float, height: float) -> str:
    """Return an element that holds a PNG. `shades` indexes the palette, and has shape (rows from the top, columns)."""
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", *shades.shape[::-1], 8, 3, 0, 0, 0),  # 8 bits an index into a palette
        b"PLTE": bytes.fromhex("".join(palette).replace("#", "")),
        b"IDAT": zlib.compress(np.pad(shades, ((0, 0), (1, 0))).tobytes()),  # a row starts with its filter: none
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    source = "data:image/png;base64," + base64.b64encode(png).decode()
    return element("image", x=x, y=y, width=width, height=height, preserveAspectRatio="none", href=source)
