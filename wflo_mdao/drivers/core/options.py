"""The options that several drivers share. Their descriptions are what `help()` and the manual show."""

from concurrent.futures import Executor
from os import PathLike
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.errors import InputError

WHOLE_NUMBER, NUMBER = (int, np.integer), (int, float, np.number)  # types of options
ELSEWHERE = ("executor", "scheduler")  # the options whose workers may not see this machine's files


def declare_count(options: Any, name: str, default: int | None, desc: str, least: int = 1) -> None:
    """Declare an option that is a whole number."""
    options.declare(name, default, types=WHOLE_NUMBER, lower=least, desc=desc)


def declare_amount(options: Any, name: str, desc: str) -> None:
    """Declare an option that is a finite number above 0, if it is given."""
    options.declare(name, None, types=NUMBER, check_valid=_check_positive, desc=desc)


def declare_common(options: Any) -> None:
    """Declare the options that every driver has."""
    declare_amount(options, "time_limit", "The seconds that the search may take. Start-up and compiling do not count.")
    desc = "The most layouts to score, whether whole, with a gradient or by the move of one turbine."
    declare_count(options, "max_evaluations", None, desc)
    desc = "The seed of the random numbers. Without a time limit, the seed fixes the result. By default it is random."
    declare_count(options, "seed", None, desc, least=0)
    declare_count(options, "workers", None, "The number of cores to use; by default all of them.")
    options.declare(
        "evaluator",
        "auto",
        values=("auto", "kernels", "model"),
        desc="What scores a design: the compiled kernels alone, or the whole OpenMDAO model. "
        "With 'auto', the driver uses the kernels wherever they equal the model.",
    )
    desc = "By how much the model's own constraints may be missed, after their scaling."
    options.declare("constraint_tolerance", 1e-6, lower=0.0, desc=desc)
    desc = "A file in which the state of the search is saved about once a second."
    options.declare("checkpoint", None, types=(str, PathLike), recordable=False, desc=desc)
    options.declare("resume", False, types=bool, desc="Whether to go on from the state in the checkpoint file.")
    options.declare(
        "callback",
        None,
        allow_none=True,
        recordable=False,
        desc="A function that is called as the search goes. Its argument has the `fraction` of the budget that is "
        "spent, the `stage`, the number of `evaluations` and the best feasible `objective`.",
    )
    options.declare("disp", True, types=bool, desc="Whether to print which evaluator runs, and how the search ended.")


def declare_parallel(options: Any, copies_model: bool = True) -> None:
    """Declare where a driver's tasks may run, and if they may need the whole model, how a worker builds it."""
    options.declare("scheduler", None, types=str, desc="The address of a Dask scheduler on which to run the tasks.")
    desc = "Any `concurrent.futures` executor on which to run the tasks. Give its size as `workers`."
    options.declare("executor", None, types=Executor, recordable=False, desc=desc)
    if copies_model:
        desc = "A function without arguments that builds this problem, so that workers can run a model of your own."
        options.declare("problem_builder", None, recordable=False, desc=desc)


def declare_screening(options: Any) -> None:
    """Declare the option that chooses between a method's screened form and its paper's own."""
    desc = (
        "Whether trials are scored on the quick model, and only the best on the true one. False gives the paper's own "
        "form of the method. By default trials are screened if the farm and its wind rose are large enough to gain."
    )
    options.declare("screening", None, types=bool, allow_none=True, desc=desc)


def declare_pitch(options: Any) -> None:
    """Declare the option of the drivers that choose from a grid of candidate places."""
    desc = "The distance between candidate places, in m. By default it is 0.72 rotor diameters, or more on a wide site."
    declare_amount(options, "pitch", desc)


def declare_breeding(options: Any) -> None:
    """Declare the options of the two genetic algorithms of Stanley et al. (2021)."""
    declare_count(
        options,
        "population",
        None,
        "The layouts in a generation; the default depends on the form.",
        least=2,
    )
    desc = "The chance of each bit to flip. By default it is 0.02, or less so that few bits of a child flip."
    options.declare("mutation", None, types=NUMBER, lower=0, upper=1, desc=desc)
    options.declare("tol", 1e-6, lower=0.0, desc="The share of the objective that counts as a gain.")
    declare_count(options, "patience", 25, "The search stops after this many generations without a gain.")
    declare_count(options, "max_generations", 1000, "The search stops after this many generations in any case.")


def declare_gradient_tolerance(options: Any) -> None:
    """Declare the stopping rule of the drivers that follow gradients."""
    desc = "The search stops when an iteration gains less than this share of the objective."
    options.declare("tol", 1e-8, lower=0.0, desc=desc)


def _check_positive(name: str, value: Any) -> None:
    if value is not None and not 0 < value < np.inf:
        raise InputError(f"{name} is {value}, but must be a finite number above 0")
