"""From an engineer's files to the results."""

import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import wflo_mdao as wf
from tests.cli.test_cli import wflo
from tests.farms import rows

FILES = "--boundary lease.geojson --wind mast.csv --turbine turbine.csv#diameter=160#hub_height=105"
QUICK = "--method gradient --evals 5 --direction-step 10"


def figures(command):
    return json.loads(wflo(f"{command} --json").stdout)


def test_init_overwrites_nothing():
    Path("mast.csv").write_text("mine")
    assert "mast.csv already exists" in wflo("init", code=2).stderr
    assert (os.listdir(), Path("mast.csv").read_text()) == (["mast.csv"], "mine")


def test_every_written_layout_reads_back_to_the_same_aep():
    wflo("init")
    inputs = f"{FILES} --direction-step 10"
    aep = figures(f"optimize {FILES} --turbines 6 {QUICK} --out run")["aep_gwh"]
    for name in ("layout.csv", "layout.geojson", "wind_farm.yaml"):
        again = figures(f"aep {inputs} --layout run/{name}")
        assert (again["aep_gwh"], again["feasible"]) == (pytest.approx(aep, rel=1e-9), True)
    assert figures("aep run/system.yaml")["aep_gwh"] == pytest.approx(aep, rel=1e-9)
    lease, points = (shapely.from_wkb(pyogrio.raw.read(name)[2]) for name in ("lease.geojson", "run/layout.geojson"))
    assert shapely.dwithin(lease, points, 1e-5).all()
    degrees = [[float(row["longitude"]), float(row["latitude"])] for row in rows(Path("run/layout.csv"))]
    assert shapely.get_coordinates(points) == pytest.approx(np.array(degrees), abs=1e-12)


def test_results_go_back_in_a_crs_that_is_not_in_metres():
    wflo("init")
    feet = "+proj=utm +zone=31 +datum=WGS84 +units=ft"
    wflo([*shlex.split(f"optimize {FILES} --turbines 3 {QUICK} --out run"), "--crs", feet])
    own, ours = rows(Path("run/layout-own-crs.csv"))[0], rows(Path("run/layout.csv"))[0]
    expected = pyproj.Proj(feet)(float(ours["longitude"]), float(ours["latitude"]))
    assert (float(own["x"]), float(own["y"])) == pytest.approx(expected, abs=1e-3)


def test_the_report_gives_a_command_that_repeats_the_run():
    wflo("init")
    first = figures("optimize study.yaml --method grs --evals 300 --no-steering --neighbours neighbours.csv --out a")
    command = re.search(r"wflo (optimize [^<]*)", Path("a/report.html").read_text("utf-8"))[1]
    assert figures(command)["aep_gwh"] == first["aep_gwh"]


def test_neighbours_cost_energy_and_have_their_own_turbines():
    wflo("init")
    alone = figures(f"aep {FILES} --turbines 9 --crs EPSG:32631")
    beside = figures(f"aep {FILES} --turbines 9 --crs EPSG:32631 --neighbours neighbours.csv")
    assert (beside["n_turbines"], beside["ideal_aep_gwh"]) == (9, alone["ideal_aep_gwh"])
    assert beside["aep_gwh"] < alone["aep_gwh"] - 0.1
    turbine = "{file: turbine.csv, diameter: 200, hub_height: 130}"
    Path("more.yaml").write_text(f"base: study.yaml\nneighbours: {{x: [470000], y: [6000000], turbine: {turbine}}}")
    assert [each.turbine_types[0].diameter for each in wf.load_study("more.yaml").neighbours] == [160, 200]


def test_a_count_adds_turbines_to_the_fixed_ones():
    Path("built.csv").write_text("name,x,y,fixed\nOld,0,0,yes\nOutside,1500,0,yes\n")
    for counts, expected in (("5", 5), ("4:6", 4)):
        layout = wf.load_study("iea37-16", layout="built.csv", turbines=counts).layout
        assert (len(layout), layout.names[:2], layout.fixed.sum()) == (expected, ("Old", "Outside"), 2)
    assert "no turbine named 'T99'" in wflo("aep iea37-16 --fixed T1,T99", code=2).stderr


def test_write_layout():
    study = wf.load_study("iea37-16")
    wf.write_layout("farm.yaml", study)
    assert wf.evaluate(wf.load_study("farm.yaml"))["aep_gwh"] == pytest.approx(366.9415712)
    for name, message in (("farm.yaml", "already exists"), ("farm.geojson", "needs a crs"), ("farm.dxf", "as .csv")):
        with pytest.raises(wf.InputError, match=message):
            wf.write_layout(name, study)


def test_without_a_study_the_missing_inputs_are_named():
    assert "give a STUDY, or else --boundary, --turbine" in wflo("aep --wind rose.csv", code=2).stderr


def test_wind_from_another_height_than_the_hubs_is_pointed_out():
    wflo("init")
    command = "aep study.yaml --direction-step 30 --wind mast.csv#height=60"
    assert "the wind at 60 m is used as it is for hubs at 105 m" in wflo(command).stderr
    assert "Warning" not in wflo(command + "#shear=0.1").stderr


def test_a_resource_grid_brings_its_speed_up_map():
    nodes = [(x, y, 8 + x / 2000) for y in (-2000, 2000) for x in (-2000, 2000)]
    lines = [f"GridPoint {x} {y} 0 110 {a} 2 500 2 500 {10 * a:.0f} 200 500 {10 * a:.0f} 200" for x, y, a in nodes]
    Path("site.wrg").write_text("\n".join(["2 2 -2000 -2000 4000", *lines]))
    study = wf.load_study("iea37-16", wind="site.wrg")
    west, east = (wf.evaluate(study, wf.Layout(x, 0)) for x in (-1300, 1300))
    assert east["aep_gwh"] > 1.2 * west["aep_gwh"]
    with pytest.raises(wf.InputError, match="varies over the site"):
        wf.read_wind("site.wrg")


def test_a_windio_farm_may_name_its_turbine_as_ard_does():
    wf.write_layout("farm.yaml", wf.load_study("iea37-16"))
    text = Path("farm.yaml").read_text()
    assert " turbines:" in text
    Path("farm.yaml").write_text(text.replace(" turbines:", " turbine:"))
    assert figures("aep farm.yaml")["aep_gwh"] == pytest.approx(366.9415712)


def test_the_results_agree_on_the_correction_to_true_north():
    wflo("init")
    result = figures(f"optimize study.yaml --turbines 4 {QUICK} --out run")
    convergence = pyproj.Proj("EPSG:32631").get_factors(2.727, 54.162).meridian_convergence
    assert result["settings"]["north_correction_deg"] == pytest.approx(-convergence, abs=0.01)
    assert f"turned by {-convergence:+.2f}°" in Path("run/report.html").read_text("utf-8")
    written, given = wf.load_study("run/system.yaml"), wf.load_study("study.yaml", direction_step=10)
    assert written.wind.probability.sum(axis=1) == pytest.approx(given.wind.probability.sum(axis=1))
