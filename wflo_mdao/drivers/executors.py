"""The executors behind `Workers`."""

import signal
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

import loky
from threadpoolctl import ThreadpoolController

from wflo_mdao.search.workers import Workers

_THREAD_LIMITS = (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


@contextmanager
def thread_workers(count: int) -> Iterator[Workers]:
    """For tasks that stay in the kernels, which release the GIL."""
    with ThreadPoolExecutor(count) as executor:
        yield Workers(executor if count > 1 else None, count)


@contextmanager
def process_workers(count: int) -> Iterator[Workers]:
    """For tasks that run Python. Each is a fresh process on one thread, which does not run the user's script again."""
    if count == 1:
        yield Workers()
        return
    ignore_ctrl_c = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    executor = loky.ProcessPoolExecutor(count, env=dict.fromkeys(_THREAD_LIMITS, "1"), **ignore_ctrl_c)
    try:
        yield Workers(executor, count)
    finally:
        executor.shutdown(kill_workers=True)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[Any]:
    """The optimisers' matrices are small, and idle BLAS threads would spin on the cores that the kernels use."""
    return _thread_pools().limit(limits=1, user_api="blas")
