"""How the ground falls from each cell to its neighbours.

The kernels take heights with a border of NaN, and go through a row once for each neighbour, which vectorises.
"""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.compiled import kernel
from ..common.neighbours import COLUMN_STEP, DISTANCE, OUTLET, ROW_STEP

PIT = -2  # the way of an inner cell with no lower neighbour
NO_DATA = -3
NO_FACET = -1
# The triangular facets of Tarboton (1997) each lie between a neighbour at the side and one at the corner.
SIDE = np.array([0, 2, 2, 4, 4, 6, 6, 0], np.uint8)
CORNER = np.array([1, 1, 3, 3, 5, 5, 7, 7], np.uint8)


@kernel
def _compare(padded: Floats, way: Ints, fall: Floats, lower: Ints, higher: Ints) -> None:
    for row in range(way.shape[0]):
        own, best, steepest, below, above = padded[row + 1][1:], way[row], fall[row], lower[row], higher[row]
        for k in range(8):
            other, distance = padded[row + 1 + ROW_STEP[k]][1 + COLUMN_STEP[k] :], DISTANCE[k]
            for c in range(best.size):
                slope = (own[c] - other[c]) / distance
                best[c] = k if slope > steepest[c] else best[c]
                steepest[c] = slope if slope > steepest[c] else steepest[c]
                below[c] |= (1 << k) if other[c] < own[c] else 0
                above[c] += 1 if other[c] > own[c] else 0


@kernel
def _find_outlets(padded: Floats, cells: Ints, fall: Floats, way: Ints) -> None:
    """A cell at the edge of the data is an outlet if the ground, continued straight beyond the edge, falls more
    steeply than towards any neighbour. Otherwise water would gather along the edge and draw a gully there.
    """
    for cell in cells:
        row, column = divmod(cell, way.shape[1])
        for k in range(8):
            if math.isnan(padded[row + 1 + ROW_STEP[k], column + 1 + COLUMN_STEP[k]]):
                opposite = padded[row + 1 - ROW_STEP[k], column + 1 - COLUMN_STEP[k]]
                behind = (opposite - padded[row + 1, column + 1]) / DISTANCE[k]
                if (behind if behind > 0 else 0.0) >= fall[row, column]:
                    way[row, column] = OUTLET


@kernel
def _find_facets(padded: Floats, steepest: Floats, facet: Ints) -> None:
    """`steepest` starts as the square of the steepest fall to a neighbour."""
    for row in range(facet.shape[0]):
        own, best, square = padded[row + 1][1:], facet[row], steepest[row]
        for k in range(8):
            side = padded[row + 1 + ROW_STEP[SIDE[k]]][1 + COLUMN_STEP[SIDE[k]] :]
            corner = padded[row + 1 + ROW_STEP[CORNER[k]]][1 + COLUMN_STEP[CORNER[k]] :]
            for c in range(best.size):
                ahead, across = own[c] - side[c], side[c] - corner[c]
                # Only a facet that holds its own fall line can be steeper than the steepest neighbour.
                steeper = (across > 0) & (across < ahead) & (ahead * ahead + across * across > square[c])
                best[c] = k if steeper else best[c]
                square[c] = ahead * ahead + across * across if steeper else square[c]


class Descent:
    """For each cell of a grid, or of a band of it."""

    def __init__(self, heights: Floats) -> None:
        self._padded = np.full(np.add(heights.shape, 2), np.nan)
        self._padded[1:-1, 1:-1] = heights
        self.way = np.full(heights.shape, PIT, np.int8)  # the steepest lower neighbour (D8), OUTLET, PIT or NO_DATA
        self.fall = np.zeros(heights.shape)  # towards that neighbour, m a cell
        self.lower = np.zeros(heights.shape, np.uint8)  # the set of lower neighbours
        self.higher = np.zeros(heights.shape, np.int8)  # the number of higher ones
        _compare(self._padded, self.way, self.fall, self.lower, self.higher)
        gaps = np.isnan(self._padded)
        missing, near = gaps[1:-1, 1:-1], gaps[:-2] | gaps[1:-1] | gaps[2:]
        self.edge = (near[:, :-2] | near[:, 1:-1] | near[:, 2:]) & ~missing
        _find_outlets(self._padded, np.flatnonzero(self.edge), self.fall, self.way)
        self.way[missing], self.higher[missing] = NO_DATA, -1

    def facets(self) -> Ints:
        """The steepest facet, where one is steeper than the way to any neighbour."""
        facet = np.full(self.way.shape, NO_FACET, np.int8)
        _find_facets(self._padded, self.fall * self.fall, facet)
        return facet
