"""The keys `noise` and `effective_turbulence` of a study file, and files of receptors."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from pyproj import Transformer

import wflo_mdao as wf
from tests.farms import UTM, random_study
from tests.limits import limited_study
from wflo_mdao.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore:windIO cannot hold")

X, Y = (UTM - 400).tolist()
LONGITUDE, LATITUDE = Transformer.from_crs(32632, 4326, always_xy=True).transform(X, Y)


def load(receptors, **noise):
    wf.write_layout("base.yaml", random_study(mixed=False).replace(crs="EPSG:32632"), overwrite=True)
    content = {"base": "base.yaml", "true_north": False, "noise": {"sound_power": 105, "receptors": receptors} | noise}
    Path("site.yaml").write_text(json.dumps(content))
    return wf.load_study("site.yaml")


def geojson(*properties, geometry=None):
    geometry = geometry or {"type": "Point", "coordinates": [LONGITUDE, LATITUDE]}
    features = [{"type": "Feature", "properties": each, "geometry": geometry} for each in properties]
    Path("houses.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return "houses.geojson"


def test_receptors_come_from_the_study_tables_and_gis_files_onto_one_map():
    Path("map.csv").write_text(f"Name;Easting;Northing;Limit dB(A);Height (ft)\nMill;{X};{Y};42;10\nFarm;{X};{Y};;\n")
    Path("degrees.csv").write_text(f"lon,lat\n{LONGITUDE},{LATITUDE}\n")
    houses = geojson({"name": "Inn", "night": 35, "height": 1.5}, {})
    listed = [{"x": X, "y": Y, "limit": 40}, "map.csv", {"file": "degrees.csv", "limit": 38}, f"{houses}#limit=night"]
    noise = load(listed, limit=45).noise
    assert noise.names == ("R1", "Mill", "Farm", "R4", "Inn", "R6")
    assert noise.limits.tolist() == [40, 42, 45, 38, 35, 45]
    assert noise.heights == pytest.approx([4, 3.048, 4, 4, 1.5, 4])
    assert np.hypot(noise.x - X, noise.y - Y).max() < 1e-3


def test_attributes_are_matched_like_columns_and_a_limit_is_never_passed_over_in_silence():
    noise = load(geojson({"Noise limit": 35, "Height (ft)": 10}, {"Limit dB(A)": "36"}, {}), limit=45).noise
    assert noise.limits.tolist() == [35, 36, 45]
    assert noise.heights == pytest.approx([3.048, 4, 4])
    with pytest.warns(wf.InputWarning, match="not used: attribute 'L_night'; if it is the limit, add #limit=L_night"):
        load(geojson({"L_night": 35}), limit=45)
    with pytest.raises(wf.InputError, match=r"the unit of the attribute 'limit \(Pa\)' is not known"):
        load(geojson({"limit (Pa)": 0.002}))


def test_keys_that_can_have_no_effect_are_doubted():
    with pytest.warns(wf.InputWarning, match="neighbour_sound_power is not used"):
        load([{"x": X, "y": Y, "limit": 40}], neighbour_sound_power=100)
    with pytest.warns(wf.InputWarning, match="the spacing is only 5 m along 270°, 3 m across"):
        wf.load_study("iea37-16", spacing="5x3")


def test_the_command_takes_points_with_limits_for_receptors():
    def facts(words):
        return json.loads(CliRunner().invoke(main, f"check {words} --json", catch_exceptions=False).stdout)

    Path("houses.csv").write_text(f"name,x,y,limit\nMill,{X},{Y},40\nInn,{X},{Y + 900},\nFarm,{X + 900},{Y},37\n")
    wanted = {"kind": "receptors", "receptors": 3, "with_own_limit": 2, "noise_limits": "37 to 40 dB(A)"}
    assert wanted.items() <= facts("houses.csv").items()
    assert facts(geojson({"limit": 35}))["kind"] == "receptors"
    assert facts(geojson({}))["kind"] != "receptors"
    assert facts("houses.geojson --as receptors")["with_own_limit"] == 0


def test_faults_in_receptors_are_named_with_their_place():
    Path("houses.csv").write_text(f"x,y,limit\n{X},{Y},40\n{X},{Y},\n")
    line = {"type": "LineString", "coordinates": [[LONGITUDE, LATITUDE], [LONGITUDE, LATITUDE + 0.01]]}
    for receptors, words in [
        ("houses.csv", r"noise: .*houses\.csv: line 3: it has no limit"),
        (geojson({"limit": 40}, geometry=line), "feature 1.*a receptor is a point"),
        ("houses.geojson#limit=night", "no point has the attribute 'night'"),
        ([{"x": X, "y": Y, "limit": 40}, {"x": Y, "y": X, "limit": 40}], "receptor R2: it lies .* km from"),
        ([{"x": X, "limit": 40}], "receptor 1: y is missing"),
    ]:
        with pytest.raises(wf.InputError, match=words):
            load(receptors)


def test_a_written_study_reads_back_with_its_limits_and_is_checked():
    rule = wf.EffectiveTurbulence(0.2, 4, speeds=[7, 9], ambient_deviation=0.01, as_reference=True)
    study = limited_study(effective_turbulence=rule)
    wf.write_layout("system.yaml", study)
    back = wf.load_study("system-study.yaml")
    assert (back.noise.settings, back.effective_turbulence) == (study.noise.settings, rule)
    assert wf.noise_levels(back) == pytest.approx(wf.noise_levels(study))
    assert wf.effective_turbulence(back) == pytest.approx(wf.effective_turbulence(study))
    printed = CliRunner().invoke(main, ["check", "system-study.yaml"]).output
    assert all(text in printed for text in ("106.5 dB(A), 108.0 dB(A)", "7 to 9 m/s", "noise is over its limit"))
