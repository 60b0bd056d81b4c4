"""Values that the papers' authors recorded."""

import numpy as np
import pytest

import wflo_mdao as wf
from tests.farms import ROOT, positions, rows
from wflo_mdao.physics.farm import Farm

pytestmark = pytest.mark.filterwarnings("ignore:probability sums to 0.962")


def wec_study(reference, name):
    return wf.load_study(ROOT / "run_scripts" / "studies" / f"wec-{name}.yaml", data=reference / "wec")


@pytest.mark.parametrize(
    ("name", "mwh"),
    [("iea37-16", 366941.5712), ("iea37-36", 737883.0985), ("iea37-64", 1294974.2977), ("borssele", 2851096.4125)],
)
def test_built_in_baselines(name, mwh):
    study = wf.load_study(name)
    assert Farm(study).turbine_aep(study.layout.x, study.layout.y).sum() * 1e3 == pytest.approx(mwh, rel=1e-7)


def test_iea37_layouts(reference):
    layouts, expected = rows(reference / "iea37" / "layouts.csv"), rows(reference / "iea37" / "expected.csv")
    farms = {case: Farm(wf.load_study(case)) for case in {row["case"] for row in expected}}
    assert len(expected) == 18
    for row in expected:
        farm, (x, y) = farms[row["case"]], positions(layouts, case=row["case"], layout=row["layout"])
        assert farm.turbine_aep(x, y).sum() * 1e3 == pytest.approx(float(row["aep_mwh"]), rel=1e-7)
        outside = farm.study.boundary.distance_outside(x, y).max()
        assert outside == pytest.approx(float(row["outside_boundary_m"]), abs=2e-4)


def test_wec_cases(reference):
    folder, expected = reference / "wec", rows(reference / "wec" / "expected.csv")
    studies = {name: wec_study(reference, name) for name in ("1", "2", "3", "4", "2-jensen")}
    assert len(expected) == 188
    for row in expected:
        case, layout = row["case"], row["layout_id"]
        study = studies[case if row["model"] == "gaussian" else "2-jensen"]
        if row["model"] == "gaussian":
            study = study.replace(wake=study.wake.replace(turbulence=row["local_ti"]))
        if layout == "no_wake":
            energy = Farm(study).ideal_turbine_aep(study.layout.x, study.layout.y)
        elif layout == "optimised":
            energy = Farm(study).turbine_aep(*positions(rows(folder / f"case{case}_optimised.csv")))
        else:
            start = layout.removeprefix("start_")
            energy = Farm(study).turbine_aep(*positions(rows(folder / f"case{case}_starts.csv"), start=start))
        assert energy.sum() == pytest.approx(float(row["aep_GWh"]), rel=1e-7), row


def test_wec_factor_sweep(reference):
    study = wec_study(reference, "1").replace(wind=wf.WindRose(270, 10, 1, turbulence_intensity=0.07), layout=3)
    wakes = {"gaussian": wf.WakeModel("niayifar", turbulence="off"), "jensen_cosine": "jensen-cosine"}
    farms = {model: Farm(study.replace(wake=wake)) for model, wake in wakes.items()}
    expected = rows(reference / "wec" / "expected_wec_sweep.csv")
    assert len(expected) > 100
    for row in expected:
        farm = farms[row["model"]].variant(wec_factor=float(row["wec_factor"]))
        energy = farm.turbine_aep(np.array([0.0, 240, 560]), np.array([-80, 80, float(row["y3_m"])]))
        assert energy.sum() == pytest.approx(float(row["aep_GWh"]), rel=1e-7), row


def test_turbine_count_layouts(reference):
    folder = reference / "turbine-count"
    curves = np.genfromtxt(folder / "turbine.csv", delimiter=",", names=True)
    turbine = wf.Turbine.from_power_curve(
        diameter=117.8, hub_height=88, speeds=curves["wind_speed_m_s"], power=curves["power_kw"] * 1e3, ct=curves["ct"]
    )
    air = {"turbulence_intensity": 0.06, "shear_exponent": 0.12, "reference_height": 88}
    rose = wf.WindRose.from_states(*np.loadtxt(folder / "wind_rose.csv", delimiter=",", skiprows=1).T, **air)
    wake = wf.WakeModel("bastankhah2016", crespo_constant=0.1, crespo_distance_exponent=-0.55)
    layouts, expected = rows(folder / "layouts.csv"), rows(folder / "expected.csv")
    assert len(expected) == 37
    for row in expected:
        x, y = positions(layouts, **{key: row[key] for key in ("scenario", "objective", "method")})
        wind = rose if row["scenario"] == "large_rose" else wf.WindRose(300, 10, 1, **air)
        site = wf.Boundary.circle(0, 0, 3000)
        study = wf.Study(turbine=turbine, wind=wind, boundary=site, layout=wf.Layout(x, y), wake=wake)
        assert Farm(study).turbine_aep(x, y).sum() == pytest.approx(float(row["aep_gwh"]), rel=1e-6), row
