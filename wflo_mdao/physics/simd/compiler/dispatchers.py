"""The objects that stand for compiled functions. numba calls them *dispatchers*: they compile for each set of types."""

import gc
from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba.core import types
from numba.core.registry import CPUDispatcher

from wflo_mdao.physics.simd.compiler.pipeline import HelperPipeline, KernelPipeline

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"contract"}, "no_cfunc_wrapper": True}


class Helper(CPUDispatcher):
    """A function that only kernels can call."""

    def __init__(self, function: Callable[..., Any], inlined: bool) -> None:
        options = OPTIONS | {"nopython": True, "forceinline": inlined, "no_cpython_wrapper": True}
        super().__init__(function, {}, options, HelperPipeline)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Compile once for all constant arguments, where numba would compile anew for each value."""
        return super().get_call_template([types.unliteral(kind) for kind in arguments], keywords)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError(f"{self.__name__} is marked @inline, so only a kernel can call it")


class Kernel(CPUDispatcher):
    """A function that Python can call. Another kernel that calls it gets a `Helper` with the same code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {}, OPTIONS | {"nopython": True}, KernelPipeline)

    @cached_property
    def _helper(self) -> Helper:
        return Helper(self.py_func, inlined=False)

    @property
    def _numba_type_(self) -> Any:
        return self._helper._numba_type_

    def compile(self, signature: Any) -> Any:
        """Compile or load the kernel with the garbage collector paused, which would take a seventh of the time."""
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_enabled:
                gc.enable()
