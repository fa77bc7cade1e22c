"""Machine primitives that Numba lacks: eight-lane vectors, an atomic counter, a call by address.

LLVM lowers the vectors to whatever the processor has (AVX-512, AVX2, NEON or plain floats). Its
own vectoriser cannot do the job, because it does not keep a running argmax for each lane.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 8
TAG_BITS = 24  # A tag replaces a float's lowest bits, so one maximum finds both value and place.
_TAG_MASK = (1 << TAG_BITS) - 1

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_FLOATS, _INTS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(_INT64, WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_LANES = _Lanes()


def _primitive(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic of `emit(builder, *values)`. Arrays arrive as pointers to their data."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = []
            given = cgutils.unpack_tuple(builder, packed[0])
            for kind, value in zip(signature.args[0], given, strict=True):
                if isinstance(kind, types.Array):
                    value = context.make_array(kind)(context, builder, value).data
                elif isinstance(kind, types.Integer):
                    value = context.cast(builder, value, kind, types.int64)
                values.append(value)
            emitted = emit(builder, *values)
            return context.get_dummy_value() if result is types.none else emitted

        def declare(_context: Any, *kinds: Any) -> Any:
            return result(types.StarArgTuple.from_types(kinds)), generate

        declare.__name__ = emit.__name__
        return intrinsic(declare)

    return define


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT32, WIDTH), order))


def _splat(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    return _shuffle(builder, builder.insert_element(empty, value, _INT32(0)), [0] * WIDTH)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _address(builder: Any, array: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(array, [start]), _FLOATS.as_pointer())


splat = _primitive(_LANES)(_splat)
larger = _primitive(_LANES)(_larger)


@_primitive(_LANES)
def load(builder: Any, array: Any, start: Any) -> Any:
    """Eight floats from a flat position of a contiguous array."""
    return builder.load(_address(builder, array, start), align=8)


@_primitive(types.none)
def store(builder: Any, array: Any, start: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, array, start), align=8)


@_primitive(_LANES)
def gather(builder: Any, array: Any, places: Any, start: Any) -> Any:
    """`array[places[start:start + 8]]`, for unsigned 32-bit places."""
    vector = ir.Constant(_FLOATS, None)
    for lane in range(WIDTH):
        place = builder.load(builder.gep(places, [builder.add(start, _INT64(lane))]))
        value = builder.load(builder.gep(array, [builder.zext(place, _INT64)]))
        vector = builder.insert_element(vector, value, _INT32(lane))
    return vector


@_primitive(_LANES)
def plus(builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right, flags=("contract",))


@_primitive(_LANES)
def minus(builder: Any, left: Any, right: Any) -> Any:
    return builder.fsub(left, right, flags=("contract",))


@_primitive(_LANES)
def times(builder: Any, left: Any, right: Any) -> Any:
    return builder.fmul(left, right, flags=("contract",))


@_primitive(_LANES)
def tagged(builder: Any, vector: Any, first: Any) -> Any:
    """Tag the lanes with `first`, `first + 1` and so on. `first` is a multiple of eight."""
    tags = builder.or_(_splat(builder, first), ir.Constant(_INTS, list(range(WIDTH))))
    kept = builder.and_(builder.bitcast(vector, _INTS), ir.Constant(_INTS, [~_TAG_MASK] * WIDTH))
    return builder.bitcast(builder.or_(kept, tags), _FLOATS)


@_primitive(types.none)
def store_tags(builder: Any, places: Any, start: Any, vector: Any) -> None:
    tags = builder.and_(builder.bitcast(vector, _INTS), ir.Constant(_INTS, [_TAG_MASK] * WIDTH))
    narrow = builder.trunc(tags, ir.VectorType(_INT32, WIDTH))
    address = builder.bitcast(builder.gep(places, [start]), narrow.type.as_pointer())
    builder.store(narrow, address, align=4)


def _fold(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for distance in (4, 2, 1):
        partner = _shuffle(builder, vector, [lane ^ distance for lane in range(WIDTH)])
        vector = combine(vector, partner)
    return builder.extract_element(vector, _INT32(0))


@_primitive(types.float64)
def largest(builder: Any, vector: Any) -> Any:
    return _fold(builder, vector, lambda left, right: _larger(builder, left, right))


@_primitive(types.float64)
def lane_sum(builder: Any, vector: Any) -> Any:
    return _fold(builder, vector, builder.fadd)


@_primitive(types.int64)
def tag_of(builder: Any, value: Any) -> Any:
    return builder.and_(builder.bitcast(value, _INT64), _INT64(_TAG_MASK))


@_primitive(types.int64)
def bytes_to_line(builder: Any, array: Any) -> Any:
    """Where an array's first cache line begins. A vector across two lines loads at half speed."""
    return builder.and_(builder.neg(builder.ptrtoint(array, _INT64)), _INT64(63))


@_primitive(types.int64)
def count_up(builder: Any, counter: Any) -> Any:
    """Add one to `counter[0]` atomically, and return what it held."""
    return builder.atomic_rmw("add", counter, _INT64(1), "acq_rel")


@_primitive(types.int64)
def peek(builder: Any, counter: Any) -> Any:
    """Read `counter[0]` afresh: another thread writes it, so the load must not be hoisted."""
    return builder.load_atomic(counter, "acquire", 8)


@_primitive(_LANES)
def magnitude(builder: Any, vector: Any) -> Any:
    unsigned = builder.and_(builder.bitcast(vector, _INTS), ir.Constant(_INTS, [2**63 - 1] * WIDTH))
    return builder.bitcast(unsigned, _FLOATS)


@_primitive(types.int64)
def lanes_above(builder: Any, vector: Any, floor: Any) -> Any:
    """One bit for each lane that is at least `floor`."""
    above = builder.fcmp_ordered(">=", vector, _splat(builder, floor))
    return builder.zext(builder.bitcast(above, ir.IntType(WIDTH)), _INT64)


@_primitive(types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(1))


@_primitive(types.int64)
def bits_set(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@_primitive(types.none)
def copy_sixteen(builder: Any, source: Any, start: Any, target: Any, place: Any) -> None:
    """`target[place:place + 16] = source[start:start + 16]`, for 32-bit entries."""
    vector = builder.load(_address(builder, source, start), align=4)
    builder.store(vector, _address(builder, target, place), align=4)


@_primitive(types.int64)
def call(builder: Any, address: Any, *arguments: Any) -> Any:
    """Call the C function at an address, with integers and arrays. It returns an integer."""
    kind = ir.FunctionType(_INT64, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)
