"""How kernels are compiled and cached.

Kernels release the GIL and allocate nothing. Callers hand them their work arrays, which lets numba drop
its reference counting from the inner loops.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from numba.core import event, types
from numba.extending import overload_method
from numpy.typing import NDArray

from wflo_mdao.physics.simd.cache.kernels import KernelCache
from wflo_mdao.physics.simd.compiler.dispatchers import OPTIONS, Helper, Kernel
from wflo_mdao.physics.simd.compiler.pipeline import HelperPipeline

# Unsigned, because numba checks every signed index for a negative value.
Indices = NDArray[np.uint32]

_PACKAGE = __name__.partition(".")[0]
_Protocol = TypeVar("_Protocol", bound=type)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into the kernels that call it."""
    return Helper(function, inlined=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = Kernel(function)
    dispatcher._cache = KernelCache(function)  # where `cache=True` would put numba's own
    return dispatcher


def part_protocol(protocol: _Protocol) -> _Protocol:
    """Let kernels call this protocol's methods on any NamedTuple that has them.

    A kernel is then compiled, and cached, for the classes of the parts that it is given.
    """
    for name, method in vars(protocol).items():
        if inspect.isfunction(method) and not name.startswith("_"):

            @wraps(method)
            def find(part: Any, *arguments: Any, name: str = name) -> Any:
                return getattr(part.instance_class, name, None)

            options = OPTIONS | {"forceinline": True, "pipeline_class": HelperPipeline}
            overload_method(types.BaseNamedTuple, name, strict=False, jit_options=options)(find)
    return protocol


class _CompileListener(event.Listener):
    """Calls `notify` when numba first starts to compile one of this package's functions."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify: Callable[[], None] | None = notify

    def on_start(self, started: Any) -> None:
        if self._notify and started.data["dispatcher"].py_func.__module__.startswith(_PACKAGE):
            notify, self._notify = self._notify, None
            notify()

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _CompileListener(notify)):
        yield
