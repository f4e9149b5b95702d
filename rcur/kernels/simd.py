"""A vector of 24 floats for Numba, so that vector code does not rest on the optimiser's mood.

LLVM splits it over the registers that the processor has: three with AVX2, six with NEON.
Loads and stores address a contiguous float32 array by flat position, with no bounds check.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 24
LANES = 8
_PARTS = WIDTH // LANES
_PART = ir.VectorType(ir.FloatType(), LANES)
_WHOLE = ir.ArrayType(_PART, _PARTS)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="rcur_float32x24")


_vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WHOLE)


def _split(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_value(vector, k) for k in range(_PARTS)]


def address(context: Any, builder: Any, array_type: Any, array: Any, at: Any) -> Any:
    """Emit a pointer to LANES floats from ``array.flat[at]``."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _PART.as_pointer())


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    first = address(context, builder, signature.args[0], args[0], args[1])
    return [builder.gep(first, [ir.IntType(32)(k)]) for k in range(_PARTS)]


def _repeat(builder: Any, value: Any) -> Any:
    lane = ir.IntType(32)
    part = builder.insert_element(_PART(ir.Undefined), value, lane(0))
    part = builder.shuffle_vector(part, part, ir.VectorType(lane, LANES)([0] * LANES))
    return cgutils.pack_array(builder, [part] * _PARTS)


def call_llvm(builder: Any, name: str, *parts: Any) -> Any:
    """Emit a call of LLVM's lane-by-lane operation ``name``."""
    kind = ir.FunctionType(_PART, [_PART] * len(parts))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, parts, fastmath=("nnan", "nsz"))


def _lanewise(operation: Any, arity: int) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = zip(*(_split(builder, vector) for vector in args), strict=True)
        return cgutils.pack_array(builder, [operation(builder, *parts) for parts in operands])

    return _vector(*[_vector] * arity), generate


@intrinsic
def load(typing: Any, array: Any, at: Any) -> Any:
    """``array.flat[at : at + WIDTH]``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, signature, args)
        return cgutils.pack_array(builder, [builder.load(place, align=4) for place in places])

    return _vector(array, types.intp), generate


@intrinsic
def load_narrowed(typing: Any, array: Any, at: Any) -> Any:
    """``load`` from a float64 array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = address(context, builder, signature.args[0], args[0], args[1])
        first = builder.bitcast(first, ir.VectorType(ir.DoubleType(), LANES).as_pointer())
        wide = [
            builder.load(builder.gep(first, [ir.IntType(32)(k)]), align=8) for k in range(_PARTS)
        ]
        return cgutils.pack_array(builder, [builder.fptrunc(part, _PART) for part in wide])

    return _vector(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, at: Any, vector: Any) -> Any:
    """``array.flat[at : at + WIDTH] = vector``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, signature, args)
        for part, place in zip(_split(builder, args[2]), places, strict=True):
            builder.store(part, place, align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _vector), generate


@intrinsic
def broadcast(typing: Any, array: Any, at: Any) -> Any:
    """``array.flat[at]`` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        return _repeat(builder, builder.load(builder.gep(data, [args[1]])))

    return _vector(array, types.intp), generate


@intrinsic
def constant(typing: Any, value: Any) -> Any:
    """``value`` in every lane."""
    return _vector(types.float32), lambda context, builder, _, args: _repeat(builder, args[0])


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, fused where the processor can."""
    return _lanewise(lambda builder, *parts: call_llvm(builder, "fmuladd", *parts), 3)


@intrinsic
def multiply(typing: Any, a: Any, b: Any) -> Any:
    """Lane by lane ``a * b``."""
    return _lanewise(lambda builder, *parts: builder.fmul(*parts), 2)


@intrinsic
def inverse_root(typing: Any, a: Any) -> Any:
    """Lane by lane ``1 / sqrt(a)``."""
    ones = _PART([1.0] * LANES)
    return _lanewise(lambda builder, part: builder.fdiv(ones, call_llvm(builder, "sqrt", part)), 1)


@intrinsic
def absolute(typing: Any, a: Any) -> Any:
    """Lane by lane ``abs(a)``."""
    return _lanewise(lambda builder, part: call_llvm(builder, "fabs", part), 1)


@intrinsic
def lesser(typing: Any, a: Any, b: Any) -> Any:
    """Lane by lane ``min(a, b)``, for numbers that are not NaN."""
    return _lanewise(lambda builder, *parts: call_llvm(builder, "minnum", *parts), 2)


@intrinsic
def greater(typing: Any, a: Any, b: Any) -> Any:
    """Lane by lane ``max(a, b)``, for numbers that are not NaN."""
    return _lanewise(lambda builder, *parts: call_llvm(builder, "maxnum", *parts), 2)
