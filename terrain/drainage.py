"""Where water goes: each cell's receiver, an order of the cells, and how many drain through each."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.compiled import kernel, place
from ..common.feedback import Tick
from ..common.grids import by_bands, pieces
from ..common.neighbours import COLUMN_STEP, MEMBERS, ROW_STEP, SET_SIZE, neighbour
from .descent import CORNER, NO_DATA, NO_FACET, SIDE, Descent


class Drainage(NamedTuple):
    receiver: Ints  # or OUTLET, or NO_DATA
    order: Ints  # the cells with data, each before all its lower neighbours
    count: Ints  # of the cells that drain through each, itself included
    lower: Ints  # the set of lower neighbours


@kernel
def _extend_order(lower: Ints, waiting: Ints, columns: int, first: int, last: int, order: Ints, found: int) -> int:
    """Add the summits from cell `first` to `last`, and each cell below them that waits for no other."""
    done = found
    for start in range(first, last):
        if waiting[place(start)] != 0:
            continue
        order[found] = start
        found += 1
        while done < found:
            cell = place(order[place(done)])
            waiting[cell], ways = -1, lower[cell]
            done += 1
            for j in range(SET_SIZE[ways]):
                below = order[place(found)] = neighbour(cell, columns, MEMBERS[ways, j])
                left = waiting[below] = waiting[below] - 1
                found += left == 0  # a branch here would be mispredicted on rough ground
    return found


@kernel
def _follow(
    heights: Floats, columns: int, cells: Ints, way: Ints, facet: Ints, strayed: Floats, flow: Drainage
) -> None:
    """Choose the receivers of least transverse deviation (Orlandini et al. 2003), and count along them.

    Plain D8 rounds every step the same way, so on smooth ground its paths run in stripes along the grid. Here each
    path remembers how far it has strayed from the fall line, and of the two neighbours beside that line takes
    the one that brings it back. A cell with no facet takes its steepest way. Until a cell's turn, its receiver holds
    the count of its largest arm.
    """
    receiver, count = flow.receiver, flow.count
    for index in cells:
        cell = place(index)
        k, deviation = way[cell], float(strayed[cell])
        own = count[cell] = count[cell] + 1
        if k < 0:
            receiver[cell] = k
            continue
        if facet[cell] != NO_FACET:
            side, corner = SIDE[place(facet[cell])], CORNER[place(facet[cell])]
            beside = heights[neighbour(cell, columns, side)]
            ahead, across = heights[cell] - beside, beside - heights[neighbour(cell, columns, corner)]
            east = ahead * COLUMN_STEP[side] + across * (COLUMN_STEP[corner] - COLUMN_STEP[side])
            south = ahead * ROW_STEP[side] + across * (ROW_STEP[corner] - ROW_STEP[side])
            fall = math.sqrt(ahead * ahead + across * across)
            by_side = deviation + (east * ROW_STEP[side] - south * COLUMN_STEP[side]) / fall
            by_corner = deviation + (east * ROW_STEP[corner] - south * COLUMN_STEP[corner]) / fall
            turn = abs(by_corner) < abs(by_side)
            deviation, k = by_corner if turn else by_side, corner if turn else side
        below = receiver[cell] = neighbour(cell, columns, place(k))
        count[below] += own
        strayed[below] = deviation if own > receiver[below] else strayed[below]
        receiver[below] = max(own, receiver[below])


def find_drainage(heights: Floats, fall_line: bool, threads: int, tick: Tick) -> Drainage:
    """`fall_line` corrects D8's drift along the grid."""

    def survey(band: Floats) -> tuple[Ints, ...]:
        found = Descent(band)
        facet = found.facets() if fall_line else np.full_like(found.way, NO_FACET)
        return found.way, found.lower, found.higher, facet

    kinds, size, columns = (np.int8, np.uint8, np.int8, np.int8), heights.size, heights.shape[1]
    way, lower, waiting, facet = by_bands(survey, [heights], kinds, 1, threads, lambda done: tick(done / 4))
    flow = Drainage(np.zeros(size, np.int32), np.empty(size + 1, np.int32), np.zeros(size, np.int32), lower)
    flat, strayed, found, tasks = heights.ravel(), np.zeros(size, np.float32), 0, []
    # Neither pass can be split, but the second can follow the first on another core.
    with ThreadPoolExecutor(1) as second:
        for piece in pieces(size):
            tick(0.25 + 0.75 * piece.start / size)
            start = found
            found = _extend_order(lower, waiting, columns, piece.start, min(piece.stop, size), flow.order, found)
            tasks.append(second.submit(_follow, flat, columns, flow.order[start:found], way, facet, strayed, flow))
            if threads == 1:
                tasks[-1].result()
    for task in tasks:
        task.result()
    flow.receiver[way == NO_DATA] = NO_DATA
    return flow._replace(order=flow.order[:found])
