"""Short vectors as a Numba type.

A `Vector` is an LLVM vector, which LLVM maps to whatever registers the processor has. Unlike a
Numba scalar it never widens: a scalar operand is converted to the vector's type. All arithmetic
is integer or IEEE, never reordered and fused only by `fma`, so every processor gives the same bits.

Comparisons give vectors of booleans. Indices count elements from the start of a C-contiguous
array, whatever its shape, and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from dkp.kernel.jit import inline
from dkp.kernel.types import Vec

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
# Without AVX-512 there are 16 short registers, so the busiest loops take half as much at a time.
_HAS_AVX512 = "+avx512f" in _FEATURES

WIDTH = 16  # coordinates in a tile, and in most vectors
PART = WIDTH if _HAS_AVX512 else WIDTH // 2  # of a tile, for the busiest loops
LANES = 64 if _HAS_AVX512 else 32  # candidates that the repair handles at once

_I32 = ir.IntType(32)
_Result = TypeVar("_Result")


class Vector(types.Type):  # type: ignore[misc]
    """The Numba type of `count` numbers of one `dtype`."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype = dtype
        self.count = count
        super().__init__(f"Vector({dtype}, {count})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


register_model(Vector)(_VectorModel)


def _returning(_: type[_Result]) -> Callable[[Callable[..., Any]], Callable[..., _Result]]:
    """Return a decorator that makes a Numba intrinsic, whose result mypy takes to be of this type.

    The decorated function gets the types of the arguments. It returns a signature, and a function
    `generate` that writes the LLVM instructions.
    """
    return intrinsic(prefer_literal=True)


_operation = _returning(Vec)  # type: ignore[type-abstract]


def _as_vector(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """Return `value`, whose type is `given`, as a `vector`. A scalar fills every element."""
    if isinstance(given, Vector):
        if given != vector:
            raise TypeError(f"cannot mix {given} and {vector}")
        return value
    empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
    scalar = context.cast(builder, value, given, vector.dtype)
    first = builder.insert_element(empty, scalar, _I32(0))
    zeros = ir.VectorType(_I32, vector.count)(None)
    return builder.shuffle_vector(first, empty, zeros)


def _call(builder: Any, name: str, result: Any, args: Any) -> Any:
    """Call the LLVM function of this name, whose result has the type `result`."""
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _pointer(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    """Return a pointer to the vector in the array `args[0]` at the index `args[1]`."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    pointee = context.get_value_type(vector)
    return builder.bitcast(builder.gep(array.data, [index]), pointee.as_pointer())


def _loader(count: int) -> Callable[..., Vec]:
    """Return `load(array, index)`, which reads `count` elements as a vector."""

    def load(_: Any, array: Any, index: Any) -> Any:
        vector = Vector(array.dtype, count)

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_pointer(context, builder, signature, args, vector), align=1)

        return vector(array, index), generate

    return _operation(load)


load = _loader(WIDTH)
load_part = _loader(PART)
load_lanes = _loader(LANES)


@_returning(type(None))
def store(_: Any, array: Any, index: Any, vector: Vector) -> Any:
    """Write `vector` at `index`."""
    if vector.dtype != array.dtype:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, signature, args, vector), align=1)

    return types.none(array, index, vector), generate


def _filler(count: int) -> Callable[..., Vec]:
    """Return `fill(scalar)`, which makes a vector of `count` copies."""

    def fill(_: Any, scalar: Any) -> Any:
        vector = Vector(types.unliteral(scalar), count)

        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return _as_vector(context, builder, args[0], scalar, vector)

        return vector(scalar), generate

    return _operation(fill)


fill = _filler(WIDTH)
fill_part = _filler(PART)
fill_lanes = _filler(LANES)


def _ramper(count: int) -> Callable[..., Vec]:
    """Return `ramp()`, which makes a vector of the first `count` whole numbers."""

    def ramp(_: Any) -> Any:
        """Return 0, 1, 2 and so on as uint32."""
        vector = Vector(types.uint32, count)
        return vector(), lambda *_: ir.VectorType(_I32, count)(list(range(count)))

    return _operation(ramp)


ramp = _ramper(WIDTH)
ramp_part = _ramper(PART)


@_operation
def where(_: Any, condition: Vector, yes: Any, no: Any) -> Any:
    """Choose element by element. At least one of `yes` and `no` is a vector."""
    vector = yes if isinstance(yes, Vector) else no

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(
            args[0],
            _as_vector(context, builder, args[1], yes, vector),
            _as_vector(context, builder, args[2], no, vector),
        )

    return vector(condition, yes, no), generate


@_operation
def fma(_: Any, a: Vector, b: Any, c: Any) -> Any:
    """Return a * b + c in float32 with one rounding, emulated where the processor lacks it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        terms = [
            _as_vector(context, builder, value, given, a)
            for value, given in zip(args, signature.args, strict=True)
        ]
        return _call(builder, f"llvm.fma.v{a.count}f32", terms[0].type, terms)

    return a(a, b, c), generate


def _conversion(instruction: str, dtype: Any) -> Callable[..., Vec]:
    """Return a function that converts each element to `dtype` by an LLVM instruction."""

    def convert(_: Any, source: Vector) -> Any:
        vector = Vector(dtype, source.count)

        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return getattr(builder, instruction)(args[0], context.get_value_type(vector))

        return vector(source), generate

    return _operation(convert)


to_float = _conversion("sitofp", types.float32)  # below 2**31; only AVX-512 converts unsigned
_unsigned_to_float = _conversion("uitofp", types.float32)
to_whole = _conversion("fptosi", types.uint32)  # towards 0; above -1 and below 2**31
widen = _conversion("zext", types.uint64)
narrow = _conversion("trunc", types.uint32)
float_bits = _conversion("bitcast", types.uint32)
bits_float = _conversion("bitcast", types.float32)


@inline
def word_to_float(word: Vec) -> Vec:
    """Convert any uint32, with one rounding."""
    if _HAS_AVX512:
        return _unsigned_to_float(word)
    return fma(to_float(word >> 16), 65536.0, to_float(word & 0xFFFF))


@inline
def halves_to_floats(word: Vec) -> tuple[Vec, Vec]:
    """Return `word_to_float` of a word, and of the word with its halves swapped."""
    if _HAS_AVX512:
        return _unsigned_to_float(word), _unsigned_to_float(word << 16 | word >> 16)
    high, low = to_float(word >> 16), to_float(word & 0xFFFF)
    return fma(high, 65536.0, low), fma(low, 65536.0, high)


@_returning(np.uint64)
def pack(_: Any, flags: Vector) -> Any:
    """Return a vector of booleans as the low bits of a uint64."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(flags.count)), ir.IntType(64))

    return types.uint64(flags), generate


@_operation
def unpack_lanes(_: Any, word: Any) -> Any:
    """Return the low bits of a uint64 as a vector of booleans."""
    vector = Vector(types.boolean, LANES)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        bits = context.cast(builder, args[0], word, types.Integer(f"uint{LANES}"))
        if _HAS_AVX512:
            return builder.bitcast(bits, context.get_value_type(vector))
        # On NEON, that cast would be done lane by lane.
        spread = _as_vector(context, builder, bits, types.uint32, Vector(types.uint32, LANES))
        ones = spread.type([1 << lane for lane in range(LANES)])
        return builder.icmp_unsigned("==", builder.and_(spread, ones), ones)

    return vector(word), generate


def _reduction(operation: str) -> Callable[..., int]:
    """Return a function that combines a vector's integers into one by an LLVM operation."""

    def reduce(_: Any, vector: Vector) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            name = f"llvm.vector.reduce.{operation}.v{vector.count}i{vector.dtype.bitwidth}"
            return _call(builder, name, args[0].type.element, args)

        return vector.dtype(vector), generate

    return _returning(int)(reduce)


largest = _reduction("smax")  # of signed integers
united = _reduction("or")  # the bits that any element has


@_operation
def running_total(_: Any, vector: Vector) -> Any:
    """Return the sum of each integer and those before it."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        total = args[0]
        count = vector.count
        for step in range(count.bit_length() - 1):
            shift = 1 << step
            places = ir.VectorType(_I32, count)(list(range(count - shift, 2 * count - shift)))
            total = builder.add(total, builder.shuffle_vector(total.type(None), total, places))
        return total

    return vector(vector), generate


@_returning(int)
def count_ones(_: Any, word: Any) -> Any:
    """Return the number of set bits in a uint64."""
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


@_returning(int)
def lowest_one(_: Any, word: Any) -> Any:
    """Return the place of the lowest set bit in a uint64 that has one."""
    nonzero = ir.IntType(1)(1)
    return types.int64(types.uint64), lambda _, builder, __, args: builder.cttz(args[0], nonzero)


@_operation
def gather(_: Any, array: Any, indices: Any, start: Any) -> Any:
    """Return the elements at the uint32 `indices` from `start` on.

    Reading the indices from memory is quicker than taking them from a vector, or a hardware gather.
    """
    vector = Vector(array.dtype, WIDTH)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        places = builder.gep(context.make_array(indices)(context, builder, args[1]).data, [args[2]])
        result = ir.Constant(context.get_value_type(vector), ir.Undefined)
        for lane in map(_I32, range(WIDTH)):
            index = builder.zext(builder.load(builder.gep(places, [lane])), ir.IntType(64))
            result = builder.insert_element(result, builder.load(builder.gep(data, [index])), lane)
        return result

    return vector(array, indices, types.intp), generate


def _define(function: Any, for_integers: str | None, for_floats: str | None) -> None:
    """Give vectors a binary operator, such as `operator.add`.

    `for_integers` and `for_floats` are each the name of an LLVM instruction, the sign of a
    comparison, or None if such vectors do not have the operator.
    """
    compares = for_integers in ("<", "<=", ">", ">=", "==", "!=")

    def operands(left: Any, right: Any) -> tuple[Any, str | None]:
        """Return the operands' vector type, and the instruction for it."""
        vector = left if isinstance(left, Vector) else right
        if not isinstance(vector, Vector):
            return None, None
        if isinstance(vector.dtype, types.Float):
            return vector, for_floats
        return vector, for_integers

    def result(left: Any, right: Any) -> Vector | None:
        vector, name = operands(left, right)
        if name is None:
            return None
        return Vector(types.boolean, vector.count) if compares else vector

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, name = operands(*signature.args)
        a, b = (
            _as_vector(context, builder, value, given, vector)
            for value, given in zip(args, signature.args, strict=True)
        )
        if not compares:
            return getattr(builder, str(name))(a, b)
        if isinstance(vector.dtype, types.Float):
            return builder.fcmp_ordered(name, a, b)
        if vector.dtype.signed:
            return builder.icmp_signed(name, a, b)
        return builder.icmp_unsigned(name, a, b)

    type_callable(function)(lambda _: result)
    for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *kinds)(generate)


for _function, _for_integers, _for_floats in (
    (operator.add, "add", "fadd"),
    (operator.sub, "sub", "fsub"),
    (operator.mul, "mul", "fmul"),
    (operator.truediv, None, "fdiv"),
    (operator.and_, "and_", None),
    (operator.or_, "or_", None),
    (operator.xor, "xor", None),
    (operator.lshift, "shl", None),
    (operator.rshift, "lshr", None),
    (operator.lt, "<", "<"),
    (operator.le, "<=", "<="),
    (operator.gt, ">", ">"),
    (operator.ge, ">=", ">="),
    (operator.eq, "==", "=="),
    (operator.ne, "!=", "!="),
):
    _define(_function, _for_integers, _for_floats)
