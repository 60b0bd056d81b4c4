"""The tutorial runs as it is written, on files in the formats that it names, and shows what its commands print."""

import json
import re
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

from docs.tools import tutorial
from tests.farms import rows

SHORTER = "--evals 3000 --seed 1 --workers 1 --compare-wakes none"
NUMBER = r"\d[\d,]*\.?\d*"


def test_the_tutorial_runs_as_it_is_written():
    shown = tutorial.PAGE.read_text("utf-8")
    tutorial.write_files(Path())
    printed = tutorial.run(shown, lambda command: re.sub(r"--time \d+", SHORTER, command))

    # What a search prints depends on the machine's speed, so only its labels are compared.
    (shown, shown_search), (printed, printed_search) = (page.split("$ wflo optimize") for page in (shown, printed))
    assert re.sub(NUMBER, "", printed) == re.sub(NUMBER, "", shown), "run python -m docs.tools.tutorial"
    numbers = [[float(each.replace(",", "")) for each in re.findall(NUMBER, page)] for page in (shown, printed)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-4)
    labels = [{line[:12] for line in each.split("```")[0].splitlines()} for each in (shown_search, printed_search)]
    assert labels[0] == labels[1] | {"By model    "}
    assert re.search("Noise: .*NOT KEPT", shown)

    result, first = json.loads(Path("first/result.json").read_text("utf-8")), rows(Path("first/layout.csv"))
    rules = {rule["description"]: rule for rule in result["rules"]}
    assert [rule["kept"] for rule in rules.values()] == [True] * 6
    assert result["net_aep_gwh"] == pytest.approx(0.97 * 0.98 * 0.995 * result["aep_gwh"])
    turbines = shapely.multipoints([(float(row["x"]), float(row["y"])) for row in first])
    to_map = pyproj.Proj(result["settings"]["crs"])
    for name, setback in (("roads.geojson", 180), ("houses.geojson", 720)):
        shapes = shapely.transform(shapely.from_wkb(pyogrio.raw.read(name)[2]), lambda at: np.transpose(to_map(*at.T)))
        nearest = shapely.distance(shapes, turbines).min()
        assert setback - 1e-3 < nearest == pytest.approx(rules[f"Setback from {name}"]["worst"], abs=0.01)
    page = Path("first/report.html").read_text("utf-8")
    assert all(words in page for words in ("Setback from houses.geojson", "Nordhøj", "Icing", "P90"))
    more = rows(Path("more/layout.csv"))
    assert (len(more), [row["x"] for row in more[:2]]) == (9, [row["x"] for row in first[:2]])
