import numpy as np
import openmdao.api as om
import pytest

import wflo_mdao as wf
from tests.farms import OWN_PRESETS, random_study

STEPS = {"wec_factor": 1e-6, "rotor_speed": 1e-6}


def component_problem(component, study, **setup):
    problem = om.Problem()
    problem.model.add_subsystem("part", component(study=study), promotes=["*"])
    problem.setup(**setup)
    return problem


def assert_partials(problem, n_pairs):
    """Against central differences, which owe nothing to the kernels' own derivatives."""
    problem.run_model()
    for name, step in STEPS.items():
        if name in problem.model.part.get_io_metadata("input"):
            problem.model.part.set_check_partial_options(name, form="central", step=step)
    checked = problem.check_partials(form="central", step=2**-10, out_stream=None)["part"]
    assert len(checked) == n_pairs
    for data in checked.values():
        size = np.abs(data["J_fd"]).max()
        assert size > 0
        for mode in {"J_fwd", "J_rev"} & set(data):
            assert data[mode] == pytest.approx(data["J_fd"], abs=2e-5 * size)


@pytest.mark.parametrize("wec", [1.0, 3.0])
@pytest.mark.parametrize("wake", OWN_PRESETS)
@pytest.mark.parametrize(("component", "n_pairs"), [(wf.WakeDeficitComp, 3), (wf.FusedAEPComp, 6)])
def test_flow_components(component, n_pairs, wake, wec):
    problem = component_problem(component, random_study(5, wake, count=5, size=900.0, speeds=(7.3, 10.9)))
    problem.set_val("wec_factor", wec)
    assert_partials(problem, n_pairs)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("component", "n_pairs"),
    [(wf.TurbinePowerComp, 1), (wf.AEPComp, 2), (wf.SpacingComp, 2), (wf.NearestSpacingComp, 2), (wf.BoundaryComp, 2)],
)
def test_other_components(component, n_pairs, seed):
    assert_partials(component_problem(component, random_study(seed, count=10, size=1100.0, n_directions=3)), n_pairs)


@pytest.mark.parametrize("component", [wf.SpacingComp, wf.NearestSpacingComp])
def test_coincident_turbines_are_led_apart(component):
    problem = component_problem(component, random_study(count=2).replace(layout=wf.Layout([5, 5], [7, 7])))
    problem.run_model()
    assert problem["spacing_margin"] == pytest.approx(-240)
    totals = problem.compute_totals("spacing_margin", "x_turbines", return_format="array")
    assert all(row.tolist() == [-1, 1] for row in totals)


def test_both_spacing_forms_agree_on_who_is_too_close():
    study = random_study(2, count=14)
    pairs, nearest = (component_problem(component, study) for component in (wf.SpacingComp, wf.NearestSpacingComp))
    pairs.run_model()
    nearest.run_model()
    crowded = np.unique(np.array(np.triu_indices(14, 1))[:, pairs["spacing_margin"] < 0])
    assert 0 < len(crowded) < 14
    assert np.flatnonzero(nearest["spacing_margin"] < 0).tolist() == crowded.tolist()
