"""Join a kernel with its helpers, and optimise them together once. numba calls a function's code its *library*."""

from typing import Any, Self

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy a newly written function, so that there is less to copy wherever it is inlined."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class HelperLibrary(_Library):
    """The code of a function that only kernels call. It never becomes machine code by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Self:
        """Stands in for the code generator, which numba asks to store a value in the machine code."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class KernelLibrary(_Library):
    """The code of a function that Python calls."""

    def _optimize_final_module(self) -> None:
        """Optimise once. numba would first make a pass that only serves to remove reference counts."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
