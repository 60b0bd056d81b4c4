import numpy as np
import openmdao.api as om
import pytest
from scipy.spatial.distance import pdist

import wflo_mdao as wf
from tests.farms import add_margins, ranged_study, solved, violations

SQUARE = ranged_study(
    count_range=None, layout=12, boundary=wf.Boundary.polygon([(0, 0), (1200, 0), (1200, 1200), (0, 1200)])
)
START = {"grid_width": 700, "grid_height": 500, "grid_shear": 0.2, "grid_rotation": 0.4}


def placed(component):
    problem = om.Problem()
    problem.model.add_subsystem("grid", component, promotes=["*"])
    problem.setup()
    problem.run_model()
    return problem


@pytest.mark.parametrize(
    ("kind", "options", "n_pairs"),
    [
        (wf.RegularGridComp, {"start": START}, 12),
        (wf.BoundaryGridComp, {"boundary_turbines": 5, "start": START | {"boundary_start": 77}}, 14),
    ],
)
def test_partials(kind, options, n_pairs):
    problem = placed(kind(study=ranged_study(count_range=None, layout=12), rows=3, columns=5, **options))
    checked = problem.check_partials(form="central", step=2**-12, out_stream=None)["grid"]
    assert len(checked) == n_pairs
    assert sum(np.abs(data["J_fd"]).max() > 0.01 for data in checked.values()) == n_pairs - 2
    for data in checked.values():
        assert data["J_fwd"] == pytest.approx(data["J_fd"], abs=1e-4)


def test_the_boundary_is_walked_clockwise_from_the_south_west():
    start = {"boundary_start": 100, "grid_width": 400, "grid_height": 0}
    problem = placed(
        wf.BoundaryGridComp(study=SQUARE.replace(layout=6), rows=1, columns=2, boundary_turbines=4, start=start)
    )
    assert problem["x_turbines"] == pytest.approx([0, 100, 1200, 1100, 400, 800])
    assert problem["y_turbines"] == pytest.approx([100, 1200, 1100, 0, 600, 600])


def test_an_optimised_grid_keeps_its_rows():
    problem = om.Problem(driver=wf.SLSQPDriver())
    problem.model.add_subsystem(
        "grid", wf.RegularGridComp(study=SQUARE, rows=3, columns=4, start=START), promotes=["*"]
    )
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=SQUARE, fused=True), promotes=["*"])
    for name in START:
        problem.model.add_design_var(name, ref=100 if name in ("grid_width", "grid_height") else 0.1)
    problem.model.add_objective("coe")
    add_margins(problem.model)
    problem.setup()
    problem.run_model()
    before = problem["coe"].item()
    assert solved(problem)["coe"] < 0.95 * before
    assert not violations(SQUARE, problem)
    steps = np.diff(np.column_stack([problem["x_turbines"], problem["y_turbines"]]).reshape(3, 4, 2), axis=1)
    assert pdist(steps.reshape(-1, 2)).max() < 1e-6


def test_too_small_a_grid_is_refused():
    with pytest.raises(wf.InputError, match="12 of the turbines would stand on a grid of 6 points"):
        placed(wf.RegularGridComp(study=SQUARE, rows=2, columns=3))
