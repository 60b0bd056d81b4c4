"""Strips: sixteen numbers of 32 bits, floats or integers, that kernels treat as one and LLVM maps to SIMD.

A scalar that meets a strip is repeated. Arrays have one axis, and no index is checked or counted from the end.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from wflo_mdao.physics.simd.lane_memory import aligned_zeros

STRIP = 16

Strip: TypeAlias = Any
Singles = NDArray[np.float32]
Wholes = NDArray[np.int32]


class _StripType(types.Type):
    """The numba type of a strip of one type of number."""

    def __init__(self, number: Any, element: Any) -> None:
        self.number, self.llvm = number, ir.VectorType(element, STRIP)
        super().__init__(f"wfloStrip_{number}")


_SINGLES, _WHOLES = _StripType(types.float32, ir.FloatType()), _StripType(types.int32, ir.IntType(32))
_TRUTHS = _StripType(types.boolean, ir.IntType(1))
_HELD_IN = {types.float32: _SINGLES, types.int32: _WHOLES}
register_model(_StripType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def whole_strips(count: int) -> int:
    """Return `count` rounded up to a multiple of STRIP."""
    return -(-count // STRIP) * STRIP


def new_strips(count: int, dtype: type) -> Any:
    """Return at least `count` zeros as whole strips, each of which lies within one of the processor's cache lines."""
    return aligned_zeros(whole_strips(count) // 2).view(dtype)


def _shuffled(builder: Any, strip: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(strip, strip, ir.VectorType(ir.IntType(32), len(places))(places))


def _on_strips(emit: Callable[..., Any], like: _StripType) -> Callable[..., Any]:
    """Return a numba code generator that hands `emit` its arguments as strips, with each scalar as a strip `like`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def repeated(value: Any, kind: Any) -> Any:
            scalar = context.cast(builder, value, kind, like.number)
            first = builder.insert_element(like.llvm(ir.Undefined), scalar, ir.IntType(32)(0))
            return _shuffled(builder, first, [0] * STRIP)

        given = zip(values, signature.args, strict=True)
        return emit(builder, *(each if isinstance(kind, _StripType) else repeated(each, kind) for each, kind in given))

    return generate


def _llvm(name: str) -> Callable[..., Any]:
    """Return a function that emits a call to LLVM's vector function of this name, such as `sqrt`."""

    def emit(builder: Any, *strips: Any) -> Any:
        kind = ir.FunctionType(_SINGLES.llvm, [_SINGLES.llvm] * len(strips))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{STRIP}f32"), strips)

    return emit


def _define(function: Any, emitters: dict[_StripType, Callable[..., Any]], result: _StripType | None = None) -> None:
    """Teach numba a binary operator on the types of strip in `emitters`, and on a mix of one of those with a scalar."""

    def operand(kinds: Any) -> Any:
        strips = {kind for kind in kinds if not isinstance(kind, types.Number)}
        return strips.pop() if len(strips) == 1 and strips <= emitters.keys() else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = operand(signature.args)
        return _on_strips(emitters[kind], kind)(context, builder, signature, values)

    def typed(left: Any, right: Any) -> Any:
        return None if (kind := operand((left, right))) is None else result or kind

    type_callable(function)(lambda context: typed)
    for kinds in [(_StripType, _StripType), (_StripType, types.Number), (types.Number, _StripType)]:
        lower_builtin(function, *kinds)(generate)


for _function in (operator.add, operator.iadd):
    _define(_function, {_SINGLES: ir.IRBuilder.fadd, _WHOLES: ir.IRBuilder.add})
_define(operator.sub, {_SINGLES: ir.IRBuilder.fsub, _WHOLES: ir.IRBuilder.sub})
_define(operator.mul, {_SINGLES: ir.IRBuilder.fmul, _WHOLES: ir.IRBuilder.mul})
_define(operator.truediv, {_SINGLES: ir.IRBuilder.fdiv})
_define(operator.lt, {_SINGLES: lambda builder, left, right: builder.fcmp_ordered("<", left, right)}, _TRUTHS)


def _on_singles(emit: Callable[..., Any], *kinds: Any, result: Any = _SINGLES) -> tuple[Any, Any]:
    """Return the signature and the code generator of an intrinsic whose scalar arguments are taken as floats."""
    return result(*kinds), _on_strips(emit, _SINGLES)


@intrinsic
def repeat(typing: Any, value: Any) -> Any:
    """Return a strip of floats that all equal the scalar `value`."""
    return _on_singles(lambda builder, strip: strip, value)


@intrinsic
def fused(typing: Any, left: Any, right: Any, added: Any) -> Any:
    """Return `left * right + added`, rounded in the same way in every kernel."""
    return _on_singles(_llvm("fmuladd"), left, right, added)


@intrinsic
def root(typing: Any, strip: Any) -> Any:
    return _on_singles(_llvm("sqrt"), strip)


@intrinsic
def magnitude(typing: Any, strip: Any) -> Any:
    return _on_singles(_llvm("fabs"), strip)


@intrinsic
def round_down(typing: Any, strip: Any) -> Any:
    return _on_singles(_llvm("floor"), strip)


@intrinsic
def choose(typing: Any, truths: Any, chosen: Any, other: Any) -> Any:
    """Return the floats of `chosen` where `truths` are true, and those of `other` elsewhere."""
    return _on_singles(ir.IRBuilder.select, truths, chosen, other)


@intrinsic
def to_wholes(typing: Any, strip: Any) -> Any:
    """Return floats as integers, rounded towards zero."""
    return _on_singles(lambda builder, value: builder.fptosi(value, _WHOLES.llvm), strip, result=_WHOLES)


@intrinsic
def to_singles(typing: Any, strip: Any) -> Any:
    return _on_singles(lambda builder, value: builder.sitofp(value, _SINGLES.llvm), strip)


@intrinsic
def truth_bits(typing: Any, truths: Any) -> Any:
    """Return an integer whose bit i is set where place i of a comparison is true."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.zext(builder.bitcast(value, ir.IntType(STRIP)), ir.IntType(64))

    return _on_singles(emit, truths, result=types.int64)


@intrinsic
def strip_sum(typing: Any, strip: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        while half := value.type.count // 2:
            value = builder.fadd(*(_shuffled(builder, value, list(range(at, at + half))) for at in (0, half)))
        return builder.fpext(builder.extract_element(value, ir.IntType(32)(0)), ir.DoubleType())

    return _on_singles(emit, strip, result=types.float64)


def _address(context: Any, builder: Any, signature: Any, values: Any, held: Any) -> Any:
    """Emit a pointer to the LLVM type `held`, at the place that an intrinsic's array and index mean."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    place = builder.gep(array.data, [context.cast(builder, values[1], signature.args[1], types.intp)])
    return builder.bitcast(place, held.as_pointer())


@intrinsic
def item(typing: Any, array: Any, index: Any) -> Any:
    """Return `array[index]`, without numba's test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, context.get_value_type(array.dtype)))

    return array.dtype(array, index), generate


@intrinsic
def read(typing: Any, array: Any, index: Any) -> Any:
    """Return the strip that starts at `array[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, signature.return_type.llvm), align=4)

    return _HELD_IN[array.dtype](array, index), generate


@intrinsic
def write(typing: Any, array: Any, index: Any, strip: Any) -> Any:
    """Store a strip from `array[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, strip.llvm), align=4)
        return context.get_dummy_value()

    return (types.none(array, index, strip), generate) if strip == _HELD_IN[array.dtype] else None
