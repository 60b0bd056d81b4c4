"""Lanes: four doubles that kernels treat as one number, lowered to LLVM vectors.

Arithmetic and comparisons work on lanes and on a mix of lanes and scalars. LLVM maps them to whatever
SIMD the processor has. Explicit lanes vectorise the short loops of a wake solver, which numba's own
vectoriser gives up on or burdens with checks.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FUSE = ("contract",)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType("wflo_lanes"), _MaskType("wflo_mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def padded(count: int) -> int:
    """`count` rounded up to whole lanes."""
    return -(-count // WIDTH) * WIDTH


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind in (_lanes, _mask):
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_DOUBLES(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _on_lanes(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A numba code generator that hands `emit` its arguments as vectors."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_widen(context, builder, *pair) for pair in zip(values, signature.args, strict=True)))

    return generate


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values)

    return emit


def _define(function: Any, operand: Any, result: Any, emit: Callable[..., Any], arity: int = 2) -> None:
    def unary(value: Any) -> Any:
        return result if value == operand else None

    def binary(left: Any, right: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, types.Float | types.Integer) for kind in (left, right))
        return result if fits and operand in (left, right) else None

    type_callable(function)(lambda context: unary if arity == 1 else binary)
    own = type(operand)
    for kinds in [(own,)] if arity == 1 else [(own, own), (own, types.Number), (types.Number, own)]:
        lower_builtin(function, *kinds)(_on_lanes(emit))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in (getattr(operator, _name), getattr(operator, "i" + _name)):
        _define(_function, _lanes, _lanes, lambda b, x, y, name=_instruction: getattr(b, name)(x, y, flags=_FUSE))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _lanes, _mask, lambda b, x, y, symbol=_symbol: b.fcmp_ordered(symbol, x, y))
_define(operator.neg, _lanes, _lanes, lambda b, x: b.fneg(x), arity=1)
_define(abs, _lanes, _lanes, _llvm("fabs"), arity=1)
_define(operator.and_, _mask, _mask, lambda b, x, y: b.and_(x, y))


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """A scalar in every lane."""
    return _lanes(value), _on_lanes(lambda builder, lanes: lanes)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _lanes(value), _on_lanes(_llvm("sqrt"))


@intrinsic
def floor(typing: Any, value: Any) -> Any:
    return _lanes(value), _on_lanes(_llvm("floor"))


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return _lanes(mask, chosen, other), _on_lanes(lambda builder, *values: builder.select(*values))


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    return _lanes(left, right), _on_lanes(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _lanes(left, right), _on_lanes(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


@intrinsic
def lane_bits(typing: Any, mask: Any) -> Any:
    """An integer whose bit i is set where lane i is true."""
    return types.int64(mask), _on_lanes(lambda b, bits: b.zext(b.bitcast(bits, ir.IntType(WIDTH)), ir.IntType(64)))


@intrinsic
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    return types.float64(lanes, index), lambda context, builder, signature, values: builder.extract_element(*values)


@intrinsic
def with_lane(typing: Any, lanes: Any, index: Any, value: Any) -> Any:
    """A copy of `lanes` with one lane replaced."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return _lanes(lanes, index, types.float64), generate


@intrinsic
def shift_bits(typing: Any, lanes: Any, places: Any) -> Any:
    """The bit pattern of each lane, shifted left by a constant, or right if that is negative."""
    if not isinstance(places, types.IntegerLiteral):
        return None
    count = places.literal_value

    def emit(builder: Any, value: Any, _: Any) -> Any:
        shift = builder.shl if count > 0 else builder.lshr
        return builder.bitcast(shift(builder.bitcast(value, _INTEGERS), _INTEGERS([abs(count)] * WIDTH)), _DOUBLES)

    return _lanes(lanes, places), _on_lanes(emit)


@intrinsic
def or_bits(typing: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, *values: Any) -> Any:
        return builder.bitcast(builder.or_(*(builder.bitcast(value, _INTEGERS) for value in values)), _DOUBLES)

    return _lanes(left, right), _on_lanes(emit)


@intrinsic
def polynomial(typing: Any, lanes: Any, coefficients: Any) -> Any:
    """The polynomial with this tuple of rising coefficients, by Estrin's scheme, whose steps overlap."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        power = values[0]
        terms = [_widen(context, builder, term, types.float64) for term in cgutils.unpack_tuple(builder, values[1])]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            unpaired = terms[-1:] if len(terms) % 2 else []
            terms = [builder.fadd(low, builder.fmul(high, power, flags=_FUSE), flags=_FUSE) for low, high in pairs]
            terms += unpaired
            power = builder.fmul(power, power)
        return terms[0]

    return _lanes(lanes, coefficients), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    if isinstance(index_type, types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    else:
        parts = zip([values[1]], [index_type], strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    index += [context.get_constant(types.intp, 0)] * (array_type.ndim - len(index))
    array = context.make_array(array_type)(context, builder, values[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, array_type, array, index), _DOUBLES.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The WIDTH numbers that start at `array[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return (_lanes(array, index), generate) if _holds_lanes(array) else None


@intrinsic
def load_like(typing: Any, array: Any, index: Any, like: Any) -> Any:
    """A tuple of lanes, of the same type as `like`, that starts at `array[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = _address(context, builder, signature, values)
        fields = [builder.load(cgutils.gep(builder, start, i), align=8) for i in range(len(like))]
        return context.make_tuple(builder, like, fields)

    return (like(array, index, like), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write lanes, or a tuple of them, from `array[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = _address(context, builder, signature, values)
        several = isinstance(value, types.BaseTuple)
        fields = zip(cgutils.unpack_tuple(builder, values[2]), value, strict=True) if several else [(values[2], value)]
        for i, (field, kind) in enumerate(fields):
            builder.store(_widen(context, builder, field, kind), cgutils.gep(builder, start, i), align=8)
        return context.get_dummy_value()

    return (types.none(array, index, value), generate) if _holds_lanes(array) else None
