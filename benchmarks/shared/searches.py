"""The searches that several parts use, so that each is run once."""

import wflo_mdao as wf
from benchmarks.shared.sites import study_of
from tests.farms import solved
from wflo_mdao.cli.methods import build_driver
from wflo_mdao.report.figures.summary import gain_figures

LOCAL_METHODS = ("gradient", "slsqp", "wec")
OTHER_METHODS = (*LOCAL_METHODS, "grs", "loga", "greedy", "sweep", "grid-ga", "boundary-grid")


def search(site, method, seconds, seed=1, starts=None):
    """What `wflo optimize --method` finds with its defaults, on all cores."""
    study = study_of(site)
    driver = build_driver(method, None, False, starts, time_limit=seconds, seed=seed)
    outcome = solved(wf.layout_problem(study, driver)).driver.outcome
    found = {"feasible": outcome.feasible, "seconds": outcome.seconds, "evaluations": outcome.evaluations}
    if not outcome.feasible:
        return found
    gains = gain_figures(study, outcome.layout, "aep", ())
    found |= {"gain": gains["gain_percent"], "gain_at_1deg": gains["gain_at_1deg_percent"]}
    return found | scored(study, outcome.layout) | {"xy": [outcome.layout.x.round(3), outcome.layout.y.round(3)]}


def scored(study, layout=None):
    figures = wf.evaluate(study, layout)
    assert figures["feasible"], figures["violations"]
    return {"mwh": 1e3 * figures["aep_gwh"], "wake_loss": figures["wake_loss_percent"]}


def auto(report, site, seconds, seed=1):
    return report.case(search, site, "auto", report.seconds(seconds), seed)
