"""Load lanes from arrays of doubles, and store them back.

An index is a tuple, or one number, and any axes that it leaves out are 0. One of its parts may be a bundle of indices,
which is a tuple of BUNDLE numbers. The index then stands for that many places, whose blocks are taken side by side.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from wflo_mdao.physics.simd.lanes import WIDTH, LanesType, pick, widen
from wflo_mdao.plant.checks.values import Floats

BUNDLE = 2  # blocks; 4 wastes as much at the end of a list as it gains

Bundle: TypeAlias = Any

_CACHE_LINE = 64  # bytes
_BLOCK, _BUNDLE = LanesType(WIDTH), LanesType(BUNDLE * WIDTH)
# For each value of a byte, the places of its set bits, followed by the places of the others.
_SET_BITS = bytearray(place for byte in range(256) for place in sorted(range(8), key=lambda bit: ~byte >> bit & 1))


def aligned_zeros(shape: int | tuple[int, ...]) -> Floats:
    """Return a work array of zeros that starts on one of the processor's cache lines.

    In an array from NumPy, half of the blocks could straddle two cache lines, which is slower.
    """
    size = int(np.prod(shape))
    room = np.zeros(size + _CACHE_LINE // 8)
    first = -room.ctypes.data % _CACHE_LINE // 8
    return room[first : first + size].reshape(shape)


def _parts(index: Any) -> list[Any]:
    """Return the numba types of the members of a tuple, or a list of the one type if it is no tuple."""
    return list(index) if isinstance(index, types.BaseTuple) else [index]


def _lanes_at(index: Any) -> LanesType:
    """Return the type of the lanes that an index stands for: a block, or a bundle."""
    return LanesType(WIDTH * max(len(_parts(part)) for part in _parts(index)))


def _unpacked(builder: Any, value: Any, kind: Any) -> list[tuple[Any, Any]]:
    """Return the value and the type of each member of a tuple, or of the one value if it is no tuple."""
    values = cgutils.unpack_tuple(builder, value) if isinstance(kind, types.BaseTuple) else [value]
    return list(zip(values, _parts(kind), strict=True))


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Emit the address of each place that an intrinsic's second argument (an index) means in its first (an array)."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    parts = [_unpacked(builder, *part) for part in _unpacked(builder, values[1], index_type)]
    addresses = []
    for place in range(max(map(len, parts))):
        index = [context.cast(builder, *part[place % len(part)], types.intp) for part in parts]
        index += [context.get_constant(types.intp, 0)] * (array_type.ndim - len(index))
        addresses.append(cgutils.get_item_pointer(context, builder, array_type, array, index))
    return addresses


def _field(builder: Any, address: Any, field: int) -> Any:
    """Emit the address of the block that lies `field` blocks after `address`."""
    return cgutils.gep(builder, builder.bitcast(address, _BLOCK.llvm.as_pointer()), field)


def _joined(builder: Any, vectors: list[Any]) -> Any:
    """Emit one vector that holds these vectors side by side."""
    while len(vectors) > 1:
        places = range(2 * vectors[0].type.count)
        vectors = [pick(builder, *pair, places) for pair in zip(vectors[::2], vectors[1::2], strict=True)]
    return vectors[0]


def _loaded(builder: Any, addresses: list[Any], field: int) -> Any:
    """Emit a load of one field's block at each address, joined into one vector."""
    return _joined(builder, [builder.load(_field(builder, address, field), align=8) for address in addresses])


def _blocks(builder: Any, lanes: Any) -> list[Any]:
    """Emit the separate blocks of a bundle."""
    return [pick(builder, lanes, lanes, range(first, first + WIDTH)) for first in range(0, lanes.type.count, WIDTH)]


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return the WIDTH numbers that start at `array[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _loaded(builder, _addresses(context, builder, signature, values), 0)

    return (_lanes_at(index)(array, index), generate) if _holds_lanes(array) else None


@intrinsic
def load_spread(typing: Any, array: Any, index: Any) -> Any:
    """Return the one number `array[index]`, in every lane of its block."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = map(builder.load, _addresses(context, builder, signature, values))
        return _joined(builder, [widen(context, builder, number, types.float64, WIDTH) for number in numbers])

    return (_lanes_at(index)(array, index), generate) if _holds_lanes(array) else None


@intrinsic
def load_like(typing: Any, array: Any, index: Any, like: Any) -> Any:
    """Return a tuple of consecutive blocks from `array[index]` on, with as many members as the tuple `like`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, signature, values)
        fields = [_loaded(builder, addresses, field) for field in range(len(like))]
        return context.make_tuple(builder, signature.return_type, fields)

    return (types.UniTuple(_lanes_at(index), len(like))(array, index, like), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write lanes, or a tuple of them, from `array[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, signature, values)
        for field, (lanes, kind) in enumerate(_unpacked(builder, values[2], value)):
            blocks = _blocks(builder, widen(context, builder, lanes, kind, WIDTH * len(addresses)))
            for block, address in zip(blocks, addresses, strict=True):
                builder.store(block, _field(builder, address, field), align=8)
        return context.get_dummy_value()

    fits = all(getattr(kind, "width", 0) <= _lanes_at(index).width for kind in _parts(value))
    return (types.none(array, index, value), generate) if fits and _holds_lanes(array) else None


