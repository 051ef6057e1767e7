"""Vectors of 32 bytes for kernels, as LLVM's portable vector types.

The walks of a search run many loops of a hundred numbers or so. Numba's own vectorisation spends more
on entering and leaving such a loop than inside it. Arithmetic wraps round, and no index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

BYTES = 32


class _Vector(types.Type):
    def __init__(self, item: Any) -> None:
        self.item, self.count = item, 8 * BYTES // item.bitwidth
        self.machine = ir.VectorType(ir.IntType(item.bitwidth), self.count)
        super().__init__(f"vector of {item}")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.machine)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), _Vector(array.dtype).machine.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(order))(order))


def _lesser(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The items of a contiguous array, as if flat, from this index on."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=1)

    return _Vector(array.dtype)(array, index), build


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=1)

    return types.void(array, index, vector), build


@intrinsic
def spread(_: Any, array: Any, number: Any) -> Any:
    """A vector of the array's kind with this number in every place."""
    kind = _Vector(array.dtype)

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        item = context.cast(builder, values[1], number, array.dtype)
        return _shuffled(
            builder, builder.insert_element(kind.machine(None), item, ir.IntType(32)(0)), [0] * kind.count
        )

    return kind(array, number), build


def _pairwise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, first: Any, second: Any) -> Any:
        return first(first, second), lambda _context, builder, _signature, values: combine(builder, *values)

    return operation


def _folding(combine: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, vector: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            value, count = values[0], vector.count
            while count := count // 2:
                halves = (_shuffled(builder, value, list(range(at, at + count))) for at in (0, count))
                value = combine(builder, *halves)
            return builder.sext(builder.extract_element(value, ir.IntType(32)(0)), ir.IntType(64))

        return types.int64(vector), build

    return operation


def _capped_sum(builder: Any, first: Any, second: Any) -> Any:
    kind = first.type
    name = f"llvm.sadd.sat.v{kind.count}i{kind.element.width}"
    add = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind, kind]), name)
    return builder.call(add, [first, second])


lesser, least = _pairwise(_lesser), _folding(_lesser)
greater = _pairwise(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
capped_sum = _pairwise(_capped_sum)
"""It stops at the largest number, where `+` would wrap round."""


@intrinsic
def first_equal(_: Any, first: Any, second: Any) -> Any:
    """The first place at which two vectors agree, or their length."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        flags = builder.bitcast(builder.icmp_signed("==", *values), ir.IntType(first.count))
        return builder.zext(builder.cttz(flags, ir.IntType(1)(0)), ir.IntType(64))

    return types.int64(first, second), build


def _define(symbol: Any, instruction: str) -> None:
    operation = _pairwise(lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(symbol)
    def _(first: Any, second: Any) -> Any:
        def apply(first: Any, second: Any) -> Any:
            return operation(first, second)

        return apply if isinstance(first, _Vector) and first == second else None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
