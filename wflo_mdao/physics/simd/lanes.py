"""Lanes: four doubles that kernels treat as one number, lowered to LLVM vectors.

Arithmetic and comparisons work on lanes and on a mix of lanes and scalars. LLVM maps them to whatever
SIMD the processor has. Explicit lanes vectorise the short loops of a wake solver, which numba's own
vectoriser gives up on or burdens with checks.

A wake is one long chain of dependent steps, too long for the processor to overlap with the next. So the inner loops
work on bundles: several blocks of lanes side by side, from `lane_memory.py`. A single block that meets a bundle
is repeated, so the same code serves both.
"""

import hashlib
import operator
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_FUSE = ("contract",)


class _VectorType(types.Type):
    """The numba type of an LLVM vector of `width` elements."""

    element: Any

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"wflo{type(self).__name__}{width}")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(self.element, self.width)

    def unify(self, context: Any, other: Any) -> Any:
        return type(self)(max(self.width, other.width)) if type(other) is type(self) else None


class LanesType(_VectorType):
    """The numba type of a block or a bundle of doubles."""

    element = ir.DoubleType()


class _MaskType(_VectorType):
    """The numba type of a comparison of lanes, which holds true or false for each lane."""

    element = ir.IntType(1)


def padded(count: int) -> int:
    """Return `count` rounded up to whole blocks, that is, to a multiple of WIDTH."""
    return -(-count // WIDTH) * WIDTH


def pick(builder: Any, first: Any, second: Any, places: Any) -> Any:
    """Emit the vector of the elements at `places` in two vectors, counted on from the first through the second."""
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(places))(list(places)))


def widen(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Any:
    """Emit a vector of `width` lanes that repeats a scalar or a narrower vector."""
    if not isinstance(kind, _VectorType):
        scalar, kind = context.cast(builder, value, kind, types.float64), LanesType(1)
        value = builder.insert_element(kind.llvm(ir.Undefined), scalar, ir.IntType(32)(0))
    return value if kind.width == width else pick(builder, value, value, [i % kind.width for i in range(width)])


for _type in (LanesType, _MaskType):
    register_model(_type)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))
    lower_cast(_type, _type)(lambda context, builder, old, new, value: widen(context, builder, value, old, new.width))


def _widest(*kinds: Any) -> int:
    """Return the width of the widest vector among these numba types, or WIDTH if all are scalars."""
    return max((kind.width for kind in kinds if isinstance(kind, _VectorType)), default=WIDTH)


def _on_lanes(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Return a numba code generator that hands `emit` its arguments as vectors of one width."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments, width = zip(values, signature.args, strict=True), _widest(*signature.args)
        return emit(builder, *(widen(context, builder, value, kind, width) for value, kind in arguments))

    return generate


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    """Return the signature and code generator of an intrinsic whose result is as wide as its widest argument."""
    return LanesType(_widest(*kinds))(*kinds), _on_lanes(emit)


def _llvm(name: str) -> Callable[..., Any]:
    """Return a function that emits a call to LLVM's vector function of this name, such as `sqrt`."""

    def emit(builder: Any, value: Any) -> Any:
        kind, full_name = ir.FunctionType(value.type, [value.type]), f"llvm.{name}.v{value.type.count}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [value])

    return emit


def _define(function: Any, operand: type, result: type, emit: Callable[..., Any], arity: int = 2) -> None:
    """Teach numba an operator on vectors of the type `operand`, and on a mix of those with scalars."""

    def unary(value: Any) -> Any:
        return value if isinstance(value, operand) else None

    def binary(left: Any, right: Any) -> Any:
        fits = all(isinstance(kind, operand | types.Float | types.Integer) for kind in (left, right))
        return result(_widest(left, right)) if fits and operand in (type(left), type(right)) else None

    type_callable(function)(lambda context: unary if arity == 1 else binary)
    for kinds in [(operand,)] if arity == 1 else [(operand, operand), (operand, types.Number), (types.Number, operand)]:
        lower_builtin(function, *kinds)(_on_lanes(emit))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in (getattr(operator, _name), getattr(operator, "i" + _name)):
        _define(_function, LanesType, LanesType, lambda b, x, y, name=_instruction: getattr(b, name)(x, y, flags=_FUSE))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), LanesType, _MaskType, lambda b, x, y, sign=_symbol: b.fcmp_ordered(sign, x, y))
_define(operator.neg, LanesType, LanesType, lambda b, x: b.fneg(x), arity=1)
_define(abs, LanesType, LanesType, _llvm("fabs"), arity=1)
_define(operator.and_, _MaskType, _MaskType, lambda b, x, y: b.and_(x, y))


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """Return a block with the scalar `value` in every lane."""
    return _lanewise(lambda builder, lanes: lanes, value)


@intrinsic
def spread_like(typing: Any, value: Any, like: Any) -> Any:
    """Return the scalar `value` in every lane of a block or bundle that is as wide as `like`."""
    return _lanewise(lambda builder, lanes, _: lanes, value, like)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _lanewise(_llvm("sqrt"), value)


