"""The entry point of the `wflo` command, which gathers the subcommands."""

import atexit
import gc
from typing import Any

import click

from wflo_mdao import __version__
from wflo_mdao.cli.aep import aep
from wflo_mdao.cli.check import check
from wflo_mdao.cli.init import init
from wflo_mdao.cli.n2 import n2
from wflo_mdao.cli.optimize import optimize
from wflo_mdao.cli.streams import escape_unencodable
from wflo_mdao.cli.studies import studies


class _Commands(click.Group):
    """A click group that prepares the output streams and the garbage collector before it parses the arguments."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        escape_unencodable()  # before the arguments are parsed, which may print help or an error
        # Imports make millions of objects that live to the end, and scanning them for garbage takes half a second.
        thresholds = gc.get_threshold()
        gc.set_threshold(100_000, 50, 50)
        atexit.register(gc.freeze)
        try:
            return super().main(*args, **kwargs)
        finally:
            gc.set_threshold(*thresholds)


@click.group(
    cls=_Commands,
    commands=[init, check, aep, optimize, n2, studies],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="wflo")
def main() -> None:
    """Optimise wind farm layouts.

    STUDY is a built-in name, a study file, a windIO wind energy system or an IEA Task 37 case. Without it, give
    --boundary, --wind, --turbine, and --turbines or --layout. `wflo init` writes an example, and `wflo check FILE` says
    what a file is taken for.

    Exit codes: 0 done, 2 bad input, 3 no feasible layout found.
    """
