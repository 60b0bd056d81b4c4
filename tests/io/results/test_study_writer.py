"""The study file beside a written windIO system gives back the whole study."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wflo_mdao as wf
from tests.farms import hilly_wind, random_study, rose, with_grid, with_neighbours
from tests.io.formats.test_windio_writer import TURBINES
from wflo_mdao.cli.main import main
from wflo_mdao.io.formats.windio import grid_writer

pytestmark = pytest.mark.filterwarnings("ignore:windIO cannot hold")
RNG = np.random.default_rng
CHANGES = {
    "neighbours": with_neighbours,
    "wakes": lambda study: study.replace(wake=[wf.WakeModel("park2", ground_image=True), "turbopark"]),
    "blockage": lambda study: study.replace(blockage=wf.Blockage("rathmann", downwind_gain=False)),
    "density": lambda study: study.replace(air_density=1.1),
    "losses": lambda study: study.replace(losses={"availability": 0.04, "1e3": 0.01}, uncertainty={"wind": 0.06}),
    "economics": lambda study: study.replace(
        economics=wf.Economics(cable_cost_rate=300, substation=(5e5, 6e6), balance_of_station=([1, 500], [1e6, 9e7]))
    ),
    "prices": lambda study: study.replace(wind=rose(RNG(1), price=RNG(1).uniform(20, 60, (10, 5)))),
    "map": lambda study: study.replace(speed_up=hilly_wind(RNG(2))),
    "fixed": lambda study: study.replace(layout=study.layout.with_fixed(["T2", "T5"])),
    "range": lambda study: study.replace(count_range=(3, 9)),
    "ellipse": lambda study: study.replace(spacing={"along": 200, "across": "2D"}),
    "crs": lambda study: study.replace(crs="EPSG:32632"),
}


def assert_reads_back(study):
    wf.write_layout("system.yaml", study, overwrite=True)
    back = wf.load_study("system-study.yaml")
    figures, expected = wf.evaluate(back), wf.evaluate(study)
    close = {key: pytest.approx(value, rel=1e-9) for key, value in expected.items() if isinstance(value, float | dict)}
    assert figures == expected | close
    for name in ("wakes", "blockage", "air_density", "count_range", "steering", "min_spacing", "ellipse", "crs"):
        assert getattr(back, name) == getattr(study, name)
    assert np.array_equal(back.layout.fixed, study.layout.fixed)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sets(st.sampled_from(list(CHANGES))), st.sampled_from(TURBINES))
def test_any_mix_of_what_windio_lacks_reads_back(names, turbine):
    study = random_study(mixed=False).replace(turbine=turbine)
    for name in sorted({"losses", *names}):
        study = CHANGES[name](study)
    assert_reads_back(study)


def test_all_of_it_together_and_steering_read_back():
    study = random_study(mixed=False)
    assert_reads_back(study.replace(steering=wf.Steering("linear", limit=20)))
    for change in CHANGES.values():
        study = change(study)
    assert_reads_back(study)


@pytest.mark.parametrize("most_values", [400_000, 10])
@pytest.mark.parametrize("heights", [None, [60, 95, 120]])
def test_a_resource_grid_of_any_size_reads_back(monkeypatch, most_values, heights):
    monkeypatch.setattr(grid_writer, "_MOST_VALUES", most_values)
    assert_reads_back(with_grid(random_study(), heights=heights).replace(losses={"electrical": 0.02}))
    assert Path("system-study-resource.nc").exists() == (most_values == 10)


def test_a_resource_grid_with_prices_reads_back():
    assert_reads_back(with_grid(random_study(), price=np.arange(30.0, 36)))


def test_a_result_folder_has_it_and_the_users_own_study_file_is_kept():
    own = "base: iea37-16\nlosses: {availability: 0.05}\n"
    Path("study.yaml").write_text(own)
    for folder, name in (("run", "study.yaml"), (".", "study-2.yaml"), (".", "study-2.yaml")):
        words = f"optimize study.yaml --evals 500 --workers 1 --compare-wakes none --out {folder} --overwrite"
        result = CliRunner().invoke(main, words.split())
        assert f"lacks the losses. Open {name} for the whole study" in result.stderr
        figures = json.loads(Path(folder, "result.json").read_text())
        assert wf.evaluate(wf.load_study(Path(folder, name)))["net_aep_gwh"] == pytest.approx(figures["net_aep_gwh"])
    assert Path("study.yaml").read_text() == own
