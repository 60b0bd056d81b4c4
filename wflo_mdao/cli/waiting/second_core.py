"""Let a second process compile the kernels that a first run needs last, while the command compiles the others.

numba compiles one function at a time in a process. The two processes share nothing but the kernel cache, so if the
second one fails or is late, the command compiles those kernels itself when it needs them.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from wflo_mdao.physics.simd.jit import on_first_compile
from wflo_mdao.physics.simd.threads import available_cores
from wflo_mdao.physics.yawed_farms import build_farm
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wake_model import WakeModel
from wflo_mdao.report.figures.other_models import with_turbulence_for


@contextmanager
def compiling_ahead(
    study: Study, others: Sequence[WakeModel], with_gradient: bool, cores: int | None
) -> Iterator[None]:
    """If anything has to be compiled inside the block, compile the study's gradient and the `others` on a second core.

    The second process ends with the block. It is not waited for, because on a busy machine it hardly runs.
    """
    processes: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if min(cores or 2, available_cores()) > 1 and (others or with_gradient):
            with suppress(OSError):
                processes.append(_started(pickle.dumps((study, others, with_gradient))))

    try:
        with on_first_compile(start):
            yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _started(job: bytes) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with tempfile.TemporaryFile() as given:  # writing to a pipe would wait for the process to start
        given.write(job)
        given.seek(0)
        command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
        return subprocess.Popen(command, stdin=given, stdout=nowhere, stderr=nowhere, env=environment)


def compile_for(study: Study, others: Sequence[WakeModel], with_gradient: bool) -> None:
    """Compile the gradient of the study's energy, and then its energy under the other wake models."""
    few = study.layout.subset(np.arange(min(study.n_turbines, 2)))
    study = study.replace(layout=few, count_range=None, economics=None)
    if with_gradient and not study.wake.is_floris:
        build_farm(study, threads=1).turbine_aep_reverse(few.x, few.y)
    for wake in others:
        if not wake.is_floris and wake.preset not in {own.preset for own in study.wakes}:
            build_farm(with_turbulence_for(others, study).replace(wake=wake), threads=1).turbine_aep(few.x, few.y)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # once the search has begun, it gets both cores
    warnings.filterwarnings("error", "compiled kernels cannot be saved")  # there is then no use in going on
    compile_for(*pickle.load(sys.stdin.buffer))