@intrinsic
def floor(typing: Any, value: Any) -> Any:
    return _lanewise(_llvm("floor"), value)


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Return `chosen` in the lanes where `mask` is true, and `other` in the rest."""
    return _lanewise(lambda builder, *values: builder.select(*values), mask, chosen, other)


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    """Return the smaller of two values in each lane. Either may be a scalar."""
    return _lanewise(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y), left, right)


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    """Return the larger of two values in each lane. Either may be a scalar."""
    return _lanewise(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y), left, right)


@intrinsic
def lane_bits(typing: Any, mask: Any) -> Any:
    """An integer whose bit i is set where lane i is true."""

    def emit(builder: Any, bits: Any) -> Any:
        return builder.zext(builder.bitcast(bits, ir.IntType(mask.width)), ir.IntType(64))

    return types.int64(mask), _on_lanes(emit)


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """Return the place of the lowest bit that is set in an integer."""
    return bits(bits), lambda context, builder, signature, values: builder.cttz(values[0], cgutils.true_bit)


@intrinsic
def small_integers(typing: Any, block: Any) -> Any:
    """Return the whole part of each lane as a tuple of integers. The lanes must lie from 0 up to 2 ** 15."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = builder.fptosi(values[0], ir.VectorType(ir.IntType(32), WIDTH))
        word = builder.bitcast(builder.trunc(whole, ir.VectorType(ir.IntType(16), WIDTH)), ir.IntType(64))
        shifts = range(0, 64, 16) if sys.byteorder == "little" else range(48, -1, -16)
        members = [builder.and_(builder.lshr(word, word.type(shift)), word.type(0xFFFF)) for shift in shifts]
        return context.make_tuple(builder, signature.return_type, members)

    return types.UniTuple(types.uint64, WIDTH)(block), generate


@intrinsic
def lane_count(typing: Any, lanes: Any) -> Any:
    return types.int64(lanes), lambda context, *_: context.get_constant(types.int64, lanes.width)


@intrinsic
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    """Return the number in one lane."""
    return types.float64(lanes, index), lambda context, builder, signature, values: builder.extract_element(*values)


@intrinsic
def with_lane(typing: Any, lanes: Any, index: Any, value: Any) -> Any:
    """A copy of `lanes` with one lane replaced."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return lanes(lanes, index, types.float64), generate


@intrinsic
def transposed(typing: Any, blocks: Any) -> Any:
    """Return a tuple of four blocks with lanes and blocks exchanged: lane i of block j becomes lane j of block i."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, c, d = cgutils.unpack_tuple(builder, values[0])
        mixed = [[pick(builder, one, two, (i, i + 4, i + 2, i + 6)) for one, two in ((a, b), (c, d))] for i in (0, 1)]
        rows = [pick(builder, one, two, (i, i + 1, i + 4, i + 5)) for i in (0, 2) for one, two in mixed]
        return context.make_tuple(builder, blocks, rows)

    return blocks(blocks), generate


@intrinsic
def lanes_spread(typing: Any, lanes: Any) -> Any:
    """Return a tuple of WIDTH blocks or bundles. In the one numbered i, each block has its own lane i in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starts = [place - place % WIDTH for place in range(lanes.width)]
        members = [pick(builder, values[0], values[0], [start + i for start in starts]) for i in range(WIDTH)]
        return context.make_tuple(builder, signature.return_type, members)

    return types.UniTuple(lanes, WIDTH)(lanes), generate


def _bits(builder: Any, lanes: Any) -> Any:
    return builder.bitcast(lanes, ir.VectorType(ir.IntType(64), lanes.type.count))


@intrinsic
def shift_bits(typing: Any, lanes: Any, places: Any) -> Any:
    """The bit pattern of each lane, shifted left by a constant, or right if that is negative."""
    if not isinstance(places, types.IntegerLiteral):
        return None
    count = places.literal_value

    def emit(builder: Any, value: Any, _: Any) -> Any:
        shift, bits = builder.shl if count > 0 else builder.lshr, _bits(builder, value)
        return builder.bitcast(shift(bits, bits.type([abs(count)] * lanes.width)), value.type)

    return _lanewise(emit, lanes, places)


@intrinsic
def or_bits(typing: Any, left: Any, right: Any) -> Any:
    """Return the bitwise or of the two bit patterns in each lane."""
    return _lanewise(lambda b, x, y: b.bitcast(b.or_(_bits(b, x), _bits(b, y)), x.type), left, right)


def held(*numbers: float) -> Any:
    """Return a function that gives a kernel these numbers as a tuple, in a way that lets it hold them in registers.

    numba's code finds a plain constant anew at each use, with an instruction for its address and another to load it.
    """
    kind, table_type = types.UniTuple(types.float64, len(numbers)), ir.ArrayType(ir.DoubleType(), len(numbers))
    name = "held_" + hashlib.sha256(repr(numbers).encode()).hexdigest()[:16]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if (table := builder.module.globals.get(name)) is None:
            table = ir.GlobalVariable(builder.module, table_type, name)
            # LLVM may not look into a constant that the linker could replace.
            table.initializer, table.global_constant, table.linkage = table_type(numbers), True, "linkonce"
        members = [builder.load(cgutils.gep(builder, table, 0, place)) for place in range(len(numbers))]
        return context.make_tuple(builder, kind, members)

    return intrinsic(lambda typing: (kind(), generate))


@intrinsic
def polynomial(typing: Any, lanes: Any, coefficients: Any) -> Any:
    """Evaluate the polynomial with this tuple of rising coefficients, by Estrin's scheme, whose steps overlap."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        power, scalars = values[0], cgutils.unpack_tuple(builder, values[1])
        terms = [widen(context, builder, term, types.float64, lanes.width) for term in scalars]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            unpaired = terms[-1:] if len(terms) % 2 else []
            terms = [builder.fadd(low, builder.fmul(high, power, flags=_FUSE), flags=_FUSE) for low, high in pairs]
            terms += unpaired
            power = builder.fmul(power, power)
        return terms[0]

    return lanes(lanes, coefficients), generate
