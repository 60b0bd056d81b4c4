"""What Horns Rev 1 gains under four wake models, when `auto` optimises their mean or one of them alone."""

import argparse

import wflo_mdao as wf
from benchmarks.common import Report, reference
from wflo_mdao.plant.assessment.main_models import MAIN_MODELS
from wflo_mdao.report.figures.summary import gain_figures


def horns_rev():
    files = {"layout": "layout_hornsrev1", "wind": "rose", "turbine": "turbine", "boundary": "boundary"}
    files = {key: reference("wakes") / f"{name}.csv" for key, name in files.items()}
    return wf.load_study(**files, spacing="4D", direction_step=1, wake=MAIN_MODELS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--alone", nargs="*", default=MAIN_MODELS[:1], help="the models to optimise alone as well")
    options, study = parser.parse_args(), horns_rev()
    with Report() as report:
        for wakes in (MAIN_MODELS, *([name] for name in options.alone)):
            for seed in range(1, options.seeds + 1):
                driver = wf.AutoDriver(time_limit=120, seed=seed, disp=False)
                wf.layout_problem(study.replace(wake=wakes), driver).setup().run_driver()
                figures, is_mean = gain_figures(study, driver.outcome.layout, "aep"), len(wakes) > 1
                gains, label = (
                    figures["gain_by_model_percent"],
                    f"for {'the mean' if is_mean else wakes[0]}, seed {seed}",
                )
                note = ", ".join(f"{name} {gain:.3f}" for name, gain in gains.items())
                report.row(f"{label}: mean", figures["gain_percent"], "%", at_least=0.92 if is_mean else None)
                report.row(f"{label}: worst", min(gains.values()), "%", at_least=0.38 if is_mean else None, note=note)


if __name__ == "__main__":
    main()
