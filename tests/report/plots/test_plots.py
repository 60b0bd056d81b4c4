import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import rose
from wflo_mdao.search.runtime.run import Step


def test_the_rose_points_to_where_the_wind_comes_from():
    axes = wf.plot_rose(wf.WindRose([0, 90], [5, 13], [[0.1, 0], [0.3, 0.6]])).axes[0]
    slow, fast = axes.containers
    assert (slow.get_label(), fast.get_label()) == ("4–8", "12–16")
    assert [bar.get_height() for bar in [*slow, *fast]] == pytest.approx([10, 30, 0, 60])
    tip, centre = axes.transData.transform([(fast[1].get_center()[0], fast[1].get_y() + 60), (0, 0)])
    assert tip[0] > centre[0]
    assert tip[1] == pytest.approx(centre[1])


@settings(max_examples=6)
@given(st.integers(1, 400))
def test_the_petals_hold_all_the_wind(n_directions):
    bars = wf.plot_rose(rose(np.random.default_rng(0), n_directions)).axes[0].patches
    assert sum(bar.get_height() for bar in bars) == pytest.approx(100)


def test_convergence_runs_on_to_the_end_of_the_search():
    figure = wf.plot_convergence([Step(0, 1, "start", 5.0), Step(2, 9, "grs", 7.0)], seconds=10)
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[0, 5], [2, 7], [10, 7]]
    with pytest.raises(wf.InputError, match="empty"):
        wf.plot_convergence([])
