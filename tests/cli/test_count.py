import json
from pathlib import Path

import pytest

import wflo_mdao as wf
from tests.cli.test_cli import wflo
from tests.farms import rows

STUDY = """
base: iea37-16
turbines: 4:9
boundary: {circle: {x: 0, y: 0, radius: 500}}
economics: {price: 35, balance_of_station: costs.csv}
"""


@pytest.fixture(autouse=True)
def _files(_in_own_folder):
    Path("site.yaml").write_text(STUDY)
    Path("costs.csv").write_text("Cost (MUSD);Capacity (kW)\n26;50000\n2,4;2500\n14;20000\n")


@pytest.mark.parametrize(
    "method", ["auto", "gradient", "grs", "greedy", "sweep", "grid-ga", "boundary-grid", "count-sweep"]
)
def test_every_method_chooses_from_a_range(method):
    command = (
        f"optimize site.yaml --method {method} --objective profit --evals 4000 --seed 1 --workers 1 --out run --json"
    )
    figures = json.loads(wflo(command).stdout)
    again = json.loads(wflo("aep site.yaml --layout run/layout.csv --json").stdout)
    assert figures == figures | again
    assert 4 < figures["n_turbines"] <= 9
    assert figures["profit_usd"] > figures["start_objective"]
    assert figures["settings"]["economics"]["balance_of_station"] == [[2.5, 20, 50], [2.4e6, 14e6, 26e6]]
    if method in ("gradient", "grs", "count-sweep"):
        assert max(float(row["profit_usd"]) for row in rows(Path("run/counts.csv"))) == pytest.approx(
            figures["profit_usd"]
        )
        assert {"counts.png", "prices.png"} < {path.name for path in Path("run").iterdir()}


def test_coe_without_economics_says_that_it_takes_the_defaults():
    result = wflo("optimize iea37-16 --method gradient --objective coe --out run")
    assert "default costs" in result.stderr
    assert "USD/MWh" in result.stdout
    assert json.loads(Path("run/result.json").read_text())["gain_percent"] > 5


def test_a_range_keeps_a_layout_that_lies_within_it():
    assert wf.load_study("iea37-16", turbines="10:20").layout.x.tolist() == wf.load_study("iea37-16").layout.x.tolist()
    assert wf.load_study("iea37-16", turbines=(20, 30)).n_turbines == 20


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("aep site.yaml --turbines 9:4", "must rise"),
        ("aep site.yaml --turbines 4-9", "neither a whole number"),
        ("aep site.yaml --turbines 4:16", "16 turbines: a capacity of 53.6 MW is outside"),
        ("optimize iea37-16 --method count-sweep", "needs a range of counts"),
        ("optimize iea37-16 --turbines 500:600", "do not fit"),
    ],
)
def test_bad_input(command, cause):
    assert cause in wflo(command, code=2).stderr


def test_costs_that_disagree_are_refused():
    Path("costs.csv").write_text("capacity,cost,cost per kW\n2,2e6,1000\n50,26e6,700\n")
    assert "costs.csv: at 50 MW, the total cost and the cost per kW disagree" in wflo("aep site.yaml", code=2).stderr
