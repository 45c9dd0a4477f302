"""Making every cell of a DEM drain."""

from __future__ import annotations

import heapq
import math

import numpy as np
from scipy import ndimage

from ..common.arrays import Floats, Ints, Mask
from ..common.compiled import allocating
from ..common.feedback import Tick, no_tick
from ..common.neighbours import COLUMN_STEP, DISTANCE, ROW_STEP
from .flow import PIT, find_receivers
from .lines import resample

FLAT_RISE = 1e-6  # m a cell: gives filled ground a direction
SQUARE = np.ones((3, 3), bool)


def close_holes(heights: Floats, most_cells: float) -> tuple[int, int]:
    """Interpolate, in place, gaps inside the data of up to `most_cells`.

    Returns the number of cells filled and the number of larger gaps left open.
    """
    missing = np.isnan(heights)
    if not missing.any():
        return 0, 0
    labels, count = ndimage.label(missing, SQUARE)
    inner = np.ones(count + 1, bool)
    inner[np.concatenate([[0], labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
    small = inner & (np.bincount(labels.ravel()) <= most_cells)
    rows, columns = np.nonzero(small[labels])
    around = (rows[:, None] + ROW_STEP, columns[:, None] + COLUMN_STEP)
    rings = 0
    while np.isnan(heights[rows, columns]).any():
        values = heights[around]
        known = (~np.isnan(values)).sum(axis=1)
        heights[rows, columns] = np.where(known > 0, np.nansum(values, axis=1) / np.maximum(known, 1), np.nan)
        rings += 1
    # Relaxing towards Laplace's equation continues the slope around the gap, where the rings alone leave a terrace.
    for _ in range(min(8 * rings**2, 2000)):
        heights[rows, columns] = heights[around].mean(axis=1)
    return rows.size, int((inner & ~small).sum())


def cut_culvert(heights: Floats, cell_size: float, line: Floats) -> bool:
    """Lower, in place, the cells under a line to an even grade between its ends. False if an end is off the data."""
    points, along = resample(line, cell_size / 4)
    columns, rows = np.floor(points / cell_size).astype(int).T
    if min(rows.min(), columns.min()) < 0 or rows.max() >= heights.shape[0] or columns.max() >= heights.shape[1]:
        return False
    start, end = heights[rows[0], columns[0]], heights[rows[-1], columns[-1]]
    if math.isnan(start + end):
        return False
    np.minimum.at(heights, (rows, columns), np.interp(along, [0, along[-1]], [start, end]))
    return True


def _touching(cells: Mask, beyond: bool) -> Mask:
    """These cells and their eight neighbours, with `beyond` outside the grid. SciPy's dilation is far slower."""
    padded = np.pad(cells, 1, constant_values=beyond)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


@allocating
def _flood(heights: Floats, waiting: Mask, shore: Mask) -> None:
    """Ground that rises from a finished cell cannot be raised, so it is climbed without the heap.

    Waiting cells are never at the edge of the grid, but shore cells may be.
    """
    rows, columns = heights.shape
    queue = [(heights[cell // columns, cell % columns], cell) for cell in np.flatnonzero(shore)]
    heapq.heapify(queue)
    climbed = np.empty(np.count_nonzero(waiting), np.int32)
    while queue:
        level, cell = heapq.heappop(queue)
        row, column = divmod(cell, columns)
        count = done = 0
        for k in range(8):
            r, c = row + ROW_STEP[k], column + COLUMN_STEP[k]
            if 0 <= r < rows and 0 <= c < columns and waiting[r, c]:
                waiting[r, c] = False
                if heights[r, c] > level + 2 * FLAT_RISE:
                    climbed[count] = r * columns + c
                    count += 1
                else:
                    heights[r, c] = max(heights[r, c], level + FLAT_RISE * DISTANCE[k])
                    heapq.heappush(queue, (heights[r, c], r * columns + c))
        while done < count:
            row, column = divmod(climbed[done], columns)
            done += 1
            for k in range(8):
                r, c = row + ROW_STEP[k], column + COLUMN_STEP[k]
                if waiting[r, c] and heights[r, c] > heights[row, column] + 2 * FLAT_RISE:
                    waiting[r, c], climbed[count] = False, r * columns + c
                    count += 1
        for index in range(count):
            row, column = divmod(climbed[index], columns)
            for k in range(8):
                if waiting[row + ROW_STEP[k], column + COLUMN_STEP[k]]:
                    heapq.heappush(queue, (heights[row, column], row * columns + column))
                    break


@allocating
def _trapped(receiver: Ints, edge: Mask) -> Mask:
    """The cells whose path ends in a pit before it meets the edge. Each path is walked to a known cell, then marked."""
    known, trapped = edge | (receiver < 0), receiver == PIT
    for start in range(receiver.size):
        end = cell = start
        while not known[end]:
            end = receiver[end]
        while cell != end:
            known[cell], trapped[cell] = True, trapped[end]
            cell = receiver[cell]
    return trapped


def priority_flood(heights: Floats, tick: Tick = no_tick) -> None:
    """Fill every depression, in place, to just above its spill point (Barnes et al. 2014).

    Only the basins of pits are flooded; all other cells already drain.
    """
    receiver = find_receivers(heights)
    if not (receiver == PIT).any():
        return
    tick(0.3)
    valid = ~np.isnan(heights)
    edge = valid & _touching(~valid, True)
    waiting = _trapped(receiver, edge.ravel()).reshape(heights.shape)
    tick(0.6)
    _flood(heights, waiting, _touching(waiting, False) & valid & ~waiting)
