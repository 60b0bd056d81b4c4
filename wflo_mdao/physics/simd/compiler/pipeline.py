"""numba's sequence of passes, without those that kernels have no use for."""

from typing import Any

from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager

from wflo_mdao.physics.simd.compiler.libraries import HelperLibrary, KernelLibrary
from wflo_mdao.physics.simd.compiler.lowering import Lowering

# These serve `with` blocks, comprehensions, array expressions and numba's own inlining.
_UNUSED = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.InlineInlinables,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
)

_signatures: dict[tuple[Any, ...], Any] = {}


class _RememberedTypes:
    """numba's typing context, with a memory of the signature that each operator or function gave for some types."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return self._context.resolve_function_type(function, arguments, keywords)
        if (key := (function, *arguments)) not in _signatures or _signatures[key] is None:
            _signatures[key] = self._context.resolve_function_type(function, arguments, keywords)
        return _signatures[key]


class KernelPipeline(compiler.CompilerBase):
    """Compiles a function that Python calls."""

    _library: type = KernelLibrary

    def define_pipelines(self) -> list[PassManager]:
        state, passes = self.state, PassManager("wflo")
        state.typingctx = _RememberedTypes(state.typingctx)
        state.library = self._library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        for step, description in compiler.DefaultPassBuilder.define_nopython_pipeline(state).passes:
            if step not in _UNUSED:
                passes.add_pass(Lowering if step is typed_passes.NativeLowering else step, description)
        passes.finalize()
        return [passes]


class HelperPipeline(KernelPipeline):
    """Compiles a function that only kernels call."""

    _library = HelperLibrary
