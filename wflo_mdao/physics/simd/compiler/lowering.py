"""Write a function in LLVM's language without copying its large NamedTuples again and again."""

from typing import Any

from numba.core import analysis, ir, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.core.datamodel import models, register_default

_PACKAGE = __name__.partition(".")[0]


class _WholeTuple(models.TupleModel):
    """A tuple that is passed as one argument, where numba would pass each number within it separately."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


@register_default(types.NamedTuple)
def _tuple_model(manager: Any, kind: Any) -> Any:
    """Choose the model of a NamedTuple. Those of other packages keep numba's own."""
    is_ours = kind.instance_class.__module__.partition(".")[0] == _PACKAGE
    return (_WholeTuple if is_ours else models.TupleModel)(manager, kind)


class _Lower(lowering.Lower):
    """Keeps a variable that is assigned once as a plain value, where numba would copy it from memory at each use."""

    def _find_singly_assigned_variable(self) -> None:
        blocks = self.func_ir.blocks
        homes: dict[str, int | None] = {}  # the block of the only assignment
        for label, block in blocks.items():
            for assignment in block.find_insts(ir.Assign):
                homes[assignment.target.name] = None if assignment.target.name in homes else label
        dominators = analysis.compute_cfg_from_blocks(blocks).dominators()
        for label, used in analysis.compute_use_defs(blocks).usemap.items():
            for name in used:  # the assignment must be written before each use, and lie on every path to it
                if (home := homes.get(name)) is not None and not (home < label and home in dominators[label]):
                    homes[name] = None
        self._singly_assigned_vars = {name for name, home in homes.items() if home is not None}
        self._blk_local_varmap: dict[str, Any] = {}

    def delvar(self, name: str) -> None:
        """Do nothing, since kernels count no references."""


@register_pass(mutates_CFG=True, analysis_only=False)
class Lowering(typed_passes.NativeLowering):
    """The pass that writes a function in LLVM's language."""

    _name = "wflo_lowering"

    @property
    def lowering_class(self) -> type:
        return _Lower
