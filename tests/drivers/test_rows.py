"""A result of the method rows is on the lattice that it names, whatever the problem and whatever wraps the driver."""

import itertools
import json
import re

import numpy as np
import pytest
import shapely
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import UTM, random_study, ranged_study, sloping_wind, solved, with_fixed, with_neighbours
from tests.seas import sea_study
from tests.users import Formula, clearances, coupled, spread
from wflo_mdao.cli.main import main
from wflo_mdao.search.methods.rows.lattice import Lattice, RowRules
from wflo_mdao.search.methods.rows.nodes import Ground
from wflo_mdao.search.methods.rows.recognition import lattice_through
from wflo_mdao.search.problem.site import build_site
from wflo_mdao.search.runtime.checkpoint import Checkpoint

STUDY = random_study(0, "iea37", count=7)
OPTIONS = {"max_evaluations": 150, "seed": 1, "workers": 1, "disp": False}


def searched(study=STUDY, objective="aep", **options):
    return solved(wf.layout_problem(study, wf.RowsDriver(**OPTIONS | options), objective=objective)).driver.outcome


def misses(lattice, x, y):
    """Each point's distance from the lattice, in m."""
    steps, offsets = np.column_stack([lattice["a"], lattice["b"]]), np.array([x, y]) - np.c_[lattice["origin"]]
    return np.hypot(*(steps @ np.linalg.solve(steps, offsets).round() - offsets))


def check_rows(study, outcome, row_direction=None, lane_width=0):
    assert outcome.feasible, outcome.message
    layout, lattice = outcome.layout, outcome.details["lattice"]
    assert not study.violations_of(layout)
    assert misses(lattice, layout.x, layout.y)[~layout.fixed].max() < 1e-3
    a, b = np.array(lattice["a"]), np.array(lattice["b"])
    steps = np.array([i * a + j * b for i, j in itertools.product(range(-9, 10), repeat=2) if i or j])
    assert np.hypot(*steps.T).min() > study.min_spacing - 1e-3
    row, next_row = (shapely.LineString([start - 99 * a, start + 99 * a]) for start in (0 * b, b))
    assert row.distance(next_row) > (lane_width or 0) - 1e-3
    if row_direction is not None:
        assert a / np.hypot(*a) == pytest.approx([np.sin(np.radians(row_direction)), np.cos(np.radians(row_direction))])


def square(side, count):
    corners = UTM + side * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    return random_study(0, "iea37", mixed=False).replace(boundary=wf.Boundary.polygon(corners), layout=count)


@pytest.mark.filterwarnings("ignore:.*cannot be impacted")  # one turbine has no spacing
@settings(max_examples=12)
@given(
    seed=st.integers(0, 999),
    count=st.integers(1, 7),
    spacing=st.sampled_from([0, 250, "2.5Dx1.5D@20"]),
    row_direction=st.none() | st.floats(0, 360),
    lane_width=st.none() | st.floats(1, 450),
)
def test_a_success_is_on_its_lattice_on_a_split_and_holed_site(seed, count, spacing, row_direction, lane_width):
    study = random_study(seed, "iea37", count=count).replace(spacing=spacing)
    rules = {"row_direction": row_direction, "lane_width": lane_width}
    check_rows(study, searched(study, seed=seed, **rules), **rules)


@given(seed=st.integers(0, 10**6), count=st.integers(1, 30), is_directed=st.booleans())
def test_a_lattice_is_recognised_from_some_of_its_nodes_unless_one_is_a_centimetre_off(seed, count, is_directed):
    rng = np.random.default_rng(seed)
    along = np.exp(2j * np.pi * rng.random())
    a = rng.uniform(300, 900) * along
    lattice = Lattice(complex(*UTM), a, rng.uniform(-3, 3) * a + 1j * along * rng.uniform(300, 900))
    points = lattice.at(*np.divmod(rng.choice(3600, count, replace=False), 60))
    rules = RowRules(300.0, 300.0, along if is_directed else None)
    found = lattice_through(points, rules)
    steps = {name: [step.real, step.imag] for name, step in found._asdict().items()}
    assert misses(steps, points.real, points.imag).max() < 1e-5
    assert found.lane > 300 - 1e-6
    points[-1] += 0.01 * along
    assert count < 12 or lattice_through(points, rules) is None


