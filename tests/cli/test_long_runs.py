"""Real processes, real signals."""

import contextlib
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.cli.test_cli import wflo

COMMAND = "optimize iea37-36 --method grs --seed 3 --evals 300000"


def stopped_by(how, command):
    process = subprocess.Popen([sys.executable, "-m", "wflo_mdao", *command.split()], stderr=subprocess.DEVNULL)
    checkpoint = Path("broken/checkpoint.json")
    while not (
        checkpoint.exists() and json.loads(checkpoint.read_text())["content"]["run"]["marked"]["evaluations"] > 100
    ):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(how)
    return process.wait()


@pytest.fixture(scope="module")
def unbroken_layout(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("unbroken")):
        wflo(f"{COMMAND} --out whole")
        return Path("whole/layout.csv").read_text()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes_to_the_layout_of_an_unbroken_one(how, unbroken_layout):
    assert stopped_by(how, f"{COMMAND} --workers 1 --out broken") == (0 if how == signal.SIGINT else -how)
    if how == signal.SIGINT:
        result = json.loads(Path("broken/result.json").read_text())
        assert (result["interrupted"], result["feasible"]) == (True, True)
    assert "holds an unfinished run" in wflo(f"{COMMAND} --out broken", code=2).stderr
    assert "the spacing was 260.0" in wflo(f"{COMMAND} --out broken --resume --spacing 3D", code=2).stderr
    wflo("optimize iea37-36 --method grs --out broken --resume")
    assert Path("broken/layout.csv").read_text() == unbroken_layout
    assert not Path("broken/checkpoint.json").exists()
    assert "has finished" in wflo(f"{COMMAND} --out broken --resume --overwrite", code=2).stderr
