"""The entry point."""

import click

from wflo_mdao import __version__
from wflo_mdao.cli.aep import aep
from wflo_mdao.cli.n2 import n2
from wflo_mdao.cli.optimize import optimize
from wflo_mdao.cli.studies import studies


@click.group(commands=[aep, optimize, n2, studies], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="wflo")
def main() -> None:
    """Optimise wind farm layouts.

    STUDY is a built-in name, a study file or a windIO wind energy system.

    Exit codes: 0 done, 2 bad input, 3 no feasible layout found.
    """
