"""Where water goes: receivers, an order, and what accumulates along them."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.compiled import allocating, inlined
from ..common.neighbours import COLUMN_STEP, DISTANCE, OUTLET, ROW_STEP, neighbour, ring, spread

PIT = -2  # the receiver of an inner cell with no lower neighbour
NO_DATA = -3


@allocating
def find_receivers(heights: Floats) -> Ints:
    """Return each cell's steepest lower neighbour (D8).

    A cell at the edge of the data is an outlet if the ground, continued straight beyond the edge, falls more
    steeply than towards any neighbour. Otherwise water would gather along the edge and draw a gully there.
    """
    rows, columns = heights.shape
    receiver = np.full(rows * columns, NO_DATA, np.int32)
    for row in range(rows):
        for column in range(columns):
            height = heights[row, column]
            if math.isnan(height):
                continue
            cell, around = row * columns + column, ring(heights, row, column)
            best, steepest, outward = PIT, 0.0, -1.0
            for k in range(8):
                fall = (height - around[k]) / DISTANCE[k]
                if fall > steepest:
                    best, steepest = neighbour(cell, columns, k), fall
                elif math.isnan(fall):
                    behind = (around[(k + 4) % 8] - height) / DISTANCE[k]
                    outward = max(outward, behind if behind > 0 else 0.0)
            receiver[cell] = OUTLET if outward >= steepest else best
    return receiver


@allocating
def upstream_first(heights: Floats) -> Ints:
    """Order the cells so that each comes before all its lower neighbours."""
    rows, columns = heights.shape
    waiting = np.zeros(rows * columns, np.int8)
    lower = np.zeros(rows * columns, np.uint8)  # a bit for each lower neighbour
    order = np.empty(rows * columns, np.int32)
    for row in range(rows):
        for column in range(columns):
            height, around, higher, bits = heights[row, column], ring(heights, row, column), 0, 0
            for k in range(8):
                higher += int(around[k] > height)
                bits |= int(around[k] < height) << k
            waiting[row * columns + column], lower[row * columns + column] = -1 if math.isnan(height) else higher, bits
    done = found = 0
    for start in range(rows * columns):
        if waiting[start] != 0:
            continue
        waiting[start] = -1
        order[found] = start
        found += 1
        while done < found:
            cell = order[done]
            done += 1
            for k in range(8):
                if lower[cell] >> k & 1:
                    below = neighbour(cell, columns, k)
                    waiting[below] -= 1
                    if waiting[below] == 0:
                        waiting[below] = -1
                        order[found] = below
                        found += 1
    return order[:found]


@allocating
def follow_fall_line(heights: Floats, receiver: Ints, order: Ints) -> None:
    """Turn steepest-descent receivers, in place, into those of least transverse deviation (Orlandini et al. 2003).

    Plain D8 rounds every step the same way, so on smooth ground its paths run in stripes along the grid. Here each
    path remembers how far it has strayed from the fall line, and of the two neighbours beside that line takes
    the one that brings it back.
    """
    columns = heights.shape[1]
    strayed = np.zeros(receiver.size, np.float32)
    count = np.zeros(receiver.size, np.int32)
    largest_arm = np.zeros(receiver.size, np.int32)
    for cell in order:
        count[cell] += 1
        if receiver[cell] < 0:
            continue
        row, column = divmod(cell, columns)
        steepest = east = south = 0.0
        side = corner = -1
        around = ring(heights, row, column)
        for k in range(8):  # the triangular facets of Tarboton (1997)
            a, b = (k, k + 1) if k % 2 == 0 else ((k + 1) % 8, k)
            ahead = heights[row, column] - around[a]
            across = around[a] - around[b]
            # Only a facet that holds its own fall line can be steeper than the steepest neighbour.
            if 0 < across < ahead and ahead * ahead + across * across > steepest:
                steepest, side, corner = ahead * ahead + across * across, a, b
                east = ahead * COLUMN_STEP[a] + across * (COLUMN_STEP[b] - COLUMN_STEP[a])
                south = ahead * ROW_STEP[a] + across * (ROW_STEP[b] - ROW_STEP[a])
        below = receiver[cell]
        deviation = strayed[cell]
        fall = (heights[row, column] - heights[below // columns, below % columns]) / step_length(cell, below, columns)
        if steepest > fall * fall:
            by_side = deviation + (east * ROW_STEP[side] - south * COLUMN_STEP[side]) / math.sqrt(steepest)
            by_corner = deviation + (east * ROW_STEP[corner] - south * COLUMN_STEP[corner]) / math.sqrt(steepest)
            turn = abs(by_corner) < abs(by_side)
            deviation = by_corner if turn else by_side
            below = receiver[cell] = neighbour(cell, columns, corner if turn else side)
        count[below] += count[cell]
        if count[cell] > largest_arm[below]:
            largest_arm[below], strayed[below] = count[cell], deviation


@inlined
def step_length(cell: int, below: int, columns: int) -> float:
    """Distance between neighbouring cells, in cells."""
    return 1.0 if cell // columns == below // columns or cell % columns == below % columns else math.sqrt(2.0)


@allocating
def count_upslope(receiver: Ints, order: Ints, stops: Mask) -> Ints:
    """Count the cells that drain through each cell, itself included. Nothing passes on from `stops`."""
    count = np.zeros(receiver.size, np.int32)
    for cell in order:
        count[cell] += 1
        if receiver[cell] >= 0 and not stops[cell]:
            count[receiver[cell]] += count[cell]
    return count


@allocating
def spread_upslope(heights: Floats, receiver: Ints, order: Ints) -> tuple[Floats, Floats]:
    """Multiple-flow-direction area (cells), and that area per unit of contour width (cells)."""
    area = np.zeros(receiver.size)
    specific = np.zeros(receiver.size, np.float32)
    basin = np.zeros(receiver.size, np.int8)
    shares = np.zeros(8)
    for cell in order:
        area[cell] += 1
        advance = 1.0
        if receiver[cell] >= 0:
            advance = spread(heights, basin, cell, shares)
            for k in range(8):
                if shares[k] > 0:
                    area[neighbour(cell, heights.shape[1], k)] += shares[k] * area[cell]
        specific[cell] = area[cell] * advance
    return area, specific


@allocating
def upslope_length(receiver: Ints, order: Ints, columns: int) -> Floats:
    """Length of the longest flowpath that reaches each cell, in cells."""
    length = np.zeros(receiver.size, np.float32)
    for cell in order:
        below = receiver[cell]
        if below >= 0:
            length[below] = max(length[below], length[cell] + step_length(cell, below, columns))
    return length


@allocating
def follow_down(receiver: Ints, order: Ints, stops: Mask, columns: int) -> tuple[Ints, Floats]:
    """For each cell, the first of `stops` (or the outlet) on its flowpath, and the distance to it in cells."""
    end = np.full(receiver.size, -1, np.int32)
    distance = np.zeros(receiver.size, np.float32)
    for cell in order[::-1]:
        below = receiver[cell]
        if stops[cell] or below < 0:
            end[cell] = cell
        else:
            end[cell] = end[below]
            distance[cell] = distance[below] + step_length(cell, below, columns)
    return end, distance


@allocating
def extend_down(receiver: Ints, order: Ints, starts: Mask, allowed: Mask) -> Mask:
    """Mark the `starts` and the cells below them, for as long as the path stays on `allowed` cells."""
    marked = starts & allowed
    for cell in order:
        below = receiver[cell]
        if marked[cell] and below >= 0 and allowed[below]:
            marked[below] = True
    return marked
