"""The time that the HTML report takes, and its size."""

import time
import warnings
from functools import partial

import numpy as np
import shapely

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.harness.timing import timed
from wflo_mdao.report.figures.summary import evaluate, gain_figures
from wflo_mdao.report.page import report_html

CORNER = np.array([500_000.0, 6_100_000.0])
CASES = [(10, "on land"), (81, "at sea"), (500, "on land"), (500, "with noise"), (3000, "on land")]


def farm(count, is_offshore, has_noise=False):
    """A study of a grid on a site with a hole, and the same turbines a little moved."""
    base, size, rng = wf.load_study("iea37-16"), 800 * count**0.5, np.random.default_rng(0)
    outline = CORNER + size * np.array([(0, 0), (1.3, 0.05), (1.4, 0.6), (0.7, 0.95), (0.1, 0.8)])
    site = wf.Boundary([outline], [wf.Circle(*(CORNER + size * np.array([0.4, 0.4])), 0.08 * size)])
    study = base.replace(boundary=site, layout=count, losses={"availability": 0.04}, uncertainty={"wind": 0.06})
    if is_offshore:
        lines = np.linspace(-0.5, 2, 120)
        depth = 18 + 12 * lines + 4 * np.sin(7 * lines[:, None] + 3 * lines)
        seabed = wf.Bathymetry(*(CORNER[:, None] + size * lines), depth, max_depth=35)
        study = study.replace(bathymetry=seabed, economics=wf.OffshoreEconomics())
    if has_noise:
        around = shapely.Polygon(outline).buffer(700).exterior
        houses = shapely.line_interpolate_point(around, np.arange(30) / 30, normalized=True)
        study = study.replace(noise=wf.Noise(105, [wf.Receptor(each.x, each.y, 42) for each in houses]))
    x, y = np.array([study.layout.x, study.layout.y]) + rng.uniform(-120, 120, (2, count))
    stays = ~shapely.contains_xy(study.boundary.geometry, x, y)
    return study, study.layout.moved_to(np.where(stays, study.layout.x, x), np.where(stays, study.layout.y, y))


def written(count, kind):
    """The processor's seconds for the page, and its kB."""
    study, layout = farm(count, is_offshore := kind == "at sea", kind == "with noise")
    network = wf.route_cables(study, layout) if is_offshore else None
    figures = evaluate(study, layout, network=network) | gain_figures(study, layout, "aep", (), network)
    write = partial(report_html, study, layout, figures, network=network)
    seconds, page = min(timed(write, clock=time.process_time) for _ in range(2))  # the first may compile
    return seconds, len(page.encode()) / 1e3


def measure(report):
    warnings.simplefilter("ignore", wf.InputWarning)
    for count, kind in CASES[: report.count(len(CASES))]:
        seconds, size = report.case(written, count, kind)
        report.row("pages", f"{count:,} turbines {kind}", time=figure(seconds, "s"), size=figure(size, "kB"))
