"""A cell's eight neighbours, and how flow spreads among them."""

from __future__ import annotations

import math

import numpy as np

from .arrays import Floats, Ints
from .compiled import inlined

# Clockwise from east, so that neighbour k has the direction code 2**k and lies opposite k + 4.
ROW_STEP = np.array([0, 1, 1, 1, 0, -1, -1, -1])
COLUMN_STEP = np.array([1, 1, 0, -1, -1, -1, 0, 1])
DISTANCE = np.hypot(ROW_STEP, COLUMN_STEP)  # cells
CONTOUR_LENGTH = np.where(DISTANCE > 1, 0.354, 0.5)  # cells
OUTLET = -1  # the receiver of a cell whose water leaves the grid


@inlined
def neighbour_height(heights: Floats, row: int, column: int, k: int) -> float:
    """Return the height of neighbour k, or NaN beyond the data."""
    row += ROW_STEP[k]
    column += COLUMN_STEP[k]
    if 0 <= row < heights.shape[0] and 0 <= column < heights.shape[1]:
        return heights[row, column]
    return math.nan


@inlined
def neighbour(cell: int, columns: int, k: int) -> int:
    """Return the flat index of neighbour k, which must lie on the grid."""
    return cell + ROW_STEP[k] * columns + COLUMN_STEP[k]


@inlined
def spread(heights: Floats, basin: Ints, cell: int, shares: Floats) -> float:
    """Fill `shares` with the part of a cell's flow that each lower neighbour in its own basin takes.

    Quinn et al. (1991): share_k ~ slope_k * contour_length_k. At least one such neighbour must exist.
    Returns the mean advance of the flow, in cells: a cell's area over that advance is the width of its contour.
    """
    columns = heights.shape[1]
    row, column = divmod(cell, columns)
    total, around = 0.0, ring(heights, row, column)
    for k in range(8):
        drop = heights[row, column] - around[k]
        shares[k] = 0.0
        if drop > 0 and basin[neighbour(cell, columns, k)] == basin[cell]:
            shares[k] = drop / DISTANCE[k] * CONTOUR_LENGTH[k]
            total += shares[k]
    down = across = 0.0
    for k in range(8):
        shares[k] /= total
        down += shares[k] * ROW_STEP[k]
        across += shares[k] * COLUMN_STEP[k]
    # On a summit the shares cancel, though the water still crosses half the cell.
    return max(math.sqrt(down * down + across * across), 0.5)


@inlined
def ring(heights: Floats, row: int, column: int) -> tuple[float, ...]:
    """The heights of all eight neighbours. Inside the grid, the bounds are tested only once."""
    h, r, c = heights, row, column
    if 0 < r < h.shape[0] - 1 and 0 < c < h.shape[1] - 1:
        return (
            h[r, c + 1], h[r + 1, c + 1], h[r + 1, c], h[r + 1, c - 1],
            h[r, c - 1], h[r - 1, c - 1], h[r - 1, c], h[r - 1, c + 1],
        )  # fmt: skip
    return (
        neighbour_height(h, r, c, 0), neighbour_height(h, r, c, 1), neighbour_height(h, r, c, 2),
        neighbour_height(h, r, c, 3), neighbour_height(h, r, c, 4), neighbour_height(h, r, c, 5),
        neighbour_height(h, r, c, 6), neighbour_height(h, r, c, 7),
    )  # fmt: skip