def test_a_better_start_that_is_not_in_rows_is_not_the_result():
    free = solved(wf.layout_problem(STUDY, wf.AutoDriver(**OPTIONS | {"max_evaluations": 5000}))).driver.outcome
    study = STUDY.replace(layout=free.layout)
    for driver in (wf.RowsDriver(**OPTIONS), wf.MultiStartDriver(wf.RowsDriver(), starts=2, **OPTIONS)):
        check_rows(study, solved(wf.layout_problem(study, driver)).driver.outcome)
        assert driver.outcome.history[-1].objective < free.history[-1].objective


def test_a_start_in_rows_is_not_lost_and_an_exact_packing_is_found():
    x, y = (UTM[:, None] + 240 * np.array(np.divmod(np.arange(9), 3))).astype(float)
    study = square(480, 9)
    check_rows(study, searched(study.replace(layout=wf.Layout(x, y)), max_evaluations=2))
    check_rows(study, searched(study.replace(layout=wf.Layout(x + 7 * np.arange(9) ** 2, y)), max_evaluations=2000))


def test_many_lattices_that_are_drawn_have_lines_of_nodes_on_two_slanting_edges():
    corners = UTM + 4000 * np.array([(0, 0), (1, 0.13), (0.37, 0.9)])
    site = build_site(square(500, 1).replace(boundary=wf.Boundary.polygon(corners), layout=12))
    box = complex(*corners.min(axis=0)), complex(*corners.max(axis=0))
    ground, rng = (
        Ground(RowRules(240.0, 0.0, None), site, [site.outline], box, np.zeros(0), 12),
        np.random.default_rng(0),
    )
    edges, on_two = shapely.linestrings(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1)), 0
    for nodes in (ground.nodes(ground.random_lattice(rng)).points for _ in range(100)):
        on_edges = np.sum(shapely.distance(edges[:, None], shapely.points(nodes.real, nodes.imag)) < 1e-3, axis=1)
        on_two += np.sort(on_edges)[1] >= 3
    assert on_two > 15


def test_the_search_beats_every_lattice_that_is_filled_at_random():
    study, rng, best = square(1200, 8), np.random.default_rng(0), 0.0
    x, y = UTM[:, None] + 240 * np.array(np.divmod(np.arange(36), 6))
    farm = wf.layout_problem(study)
    farm.setup()
    for chosen in (rng.choice(36, 8, replace=False) for _ in range(200)):
        farm["x_turbines"], farm["y_turbines"] = x[chosen], y[chosen]
        farm.run_model()
        best = max(best, farm["aep"].item())
    assert searched(study, max_evaluations=600).history[-1].objective > best


def test_when_no_lattice_fits_the_message_says_how_many_turbines_did():
    driver = wf.RowsDriver(row_direction=0, lane_width=500, **OPTIONS)
    assert not solved(wf.layout_problem(square(490, 4), driver)).driver.result.success
    assert driver.outcome.message.endswith(
        "(no lattice with rows along 0° and lanes of 500 m was found for 4 turbines); "
        "the most turbines that did fit is 3 of 4"
    )
    assert np.ptp(driver.outcome.fitted.x) < 1e-3
    assert driver.lattice is None


def test_a_noise_limit_binds_in_rows_or_the_message_says_how_many_turbines_keep_it():
    study = square(1500, 8)
    loose = study.replace(noise=wf.Noise(105, [wf.Receptor(*UTM - 300, 99)]))
    level = wf.noise_levels(loose, searched(study).layout).item()
    quieter, silent = (study.replace(noise=wf.Noise(105, [wf.Receptor(*UTM - 300, level - by)])) for by in (3, 10))
    check_rows(quieter, outcome := searched(quieter))
    assert level - 3.5 < wf.noise_levels(loose, outcome.layout).item() < level - 3 + 1e-4
    outcome = searched(silent)
    assert re.search(r"no lattice .*nearest miss, .*noise.*did fit is [1-7] of 8$", outcome.message)
    assert wf.noise_levels(loose, outcome.fitted).item() < level - 10 + 1e-4
    assert lattice_through(outcome.fitted.x + 1j * outcome.fitted.y, RowRules(240.0, 0.0, None))


def test_fixed_turbines_stay_and_are_named_if_they_are_off_the_lattice():
    study = with_neighbours(with_fixed(STUDY))
    with pytest.warns(UserWarning, match="off the lattice, and may stand in its lanes: B, D, E"):
        outcome = searched(study)
    check_rows(study, outcome)
    assert outcome.details["off_lattice"] == ["B", "D", "E"]
    assert np.array_equal(outcome.layout.x[[1, 3, 4]], study.layout.x[[1, 3, 4]])


def test_the_turbines_go_where_the_wind_is():
    study = square(4000, 4)
    outcome = searched(study := study.replace(speed_up=sloping_wind(study)))
    check_rows(study, outcome)
    assert outcome.layout.x.min() > UTM[0] + 3200


