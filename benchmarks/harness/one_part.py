"""The process in which `python -m benchmarks` runs one part."""

import sys
from importlib import import_module

from benchmarks.harness.parts import PARTS
from benchmarks.harness.report import Report
from wflo_mdao.cli.streams import escape_unencodable

if __name__ == "__main__":
    escape_unencodable()
    name, folder, scale, since = sys.argv[1:]
    report = Report(PARTS[name], folder, float(scale), since)
    import_module(PARTS[name].module).measure(report)
    report.finish()
