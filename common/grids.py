"""Work on large grids in pieces, so that its temporary arrays stay small and in the processor's cache."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Callable

import numpy as np

from .arrays import Floats, Ints
from .feedback import Tick, no_tick
from .threads import side_by_side

PIECE = 1 << 17  # cells


def pieces(size: int) -> Iterator[slice]:
    return (slice(first, first + PIECE) for first in range(0, size, PIECE))


def zeros(size: int, kind: Any = float) -> Floats:
    """For a grid that is used all over. Unlike `np.zeros`, this gets large memory pages, which are faster to reach."""
    return np.full(size, 0, kind)


def cell_by_cell(formula: Callable[..., Floats], *grids: Floats, out: Floats | None = None) -> Floats:
    """Apply a formula to flat grids."""
    found = np.empty(grids[0].size, formula(*(grid[:0] for grid in grids)).dtype) if out is None else out
    for piece in pieces(found.size):
        found[piece] = formula(*(grid[piece] for grid in grids))
    return found


def pick(table: Floats, index: Ints) -> Floats:
    """`table[index]`, for which numpy would first copy the whole index to 64 bits."""
    return cell_by_cell(table.take, index)


def tally(group: Ints, count: int, weights: Floats | None = None) -> Floats:
    """The size or the weight of each of `count` groups. Group -1 is left out."""
    totals = np.zeros(count + 1, int if weights is None else float)
    for piece in pieces(group.size):
        totals += np.bincount(group[piece] + 1, None if weights is None else weights[piece], count + 1)
    return totals[1:]


def by_bands(
    work: Callable[..., Sequence[Floats]],
    grids: Sequence[Floats],
    kinds: Sequence[Any],
    reach: int,
    threads: int,
    tick: Tick = no_tick,
) -> list[Floats]:
    """Run `work` on bands of rows of 2-D grids, and join what it returns into flat grids of the given dtypes.

    A cell's result may depend on the rows up to `reach` away.
    """
    rows, columns = grids[0].shape
    count = -(-rows // max(PIECE // columns, 10 * reach, 1))
    bounds = np.linspace(0, rows, count + 1).astype(int).tolist()
    found = [np.empty((rows, columns), kind) for kind in kinds]

    def run(bands: range, own_tick: Tick) -> None:
        for band in bands:
            own_tick(band / count)
            first, last, top = bounds[band], bounds[band + 1], max(bounds[band] - reach, 0)
            for whole, part in zip(found, work(*(grid[top : last + reach] for grid in grids))):
                whole[first:last] = part[first - top : last - top]

    side_by_side(run, [range(hand, count, threads) for hand in range(min(threads, count))], tick)
    return [grid.ravel() for grid in found]
