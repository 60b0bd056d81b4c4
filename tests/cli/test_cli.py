import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.farms import rows
from wflo_mdao.cli.main import main


def wflo(command, code=0):
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def test_aep():
    figures = json.loads(wflo("aep iea37-16 --json").stdout)
    assert figures["aep_gwh"] == pytest.approx(366.9415712)
    assert figures["ideal_aep_gwh"] == pytest.approx(16 * 3.35 * 8.76)
    assert figures["wake_loss_percent"] == pytest.approx(21.85, abs=0.01)
    assert (figures["n_turbines"], figures["feasible"]) == (16, True)
    assert "no: 10 pairs closer than 700 m" in wflo("aep iea37-16 --spacing 700").stdout


@pytest.mark.parametrize("method", ["auto", "gradient", "slsqp", "wec", "grs"])
def test_optimize_writes_results_that_score_the_same(method):
    result = wflo(f"optimize iea37-16 --method {method} --evals 3000 --seed 4 --out run --json")
    figures = json.loads(result.stdout)
    assert figures == json.loads(Path("run/result.json").read_text())
    assert (figures["format_version"], figures["seed"], figures["feasible"]) == (1, 4, True)
    assert figures["gain_percent"] > 8 > 4 > figures["gain_at_1deg_percent"]
    assert "--direction-step" in result.stderr
    assert json.loads(wflo("aep iea37-16 --layout run/layout.csv --json").stdout)["aep_gwh"] == figures["aep_gwh"]
    assert float(rows(Path("run/history.csv"))[-1]["objective"]) == pytest.approx(figures["aep_gwh"])
    assert Path("run/layout.png").read_bytes().startswith(b"\x89PNG")
    assert os.listdir() == ["run"]


def test_starts_report_their_spread():
    assert "3 feasible of 3" in wflo("optimize iea37-16 --method gradient --starts 3 --workers 1 --out run").stdout
    assert len(json.loads(Path("run/result.json").read_text())["starts"]) == 3
    assert Path("run/starts.png").exists()


def test_names_and_order_survive():
    Path("mine.csv").write_text("name,x,y\nZulu,0,0\nAlfa,0,0\nMike,9000,0\n")
    summary = wflo("optimize iea37-16 --layout mine.csv --time 0.3 --direction-step 10").stdout
    assert all(label in summary for label in ("AEP", "Wake loss", "Gain at 1°", "Feasible    yes"))
    assert [row["name"] for row in rows(Path("results/iea37-16/layout.csv"))] == ["Zulu", "Alfa", "Mike"]


def test_results_are_never_overwritten_unasked():
    command = "optimize iea37-16 --method gradient --evals 5"
    wflo(command)
    wflo(command)
    assert sorted(os.listdir("results")) == ["iea37-16", "iea37-16-2"]
    (earlier := Path("results/iea37-16/layout.csv")).write_text("precious")
    assert "already exists" in wflo(f"{command} --out results/iea37-16", code=2).stderr
    assert earlier.read_text() == "precious"
    wflo(f"{command} --out results/iea37-16 --overwrite")
    assert len(rows(earlier)) == 16


def test_no_feasible_layout_exits_3_and_writes_nothing():
    result = wflo("optimize iea37-16 --turbines 6 --spacing 1350 --time 0.3 --json", code=3)
    assert json.loads(result.stdout)["feasible"] is False
    assert "no feasible design was found (spacing: " in result.stderr
    assert "the most turbines that did fit is 5 of 6" in result.stderr
    assert len(json.loads(result.stdout)["fitted_layout"]["x"]) == 5
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("aep nowhere.yaml", "nowhere.yaml: no such file"),
        ("aep iea37-16 --layout nowhere.csv", "nowhere.csv: cannot be read"),
        ("aep iea37-16 --wake park", "unknown wake preset 'park'"),
        ("aep iea37-16 --spacing wide", "spacing is 'wide'"),
        ("aep iea37-16 --direction-step 7", "must divide 360"),
        ("optimize iea37-16 --turbines 400", "400 turbines do not fit"),
        ("optimize iea37-16 --spacing 20D", "16 turbines do not fit"),
        ("optimize iea37-16 --resume", "--resume needs --out"),
        ("optimize iea37-16 --objective value", "needs a price"),
        ("optimize iea37-16 --individuals 3", "does not go with --method auto"),
        ("optimize iea37-16 --time nan", "time_limit is nan"),
    ],
)
def test_bad_input_exits_2(command, message):
    result = wflo(command + " --json", code=2)
    assert message in result.stderr
    assert result.stdout == ""


def test_n2():
    wflo("n2 iea37-16")
    assert "iea37-16" in Path("n2.html").read_text(encoding="utf-8")
    assert "already exists" in wflo("n2 iea37-16", code=2).stderr
    assert os.listdir() == ["n2.html"]


def test_studies():
    assert all(name in wflo("studies").stdout for name in ("borssele", "iea37-64", "bastankhah2014"))


def test_it_says_when_it_compiles_and_then_uses_its_cache(tmp_path):
    """Compiled for a generic processor, which also shows that the kernels need no particular SIMD."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    command = [sys.executable, "-m", "wflo_mdao", "aep", "iea37-16", "--json"]
    first, second = (subprocess.run(command, env=environment, capture_output=True, text=True) for _ in range(2))
    assert "Compiling" in first.stderr
    assert second.stderr == ""
    assert json.loads(second.stdout)["aep_gwh"] == pytest.approx(366.9415712)
