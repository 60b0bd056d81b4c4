import numpy as np
import pytest

import wflo_mdao as wf
from tests import oracle, peers
from tests.farms import group_problem, hilly_wind, hkn_study, positions, random_study, rows, steered_study
from wflo_mdao.physics.yawed_farms import YawableFarm
from wflo_mdao.plant.steering import RELATIONS


def random_yaw(study, seed=0):
    return np.random.default_rng(seed).uniform(-35, 35, (study.n_turbines, *study.wind.speeds.shape))


def speeds_and_products(study, yaw, d_yaw, wec, rng):
    """Return the speeds, a forward product and a reverse product: from the kernels, and by complex step."""
    farm, x, y, n = YawableFarm(study).variant(wec_factor=wec), study.layout.x, study.layout.y, study.n_turbines
    tangent = np.r_[rng.normal(size=2 * n), 0.01]
    stepped = (x + 1e-30j * tangent[:n], y + 1e-30j * tangent[n:-1], wec + 1e-30j * tangent[-1])
    speeds = oracle.rotor_speeds(study, *stepped, (yaw + 1e-30j * d_yaw) * np.pi / 180)
    d_speeds, seed = speeds.imag * 1e30, rng.normal(size=speeds.shape)
    by_inputs, by_yaw = farm.yawed_reverse(x, y, yaw, seed)
    forward, reverse = farm.yawed_forward(x, y, yaw, tangent, d_yaw), by_inputs @ tangent + np.sum(by_yaw * d_yaw)
    return (farm.yawed_speeds(x, y, yaw), forward, reverse), (speeds.real, d_speeds, np.sum(seed * d_speeds))


@pytest.mark.parametrize(
    "wake", [wf.WakeModel(), wf.WakeModel("niayifar", rotor_average="disc")], ids=["plain", "disc"]
)
def test_values_and_both_products(wake):
    rng = np.random.default_rng(2)
    study = random_study(1, wake).replace(speed_up=hilly_wind(rng))
    found, exact = speeds_and_products(study, random_yaw(study), random_yaw(study, 1) / 100, 1.3, rng)
    assert found[0] == pytest.approx(exact[0], abs=1e-5)
    assert found[1] == pytest.approx(exact[1], abs=1e-6)
    assert found[2] == pytest.approx(exact[2], rel=1e-4)


def test_against_pywake():
    """Its later versions take the tangent of the wake's angle where ours takes the sine, which is up to 0.8 % more."""
    from py_wake.deflection_models import JimenezWakeDeflection

    study = random_study(4, mixed=False)
    model, yaw = peers.pywake_model(study, deflectionModel=JimenezWakeDeflection()), random_yaw(study)
    theirs, problem = model(**peers.pywake_inputs(study), yaw=yaw, tilt=0), group_problem(study, yawed=True)
    problem["yaw"] = yaw
    problem.run_model()
    assert problem["rotor_speed"] == pytest.approx(theirs.WS_eff.values, abs=0.02)
    assert problem["aep"] == pytest.approx(theirs.aep().sum().item(), rel=1e-4)
    assert wf.score_yaw(study, yaw) == pytest.approx(problem["aep"].item())
    assert wf.score_yaw(study, -yaw) != pytest.approx(problem["aep"].item(), rel=1e-3)


def test_published_flow_cases(reference):
    study, folder = hkn_study(reference), reference / "codesign"
    expected = [row for row in rows(folder / "expected.csv") if row["pywake_version"] == "2.5.0"]
    cases = {(row["rotor_average"], row["case"]) for row in expected}
    assert len(cases) == 22
    for case in cases:
        own = [row for row in expected if (row["rotor_average"], row["case"]) == case]
        yaw, speed, power = ([float(row[key]) for row in own] for key in ("yaw_deg", "effective_speed_m_s", "power_kw"))
        variant = study.replace(
            layout=wf.Layout(*positions(rows(folder / "layouts.csv"), layout=own[0]["layout"])),
            wind=wf.WindRose(float(own[0]["direction_deg"]), float(own[0]["wind_speed_m_s"]), 1),
            wake=study.wake.replace(rotor_average="disc" if case[0] == "disc" else "points"),
        )
        problem = group_problem(variant, yawed=True)
        problem["yaw"] = np.reshape(yaw, (-1, 1, 1))
        problem.run_model()
        assert problem["rotor_speed"].ravel() == pytest.approx(speed, abs=1e-4), case
        assert problem.get_val("turbine_power", "kW").ravel() == pytest.approx(power, abs=0.1), case


