"""Networks in cables.csv, GeoJSON, windIO and the report. They are all given, so that no router is compiled."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.cli.test_cli import wflo
from tests.farms import ROOT, rows
from tests.tables import quietly
from wflo_mdao.io.formats.windio.schema import validate
from wflo_mdao.io.results.folder import ResultFolder
from wflo_mdao.report.figures.cables import assumptions

pytestmark = pytest.mark.filterwarnings("ignore:windIO cannot hold")
TYPES = [wf.CableType(1, 400), wf.CableType(3, 500)]
X, Y, STATIONS = [-900, -900, 0, 900], [600, 0, 900, 0], [(-300, -300), (600, -600)]
PARENT = [1, -1, 0, -2]
CRS = "+proj=tmerc +lat_0=54 +lon_0=3 +datum=WGS84 +units=m"


def network_of(parent=PARENT):
    straight = wf.Network.straight(X, Y, parent, STATIONS)
    return wf.Network(parent, STATIONS, [*straight.paths[:3], np.insert(straight.paths[3], 1, (900, -600), axis=0)])


@pytest.fixture(scope="module")
def study():
    depths = wf.Bathymetry([-2000, 2000], [-2000, 2000], [[20, 40], [22, 42]], max_depth=37)
    site = wf.Boundary([shapely.box(-1500, -1500, 1500, 1500)])
    economics = wf.OffshoreEconomics(substation=STATIONS, cables=TYPES)
    changes = {"boundary": site, "layout": wf.Layout(X, Y), "bathymetry": depths, "economics": economics}
    return wf.load_study("iea37-16").replace(**changes, network=network_of(), crs=CRS)


def read(study, cables):
    parts = {name: getattr(study, name) for name in ("layout", "wind", "economics")}
    return wf.load_study(**parts, boundary=study.cable_area, turbine=study.turbine_types, cables=cables).network


def test_the_table_has_a_row_for_each_link(study):
    wf.write_layout("farm.csv", study)
    assert Path("farm-cables.csv").read_text().splitlines()[0] == "turbine,parent,load,cost_per_m,length_m,path"
    table = rows(Path("farm-cables.csv"))
    assert [row["parent"] for row in table] == ["T2", "substation", "T1", "substation 2"]
    assert [(row["load"], row["cost_per_m"]) for row in table] == [
        ("2", "500.0"),
        ("3", "500.0"),
        *[("1", "400.0")] * 2,
    ]
    assert shapely.from_wkt(table[3]["path"]).equals(shapely.LineString([(900, 0), (900, -600), (600, -600)]))
    assert float(table[3]["length_m"]) == 900


NAMES = ["substation", "substation 2", "-1", "0", "=A1", "#3", "Total", "a, b", "Max", "Süd", "m", "turbine", "n/a"]


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.permutations(NAMES), st.sampled_from([PARENT, [-1, 0, 0, -1], [2, -2, 3, -1]]))
def test_a_table_reads_back_whatever_the_names(study, names, parent):
    named = study.replace(layout=wf.Layout(X, Y, names[:4]), network=network_of(parent))
    quietly(wf.write_layout, "farm.csv", named, overwrite=True)
    back = read(named, "farm-cables.csv")
    assert back.parent.tolist() == parent
    assert all(map(np.array_equal, back.paths, named.network.paths))


def table(text):
    Path("own.csv").write_text(text)
    return "own.csv"


def test_a_table_needs_only_names_and_may_list_bends(study):
    own = read(study, table("turbine;parent;via\nT4;Substation 2;900 -600\nT1;T2;\nT2;-1;\nT3;T1;\n"))
    assert own.length_m.tolist() == study.network.length_m.tolist()


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("", "no link from turbine 'T4'"),
        ("T1,T2,", "line 5, column 'turbine': 'T1' has a link already"),
        ("T4,T9,", "'T9' is neither a turbine"),
        ("T4,T4,", "run in a loop"),
        ("T4,T3,", "carries 4 turbines"),
        ("T4,substation 3,", "says where substation 3 is"),
        ("T4,T3,POINT (0 0)", "must be points in m"),
        ('T4,T3,"LINESTRING (800 0, 0 900)"', "starts 100 m from its turbine"),
        ('T4,T3,"LINESTRING (900 0, 0 800)"', "ends 100 m from its parent"),
    ],
)
def test_a_bad_table_is_refused(study, last, message):
    with pytest.raises(wf.InputError, match=f"own.csv: .*{message}"):
        read(study, table(f"turbine,parent,path\nT1,T2,\nT2,substation,\nT3,T1,\n{last}\n"))


def test_what_a_table_says_against_the_study_is_warned_of(study):
    wf.write_layout("farm.csv", study)
    text = Path("farm-cables.csv").read_text()
    with pytest.warns(wf.InputWarning, match="cost_per_m is not used"):
        read(study, table(text.replace("400.0", "450")))
    with pytest.warns(wf.InputWarning, match="its substations are used"):
        assert read(study, table(text.replace("-300.0 -300.0", "0 -300"))).substations[0].tolist() == [0, -300]


def test_a_network_stays_only_with_its_layout_and_offshore_costs(study):
    assert study.replace(wake="jensen").network is study.network
    assert study.with_layout(study.layout.moved_to(Y, X)).network is study.replace(economics=None).network is None
    with pytest.raises(wf.InputError, match="links for 4 turbines, but the layout has 2"):
        study.replace(layout=wf.Layout([0, 900], [0, 0]), network=study.network)
    with pytest.raises(wf.InputError, match="preset: offshore"):
        wf.load_study("iea37-16", cables="own.csv")


def test_economics_with_other_substations_drop_the_network(study):
    assert study.replace(economics=replace(study.economics, price=90)).network is study.network
    assert study.replace(economics=replace(study.economics, substation=(0, 300))).network is None


def test_a_fault_is_named_by_its_turbine(study):
    crossing = wf.Network.straight(X, Y, [-2, 2, -1, -2], STATIONS)
    assert wf.evaluate(study, network=crossing)["cable_faults"][0].endswith("first that of turbine T1")


def test_the_default_depth_and_substation_are_warned_of(study):
    bare = study.replace(bathymetry=None, economics=wf.OffshoreEconomics(cables=TYPES), network=None)
    with pytest.warns(wf.InputWarning) as notes:
        wf.evaluate(bare, network=wf.Network.straight(X, Y, [1, -1, -1, -1], (0, 0)))
    depth, substation = (str(each.message) for each in notes)
    assert "34 m deep" in depth
    assert "amid the site, at (0, 0)" in substation
    assert "120 USD/MWh" in assumptions(study, objective="profit")[0]


def test_a_study_files_substation_is_in_its_crs_and_near_its_site():
    def loaded(substation):
        site = "boundary: {circle: {x: 3, y: 54, radius: 1400}}\nlayout: {x: [3.01], y: [54]}\ncrs: EPSG:4326"
        costs = f"{{preset: offshore, substation: {substation}, landfall: [3, 53.9], export_cost_rate: 1}}"
        Path("site.yaml").write_text(f"base: iea37-16\n{site}\neconomics: {costs}\n")
        return wf.load_study("site.yaml").economics

    economics = loaded([3, 54.001])
    assert [*economics.substation[0], *economics.landfall] == pytest.approx([0, 111.3, 0, -11130], abs=1)
    with pytest.raises(wf.InputError, match=r"economics: substation: it lies .* km from the boundary"):
        loaded([[3, 54], [3, 45]])


def test_geojson_holds_the_cables_and_is_still_a_layout(study):
    wf.write_layout("farm.geojson", study)
    kinds = [each["properties"].get("kind") for each in json.loads(Path("farm.geojson").read_text())["features"]]
    assert kinds == [None] * 4 + ["substation"] * 2 + ["cable"] * 4
    assert wf.load_study("iea37-16", layout="farm.geojson", crs=study.crs).layout.x == pytest.approx(X, abs=0.01)
    with pytest.raises(wf.InputError, match="cables are read from a table"):
        read(study, "farm.geojson")


def test_windio_is_valid_and_the_study_file_gives_the_same_cost(study):
    apart = wf.Boundary(
        [study.cable_area.geometry, shapely.box(1700, -1500, 1900, 1500)], [shapely.box(1500, 0, 1700, 99)]
    )
    wf.write_layout("system.yaml", study := study.replace(boundary=apart))
    validate(content := yaml.safe_load(Path("system.yaml").read_text()), "wind_energy_system")
    assert content["wind_farm"]["electrical_collection_array"]["edges"] == [
        [0, 1, 1],
        [1, -1, 1],
        [2, 0, 0],
        [3, -2, 0],
    ]
    back = wf.load_study("system-study.yaml")
    assert wf.evaluate(back)["coe_usd_per_mwh"] == pytest.approx(wf.evaluate(study)["coe_usd_per_mwh"], rel=1e-12)
    assert back.boundary.geometry.area == pytest.approx(study.boundary.geometry.area, rel=1e-9)
    assert back.cable_area.excluded.equals(apart.excluded)
    assert wf.load_study("system-study.yaml", turbines=3).network is None


@pytest.mark.filterwarnings("error:.*keys that are not used")
def test_a_layout_file_that_gives_the_cables_too_is_read_without_a_warning(study):
    wf.write_layout("system.yaml", study)
    inputs = {"layout": "system.yaml", "economics": study.economics, "crs": study.crs}
    assert wf.load_study("iea37-16", cables="system.yaml", **inputs).network.parent.tolist() == PARENT
    with pytest.warns(wf.InputWarning, match="--cables reads them"):
        wf.load_study("iea37-16", **inputs)


def test_windio_edges_may_run_either_way_and_number_substations_otherwise(study):
    def edges(*pairs):
        stations = [{"electrical_substation": {"coordinates": {"x": [x], "y": [y]}}} for x, y in STATIONS]
        farm = {"electrical_substations": stations, "electrical_collection_array": {"edges": list(map(list, pairs))}}
        Path("farm.yaml").write_text(yaml.safe_dump(farm))
        return read(study, "farm.yaml")

    for first, second in ((-1, -2), (-2, -1), (4, 5)):
        assert edges((1, 0), (first, 1), (0, 2), (3, second)).parent.tolist() == PARENT
    with pytest.raises(wf.InputError, match="turbine 3 is not joined"):
        edges((1, 0), (-1, 1), (0, 2))
    with pytest.raises(wf.InputError, match="form a ring"):
        edges((1, 0), (-1, 1), (0, 2), (2, 3), (3, -1))


def test_the_reports_tables_add_up(study):
    wf.write_report("report.html", study)
    page = Path("report.html").read_text("utf-8")

    def numbers(section, column):
        body = re.search(rf'<section id="{section}">.*?<tbody>(.*?)</tbody>', page, re.DOTALL)[1]
        return [float(re.findall(r"<td[^>]*>\s*([^<]*)", row)[column]) for row in body.split("<tr>")[1:]]

    *parts, total = numbers("costs", 2)
    assert [sum(parts), total] == pytest.approx([wf.evaluate(study)["coe_usd_per_mwh"]] * 2, abs=0.03)
    assert numbers("sea", 2) == [1.85, 1.27, 3.12]
    assert {"Substation", "Cable for 1 turbine"} <= set(re.findall(r"</svg>([^<]*)</li>", page))


def test_a_result_folder_removes_an_old_network_but_not_a_users_file(study):
    for header, stays in (("x,y\n", True), ("turbine,parent,load,cost_per_m,length_m,path\n", False)):
        Path("result.json").write_text("{}")
        Path("cables.csv").write_text(header, newline="")
        ResultFolder(Path(), "site", overwrite=True, resume=False).write(study.layout, {"interrupted": False}, [], {})
        assert Path("cables.csv").exists() == stays


def test_the_offshore_example_loads_without_a_warning():
    assert "--objective coe" in wflo("init --offshore").stderr
    study = wf.load_study("study.yaml")
    assert study.boundary.geometry.area < 0.95 * study.cable_area.geometry.area
    assert len(study.cable_area.geometry.geoms) == 1


@pytest.mark.parametrize("name", ["regular", "irregular", "energy_only", "joint"])
def test_the_iea_740_networks_have_their_published_lengths(reference, name):
    folder, file = reference / "offshore", ROOT / "run_scripts" / "studies" / "iea740.yaml"
    (expected,) = [row for row in rows(folder / "expected.csv") if row["layout"] == name]
    is_published = name.endswith("regular")
    given = f"{folder}/windio/ROWP_{name.title()}.yaml" if is_published else f"{folder}/layouts.csv#select={name}"
    study = quietly(wf.load_study, file, data=folder, layout=given, cables=given)
    assert study.network.total_cost(study.economics.cables) == pytest.approx(float(expected["cables_usd"]), rel=1e-7)


@pytest.mark.parametrize(
    ("parent", "failure", "message"),
    [
        ([-1], None, "Results are in"),
        ([-1], "no way", "could not be cabled"),
        (None, None, "network is not valid"),
        ([-1], KeyboardInterrupt(), "routing was interrupted"),
        ([-1], MemoryError(), "routing failed with MemoryError"),
    ],
)
def test_optimize_writes_only_a_valid_network_and_always_the_layout(monkeypatch, parent, failure, message):
    def routed(study, layout, start):
        if isinstance(failure, BaseException):
            raise failure
        outside = [(layout.x[0], layout.y[0]), (5000, 0), (0, 0)]
        return wf.Network([-1], [(0, 0)], [outside[:: 2 if parent else 1]]), failure

    monkeypatch.setattr("wflo_mdao.physics.costs.offshore.appraisal.final_network", routed)
    monkeypatch.setattr("wflo_mdao.cli.optimize._add_pictures", lambda *_: None)  # the plots are slow
    economics = "{preset: offshore, substation: [0, 0], cables: [{turbines: 5, cost: 400}]}"
    Path("site.yaml").write_text(f"base: iea37-16\nlayout: {{x: [900], y: [0]}}\neconomics: {economics}\n")
    is_valid = message == "Results are in"
    result = wflo(
        "optimize site.yaml --evals 20 --workers 1 --compare-wakes none --out run --json", 0 if is_valid else 2
    )
    assert message in result.stderr
    assert result.stderr.count("34 m deep") == 1
    assert Path("run/layout.csv").exists()
    assert Path("run/cables.csv").exists() == ("electrical" in Path("run/wind_farm.yaml").read_text()) == is_valid
    if is_valid:
        again = json.loads(wflo("aep run/study.yaml --json").stdout)
        assert again["coe_usd_per_mwh"] == pytest.approx(json.loads(result.stdout)["coe_usd_per_mwh"], rel=1e-12)
