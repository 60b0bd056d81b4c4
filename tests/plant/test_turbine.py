import numpy as np
import pytest

import wflo_mdao as wf

SIZE = {"diameter": 100, "hub_height": 90}
TABLE = SIZE | {"speeds": [4, 10, 25], "power": [1e5, 2e6, 2e6], "ct": [0.8, 0.7, 0.1]}


def test_power_is_linear_inside_the_table_and_zero_outside():
    turbine = wf.Turbine.from_power_curve(**TABLE)
    assert turbine.power([-1, 3.999, 4, 7, 25, 25.001]) == pytest.approx([0, 0, 1e5, 1.05e6, 2e6, 0])


def test_ct_keeps_its_end_values_unless_an_idle_value_is_given():
    assert wf.Turbine.from_power_curve(**TABLE).ct([1, 7, 30]) == pytest.approx([0.8, 0.75, 0.1])
    assert wf.Turbine.from_power_curve(**TABLE, idle_ct=0.05).ct([1, 4, 30]) == pytest.approx([0.05, 0.8, 0.05])


def test_cp_is_interpolated_and_power_is_level_beyond_the_table():
    turbine = wf.Turbine.from_cp_curve(**SIZE, speeds=[4, 12], cp=[0.3, 0.5], ct=0.8, efficiency=0.9, cut_out=20)
    wind_power = 0.5 * 1.225 * np.pi * 50**2 * np.array([8.0, 12.0]) ** 3
    assert turbine.power([8, 15]) == pytest.approx(0.9 * wind_power * [0.4, 0.5])


def test_rated_cubic():
    turbine = wf.Turbine.from_rated_power(**SIZE, rated_power=8e6, rated_speed=12, cut_in=4, cut_out=25, ct=0.8)
    assert turbine.power([3, 8, 12, 25, 26]) == pytest.approx([0, 1e6, 8e6, 8e6, 0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"power": [1, np.nan, 2]}, r"power\[1\] is nan"),
        ({"power": [1, -2, 2]}, r"power\[1\] is -2"),
        ({"speeds": [4, 25, 10]}, r"speeds\[2\] is 10, but must be above"),
        ({"power": [1, 2]}, "speeds has 3, power has 2"),
        ({"ct": [80, 70, 10]}, r"ct\[0\] is 80"),
        ({"diameter": 0}, "diameter is 0"),
        ({"hub_height": "tall"}, "hub_height must be numbers"),
        ({"cut_in": 30}, "cut_in .* must be below cut_out"),
    ],
)
def test_bad_input_names_the_place(change, message):
    with pytest.raises(wf.InputError, match=message):
        wf.Turbine.from_power_curve(**TABLE | change)


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_power_that_is_out_by_a_thousand_is_refused(factor):
    with pytest.raises(wf.InputError, match="is its power in W"):
        wf.Turbine.from_power_curve(**TABLE | {"power": factor * np.array(TABLE["power"])})


def test_power_that_is_merely_odd_is_pointed_out():
    with pytest.warns(wf.InputWarning, match="power coefficient of 0.007"):
        wf.Turbine.from_power_curve(**TABLE | {"power": [1e3, 2e4, 2e4]})