@pytest.mark.filterwarnings("ignore:probability sums to 0.96")
def test_published_aep(reference):
    study, expected = hkn_study(reference), rows(reference / "codesign" / "expected_aep.csv")
    assert wf.evaluate(study)["aep_gwh"] == pytest.approx(726.717833, rel=1e-6)
    sectors = study.wind.resampled(30)
    for row in expected[:6]:
        # PyWake 2.5.0 gives a direction midway between two sectors to the lower, where our resampling shares it.
        directions = np.arange(count := int(row["n_directions"])) * 360 / count
        table = sectors.probability[np.ceil(directions / 30 - 0.5).astype(int) % 12] * 12 / count
        wake = study.wake.replace(rotor_average="disc" if row["rotor_average"] == "disc" else "points")
        figures = wf.evaluate(study.replace(wind=wf.WindRose(directions, sectors.speeds[0], table), wake=wake))
        assert figures["aep_gwh"] == pytest.approx(float(row["aep_gwh"]), rel=1e-6), row
        assert figures["ideal_aep_gwh"] == pytest.approx(float(row["aep_no_wake_gwh"]), rel=1e-7)


def test_published_gains_of_the_relations(reference):
    study = hkn_study(reference)
    plain = wf.evaluate(study)["aep_gwh"]
    results = [wf.evaluate(study.replace(steering=wf.Steering(name))) for name in RELATIONS]
    gains = [100 * (figures["aep_gwh"] / plain - 1) for figures in results]
    assert gains[1:] == pytest.approx([1.2, 1.2, 1.2], abs=0.07)
    assert gains[0] < 0
    assert max(gains) < results[0]["steering_gain_percent"] == pytest.approx(1.3, abs=0.07)


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_totals_by_yaw(mode):
    study = random_study(5, count=4, size=700.0, n_directions=4, speeds=(7.3, 10.9))
    problem = group_problem(study, mode, yawed=True)
    problem["yaw"] = random_yaw(study)
    problem.run_model()
    checked = problem.check_totals("turbine_aep", ["x_turbines", "yaw"], form="central", step=2**-10, out_stream=None)
    assert len(checked) == 2
    for data in checked.values():
        assert (size := np.abs(data["J_fd"]).max()) > 0
        assert data[f"J_{mode}"] == pytest.approx(data["J_fd"], abs=1e-5 * size)


@pytest.mark.parametrize("relation", RELATIONS)
def test_totals_with_geometric_yaw(relation):
    study = random_study(6, count=9, size=1100.0, n_directions=16).replace(steering=wf.Steering(relation, limit=19))
    problems = [group_problem(study, mode, fused=fused) for fused in (True, False) for mode in ("fwd", "rev")]
    wrt = ["x_turbines", "y_turbines", "wec_factor"]
    checked = problems[0].check_totals("turbine_aep", wrt, form="central", step=2**-16, out_stream=None)
    differences = np.hstack([checked["turbine_aep", name]["J_fd"] for name in wrt])
    assert 0 < np.abs(problems[-1]["yaw"]).max() <= 19 + 1e-9
    for problem in problems:
        assert problem["turbine_aep"] == pytest.approx(problems[0]["turbine_aep"], rel=1e-8)
        assert problem.compute_totals("turbine_aep", wrt, return_format="array") == pytest.approx(differences, abs=2e-6)


def exponential(dx, dy, most, p_x, p_y, q_x, q_y):
    return np.sign(dy) * most * (p_x + 1) / (p_x + np.exp(dx / q_x)) * (p_y + 1) / (p_y + np.exp(abs(dy) / q_y))


