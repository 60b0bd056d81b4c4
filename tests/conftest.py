import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["OPENMDAO_REPORTS"] = "0"
for variable in (
    "NUMEXPR_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
):  # tests run side by side, and their threads would fight
    os.environ.setdefault(variable, "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from scanning every imported module again and again while numba compiles."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("WFLO_REFERENCE")
    if not folder:
        pytest.skip("set WFLO_REFERENCE to the folder of published reference data")
    return Path(folder).resolve()


@pytest.fixture
def brief_repair(monkeypatch):
    """For sites on which the turbines cannot fit, where the repair would try for seconds before it gives up."""
    monkeypatch.setattr("wflo_mdao.search.runtime.first_design._MOST_ROUNDS", 20)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _with_quick_floris():
    if "floris" in sys.modules:  # it is slow to import, so only once a test has needed it
        from tests.peers import speed_up_floris_set

        speed_up_floris_set()
