"""Wake loss on the cases of Thomas et al. 2022, beside the figures in that paper."""

import warnings

import numpy as np

import wflo_mdao as wf
from benchmarks.harness.processes import STUDIES, reference
from benchmarks.harness.report import figure
from tests.farms import positions, rows, solved

# Percent: the mean of SNOPT with WEC, and the best of 200 runs of any method
PAPER = {
    "1": (8.86, 7.346),
    "2": (13.28, 11.725),
    "3": (21.65, 21.148),
    "4": (8.55, 8.183),
    "2-jensen": (18.26, 17.742),
}


def authors_aep(name):
    """What SNOPT with WEC reached from the 20 starts that we use too, in GWh."""
    wanted = {"case": name[0], "model": "jensen_cosine" if "jensen" in name else "gaussian", "method": "snopt_wec"}
    table = rows(reference("wec") / "published_optima.csv")
    return np.array([float(row["final_aep_GWh"]) for row in table if wanted.items() <= row.items()])


def study_of(name):
    return wf.load_study(STUDIES / f"wec-{name}.yaml", data=reference("wec"))


def from_reference_starts(name, count, with_wec):
    """The mean GWh, and the seconds of the slowest run."""
    table = rows(reference("wec") / f"case{name[0]}_starts.csv")
    starts = [wf.Layout(*positions(table, start=str(start))) for start in range(count)]
    inner = wf.WECDriver(wf.SLSQPDriver()) if with_wec else wf.SLSQPDriver()
    driver = wf.MultiStartDriver(inner, starts=starts, seed=1, disp=False)
    runs = solved(wf.layout_problem(study_of(name), driver)).driver.outcome.details["starts"]
    assert all(run["feasible"] for run in runs)
    return np.mean([run["objective"] for run in runs]), max(run["seconds"] for run in runs)


def by_auto(name, seconds):
    problem = solved(wf.layout_problem(study_of(name), wf.AutoDriver(time_limit=seconds, seed=1, disp=False)))
    assert problem.driver.result.success
    return problem["aep"].item()


def measure(report):
    warnings.filterwarnings("ignore", "probability sums to 0.962")
    for name, (paper_mean, paper_best) in list(PAPER.items())[: report.count(len(PAPER))]:
        count = min(20, report.count(20))
        (plain, _), (wec, slowest) = (report.case(from_reference_starts, name, count, each) for each in (False, True))
        energies = np.array([plain, wec, authors_aep(name).mean(), report.case(by_auto, name, report.seconds(30))])
        plain, wec, authors, auto = 100 * (1 - energies / wf.evaluate(study_of(name))["ideal_aep_gwh"])
        report.row(
            "cases",
            name.replace("-jensen", ", Jensen"),
            plain=figure(plain, "%"),
            wec=figure(wec, "%", at_most=min(paper_mean + 0.3, plain)),
            slowest=figure(slowest, "s", at_most=10 if name == "2" else None),
            authors=figure(authors, "%"),
            paper_mean=figure(paper_mean, "%"),
            auto=figure(auto, "%", at_most=paper_best),
            paper_best=figure(paper_best, "%"),
        )
