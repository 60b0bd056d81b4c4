"""The entry point."""

import click

from wflo_mdao import __version__
from wflo_mdao.cli.aep import aep
from wflo_mdao.cli.init import init
from wflo_mdao.cli.n2 import n2
from wflo_mdao.cli.optimize import optimize
from wflo_mdao.cli.studies import studies


@click.group(commands=[init, aep, optimize, n2, studies], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="wflo")
def main() -> None:
    """Optimise wind farm layouts.

    STUDY is a built-in name, a study file, a windIO wind energy system or an IEA Task 37 case. Without it, give
    --boundary, --wind, --turbine, and --turbines or --layout. `wflo init` writes an example.

    Exit codes: 0 done, 2 bad input, 3 no feasible layout found.
    """
