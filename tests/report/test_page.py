import dataclasses
import re
from html import unescape
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import random_study
from wflo_mdao.report import pictures
from wflo_mdao.report.figures import wake_field
from wflo_mdao.report.figures.summary import coarse_gain_warning, gain_figures
from wflo_mdao.report.figures.yields import Yields
from wflo_mdao.report.page import report_html
from wflo_mdao.report.tables import turbine_rows


@pytest.fixture(autouse=True, scope="module")
def _quick_pictures():
    """Drawing takes most of a page's time, and the browser test covers it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
        patch.setattr(wake_field, "_MOST_POINTS", 400)
        yield


def written(study, result=None):
    wf.write_report("report.html", study, result, overwrite=True)
    return Path("report.html").read_text("utf-8")


def words(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def titles(page):
    return re.findall(r"<figcaption><b>(.*?)</b>", page)


def outcome_of(study, driver, objective="aep"):
    problem = wf.layout_problem(study, driver, objective=objective)
    problem.setup()
    problem.run_driver()
    return driver.outcome


@pytest.fixture(scope="module")
def search():
    study = wf.load_study("iea37-16").replace(economics=wf.Economics())
    driver = wf.MultiStartDriver(wf.GradientDriver(), starts=2, max_evaluations=200, seed=4, workers=1)
    return study, outcome_of(study, driver, "coe")


def test_an_outcome_is_reported_in_its_own_objective(search):
    study, outcome = search
    page = written(study, outcome)
    start, end = (wf.evaluate(study, layout)["coe_usd_per_mwh"] for layout in (None, outcome.layout))
    assert f"Fall in COE {100 * (1 - end / start):+.2f} %" in words(page)
    assert f"COE {end:.2f} USD/MWh" in words(page)
    assert "Seed 4 Options max_evaluations = 200" in words(page)
    assert "approximately" not in page
    assert titles(page)[-2:] == ["Convergence", "Starts"]


def test_a_foreign_objective_a_missed_constraint_and_a_time_limit_are_owned_up_to(search):
    study, outcome = search
    history = tuple(step._replace(objective=3 * step.objective) for step in outcome.history)
    changes = {"history": history, "feasible": False, "message": "too deep", "limits": {"time_limit": 5}}
    text = words(written(study, dataclasses.replace(outcome, details={}, **changes)))
    for phrase in ("Gain in AEP", "Feasible No", "not feasible: too deep", "repeats only approximately"):
        assert phrase in text


def test_a_coarse_gain_is_said_once_and_notes_are_kept(search):
    study, layout = search[0], search[1].layout
    figures = wf.evaluate(study, layout) | gain_figures(study, layout, "aep")
    text = words(report_html(study, layout, figures, notes=[coarse_gain_warning(figures), "a <gap>", "a <gap>"]))
    assert text.count("hide between the directions") == text.count("a <gap>") == 1
    assert text.index("hide between") < text.index("Before")


def test_a_scan_over_counts_has_its_plots_and_its_new_turbines():
    study = wf.load_study("iea37-16", turbines="16:17").replace(economics=wf.Economics())
    outcome = outcome_of(study, wf.TurbineCountSweepDriver(wf.GradientDriver(), max_evaluations=100, seed=1, workers=1))
    page = written(study, outcome)
    assert titles(page)[-2:] == ["Number of turbines", "Price of energy"]
    assert page.count("<td>new</td>") == 1
    assert "Range of counts 16 to 17" in words(page)


def test_a_study_alone_has_one_map_and_no_gain():
    study = random_study(count=3).replace(steering=wf.Steering(), layout=wf.Layout([0, 500], [0, 50]))
    page, figures = written(study), wf.evaluate(study)
    assert titles(page) == ["The given layout", "Waterfall", "Wind rose", "Wake field"]
    assert f"Steering gain {figures['steering_gain_percent']:+.2f} %" in words(page)
    assert figures["violations"][0] in words(page)
    assert "Gain in" not in page
    assert "Moved" not in page


def test_too_many_turbines_for_a_wake_field_cost_only_that(monkeypatch):
    for module in (pictures, wake_field):
        monkeypatch.setattr(module, "MOST_TURBINES", 2)
    assert "No wake field is drawn for more than 2 turbines" in written(random_study(count=3))
    with pytest.raises(wf.InputError, match="up to 2 turbines, and there are 3"):
        wf.plot_wake_field(random_study(count=3))


@settings(max_examples=2, phases=[Phase.generate])  # a page is too slow to shrink
@given(st.text(max_size=12))
def test_names_stay_text(tail):
    name, study = f"<i>$^_$ {{{{ 1 }}}} 風{tail}", random_study(count=2)
    layout = wf.Layout(study.layout.x, study.layout.y, [name, "$^_$"], types=[0, 1])
    study = study.replace(name=name, layout=layout, turbine=[each.changed(name=name) for each in study.turbine_types])
    page = report_html(study, layout, wf.evaluate(study), command=f"{name}\udcff", notes=[name])
    assert "<i>" not in page
    assert unescape(page.encode().decode()).count(name) >= 14  # also in the rules and the map's tips


def test_a_file_is_replaced_only_on_request_and_only_by_a_whole_page(monkeypatch):
    study, path = random_study(count=1, mixed=False), Path("report.html")
    path.write_text("mine")
    with pytest.raises(wf.InputError, match="overwrite=True"):
        wf.write_report(path, study)
    with pytest.raises(wf.InputError, match="is a folder"):
        wf.write_report(".", study, overwrite=True)
    with pytest.raises(wf.InputError, match="not of a GRSDriver"):
        wf.write_report(path, study, wf.GRSDriver(), overwrite=True)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(wf.InputError, match="No space left"):
        wf.write_report(path, study, overwrite=True)
    assert [each.read_text() for each in Path().iterdir()] == ["mine"]


def test_moves_from_a_grid_that_was_made_for_the_chosen_count_are_the_least():
    start = wf.load_study("iea37-16", turbines=7)
    order = [3, 0, 1, 2, 6, 4, 5]
    result = start.layout.moved_to(start.layout.x[order] + 3, start.layout.y[order] + 4)
    yields = Yields.of(start, result)
    chosen, given = (turbine_rows(start, yields, {"settings": {"count_range": each}}) for each in ((2, 9), None))
    assert [row["moved"] for row in chosen] == pytest.approx([5] * 7)
    assert min(row["moved"] for row in given) > 100
