"""The outlines of patches of cells. GDAL's polygonizer takes ten times as long, and cannot be cancelled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints, Mask
from ..common.compiled import kernel

EAST, SOUTH, WEST, NORTH = range(4)


class Rings(NamedTuple):
    """Closed rings, sorted by label and patch. A patch's first ring is its shell, and the rest are its holes."""

    label: Ints
    patch: Ints
    first: Ints  # of its corners
    last: Ints  # one beyond
    corners: Ints  # row times (columns + 1), plus column


@kernel
def _number_patches(grid: Ints, width: int, stack: Ints, labels: Ints) -> None:
    """Replace the labels by minus the patch's number. A patch's cells share sides."""
    patch = 0
    for start in range(grid.size):
        label = grid[start]
        if label <= 0:
            continue
        patch += 1
        labels[patch], stack[0], count, grid[start] = label, start, 1, -patch
        while count:
            count -= 1
            cell = stack[count]
            for other in (cell - width, cell + width, cell - 1, cell + 1):
                if grid[other] == label:
                    grid[other], stack[count] = -patch, other
                    count += 1


@kernel
def _trace(grid: Ints, width: int, traced: Mask, corners: Ints, patches: Ints, ends: Ints) -> int:
    """Walk around each ring from a cell's top side, with the patch on the right. Returns the number of rings.

    Where a patch meets itself at a corner, the walk crosses over, so that no ring touches itself.
    """
    step, corner, rings, count = (1, width, -1, -width), (1, width + 1, width, 0), 0, 0
    for start in range(width, grid.size):
        patch = grid[start]
        if patch == 0 or grid[start - width] == patch or traced[start]:
            continue
        cell, heading, first = start, EAST, count
        while count == first or cell != start or heading != EAST:
            if heading == EAST:
                traced[cell] = True
            ahead, left = cell + step[heading], (heading + 3) & 3
            if grid[ahead + step[left]] != patch and grid[ahead] == patch:
                cell = ahead
                continue
            corners[count] = cell + corner[heading] - (width + 1)
            count += 1
            if grid[ahead + step[left]] == patch:
                cell, heading = ahead + step[left], left
            else:
                heading = (heading + 1) & 3
        corners[count] = corners[first]
        count += 1
        patches[rings], ends[rings] = -patch, count
        rings += 1
    return rings


def outline(labels: Ints) -> Rings:
    """Outline the patches of each positive label of a 2-D grid."""
    # One column of border serves both sides. The rest is room for the worst case, of which little is ever touched.
    width, size = labels.shape[1] + 1, labels.size
    grid = np.zeros((labels.shape[0] + 3, width), np.int32)
    grid[1:-2, 1:] = labels
    del labels
    label_of, patches, ends, corners = (np.empty(n, np.int32) for n in (size + 1, size, size, 5 * size))
    _number_patches(grid.ravel(), width, corners, label_of)
    count = _trace(grid.ravel(), width, np.zeros(grid.size, bool), corners, patches, ends)
    patch, bounds = patches[:count], np.append(0, ends[:count])
    order = np.lexsort((patch, label_of[patch]))
    return Rings(label_of[patch[order]], patch[order], bounds[order], bounds[order + 1], corners[: bounds[-1]])
