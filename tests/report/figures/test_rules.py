"""Each rule's worst value and place, against plain distances between all pairs."""

import json
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.cli.test_cli import wflo
from tests.farms import UTM, random_study, solved, with_fixed, with_neighbours
from wflo_mdao.cli.summary_text import summary_text
from wflo_mdao.report.figures.map_view import map_view
from wflo_mdao.report.figures.noise import noise_contours, receptor_points
from wflo_mdao.report.figures.rules import rule_figures, search_rules, stated, substation_rules


def by_kind(rules):
    return {rule["rule"]: rule for rule in rules}


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 9), st.floats(50, 600), st.floats(50, 600), st.floats(0, 360), st.booleans())
def test_the_boundary_and_the_spacing_agree_with_every_pair(seed, count, along, across, direction, is_round):
    study = with_neighbours(random_study(seed, count=count, apart=0))
    study = with_fixed(study) if seed % 3 == 0 else study
    along = across if is_round else along
    study = study.replace(spacing=across if is_round else wf.EllipticalSpacing(along, across, direction))
    rules, layout = by_kind(rule_figures(study)["rules"]), study.layout
    free, site = np.flatnonzero(~layout.fixed), study.cable_area.geometry

    points = shapely.points(layout.x, layout.y)[free]
    inside = np.where(shapely.contains(site, points), 1, -1) * shapely.distance(site.boundary, points)
    assert rules["boundary"]["worst"] == pytest.approx(inside.min())
    assert rules["boundary"]["where"] == [layout.names[free[inside.argmin()]]]

    places = np.r_[layout.x + 1j * layout.y, [1, 1j] @ study.neighbour_positions]
    offsets = np.array([places[j] - places[i] for i in free for j in range(len(places)) if i != j])
    turned = offsets * np.exp(1j * np.radians(direction))  # the direction now points north
    ratio = np.hypot(turned.imag / along, turned.real / across)
    worst = np.argmin(ratio if ratio.min() > 1 else abs(offsets) * (1 - 1 / ratio))
    assert rules["spacing"]["worst"] == pytest.approx(abs(offsets[worst]))
    assert rules["spacing"]["limit"] == pytest.approx(abs(offsets[worst]) / ratio[worst])
    assert all(rule["kept"] for rule in rules.values()) == (not study.violations_of(layout))


def test_turbines_on_one_spot_alone_or_all_fixed():
    def rules(x, **more):
        return by_kind(rule_figures(wf.load_study("iea37-16").replace(layout=wf.Layout(x, x, **more)))["rules"])

    for x in ([0, 0], [0, 0, 500]):
        assert stated(rules(x)["spacing"]) == ("at least 260.0 m", "0.0 m", "T1 and T2")
    assert stated(rules([0, 259.99 / 2**0.5])["spacing"])[:2] == ("at least 260 m", "259.99 m")
    assert list(rules([0])) == ["boundary"]
    assert rules([0, 1], fixed=[True, True]) == {}


def test_setbacks_and_depths_are_measured_from_the_things_themselves():
    Path("houses.csv").write_text("x,y\n1000,1500\n200,1900\n")
    Path("site.yaml").write_text(
        """
base: iea37-16
boundary: {polygon: [[0, 0], [2000, 0], [2000, 2000], [0, 2000]], setback: 100}
exclusions:
  - {file: "houses.csv#shape=points", setback: 400}
  - {circle: {x: 1500, y: 300, radius: 50}, setback: 60}
bathymetry: {x: [-100, 2100], y: [-100, 2100], depth: [[9, 31], [9, 31]], min_depth: 11, max_depth: 24}
layout: {x: [130, 1000, 1500], y: [500, 1150, 600], names: [West, Middle, East]}
"""
    )
    figures = json.loads(wflo("aep site.yaml --json").stdout)
    found = [(rule["description"], rule["limit"], round(rule["worst"], 2), *rule["where"]) for rule in figures["rules"]]
    assert found[1:] == [
        ("Setback from the site's edge", 100, 130, "West"),
        ("Setback from houses.csv", 400, 350, "Middle"),
        ("Setback from exclusion 2", 60, 250, "East"),
        ("Spacing", 260, 743.30, "Middle", "East"),
        ("Water depth", 11, 11.3, "West"),
        ("Water depth", 24, 25, "East"),
    ]
    assert [rule["kept"] for rule in figures["rules"]] == [False, True, False, True, True, True, False]
    assert "Setback from houses.csv: 350.0 m at Middle (at least 400.0 m), NOT KEPT" in wflo("aep site.yaml").stdout


