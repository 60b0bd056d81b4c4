"""Run the tutorial on made-up files, and renew the output that it shows and the picture of its report.

Run it as `python -m docs.tools.tutorial`. With a folder as its argument, it only writes the files there.
"""

import contextlib
import json
import re
import shlex
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from PIL import ImageOps

from docs.tools.pictures import ROOT, save, screenshot
from wflo_mdao.cli.main import main

PAGE = ROOT / "docs" / "tutorial.md"

_SITE = [(0, 200), (1500, -100), (3100, 300), (3400, 1500), (2500, 2500), (900, 2300), (-100, 1400)]  # m
_ROADS = {"Hedevej": [(1300, -900), (1500, 600), (1900, 1500), (1800, 3200)], "Mosevej": [(1500, 600), (4200, 900)]}
_HOUSES = {  # with any limit of its own, in dB(A)
    "Vestergaard": (-450, 700, None),
    "Hedehus": (1250, -450, None),
    "Moselund": (3650, 800, None),
    "Nordhøj": (1700, 2750, None),
    "Skovly": (300, 2400, None),
    "Village edge": (3900, 2500, 37),
}
_LONGITUDE, _LATITUDE = 9.1, 56.1  # of the point (0, 0)


def write_files(folder: Path) -> None:
    """Write a site's files in the forms in which their sources give them."""
    ring = " ".join("{},{},0".format(*_degrees(*corner)) for corner in [*_SITE, _SITE[0]])
    texts = {
        "site.kml": '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        "<Placemark><name>Site</name><Polygon><tessellate>1</tessellate><outerBoundaryIs><LinearRing>"
        f"<coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Document></kml>\n",
        "roads.geojson": _geojson(
            ("LineString", [_degrees(*point) for point in line], {"highway": "tertiary", "name": name})
            for name, line in _ROADS.items()
        ),
        "houses.geojson": _geojson(
            ("Point", _degrees(x, y), {"building": "house", "name": name} | ({"limit": limit} if limit else {}))
            for name, (x, y, limit) in _HOUSES.items()
        ),
        "atlas.lib": _atlas(),
        "turbine.csv": _power_curve(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")


def run(page: str, shorten: Callable[[str], str] = str) -> str:
    """Follow a page in the current folder, and return it with the real output under each command of a console block."""

    def follow(block: re.Match[str]) -> str:
        language, body = block.groups()
        if language == "yaml":
            Path(body.split()[1]).write_text(body, encoding="utf-8")  # its first line names it
            return block[0]
        if language == "sh":
            for command in body.replace("\\\n", " ").splitlines():
                _output(shorten(command))
            return block[0]
        commands = re.findall(r"^\$ (.*)", body, re.MULTILINE)
        return "```console\n" + "".join(f"$ {each}\n{_output(shorten(each))}" for each in commands) + "```"

    return re.sub(r"```(yaml|sh|console)\n(.*?)```", follow, page, flags=re.DOTALL)


def _output(command: str) -> str:
    program, *words = shlex.split(command)
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    if program != "wflo" or result.exit_code:
        raise RuntimeError(f"{command} failed:\n{result.output}")
    return result.stdout


def _degrees(east: float, north: float) -> tuple[float, float]:
    return round(_LONGITUDE + east / 62_230, 7), round(_LATITUDE + north / 111_340, 7)


def _geojson(features) -> str:
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
        for kind, coordinates, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False, indent=1)


def _atlas() -> str:
    """Return a generalised wind climate with the Global Wind Atlas's roughnesses and heights, by the log law."""
    roughnesses, heights = (0, 0.03, 0.1, 0.4, 1.5), (10, 50, 100, 150, 200)
    frequency = [3.9, 4.1, 5.2, 7.3, 8.1, 6.2, 7.6, 11.4, 14.3, 15.2, 11.3, 5.4]
    aloft = np.array([8.3, 8.2, 8.9, 9.8, 10.1, 9.3, 10.2, 11.5, 12.0, 12.1, 11.4, 9.4])  # Weibull A at 1,000 m
    rows = [roughnesses, heights]
    for length in np.maximum(roughnesses, 2e-4):
        rows.append(frequency)
        for height in heights:
            rows += [aloft * np.log(height / length) / np.log(1000 / length), 1.2 + aloft / 10]
    title = f"Made-up generalised wind climate <coordinates>{_LONGITUDE},{_LATITUDE},0.0</coordinates>"
    return "\n".join([title, "5 5 12", *("".join(f"{value:9.3f}" for value in row) for row in rows)]) + "\n"


def _power_curve() -> str:
    """Return the curves of a 4.2 MW turbine with a rotor of 136 m, under the headings of NREL's turbine archive."""
    speeds = np.arange(3, 25.1, 0.5)
    in_wind = 0.5 * 1.225 * np.pi * 68**2 * speeds**3 / 1e3  # kW
    power = ((0.45 * in_wind) ** -8 + 4200.0**-8) ** (-1 / 8)
    ct = 0.8 * (power / (0.45 * in_wind)) ** 1.15
    rows = zip(speeds, power, power / in_wind, ct * in_wind / speeds, ct, strict=True)
    lines = ["{:g},{:.0f},{:.3f},{:.1f},{:.3f}\n".format(*row) for row in rows]
    return "Wind Speed [m/s],Power [kW],Cp [-],Thrust [kN],Ct [-]\n" + "".join(lines)


if __name__ == "__main__":
    if sys.argv[1:]:
        write_files(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            write_files(Path())
            PAGE.write_text(run(PAGE.read_text("utf-8")), "utf-8")
            top = ImageOps.expand(screenshot("first/report.html", height=1710), 20, "white")
            save(top, "report", longest=top.height)
