"""Carrying water and sediment over the hillslopes' cells, a batch at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.compiled import inlined, kernel, place
from ..common.neighbours import DISTANCE, MEMBERS, SET_SIZE, spread

BATCH = 512  # cells: all that is known of them stays in the processor's cache
AREA, TRAVEL, PEAK, VOLUME = range(4)  # what flows from cell to cell: m2, m2 m, m3/s, m3


class Slopes(NamedTuple):
    """The hillslopes as cells."""

    heights: Floats  # flat, m; every cell drains
    columns: int
    cell_size: float  # m
    order: Ints  # upstream first
    slope: Floats
    least_slope: float
    ways: Ints  # the set of lower neighbours in the cell's basin; empty where flow enters a channel or leaves the model
    channel: Mask  # the cell holds a channel, so it has no rills
    plane: Ints  # the plane whose runoff the cell shares, or -1 outside the model


class Planes(NamedTuple):
    surface: Ints
    basin: Ints
    depth: Floats  # of the runoff, m
    peak: Floats  # m/s
    intensity: Floats  # m/s
    komura: Floats  # K r^(15/8), summed over time


class Front(NamedTuple):
    """The cells that have received flow and not yet passed it on. Only they need room, and they are few."""

    row: Ints  # each cell's row of `flow`, or 0
    flow: Floats
    free: Ints  # rows to use again
    counts: Ints  # of the rows ever used, and of the free ones

    @staticmethod
    def on(row: Ints) -> Front:
        """Memory that is never written to takes no room, so this reserves enough for any order of cells."""
        return Front(row, np.zeros((row.size + 1, 4)), np.zeros(row.size, np.uint32), np.zeros(2, np.int64))


class Batch(NamedTuple):
    cell: Ints
    plane: Ints
    slope: Floats
    area: Floats  # this and the next three: at the middle of the cell
    peak: Floats
    volume: Floats
    plane_length: Floats  # m
    below: Ints  # (cell, way)
    shares: Floats

    @staticmethod
    def empty() -> Batch:
        cell, plane = np.zeros((2, BATCH), np.uint32)
        return Batch(cell, plane, *np.zeros((5, BATCH)), np.zeros((BATCH, 8), np.uint32), np.zeros((BATCH, 8)))


@inlined
def _row_of(front: Front, cell: int) -> int:
    if front.row[cell] == 0:
        if front.counts[1] > 0:
            front.counts[1] -= 1
            front.row[cell] = front.free[place(front.counts[1])]
        else:
            front.counts[0] += 1
            front.row[cell] = front.counts[0]
    return front.row[cell]


@kernel
def gather(
    slopes: Slopes, planes: Planes, own: Mask, first: int, last: int, front: Front, batch: Batch
) -> tuple[int, int]:
    """Fill the batch with the next cells of the `own` planes, and pass their water on.

    Looks at the order from `first` to `last`. Returns how far it came, and the number of cells.
    """
    size, flow, count = slopes.cell_size, front.flow, 0
    cell_area = size * size
    while first < last and count < BATCH:
        cell = place(slopes.order[place(first)])
        first += 1
        plane, i = slopes.plane[cell], place(count)
        if plane < 0 or not own[place(plane)]:
            continue
        count += 1
        row, ways = front.row[cell], slopes.ways[cell]  # row 0 holds zeros
        area, travel, peak, volume = flow[row, AREA], flow[row, TRAVEL], flow[row, PEAK], flow[row, VOLUME]
        if row > 0:
            flow[row, AREA] = flow[row, TRAVEL] = flow[row, PEAK] = flow[row, VOLUME] = 0.0
            front.free[place(front.counts[1])] = row
            front.counts[1] += 1
        own_peak, own_volume = planes.peak[place(plane)] * cell_area, planes.depth[place(plane)] * cell_area
        advance = spread(slopes.heights, slopes.columns, cell, ways, batch.below[i], batch.shares[i])
        batch.cell[i], batch.plane[i], batch.slope[i] = cell, plane, max(slopes.slope[cell], slopes.least_slope)
        middle = batch.area[i] = area + cell_area / 2
        batch.peak[i], batch.volume[i] = peak + own_peak / 2, volume + own_volume / 2
        batch.plane_length[i] = min(middle * advance / size, 2 * (travel + cell_area * size / 8) / middle)
        area += cell_area
        for j in range(SET_SIZE[ways]):
            row, share = _row_of(front, batch.below[i, j]), batch.shares[i, j]
            flow[row, AREA] += share * area
            flow[row, TRAVEL] += share * (travel + area * DISTANCE[MEMBERS[ways, j]] * size)
            flow[row, PEAK] += share * (peak + own_peak)
            flow[row, VOLUME] += share * (volume + own_volume)
    return first, count


@inlined
def pass_on(slopes: Slopes, planes: Planes, batch: Batch, i: int, mass: float, held: Floats, delivered: Floats) -> None:
    """Add the sediment that leaves a cell of the batch to what the cells below hold, or to what its basin delivers."""
    ways = slopes.ways[batch.cell[i]]
    if ways == 0:
        delivered[planes.basin[batch.plane[i]]] += mass
    for j in range(SET_SIZE[ways]):
        held[batch.below[i, j]] += batch.shares[i, j] * mass
