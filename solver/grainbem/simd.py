"""Vectors of float32 lanes inside kernels.

The compiler does not vectorise short loops over a table's components by itself. These few
operations say so outright; LLVM maps any width onto the registers that the processor has.
Vectors add to and multiply one another and plain numbers. They exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model

inlined: Callable[[Callable[..., Any]], Any] = numba.njit(
    forceinline=True,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
    _nrt=False,
    error_model="numpy",
    fastmath={"contract", "arcp", "nsz"},
)
"""Decorator for a piece of a kernel. It may return vectors; it cannot allocate or be called from Python."""


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        self.held = 1 << (width - 1).bit_length()  # LLVM takes other widths apart at every branch
        super().__init__(f"float32x{width}")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.FloatType(), lanes.held))


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, values: Any, lanes: Lanes) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(
        builder.gep(data, [values[1]]), ir.VectorType(ir.FloatType(), lanes.width).as_pointer()
    )


def _resized(builder: Any, vector: Any, width: int) -> Any:
    """Cut short, or padded with zeros."""
    picks = [min(lane, vector.type.count) for lane in range(width)]
    return builder.shuffle_vector(vector, vector.type(None), ir.VectorType(cgutils.int32_t, width)(picks))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    if kind == lanes:
        return value
    empty = ir.Constant(context.get_value_type(lanes), None)
    first = builder.insert_element(
        empty, context.cast(builder, value, kind, types.float32), cgutils.int32_t(0)
    )
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(cgutils.int32_t, lanes.held), None))


@intrinsic(prefer_literal=True)
def zeros(_: Any, width: Any) -> Any:
    """A vector of ``width`` zeros. The width must be a constant."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    lanes = Lanes(width.literal_value)
    return lanes(width), lambda context, *_: ir.Constant(context.get_value_type(lanes), None)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """``array.flat[index : index + width]``, unchecked."""
    if not (_is_flat(array) and isinstance(width, types.IntegerLiteral)):
        return None
    lanes = Lanes(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_address(context, builder, signature, values, lanes), align=4)
        return _resized(builder, loaded, lanes.held)

    return lanes(array, types.intp, width), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """``array.flat[index : index + width] = vector``, unchecked."""
    if not (_is_flat(array) and isinstance(vector, Lanes)):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(
            _resized(builder, values[2], vector.width),
            _address(context, builder, signature, values, vector),
            align=4,
        )

    return types.void(array, types.intp, vector), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        single = ir.FloatType()
        lanes = _resized(builder, values[0], vector.width)
        kind = ir.FunctionType(single, [single, lanes.type])
        reduce = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.vector.reduce.fadd.v{vector.width}f32"
        )
        return builder.call(reduce, [single(0), lanes], fastmath=("reassoc", "nsz"))

    return types.float32(vector), generate


def _define(operations: tuple[Any, ...], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pair = [
                _spread(context, builder, *item, lanes) for item in zip(values, signature.args, strict=True)
            ]
            return getattr(builder, instruction)(*pair, flags=("contract",))

        return lanes(left, right), generate

    def choose(left: Any, right: Any) -> Any:
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: apply(left, right)
        return None

    for operation in operations:
        overload(operation, jit_options={"forceinline": True}, strict=False)(choose)


_define((operator.add, operator.iadd), "fadd")
_define((operator.mul,), "fmul")
