"""Whatever is done to a study file, loading it raises nothing but an InputError that names the file."""

import copy
import json
import warnings
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from wflo_mdao.io.study import schema as study_schema

ROTOR = {"diameter": 100, "hub_height": 90}
TABLES = {
    "curves.csv": "wind_speed,power_kw,ct\n4,0,0.8\n12,3000,0.5\n25,3000,0.1\n",
    "rose.csv": "direction,speed,probability\n0,8,0.5\n180,8,0.5\n",
    "ring.csv": "x,y\n900,100\n1000,100\n1000,200\n900,100\n",
    "cables.csv": "turbine,parent\nA,substation\nB,A\nC,A\n",
    "farm.csv": "x,y\n-900,0\n-900,500\n",
}
COMMON = {
    "format_version": 1,
    "name": "Site",
    "base": "base.yaml",
    "turbine": [
        ROTOR | {"name": "A", "speeds": [4, 12], "power": [0, 3e6], "ct": [0.8, 0.1], "ct_speeds": [4, 25]},
        ROTOR | {"speeds": [4, 12], "cp": [0.4, 0.4], "ct": 0.8, "air_density": 1.2, "efficiency": 0.95},
        ROTOR | {"rated_power": 3e6, "rated_speed": 11, "cut_in": 4, "cut_out": 25, "ct": 0.8, "idle_ct": 0},
        ROTOR | {"file": "curves.csv"},
    ],
    "boundary": {
        "regions": [{"polygon": [[0, 0], [2000, 0], [0, 2000]]}, {"circle": {"x": 3000, "y": 0, "radius": 300}}],
        "exclusions": [{"circle": {"x": 300, "y": 900, "radius": 50}, "setback": 10}],
        "setback": 5,
    },
    "exclusions": [{"file": "ring.csv", "setback": 20}, {"polygon": [[300, 300], [400, 300], [300, 400]]}],
    "neighbours": [{"x": [-500], "y": [0], "names": ["N"], "types": [0], "turbine": ROTOR | {"file": "curves.csv"}}],
    "layout": {"x": [50, 600, 50], "y": [50, 50, 700], "names": ["A", "B", "C"], "types": [0, 1, 1]},
    "fixed": ["A"],
    "speed_up": {"x": [-2e3, 4e3], "y": [-2e3, 4e3], "directions": [0, 180], "factors": [[[1, 1.1], [1, 1]]] * 2},
    "air_density": 1.15,
    "noise": {
        "sound_power": dict.fromkeys(["63", "125", "250", "500", "1000", "2000", "4000", "8000"], 95),
        "receptors": [{"x": -900, "y": 0, "limit": 40, "height": 4, "name": "Mill"}],
        **{"limit": 45, "height": 2, "ground": 0.5, "temperature": 10, "humidity": 70, "pressure": 1e5},
        **{"weighting": "A", "neighbour_sound_power": [103]},
    },
    "effective_turbulence": {"limit": 0.16, "wohler_exponent": 4, "speeds": [9], "ambient": 0.1}
    | {"ambient_deviation": 0.01, "as_reference": True},
    "blockage": {"model": "rathmann", "ground_image": True},
    "losses": {"availability": 0.04},
    "uncertainty": {"wind": 0.06},
    "economics": {"turbine_cost_rate": 800, "om_cost_rate": 40, "cable_cost_rate": 100, "fixed_charge_rate": 0.1}
    | {"balance_of_station": {"capacity": [1, 100], "cost": [1e6, 5e7]}, "substation": [0, 0]},
    "spacing": {"along": "3D", "across": 250, "direction": 240},
    "wake": {"preset": "bastankhah2014", "superposition": "linear"},
    "steering": {"relation": "stanley"},
    "direction_step": 90,
}
AIR = {"turbulence_intensity": 0.1, "price": 40, "shear_exponent": 0.1, "reference_height": 90}
SECTORS = {"directions": [0, 180], "frequency": [0.5, 0.5], "weibull_a": [8, 9], "weibull_k": [2, 2]}
AT_SEA = {
    "bathymetry": {"x": [-2e3, 4e3], "y": [-2e3, 4e3], "depth": [[20, 40], [20, 40]], "min_depth": 5, "max_depth": 45},
    "economics": {"preset": "offshore", "other_cost_rate": 2000, "cables": [{"turbines": 3, "cost": 400}]}
    | {"foundation_coefficients": [4e6, 7e4, 200], "foundation_reference": [198, 119], "foundation_exponents": [1, 1]}
    | {"substation": [700, 700], "move_substation": True, "substation_clearance": 50}
    | {"landfall": [9000, 0], "export_cost_rate": 900},
    "cables": "cables.csv",
}
STUDIES = [
    COMMON | {"wind": AIR | {"directions": [0, 180], "speeds": [8], "probability": [[0.5], [0.5]]}, "turbines": 3},
    COMMON | {"wind": AIR | SECTORS, "turbines": [2, 5], "crs": "EPSG:32631", "true_north": True},
    COMMON | {"wind": AIR | {"file": "rose.csv"}, "neighbours": ["farm.csv"]},
    COMMON | AT_SEA | {"wind": AIR | {"file": "rose.csv"}},
]
GONE = object()
ODD = [GONE, None, True, "", "text", "1e999", "nan", "farm.csv", "rose.csv#x=", "\0", "a" * 5000, 0, -1, 0.5, 1e-300]
ODD += [1e300, 10**30, 10**400, [], [[]], [1], ["a", 1], [[1, 2], [3]], [None], [{}], {}, {"a": 1}, {"file": 1}]


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [place for key, each in items for place in [(*path, key), *places(each, (*path, key))]]


def load(content):
    Path("site.yaml").write_text(json.dumps(content))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wf.InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        return wf.load_study("site.yaml")


def load_damaged(study, place, value):
    content = copy.deepcopy(study)
    owner = reduce(getitem, place[:-1], content)
    if value is GONE:
        del owner[place[-1]]
    else:
        owner[place[-1]] = value
    try:
        load(content)
    except wf.InputError as error:
        return str(error)


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (TABLES | {"base.yaml": "spacing: 2D"}).items():
        Path(name).write_text(text)


def test_the_undamaged_studies_load_and_use_every_key():
    assert [len(load(study).layout) for study in STUDIES] == [3, 3, 3, 3]
    used = {place[-1] for study in STUDIES for place in places(study)}
    assert {key for keys in study_schema.Keys.__subclasses__() for key in keys.model_fields} <= used


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@example((STUDIES[1], ("turbines", 0)), 0)
@example((STUDIES[0], ("boundary", "regions", 0, "polygon")), 0.5)
@example((STUDIES[0], ("boundary", "exclusions", 0, "circle", "y")), 10**30)
@given(st.sampled_from([(study, place) for study in STUDIES for place in places(study)]), st.sampled_from(ODD))
def test_damage_gives_only_input_errors(where, value):
    message = load_damaged(*where, value)
    assert message is None or message.startswith(("site.yaml: ", "farm.csv: "))  # as a base, that is at fault
