"""The rules that keep the physics folders easy to extend."""

import ast

import numpy as np
import pytest

import wflo_mdao as wf
from tests import oracle
from tests.farms import OWN_PRESETS, ROOT, random_study
from wflo_mdao.physics.inputs.vector import INPUT_NAMES, PER_FARM, PER_TURBINE, InputVector

PHYSICS = ROOT / "wflo_mdao" / "physics"
_SHARED = {"simd", "wakes", "inputs"}
MAY_IMPORT = {
    "simd": set(),
    "geometry": {"simd"},
    "rules": {"simd"},
    "wakes": {"simd"},
    "inputs": {"simd", "wakes"},
    "downwind": _SHARED,
    "curl": _SHARED | {"downwind"},
    "places": {"simd", "inputs", "downwind"},
    "pairwise": _SHARED | {"places"},
    "sketch": {"simd", "pairwise"},
    "steering": _SHARED | {"downwind", "curl"},
    "blockage": _SHARED | {"downwind", "places", "yawed_farms"},
    "costs": {"simd", "geometry"},
    "external": {"inputs", "places", "yawed_farms"},
}


def nodes(folder):
    return (node for path in folder.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_every_folder_has_a_rule():
    assert {path.parent.name for path in PHYSICS.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_the_folders_import_one_way(folder):
    imports = (node for node in nodes(PHYSICS / folder) if isinstance(node, ast.ImportFrom))
    names = [f"{node.module}.{alias.name}" for node in imports for alias in node.names]
    used = {name.split(".")[2] for name in names if name.startswith("wflo_mdao.physics.")}
    assert used - {folder} <= MAY_IMPORT[folder]


def test_no_function_takes_a_dozen_arguments():
    functions = (node for node in nodes(PHYSICS) if isinstance(node, ast.FunctionDef))
    assert [function.name for function in functions if len(function.args.args) >= 12] == []


def test_the_vector_of_inputs_holds_x_then_y_then_the_wec_factor():
    vector = InputVector(2).stack({"y_turbines": [3.0, 4.0], "wec_factor": [5.0]})
    assert vector.tolist() == [0, 0, 3, 4, 5]


def test_a_subset_of_the_turbines_keeps_its_own_inputs():
    whole, turbines = InputVector(5), np.array([3, 0])
    vector = np.random.default_rng(0).normal(size=whole.size)
    parts, kept = whole.split(vector), InputVector(2).split(vector[whole.places_of(turbines)])
    assert tuple(parts) == INPUT_NAMES
    assert np.array_equal(whole.stack(parts), vector)
    assert all(np.array_equal(kept[name], parts[name][turbines]) for name in PER_TURBINE)
    assert all(np.array_equal(kept[name], parts[name]) for name in PER_FARM)


@pytest.mark.parametrize("preset", OWN_PRESETS)
def test_a_preset_needs_turbulence_just_if_its_equations_read_it(preset):
    wake = wf.WakeModel(preset, turbulence="off", expansion_per_ti=0)
    studies = (random_study(0, wake, turbulence_intensity=ti) for ti in (0.05, 0.15))
    calm, turbulent = (oracle.turbine_aep(study, study.layout.x, study.layout.y) for study in studies)
    assert wake.needs_turbulence == (not np.array_equal(calm, turbulent))


def test_what_a_preset_needs_is_not_a_setting():
    assert "needs_turbulence" not in wf.WakeModel("niayifar").settings
    with pytest.raises(wf.InputError, match="no setting 'needs_turbulence'"):
        wf.WakeModel("niayifar", needs_turbulence=False)