@pytest.fixture(scope="module")
def limited():
    receptors = [wf.Receptor(*np.add(UTM, (750, -500)), 47), wf.Receptor(*np.add(UTM, (2600, 700)), 32, name="Quiet")]
    noise = wf.Noise([104, 107], receptors, neighbour_sound_power=102)
    return with_neighbours(random_study()).replace(noise=noise, effective_turbulence=wf.EffectiveTurbulence(0.9))


def test_the_worst_receptor_has_the_least_margin_and_need_not_be_the_loudest(limited):
    figures, (loud, quiet), turbulence = (
        rule_figures(limited),
        wf.noise_levels(limited),
        wf.effective_turbulence(limited),
    )
    rules = by_kind(figures["rules"])
    assert 47 > loud > quiet > 32
    assert [(each["level_dba"], each["kept"]) for each in figures["receptors"]] == [(loud, True), (quiet, False)]
    assert stated(rules["noise"]) == ("at most 32.00 dB(A)", f"{quiet:.2f} dB(A)", "Quiet")
    assert stated(rules["effective_turbulence"]) == (
        "at most 0.9",
        f"{turbulence.max():.4g}",
        f"T{turbulence.argmax() + 1}",
    )
    assert (rules["noise"]["kept"], rules["effective_turbulence"]["kept"]) == (False, True)


def test_the_contours_follow_the_levels_of_the_standard(limited):
    contours = noise_contours(limited, map_view(limited, limited.layout, receptors=receptor_points(limited)))
    assert {35, 47} < contours.keys()
    for level, lines in contours.items():
        x, y = np.vstack(lines).T
        assert wf.noise_levels(limited, x=x, y=y) == pytest.approx(level, abs=0.05)


def test_turbulence_is_printed_without_a_limit_and_no_gain_has_the_sign_of_a_loss():
    study = wf.load_study("iea37-16").replace(effective_turbulence=wf.EffectiveTurbulence())
    values, figures = wf.effective_turbulence(study), wf.evaluate(study)
    figures |= {"objective": "aep", "start": "given layout", "start_objective": 1, "interrupted": False}
    figures |= {"gain_percent": -1e-9, "gain_at_1deg_percent": -1e-9}
    printed = summary_text(figures | {"method": "auto", "seed": 1, "evaluations": 1, "seconds": 1})
    assert f"from {values.min():.4f} to {values.max():.4f} at T{values.argmax() + 1}\n" in printed
    assert printed.count("+0.00 %") == 2


def test_the_clearance_of_substations_holds_for_the_turbines_that_may_move():
    study = wf.load_study("iea37-16").replace(economics=wf.OffshoreEconomics(substation_clearance=200))
    layout = wf.Layout([0, 500, 1000], [10, 0, 150], fixed=[True, False, False])
    (rule,) = substation_rules(study, layout, [[0, 0], [1000, 0]])
    assert (*stated(rule), rule["kept"]) == ("at least 200.0 m", "150.0 m", "T3", False)
    assert substation_rules(study.replace(economics=None), layout, None) == []


def test_the_rules_of_rows():
    class Outcome:
        layout, constraints = wf.Layout([10, 310, 1010, 5], [20, 420, 20, 5]), ()
        details = {"lattice": {"origin": [10, 20], "a": [-300, -400], "b": [1000, 0]}, "off_lattice": ["T4"]}  # noqa: RUF012

    Outcome.details |= {"least_lane_width_m": 750, "row_direction_deg": np.degrees(np.arctan(0.75))}
    found = [(rule["worst"], rule["kept"]) for rule in search_rules(Outcome)]
    assert found == [(pytest.approx(0, abs=1e-9), True), (pytest.approx(800), True), (pytest.approx(36.8699), True)]
    Outcome.details |= {"least_lane_width_m": 801, "row_direction_deg": 37, "off_lattice": []}
    assert [(rule["where"], rule["kept"]) for rule in search_rules(Outcome)] == [(["T4"], False), *[([], False)] * 2]


def test_a_users_own_constraints_are_rules_too():
    problem = wf.layout_problem(wf.load_study("iea37-16"), wf.GradientDriver(max_evaluations=3, seed=1))
    variables = {
        name: {"val": wf.load_study("iea37-16").layout.x.copy(), "units": "m"} for name in ("east", "x_turbines")
    }
    problem.model.add_subsystem("own", om.ExecComp("east = x_turbines", **variables), promotes=["*"])
    problem.model.add_constraint("east", lower=-9, upper=1.4, units="km", indices=range(2, 16), ref=7)
    (rule,) = search_rules(solved(problem).driver.outcome)
    east = problem["east"][2:]
    assert stated(rule) == ("at most 1,400.0 m", f"{east.max():,.1f} m", f"entry {east.argmax() + 2}")
    assert (rule["description"], rule["kept"]) == ("Constraint east", True)
