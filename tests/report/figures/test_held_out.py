import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import random_study, scattered
from wflo_mdao.cli.main import main
from wflo_mdao.report.figures.held_out import WeeklyGain, chance_gain_warning
from wflo_mdao.report.figures.summary import KEYS

WEEK = 7 * 86400


def series(seed, count, step=10.0):
    """Directions, whole speeds (so that any subset has the same bins) and prices."""
    rng = np.random.default_rng(seed)
    return rng.integers(0, 360 / step, count) * step, rng.integers(6, 12, count) + 0.5, rng.uniform(20, 90, count)


def by_state(rose, values=1.0):
    directions = np.broadcast_to(rose.directions[:, None], rose.speeds.shape)
    states = zip(directions.ravel(), rose.speeds.ravel(), (rose.probability * values).ravel(), strict=True)
    return {(round(direction, 6), round(speed, 6)): value for direction, speed, value in states if value > 1e-12}


@settings(max_examples=6)
@given(seed=st.integers(0, 999), n_weeks=st.integers(8, 120), step=st.sampled_from([5, 30]))
def test_the_halves_are_the_roses_of_alternate_weeks_through_turning_and_resampling(seed, n_weeks, step):
    directions, speeds, prices = series(seed, 3000)
    rng = np.random.default_rng(seed)
    times, weights = rng.permutation(3000) * (n_weeks * WEEK / 3000), rng.uniform(1, 2, 3000)

    def rose(chosen):
        columns = {"weights": weights[chosen], "times": times[chosen], "price": prices[chosen]}
        return wf.WindRose.from_time_series(directions[chosen], speeds[chosen], **columns).turned(1.3).resampled(step)

    for parity, half in enumerate(rose(slice(None)).alternate_weeks()):
        direct = rose(times // WEEK % 2 == parity)
        assert by_state(half) == pytest.approx(by_state(direct))
        assert by_state(half, half.price) == pytest.approx(by_state(direct, direct.price))


@pytest.mark.parametrize("objective", ["aep", "coe", "profit"])
def test_the_error_is_that_of_a_jackknife_that_bins_and_scores_the_records_anew(objective):
    (directions, speeds, prices), week = series(0, 800, step=30), np.arange(800) // 100
    times = np.datetime64("2020-01-01") + np.arange(800) * np.timedelta64(WEEK // 100, "s")
    base = random_study().replace(economics=wf.Economics(), losses={"grid": 0.1})
    layout = base.layout.moved_to(*scattered(np.random.default_rng(5), 8, 1500, 300))

    def study(chosen):
        rose = wf.WindRose.from_time_series(
            directions[chosen], speeds[chosen], times=times[chosen], price=prices[chosen]
        )
        return base.replace(wind=rose.resampled(30))

    def gain(chosen):
        end, start = (wf.evaluate(study(chosen), each)[KEYS[objective]] for each in (layout, base.layout))
        return (-100 if objective == "coe" else 100) * (end - start) / abs(start)

    weekly = WeeklyGain(study(week >= 0), layout, objective)
    assert weekly.gain(1) == pytest.approx(gain(week % 2 == 1), abs=1e-5)
    assert weekly.standard_error() == pytest.approx(
        np.std([gain(week != each) for each in range(8)]) * 7**0.5, rel=1e-4
    )


def test_records_without_times_fall_into_blocks_and_thirty_years_take_little_memory():
    first, second = wf.WindRose.from_time_series(np.repeat([0, 180] * 4, 5), [8] * 40).alternate_weeks()
    assert (by_state(first), by_state(second)) == ({(0, 8): 1}, {(180, 8): 1})
    directions, speeds, _ = series(0, hours := 30 * 8766, step=1)
    assert len(pickle.dumps(wf.WindRose.from_time_series(directions, speeds, times=3600 * np.arange(hours)))) < 2e6
    with pytest.raises(wf.InputError, match="times has 3"):
        wf.WindRose.from_time_series(directions, speeds, times=[1, 2, 3])


@pytest.mark.parametrize(
    ("error", "unseen", "unseen_error", "words"),
    [(0.2, 2.5, 0.3, None), (0.2, 1.0, 0.3, "did not"), (2.0, 2.5, 0.3, "may not"), (0.2, 2.5, 2.0, "held-out gain")],
)
def test_a_doubtful_gain_is_said_to_be_so(error, unseen, unseen_error, words):
    figures = {
        "gain_percent": 3.0,
        "seen_gain_percent": 3.2,
        "series_block_unit": "weeks",
        "held_out_by": "this search",
    }
    figures |= {"gain_standard_error_percent": error, "held_out_gain_percent": unseen}
    warning = chance_gain_warning(figures | {"held_out_standard_error_percent": unseen_error})
    assert warning is None if words is None else words in warning


def test_the_command_finds_out_a_gain_that_other_weeks_undo(monkeypatch):
    # In even weeks the wind runs along one axis of the starting grid, and in odd weeks at a slant to it.
    times = np.datetime64("2021-01-04T00:00") + np.arange(10 * 28) * np.timedelta64(6, "h")
    directions = np.where(np.arange(len(times)) // 28 % 2, 244, 270) + np.arange(len(times)) % 3
    rows = (f"{time},{8 + k % 5 / 10},{directions[k]}" for k, time in enumerate(times))
    Path("wind.csv").write_text("\n".join(["time,speed,direction", *rows]))
    monkeypatch.setattr("wflo_mdao.cli.optimize._add_pictures", lambda *_: None)  # the plots are slow

    def run(options, code=0):
        command = "optimize iea37-16 --turbines 9 --method gradient --evals 200 --seed 1 --workers 1"
        command += f" --compare-wakes none {options}"
        result = CliRunner().invoke(main, command, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    plain, default = (json.loads(run(f"--wind wind.csv --json {flag}").stdout) for flag in ("--no-hold-out", ""))
    assert "held_out_gain_percent" not in plain
    assert (plain["series_blocks"], plain["series_block_unit"]) == (10, "weeks")
    assert default["aep_gwh"] == plain["aep_gwh"]
    assert default["held_out_gain_percent"] < 0.5 * default["seen_gain_percent"]
    short = run("--wind wind.csv --json --evals 12")
    assert "there is no held-out gain" in short.stderr
    assert "held_out_gain_percent" not in json.loads(short.stdout)
    failed = run("--wind wind.csv --starts 4 --evals 60 --out failed")
    assert "its measurement failed: 4 runs need at least 10 evaluations" in failed.stderr
    assert Path("failed/layout.csv").exists()
    held = run("--wind wind.csv --hold-out --out held")
    assert "that this search did not see" in held.stdout
    assert "did not survive" in held.stderr
    figures, study = (
        json.loads(Path("held/result.json").read_text()),
        wf.load_study("iea37-16", turbines=9, wind="wind.csv"),
    )
    layout, unseen = wf.read_layout("held/layout.csv"), study.replace(wind=study.wind.alternate_weeks()[1])
    assert figures["aep_gwh"] == pytest.approx(wf.evaluate(study, layout)["aep_gwh"])
    gain = 100 * (wf.evaluate(unseen, layout)["aep_gwh"] / wf.evaluate(unseen)["aep_gwh"] - 1)
    assert figures["held_out_gain_percent"] == pytest.approx(gain, abs=1e-5)
    assert "--hold-out: the wind is no time series" in run("--hold-out", code=2).stderr


def test_a_limit_on_turbulence_is_not_searched_on_half_of_the_wind():
    Path("study.yaml").write_text("base: iea37-16\neffective_turbulence: {limit: 0.2}")
    result = CliRunner().invoke(main, "optimize study.yaml --hold-out --compare-wakes none --out run")
    assert result.exit_code == 2
    assert "--hold-out: the limit on effective turbulence must hold in the wind of all weeks" in result.stderr
    assert not Path("run").exists()
