"""How kernels are compiled and cached.

Kernels release the GIL and allocate nothing. Callers hand them their work arrays, which lets numba drop
its reference counting from the inner loops.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache, wraps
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
    """Runs the compiling of each kernel inside the block that `around` gives for the kernel's name."""

    def __init__(self, around: Callable[[str], AbstractContextManager[None]]) -> None:
        self._around, self._block = around, ExitStack()

    def on_start(self, started: Any) -> None:
        if isinstance(dispatcher := started.data["dispatcher"], Kernel):
            self._block.enter_context(self._around(dispatcher.py_func.__name__))

    def on_end(self, ended: Any) -> None:
        if isinstance(ended.data["dispatcher"], Kernel):
            self._block.close()


@contextmanager
def on_compile(around: Callable[[str], AbstractContextManager[None]]) -> Iterator[None]:
    """Inside the block, compile each kernel that the cache does not hold within `around(the kernel's name)`."""
    with event.install_listener("numba:compile", _CompileListener(around)):
        yield


def on_first_compile(notify: Callable[[], None]) -> AbstractContextManager[None]:
    """Return a block that calls `notify` once if a kernel has to be compiled inside it."""
    once = cache(notify)
    return on_compile(lambda name: nullcontext(once()))