@intrinsic
def load_bundle(typing: Any, array: Any, index: Any) -> Any:
    """Return the bundle whose blocks follow each other from `array[index]` on, in a single load."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (address,) = _addresses(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _BUNDLE.llvm.as_pointer()), align=8)

    return (_BUNDLE(array, index), generate) if _holds_lanes(array) else None


@intrinsic
def store_bundle(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a bundle where `load_bundle` reads it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (address,) = _addresses(context, builder, signature, values)
        lanes = widen(context, builder, values[2], value, _BUNDLE.width)
        builder.store(lanes, builder.bitcast(address, _BUNDLE.llvm.as_pointer()), align=8)
        return context.get_dummy_value()

    return (types.none(array, index, value), generate) if _holds_lanes(array) else None


@intrinsic
def add_to(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Add lanes to the numbers that start at `array[index]`.

    The blocks of a bundle are added one after the other, so their places may coincide. If the index is a single place,
    all the blocks are added there.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses, blocks = _addresses(context, builder, signature, values), _blocks(builder, values[2])
        while len(blocks) > len(addresses):
            blocks = [builder.fadd(*pair) for pair in zip(blocks[::2], blocks[1::2], strict=True)]
        for block, address in zip(blocks, addresses, strict=True):
            total = builder.fadd(_loaded(builder, [address], 0), block, flags=("contract",))
            builder.store(total, _field(builder, address, 0), align=8)
        return context.get_dummy_value()

    return (types.none(array, index, lanes), generate) if _holds_lanes(array) else None


@intrinsic
def bundle_from(typing: Any, first: Any, step: Any) -> Any:
    """Return the bundle of indices `first`, `first + step`, and so on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = [builder.add(values[0], builder.mul(values[1], values[1].type(place))) for place in range(BUNDLE)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.int64, BUNDLE)(types.int64, types.int64), generate


@intrinsic
def look_up(typing: Any, array: Any, index: Any) -> Any:
    """Return the bundle of indices that an array of indices holds at the places that `index` stands for."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = [builder.load(address) for address in _addresses(context, builder, signature, values)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(array.dtype, _lanes_at(index).width // WIDTH)(array, index), generate


@intrinsic
def append_set_bits(typing: Any, array: Any, count: Any, byte: Any, base: Any) -> Any:
    """Write `base` plus the place of each set bit of `byte` from `array[count]` on, and return the new count.

    There is no branch to mispredict, because eight numbers are always written. The array needs room for them.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, count, byte, base = values
        narrow, wide = ir.VectorType(ir.IntType(8), 8), ir.VectorType(base.type, 8)
        table = context.insert_unique_const(builder.module, "set_bits", cgutils.make_bytearray(_SET_BITS))
        places = builder.load(builder.gep(builder.bitcast(table, narrow.as_pointer()), [byte]), align=1)
        bases = builder.insert_element(wide(ir.Undefined), base, ir.IntType(32)(0))
        numbers = builder.add(builder.zext(places, wide), pick(builder, bases, bases, [0] * 8))
        (address,) = _addresses(context, builder, signature, values)
        builder.store(numbers, builder.bitcast(address, wide.as_pointer()), align=8)
        return builder.add(count, builder.ctpop(byte))

    return (types.int64(array, *[types.int64] * 3), generate) if array.dtype == types.int64 else None


@intrinsic
def assume(typing: Any, truth: Any) -> Any:
    """Promise the compiler that something is true, such as the length of an axis. Nothing checks the promise."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.assume(values[0])
        return context.get_dummy_value()

    return types.none(types.boolean), generate
