"""A value for compiled code that holds one number for each of `LANES` batteries.

Numba's own vectoriser keeps such values in memory between steps, which is much slower. These stay in
vector registers, of whatever width the processor has. `+`, `-`, `*` and the functions here take lanes, plain floats
or a mix.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 8  # wider lanes no longer fit the registers
Lanes = Any  # in annotations: lanes or a float

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
# Kernels call these without their first parameter, which no type checker can follow.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def _widened(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _elementwise(emit: Callable[..., ir.Value], *operands: types.Type) -> Any:
    wide = _lanes in operands

    def generate(_context: Any, builder: ir.IRBuilder, _signature: Any, values: list[ir.Value]) -> ir.Value:
        return emit(builder, *(_widened(builder, value) if wide else value for value in values))

    taken = [_lanes if operand == _lanes else types.float64 for operand in operands]
    return (_lanes if wide else types.float64)(*taken), generate


@intrinsic
def low(_: Any, a: Any, b: Any) -> Any:
    """The lower of two values, or the second if either is NaN."""
    return _elementwise(lambda ll, x, y: ll.select(ll.fcmp_ordered("<", x, y), x, y), a, b)


@intrinsic
def high(_: Any, a: Any, b: Any) -> Any:
    """The higher of two values, or the second if either is NaN."""
    return _elementwise(lambda ll, x, y: ll.select(ll.fcmp_ordered(">", x, y), x, y), a, b)


@intrinsic
def if_above(_: Any, a: Any, b: Any, value: Any) -> Any:
    """`value` where `a > b`, and zero elsewhere."""
    return _elementwise(lambda ll, x, y, v: ll.select(ll.fcmp_ordered(">", x, y), v, v.type(None)), a, b, value)


@intrinsic
def if_at_least(_: Any, a: Any, b: Any, value: Any) -> Any:
    """`value` where `a >= b`, and zero elsewhere, as where either is NaN."""
    return _elementwise(lambda ll, x, y, v: ll.select(ll.fcmp_ordered(">=", x, y), v, v.type(None)), a, b, value)


def _call(name: str) -> Callable[..., ir.Value]:
    def emit(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
        kind = values[0].type
        full_name = f"llvm.{name}.{f'v{LANES}' if kind == _VECTOR else ''}f64"
        signature = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), values)

    return emit


@intrinsic
def root(_: Any, value: Any) -> Any:
    """The square root."""
    return _elementwise(_call("sqrt"), value)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """The absolute value."""
    return _elementwise(_call("fabs"), value)


@intrinsic
def times_plus(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, in one instruction where the processor has it."""
    return _elementwise(_call("fmuladd"), a, b, c)


@intrinsic
def any_above(_: Any, a: Any, b: Any) -> Any:
    """Whether `a > b` in any lane."""

    def generate(_context: Any, builder: ir.IRBuilder, _signature: Any, values: list[ir.Value]) -> ir.Value:
        above = builder.fcmp_ordered(">", *(_widened(builder, value) for value in values))
        return builder.icmp_unsigned("!=", builder.bitcast(above, ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(a, b), generate


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _lanes(types.float64), lambda _context, builder, _signature, values: _widened(builder, values[0])


@intrinsic
def first(_: Any, value: Any) -> Any:
    """The number in the first lane."""
    return types.float64(_lanes), lambda _context, builder, _signature, values: builder.extract_element(
        values[0], _INDEX(0)
    )


def _row_address(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [builder.mul(values[1], values[1].type(LANES))]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """One row of a contiguous float64 array with `LANES` columns. The row is not checked."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
        return builder.load(_row_address(context, builder, signature, values), align=8)

    return (_lanes(table, types.intp), generate) if table.is_c_contig and table.dtype == types.float64 else None


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """Write one row of a contiguous float64 array with `LANES` columns. The row is not checked."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> None:
        builder.store(values[2], _row_address(context, builder, signature, values), align=8)

    fits = table.is_c_contig and table.dtype == types.float64
    return (types.none(table, types.intp, _lanes), generate) if fits else None


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _elementwise(lambda builder, x, y: getattr(builder, instruction)(x, y), a, b)

    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (numba wants the lambda's signature)
        return (lambda a, b: apply(a, b)) if _lanes in (a, b) else None

    for each in operators:
        overload(each, jit_options={"forceinline": True})(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub)
_define("fmul", operator.mul)
