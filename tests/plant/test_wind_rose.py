import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import weibull_min

import wflo_mdao as wf

COMPASS = [0, 90, 180, 270]


def test_probabilities_that_do_not_sum_to_one_are_used_as_given():
    with pytest.warns(wf.InputWarning, match="sums to 0.96, not 1; it is used as given"):
        rose = wf.WindRose(COMPASS, 8, [0.24] * 4)
    assert rose.probability.sum() == pytest.approx(0.96)


@pytest.mark.parametrize(("values", "word"), [([10, 20.5, 29.5, 40], "percentages"), ([200, 410, 590, 800], "counts")])
def test_percentages_and_counts_are_recognised(values, word):
    with pytest.warns(wf.InputWarning, match=word):
        rose = wf.WindRose(COMPASS, 8, values)
    assert rose.probability.ravel() == pytest.approx([0.1, 0.205, 0.295, 0.4])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"probability": [0.5, -0.1, 0.3, 0.3]}, r"probability\[1\] is -0.1"),
        ({"probability": [0, 0, 0, 0]}, "zero everywhere"),
        ({"probability": [0.5, 0.5]}, "has shape"),
        ({"directions": [0, np.nan, 1, 2]}, r"directions\[1\] is nan"),
        ({"speeds": -3}, "speeds is -3"),
        ({"turbulence_intensity": 8}, "a fraction"),
        ({"shear_exponent": 0.2}, "needs reference_height"),
    ],
)
def test_bad_input_names_the_place(change, message):
    with pytest.raises(wf.InputError, match=message):
        wf.WindRose(**{"directions": COMPASS, "speeds": 8, "probability": [0.25] * 4} | change)


def test_states_in_any_order_are_grouped_by_direction():
    rose = wf.WindRose.from_states([90, 360, 90], [9, 7, 5], [0.2, 0.5, 0.3])
    assert rose.directions.tolist() == [0, 90]
    assert rose.speeds[1].tolist() == [5, 9]
    assert rose.probability.tolist() == [[0.5, 0], [0.3, 0.2]]


def test_resampling_wraps_at_north():
    fine = wf.WindRose(COMPASS, 8, [1, 0, 0, 0]).resampled(30)
    assert fine.probability.ravel() == pytest.approx(np.array([1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]) / 3)


def test_resampling_does_not_spread_wind_over_empty_quarters():
    assert wf.WindRose([260, 270, 280], 8, [0.3, 0.4, 0.3]).resampled(5).directions.tolist() == list(range(255, 290, 5))
    assert wf.WindRose(300, 8, 1).resampled(1).directions.tolist() == [300]


@given(
    directions=st.lists(st.floats(0, 360), min_size=1, max_size=20),
    step=st.sampled_from([0.5, 1, 7.5, 22.5, 120, 360]),
    seed=st.integers(0, 99),
)
def test_resampling_conserves_probability_at_every_speed(directions, step, seed):
    rng = np.random.default_rng(seed)
    speeds, probability = rng.choice([4.0, 8, 12], (len(directions), 2)), rng.uniform(0.1, 1, (len(directions), 2))
    rose = wf.WindRose(directions, speeds, probability / probability.sum(), turbulence_intensity=speeds / 100)
    fine = rose.resampled(step)
    for speed in (4, 8, 12):
        assert fine.probability[fine.speeds == speed].sum() == pytest.approx(rose.probability[speeds == speed].sum())
    assert fine.turbulence_intensity == pytest.approx(fine.speeds / 100)


def test_sectors_of_two_widths_leave_no_direction_without_wind():
    directions = [*range(0, 180, 30), *range(180, 360, 10)]
    assert len(wf.WindRose(directions, 8, np.full(24, 1 / 24)).resampled(1).directions) == 360


def test_a_step_must_divide_the_circle():
    with pytest.raises(wf.InputError, match="must divide 360"):
        wf.WindRose(COMPASS, 8, [0.25] * 4).resampled(7)


def test_weibull_sectors_are_binned_finely_and_resample_from_the_sectors():
    rose = wf.WindRose.from_weibull(COMPASS, [0.1, 0.2, 0.3, 0.4], [8, 9, 10, 11], [2, 2.2, 2.4, 2.6])
    assert len(rose.directions) == 360
    in_bin = np.diff(weibull_min(2.2, scale=9).cdf([7.5, 8.5]))[0]
    assert rose.probability[100, 7] == pytest.approx(0.2 / 90 * in_bin)
    assert rose.resampled(90).probability[1, 7] == pytest.approx(0.2 * in_bin)


def test_binning_keeps_the_weighted_means_of_the_records():
    rng = np.random.default_rng(0)
    directions, speeds, weights, price = rng.uniform(0, [360, 25, 3, 90], (2000, 4)).T
    rose = wf.WindRose.from_time_series(directions, speeds, weights=weights, price=price, turbulence_intensity=0.1)
    assert rose.probability.sum() == pytest.approx(1)
    assert (rose.probability * rose.speeds).sum() == pytest.approx(np.average(speeds, weights=weights))
    assert (rose.probability * rose.price).sum() == pytest.approx(np.average(price, weights=weights))
    assert (rose.turbulence_intensity == 0.1).all()


def test_records_on_either_side_of_north_share_its_bin():
    rose = wf.WindRose.from_time_series([359.7, 360, 0.2, -90], [8, 8, 8, 8])
    assert rose.probability[[0, 270], 0].tolist() == [0.75, 0.25]


@pytest.mark.parametrize("logged", [np.arange(0, 360, 10), np.arange(15, 360, 30), np.round(np.arange(0, 360, 22.5))])
def test_directions_logged_in_coarse_steps_are_spread_over_their_arcs(logged):
    rose = wf.WindRose.from_time_series(logged, np.full(len(logged), 8))
    assert rose.probability.ravel() == pytest.approx(np.full(360, 1 / 360))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"speeds": [8, 999]}, r"speeds\[1\] is 999"), ({"weights": [0, 0]}, "zero"), ({"speeds": [8]}, "lengths differ")],
)
def test_bad_records_are_refused(change, message):
    with pytest.raises(wf.InputError, match=message):
        wf.WindRose.from_time_series(**{"directions": [0, 90], "speeds": [8, 9]} | change)