def test_the_relations_by_hand():
    """In a west wind, targets at (5, 0.4) and (8, -0.7) diameters from the first turbine; 20 m/s is above rated."""
    study = steered_study().replace(
        layout=wf.Layout(120 * np.array([0, 5, 8]), 120 * np.array([0, 0.4, -0.7])),
        wind=wf.WindRose(270, [8, 20], [0.5, 0.5]),
    )
    corrected = (20.771, 5.069, 7.474, 6.519, 0.393)
    first = exponential(5, 0.4, *corrected)
    turn = -0.79 / 2 * np.sin(np.radians(first)) * np.cos(np.radians(first)) ** 2 / 1.8**2
    second = exponential(8 * np.cos(turn) - 0.7 * np.sin(turn), -8 * np.sin(turn) - 0.7 * np.cos(turn), *corrected)
    expected = {
        "stanley": [24, 24],
        "linear": [19.788 - 0.424 * 5 - 12.019 * 0.4, 0],
        "exponential": [exponential(5, 0.4, 20.928, 8.146, 6.32, 5.381, 0.346), 0],
        "exponential-corrected": [(1 - 0.091) * (first + 0.473 * second), 0],
    }
    for relation, angles in expected.items():
        yaw = group_problem(study.replace(steering=wf.Steering(relation)))["yaw"]
        assert yaw[0, 0] == pytest.approx(angles), relation
        assert not yaw[2].any()


def test_serial_refine_is_the_plain_algorithm():
    study = steered_study().replace(wind=wf.WindRose([268, 47], [6, 8, 9, 10, 11], np.full((2, 5), 0.1)))
    yaw = oracle.serial_refine(group_problem(study.replace(steering=None), yawed=True), study)
    assert yaw.min() < -10 < 10 < yaw.max()
    assert wf.serial_refine(study) == pytest.approx(yaw)
    assert np.abs(wf.serial_refine(study, limit=10, passes=3)).max() == 10


def test_an_error_in_the_direction_takes_most_of_the_gain():
    study = steered_study().replace(wind=wf.WindRose(270, 8, 1))
    yaw = wf.serial_refine(study)
    errors = np.random.default_rng(0).normal(size=150)
    drawn = [wf.score_yaw(study.replace(wind=study.wind.turned(4 * error)), yaw) for error in [*errors, *-errors]]
    assert wf.score_yaw(study, yaw, direction_error=4) == pytest.approx(np.mean(drawn), rel=3e-3)
    figures = wf.evaluate(study.replace(steering=wf.Steering(direction_error=4)))
    assert figures["steering_gain_with_error_percent"] < 0.5 * figures["steering_gain_percent"]


def test_tuning_gains_on_layouts_that_it_has_not_seen():
    study = steered_study("linear", m_y=40)
    tuned, other = wf.tune_steering(study, generations=3), study.layout.moved_to(study.layout.x * 1.1, study.layout.y)
    before, after = (wf.evaluate(study.replace(steering=each), other) for each in (study.steering, tuned))
    assert before["aep_gwh"] * 1.001 < after["aep_gwh"] < after["aep_with_yaw_table_gwh"]


def test_absent_turbines_are_not_steered_around():
    study, present = steered_study(), np.array([1, 0, 1, 1, 1, 0, 1, 1, 0], dtype=bool)
    alone = group_problem(study.replace(layout=study.layout.subset(present)), fused=True)
    for fused in (False, True):
        masked = group_problem(study.replace(count_range=(1, 9)), fused=fused)
        masked["turbine_active"] = present
        masked.run_model()
        slopes, own = (each.compute_totals("aep", "x_turbines", return_format="array")[0] for each in (masked, alone))
        assert masked["aep"] == pytest.approx(alone["aep"])
        assert slopes[present] == pytest.approx(own, abs=1e-8)


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda study: wf.Steering("linear", p_x=1), "has no setting 'p_x'"),
        (lambda study: wf.Steering(limit=90), "at most 60 degrees"),
        (lambda study: wf.score_yaw(study, np.zeros((9, 3)) + 1), "yaw has shape"),
        (lambda study: wf.score_yaw(study, 100), "between -90 and 90"),
        (lambda study: study.replace(wake="floris-gch"), "steering needs a wake model of ours"),
        (lambda study: study.wake.replace(rotor_average="disc", rotor_points=9), "takes the place of rotor points"),
        (lambda study: group_problem(study, yawed=True), "a study without steering"),
    ],
)
def test_bad_input(act, cause):
    with pytest.raises(wf.InputError, match=cause):
        act(steered_study())
