"""How kernels are compiled and cached.

Kernels release the GIL and allocate nothing. Callers hand them their work arrays, which lets numba drop
its reference counting from the inner loops.
"""

import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import event, types
from numba.extending import overload_method
from numpy.typing import NDArray

# Unsigned, because numba checks every signed index for a negative value.
Indices = NDArray[np.uint32]

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[1]
_Protocol = TypeVar("_Protocol", bound=type)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into the kernels that call it."""
    return numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_directory(function.__module__.split(".")[1], users_choice)
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_choice


def part_protocol(protocol: _Protocol) -> _Protocol:
    """Let kernels call this protocol's methods on any NamedTuple that has them.

    A kernel is then compiled, and cached, for the classes of the parts that it is given.
    """
    for name, method in vars(protocol).items():
        if inspect.isfunction(method) and not name.startswith("_"):

            @wraps(method)
            def find(part: Any, *arguments: Any, name: str = name) -> Any:
                return getattr(part.instance_class, name, None)

            options = _OPTIONS | {"forceinline": True}
            overload_method(types.BaseNamedTuple, name, strict=False, jit_options=options)(find)
    return protocol


@cache
def _cache_directory(subpackage: str, root: str) -> str:
    """numba notices a change to a kernel's own file only, so the folder is named for all that it may inline."""
    digest = hashlib.sha256()
    for folder in sorted({"physics", subpackage}):
        for path in sorted((_PACKAGE / folder).rglob("*.py")):
            source = path.read_bytes()
            if b"physics.jit" in source or b"physics.lanes" in source or b"numba" in source:
                digest.update(source)
    return os.path.join(root or platformdirs.user_cache_dir("wflo_mdao"), digest.hexdigest()[:16])


class _CompileListener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify: Callable[[], None] | None = notify

    def on_start(self, started: Any) -> None:
        if self._notify and started.data["dispatcher"].py_func.__module__.startswith(_PACKAGE.name):
            notify, self._notify = self._notify, None
            notify()

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _CompileListener(notify)):
        yield
