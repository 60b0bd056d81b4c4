import pytest

import wflo_mdao as wf
from tests.farms import random_study


def test_the_plot_shows_both_layouts_and_colours_by_wake_loss():
    study = random_study(count=2, mixed=False).replace(wind=wf.WindRose(270, 8, 1), name="$odd^_$")
    figure = wf.plot_layout(study, study.layout.moved_to([0, 500], [0, 0]))
    figure.savefig("plot.png")
    result, start = figure.axes[0].collections
    assert result.get_offsets().tolist() == [[0, 0], [500, 0]]
    assert start.get_offsets()[:, 0].tolist() == study.layout.x.tolist()
    upwind, downwind = result.get_array()
    assert upwind == pytest.approx(0)
    assert downwind > 30


def test_the_plot_has_noise_receptors_a_scale_bar_and_north():
    receptors = [wf.Receptor(1900, 0, 60), wf.Receptor(0, -1900, 40), wf.Receptor(9e4, 0, 40)]
    study = wf.load_study("iea37-16").replace(noise=wf.Noise(106, receptors))
    axes = wf.plot_layout(study).axes[0]
    marks = {label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    assert marks["Above their limit"].get_offsets().tolist() == [[0, -1900]]
    assert "Receptors (1 of 2 in view)" in marks
    x, y = marks["Noise limit"].get_segments()[0].T
    assert wf.noise_levels(study, x=x, y=y) == pytest.approx(40, abs=0.05)
    assert {"N", "500 m", "40 dB(A)"} < {text.get_text() for text in axes.texts}
    left, right = axes.lines[0].get_xdata()
    assert (right - left) * (axes.get_xlim()[1] - axes.get_xlim()[0]) == pytest.approx(500)
