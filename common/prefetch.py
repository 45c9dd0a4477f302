"""Asking for memory before it is needed. Cells in upstream-first order lie far apart, so the processor cannot guess."""

from __future__ import annotations

from typing import Any

from .arrays import Floats, Ints
from .compiled import COMPILED, inlined, place

LEAD = 24  # cells: about as many as pass while memory answers

if COMPILED:
    from llvmlite import ir
    from numba import void
    from numba.extending import intrinsic

    @intrinsic
    def _prefetch(_: Any, grid: Any, cell: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            data, whole = context.make_array(grid)(context, builder, arguments[0]).data, ir.IntType(32)
            address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
            kind = ir.FunctionType(ir.VoidType(), [address.type, whole, whole, whole])
            # For reading, into every cache, as data. An address beyond the array does no harm.
            builder.call(
                builder.module.declare_intrinsic("llvm.prefetch", fnty=kind), [address, whole(0), whole(3), whole(1)]
            )

        return void(grid, cell), emit


@inlined
def coming(order: Ints, position: int) -> int:
    """The cell at a position of the order, or at its nearer end."""
    return order[place(min(max(position, 0), order.size - 1))]


@inlined
def fetch(grid: Floats, cell: int) -> None:
    if COMPILED:
        _prefetch(grid, cell)


@inlined
def fetch_around(grid: Floats, cell: int, columns: int) -> None:
    """Fetch a cell of a flat grid, and those in the rows before and after."""
    if COMPILED:
        _prefetch(grid, cell - columns)
        _prefetch(grid, cell)
        _prefetch(grid, cell + columns)
