"""The search of the first release, which is taken from the repository's history."""

import math
import os
import sys
from contextlib import ExitStack
from functools import cache

import wflo_mdao as wf
from benchmarks.harness.identity import ROOT
from benchmarks.harness.processes import serving, unpacked
from benchmarks.shared.sites import study_of

RELEASE = "4a378bc"
running = ExitStack()  # a part that uses the release closes this


@cache
def _release():
    folder = unpacked(RELEASE)
    settings = {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "NUMBA_CACHE_DIR": str(folder / "kernels")}
    running.callback(_release.cache_clear)
    return running.enter_context(serving(sys.executable, "benchmarks.peers.release_runner", **settings))


def released_search(site, seconds, seed):
    """The layout that the release's `auto` finds with its defaults, and that layout's AEP by the release."""
    return _release()([site, seconds, seed])


def rescored(site, found):
    """Our figures for the release's layout. Both must have solved the same problem."""
    figures = wf.evaluate(study_of(site), wf.Layout(found["x_turbines"], found["y_turbines"]))
    assert figures["feasible"], figures["violations"]
    assert math.isclose(figures["aep_gwh"], found["aep"][0], rel_tol=1e-6), (figures["aep_gwh"], found["aep"])
    return {"mwh": 1e3 * figures["aep_gwh"], "wake_loss": figures["wake_loss_percent"]}
