"""The report's SVG pictures, read back as XML. The browser test sees how they are drawn."""

import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import wflo_mdao as wf
from tests.farms import UTM, random_study, turbine
from wflo_mdao.report.figures.gross_to_net import Step
from wflo_mdao.report.figures.rules import rule_figures
from wflo_mdao.report.figures.yields import Yields
from wflo_mdao.report.maps import comparable_maps, main_map
from wflo_mdao.report.svg.canvas import Canvas
from wflo_mdao.report.svg.charts import rose
from wflo_mdao.report.svg.site_map import draw_depths, draw_lattice
from wflo_mdao.report.svg.waterfall import axis_start, waterfall
from wflo_mdao.report.tables import rule_rows


def points_of(path):
    return np.reshape([float(each) for each in re.findall(r"-?\d+\.\d", path.get("d"))], (-1, 2))


def test_a_map_is_to_scale_and_marks_what_is_special():
    layout = wf.Layout(UTM[0] + [100, 600, 100], UTM[1] + [100, 100, 900], ["A", "風車<", "a very long name"])
    neighbour = wf.Neighbour(wf.Layout(UTM[0] - [400, 50_000], UTM[1] + [0, 0]), turbine())
    study = random_study(mixed=False).replace(layout=layout.with_fixed(["A"]), neighbours=[neighbour])
    canvas = main_map(study, Yields.of(study, study.layout), {}, None, rule_rows(rule_figures(study)))
    assert {"Excluded", "Fixed", "Neighbours (1 of 2 in view)"} < {key.label for key in canvas.keys}
    picture = ElementTree.fromstring(canvas.drawing(""))
    assert {"A", "風車<", "a very long…", "N"} < {each.text for each in picture.iter("text")}
    bar = picture.find(".//g[@class='scale-bar']")
    assert bar.find("text").text == "500 m"
    first, *others = points_of(picture.find(".//g[@class='turbines']/path"))
    assert (others - first) * 500 / float(bar[0].get("width")) == pytest.approx(np.diag([500, -800]), abs=0.5)


def test_maps_that_are_compared_share_their_view_and_their_colours():
    study = random_study(count=3, mixed=False)
    close = study.layout.moved_to(UTM[0] + [-900, -650, -400], UTM[1] + [0, 30, 60])
    yields = [Yields.of(study, layout) for layout in (study.layout, close)]
    first, second = comparable_maps(study, *yields)
    losses = np.r_[yields[0].loss, yields[1].loss]
    assert (first.view, first.scales) == (second.view, second.scales)
    assert first.scales[0][1:3] == (losses.min(), losses.max())


def test_deeper_water_is_darker_and_north_is_up():
    study = wf.load_study("iea37-16")
    seabed = wf.Bathymetry([-2000, 2000], [-2000, 2000], [[10, 20], [30, 40]])
    draw_depths(canvas := Canvas((-1300, -1300, 1300, 1300), 900), study, seabed)
    source = ElementTree.fromstring(canvas.drawing("")).find(".//image").get("href")
    grey = np.array(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))).convert("L").resize((4, 4)))
    assert grey[2, 1] > grey[2, 2] > grey[1, 1] > grey[1, 2]


def test_the_lines_of_a_lattice_run_through_its_nodes():
    canvas, (origin, a, b) = Canvas((-1300, -1300, 1300, 1300), 900), np.array([(50, 20), (300, 400), (700, -100)])
    draw_lattice(canvas, wf.load_study("iea37-16"), {"origin": origin, "a": a, "b": b})
    ends = points_of(ElementTree.fromstring(canvas.drawing("")).find(".//path")).reshape(-1, 2, 2) @ (1, 1j)
    for node in canvas.at([origin, origin + a - b, origin - 2 * a]) @ (1, 1j):
        along = (ends[:, 1] - ends[:, 0]) / abs(ends[:, 1] - ends[:, 0])
        assert np.count_nonzero(abs(((node - ends[:, 0]) / along).imag) < 0.2) == 2


@pytest.mark.parametrize(("wakes", "start"), [(8.0, 80), (-2.0, 80), (60.0, 0)])
def test_the_waterfalls_bars_span_their_energies(wakes, start):
    after = 100 - wakes
    steps = [Step("Gross", 100), Step("Wakes", after, 0, wakes), Step("Ice", after - 3, 0, 3), Step("Net", after - 3)]
    levels = [Step("P90", min(after - 4, 88))]
    bars = [
        (float(each.get("x")), float(each.get("width")))
        for each in ElementTree.fromstring(waterfall(steps, levels)).iter("rect")
    ]
    energies = start + (np.cumsum(bars, axis=1) - bars[0][0]) * (100 - start) / bars[0][1]
    assert axis_start(steps + levels) == start
    spans = [(start, 100), sorted([100, after]), (after - 3, after), (start, after - 3), (start, levels[0].remaining)]
    assert energies == pytest.approx(np.array(spans), abs=0.02)


def test_the_rose_points_to_where_the_wind_comes_from():
    picture = ElementTree.fromstring(rose(wf.WindRose([0, 90], [5], [[0.25], [0.75]]), ""))
    (petals,) = (points_of(each) for each in picture.iter("path") if each.get("fill") != "none")
    north, east = (each[1:].mean(axis=0) - each[0] for each in np.split(petals, 2))
    assert np.array([north, east]) / east[0] == pytest.approx(np.array([(0, -1 / 3), (1, 0)]), abs=0.01)
