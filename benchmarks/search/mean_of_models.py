"""What Horns Rev 1 gains under four wake models, when `auto` optimises their mean or one of them alone."""

import wflo_mdao as wf
from benchmarks.harness.processes import reference
from benchmarks.harness.report import figure
from wflo_mdao.plant.assessment.main_models import MAIN_MODELS
from wflo_mdao.report.figures.summary import gain_figures


def horns_rev():
    files = {"layout": "layout_hornsrev1", "wind": "rose", "turbine": "turbine", "boundary": "boundary"}
    files = {key: reference("wakes") / f"{name}.csv" for key, name in files.items()}
    return wf.load_study(**files, spacing="4D", direction_step=1, wake=MAIN_MODELS)


def gains(wakes, seconds):
    study, driver = horns_rev(), wf.AutoDriver(time_limit=seconds, seed=1, disp=False)
    wf.layout_problem(study.replace(wake=wakes), driver).setup().run_driver()
    figures = gain_figures(study, driver.outcome.layout, "aep")
    return figures["gain_percent"], figures["gain_by_model_percent"]


def measure(report):
    cases = {
        "The mean of the four": (MAIN_MODELS, 0.92, 0.38),
        f"`{MAIN_MODELS[0]}` alone": (MAIN_MODELS[:1], None, None),
    }
    for name, (wakes, mean_target, worst_target) in cases.items():
        mean, by_model = report.case(gains, wakes, report.seconds(60))
        cells = {model: figure(gain, "%", at_least=worst_target) for model, gain in by_model.items()}
        report.row("gains", name, mean=figure(mean, "%", at_least=mean_target), **cells)
