"""What a user waits for besides the search, beside the time to import OpenMDAO and numba, and a run's memory."""

import tempfile
from functools import cache
from statistics import median

from benchmarks.harness.identity import ROOT
from benchmarks.harness.processes import python, wflo
from benchmarks.harness.report import figure

SEARCH_SECONDS = 3


def importing():
    return python("-c", "import openmdao.api, numba")[0]


def optimizing(seconds, **environment):
    """The seconds beyond the search, and the peak MB."""
    whole, megabytes, _ = wflo("optimize", "borssele", "--wake", "bastankhah2014", "--time", seconds, **environment)
    return whole - seconds, megabytes


@cache
def warm_bytecode():
    """As after an installation, no module has to be compiled to bytecode, and Matplotlib has its list of fonts."""
    python("-m", "compileall", "-q", ROOT / "wflo_mdao")
    python("-c", "import openmdao.api, numba, matplotlib.font_manager")


def one_round(number, seconds):
    """From an empty cache of kernels. Each run is set beside the imports just before and after it."""
    warm_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        imports, runs = [importing()], []
        for _ in range(3):
            overhead, megabytes = optimizing(seconds, NUMBA_CACHE_DIR=folder)
            imports.append(importing())
            runs.append({"overhead": overhead, "imports": median(imports[-2:]), "megabytes": megabytes})
    return {"first": runs[:1], "later": runs[1:]}


def short_command(command, count):
    warm_bytecode()
    return median([wflo(*command.split())[0] for _ in range(count + 1)][1:])  # the first may compile


def measure(report):
    rounds = [report.case(one_round, number, report.seconds(SEARCH_SECONDS)) for number in range(report.count(3))]
    for kind, target in (("first", 10), ("later", 2)):
        runs = [run for each in rounds for run in each[kind]]
        ratios = [run["overhead"] / run["imports"] for run in runs]
        report.row(
            "optimize",
            kind,
            runs=len(runs),
            overhead=figure(median(run["overhead"] for run in runs), "s"),
            imports=figure(median(run["imports"] for run in runs), "s"),
            ratio=figure(median(ratios), "x", at_most=target),
            lowest=figure(min(ratios), "x"),
            highest=figure(max(ratios), "x"),
            memory=figure(max(run["megabytes"] for run in runs), "MB", at_most=600),
        )
    for command, limit in (("aep borssele", 4), ("--help", 0.5)):
        seconds = report.case(short_command, command, report.count(5))
        report.row("commands", command, time=figure(seconds, "s", at_most=limit))