def test_at_sea_the_cost_of_energy_is_lower_than_that_of_the_rows_with_the_most_energy():
    study = sea_study(cables=[wf.CableType(4, 15_000)])
    cheapest, richest = (searched(study, objective, max_evaluations=300) for objective in ("coe", "aep"))
    check_rows(study, cheapest)
    costs = [wf.evaluate(study, each.layout)["coe_usd_per_mwh"] for each in (cheapest, richest)]
    assert costs[0] < 0.98 * costs[1]


@pytest.mark.parametrize("scans", [False, True])
def test_the_count_is_chosen_among_layouts_in_rows(scans):
    study, options = ranged_study((3, 6), wake="iea37"), OPTIONS | {"max_evaluations": 500}
    inner = wf.RowsDriver(lane_width=300, **{} if scans else options)
    driver = wf.TurbineCountSweepDriver(inner, **options) if scans else inner
    outcome = solved(wf.layout_problem(study, driver, objective="profit")).driver.outcome
    check_rows(study, outcome, lane_width=300)
    tried = [row for row in outcome.details["counts" if scans else "tried"] if row["feasible"]]
    assert len(tried) > 2
    assert len(outcome.layout) == max(tried, key=lambda row: row["objective"])["n_turbines"]


def test_a_users_constraints_are_kept_in_rows():
    user = Formula(STUDY, clear=clearances([(*(UTM + 200), 400)]), cable=spread)
    driver = wf.RowsDriver(**OPTIONS | {"max_evaluations": 600})
    problem = solved(coupled(STUDY, driver, user, clear={"lower": 0}, cable={"upper": 720}))
    check_rows(STUDY, driver.outcome)
    assert problem["clear"].min() > -1e-5
    assert 650 < problem["cable"].item() < 720 + 1e-5


def test_the_workers_do_not_change_a_seeded_result():
    one, three = (searched(max_evaluations=400, workers=workers) for workers in (1, 3))
    assert one.details == three.details
    assert np.array_equal(one.layout.x, three.layout.x)
    assert one.evaluations == three.evaluations <= 400


def test_resuming_in_any_stage_ends_where_the_unbroken_run_did(tmp_path, monkeypatch):
    file, by_stage = tmp_path / "state.json", {}

    def keep_one_of_each_stage(self, run):
        if (stage := run.saved()["marked"]["memory"].get("step")) not in by_stage:
            self.write(run)
            by_stage[stage] = file.read_bytes()

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "__call__", keep_one_of_each_stage)
        unbroken = searched(checkpoint=file)
    assert len(by_stage) > 3
    for content in by_stage.values():
        file.write_bytes(content)
        resumed = searched(checkpoint=file, resume=True)
        assert (resumed.details, resumed.evaluations) == (unbroken.details, unbroken.evaluations)


def test_ctrl_c_leaves_a_layout_in_rows():
    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    outcome = searched(max_evaluations=10**7, callback=interrupt)
    assert outcome.interrupted
    check_rows(STUDY, outcome)


@pytest.mark.parametrize("options", [{"row_direction": np.nan}, {"row_direction": -10}, {"lane_width": 0}])
def test_a_bad_option_is_refused(options):
    with pytest.raises(wf.InputError, match=f"{next(iter(options))} is"):
        wf.RowsDriver(**options)


def test_the_command_gives_the_lattice_or_says_why_there_is_none(tmp_path):
    def run(*more):
        common = "optimize iea37-16 --evals 60 --seed 1 --workers 1 --compare-wakes none --json --out"
        return CliRunner().invoke(main, [*common.split(), str(tmp_path / "run"), *more])

    failed = run("--method", "rows", "--lane-width", "3000")
    assert (failed.exit_code, json.loads(failed.stdout)["feasible"]) == (3, False)
    assert re.search("did fit is 1[01] of 16", failed.stderr)  # eleven only on the very diameter
    assert "a smaller --lane-width or more --time" in failed.stderr
    assert "--lane-width does not go with --method auto" in run("--lane-width", "400").stderr
    lattice = json.loads(run("--method", "rows", "--row-direction", "90", "--overwrite").stdout)["lattice"]
    assert lattice == json.loads((tmp_path / "run" / "result.json").read_text("utf-8"))["lattice"]
    layout = wf.read_layout(tmp_path / "run" / "layout.csv")
    assert misses(lattice, layout.x, layout.y).max() < 1e-3
    assert lattice["a"][1] == pytest.approx(0, abs=1e-9)
