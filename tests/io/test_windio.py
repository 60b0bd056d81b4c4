import copy
from pathlib import Path

import numpy as np
import pytest
import windIO

import wflo_mdao as wf

EXAMPLES = Path(windIO.__file__).parent / "examples" / "plant"
SYSTEM = windIO.load_yaml(EXAMPLES / "wind_energy_system" / "IEA37_case_study_1_2_wind_energy_system.yaml")
RESOURCE = "site/energy_resource/wind_resource"
ANALYSIS = "attributes/analysis"


def load(changes, **overrides):
    system = copy.deepcopy(SYSTEM)
    for place, value in changes.items():
        *parents, key = place.split("/")
        node = system
        for parent in parents:
            node = node.setdefault(parent, {})
        node[key] = value
    windIO.write_yaml(system, "system.yaml")
    return wf.load_study("system.yaml", **overrides)


@pytest.mark.filterwarnings("ignore::wflo_mdao.plant.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "count", "states"),
    [
        ("IEA37_case_study_4_wind_energy_system", 81, 7200),
        ("flow_example_epdf", 25, 400),
        ("flow_example_weibull_pdf", 25, 10800),
    ],
)
def test_shipped_systems(name, count, states):
    study = wf.load_study(EXAMPLES / "wind_energy_system" / f"{name}.yaml")
    assert (study.n_turbines, study.wind.n_states, study.wake.preset) == (count, states, "bastankhah2014")
    assert study.wind.probability.sum() == pytest.approx(1, abs=2e-3)


def test_several_types_with_their_names():
    study = load({"wind_farm": windIO.load_yaml(EXAMPLES / "plant_wind_farm" / "multiple_types.yaml")})
    assert [turbine.diameter for turbine in study.turbines[:2]] == [240, 198]
    assert study.layout.names[-1] == "WT25"
    assert study.turbines[0].power(15.0) == pytest.approx(16e6, rel=0.02)


def test_parts_of_a_system_as_files_of_their_own():
    study = wf.load_study(
        "iea37-16",
        wind=EXAMPLES / "plant_energy_resource" / "UniformWeibullResource_nc.yaml",
        boundary=EXAMPLES / "plant_energy_site" / "IEA37_case_study_3_energy_site.yaml",
        layout=EXAMPLES / "plant_wind_farm" / "IEA37_case_study_3_wind_farm.yaml",
        turbine=EXAMPLES / "plant_energy_turbine" / "IEA37_15MW_turbine.yaml",
    )
    assert (study.n_turbines, study.min_spacing, len(study.wind.directions)) == (25, 480, 360)


@pytest.mark.parametrize(
    ("analysis", "expected"),
    [
        (
            {
                "wind_deficit_model": {
                    "name": "Bastankhah2014",
                    "ceps": 0.23,
                    "use_effective_ws": True,
                    "wake_expansion_coefficient": {"k_a": 0.01, "k_b": 0.3},
                },
                "axial_induction_model": "Madsen",
                "superposition_model": {"ws_superposition": "Linear"},
                "blockage_model": {"name": "None"},
            },
            wf.WakeModel(
                ceps=0.23,
                deficit_scale="local",
                expansion=0.01,
                expansion_per_ti=0.3,
                induction="madsen",
                superposition="linear",
            ),
        ),
        ({"wind_deficit_model": {"name": "Jensen"}}, wf.WakeModel("jensen")),
        ({"wind_deficit_model": {"name": "Bastankhah2016", "use_effective_ws": True}}, wf.WakeModel("niayifar")),
        (
            {
                "wind_deficit_model": {"name": "Bastankhah2016"},
                "turbulence_model": {"name": "CrespoHernandez", "coefficents": [0.1, 0.8, 0.1, -0.55]},
                "rotor_averaging": {"wake_averaging": "grid", "n_x_grid_points": 2, "n_y_grid_points": 2},
            },
            wf.WakeModel("bastankhah2016", crespo_constant=0.1, crespo_distance_exponent=-0.55, rotor_points=4),
        ),
    ],
)
def test_wake_settings_are_honoured(analysis, expected):
    assert load({ANALYSIS: analysis}).wake == expected


def test_a_preset_that_windio_has_no_name_for_is_the_flow_model():
    assert load({"attributes": {"flow_model": {"name": "jensen-cosine"}}}).wake.preset == "jensen-cosine"


def test_shear_exclusions_spacing_and_transposed_tables_are_honoured():
    table = np.full((2, 16), 1 / 40) * [[1], [1.5]]
    study = load(
        {
            f"{RESOURCE}/shear": {"alpha": 0.2, "h_ref": 55.0},
            f"{RESOURCE}/wind_speed": [7, 9],
            f"{RESOURCE}/probability": {"data": table, "dims": ["wind_speed", "wind_direction"]},
            "site/exclusions": {"circle": {"center": {"x": 0, "y": 0}, "radius": 100}},
            "optimisation/constraints/minimum_spacing": {"radius": 333},
        }
    )
    assert study.wind.speed_factor(110) == pytest.approx(2**0.2)
    assert study.wind.probability == pytest.approx(table.T)
    assert study.boundary.distance_outside(0, 0) == pytest.approx(100)
    assert study.min_spacing == 333


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (f"{ANALYSIS}/wind_deficit_model/name", "TurbOPark", "wind_deficit_model: name: 'TurbOPark' cannot be"),
        (f"{ANALYSIS}/blockage_model/name", "Rathmann", "blockage_model: name: 'Rathmann'"),
        (f"{ANALYSIS}/turbulence_model/name", "STF2017", "turbulence_model: name: 'STF2017'"),
        (f"{ANALYSIS}/superposition_model/ws_superposition", "Max", "ws_superposition: 'Max'"),
        (f"{ANALYSIS}/apm_grid/dx", 500, "apm_grid: this key"),
        (f"{ANALYSIS}/wind_defecit_model", {}, "wind_defecit_model"),
        (f"{RESOURCE}/z0", {"data": 0.1, "dims": []}, "z0: this key"),
        (f"{RESOURCE}/density", {"data": 1.1, "dims": []}, "density of 1.1 can be honoured only with a Cp_curve"),
        (f"{RESOURCE}/wind_speed", [8, 9], "probability: dims must include wind_speed"),
        ("site/boundaries/circle/center/crs", "+proj=longlat", "crs: .* cannot be honoured"),
        ("attributes/flow_model/name", "jensen", "contradicts flow_model"),
        ("optimisation/initial_design/layout", {"x": [0]}, "initial_design: this key"),
        ("site/exclusion", {}, "site: exclusion: this key is unknown"),
        ("wind_farm/turbines/hub_height", "tall", "hub_height"),
        ("optimisation/constraints/minimum_spacing", {"major_axis": 5}, "major_axis"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(place, value, message):
    with pytest.raises(wf.InputError, match=f"^system.yaml: .*{message}"):
        load({place: value})


def test_an_override_gets_round_a_refusal():
    assert load({f"{ANALYSIS}/wind_deficit_model/name": "TurbOPark"}, wake="iea37").wake.preset == "iea37"


def test_a_resource_that_varies_over_the_site_is_refused():
    with pytest.raises(wf.InputError, match="varies with x, y, height"):
        wf.read_wind(EXAMPLES / "plant_energy_resource" / "GriddedResource_nc.yaml")
