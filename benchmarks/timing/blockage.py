"""The loss to blockage at Horns Rev 1 in 1° directions, and the time that it takes on one core."""

from benchmarks.harness.processes import reference
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from tests.farms import wakes_study
from wflo_mdao.physics.blockage.farm import blockage_loss


def timed_loss(wake, rounds):
    study = wakes_study(reference(""), direction_step=1)

    def loss():  # a new study for each call, because the loss of a study is remembered
        return blockage_loss(study.replace(wake=wake, blockage="self-similar")).energy

    return side_by_side(loss, rounds=rounds)[0], 100 * loss()


def measure(report):
    for wake in ("bastankhah2014", "turbopark"):
        seconds, loss = report.case(timed_loss, wake, report.count(5))
        report.row("models", wake, time=figure(seconds, "s", at_most=1.0), loss=figure(loss, "%"))
