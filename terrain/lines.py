"""Polylines, as arrays of points."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..common.arrays import Floats, Ints


def chainage(line: Floats) -> Floats:
    """Distance along the line to each of its points."""
    along, steps = np.zeros(len(line)), line[1:] - line[:-1]
    np.hypot(steps[:, 0], steps[:, 1]).cumsum(out=along[1:])
    return along


def length(line: Floats) -> float:
    return float(chainage(line)[-1])


def points_at(line: Floats, positions: Floats) -> Floats:
    along, points = chainage(line), np.empty((len(positions), 2))
    points[:, 0], points[:, 1] = np.interp(positions, along, line[:, 0]), np.interp(positions, along, line[:, 1])
    return points


def points_on(many: Sequence[Floats], which: Ints, positions: Floats) -> Floats:
    """`points_at` for many lines at once: each position lies inside the line that `which` names."""
    if not many:
        return np.empty((0, 2))
    joined, sizes = np.concatenate(many), np.array([len(line) for line in many])
    first, steps, along = np.cumsum(sizes) - sizes, np.diff(joined, axis=0), np.zeros(len(joined))
    # Each line has its own chainage. One for all would round differently, and move points on the border of two cells.
    for point in range(1, sizes.max()):
        index = first[sizes > point] + point
        along[index] = along[index - 1] + np.hypot(*steps[index - 1].T)
    overall = chainage(joined)
    before = np.searchsorted(overall, overall[first][which] + positions, side="right") - 1
    heading = steps[before] / (along[before + 1] - along[before])[:, None]
    return heading * (positions - along[before])[:, None] + joined[before]


def resample(line: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Evenly spaced points from end to end, at most `spacing` apart, and their positions."""
    total = length(line)
    positions = np.linspace(0, total, max(math.ceil(total / spacing - 1e-6), 1) + 1)
    return points_at(line, positions), positions


def pieces(line: Floats, cuts: Floats) -> list[Floats]:
    """The parts of a line between rising positions."""
    along, ends = chainage(line), points_at(line, cuts)
    first, last = np.searchsorted(along, cuts[:-1] + 1e-6), np.searchsorted(along, cuts[1:] - 1e-6)
    return [
        np.concatenate([ends[i : i + 1], line[a:b], ends[i + 1 : i + 2]]) for i, (a, b) in enumerate(zip(first, last))
    ]


def project(line: Floats, point: Floats) -> tuple[float, float]:
    """The position on the line nearest to a point, and the distance to it."""
    steps = np.diff(line, axis=0)
    squares = np.maximum((steps**2).sum(axis=1), 1e-30)
    share = np.clip(((point - line[:-1]) * steps).sum(axis=1) / squares, 0, 1)
    gaps = np.hypot(*(line[:-1] + share[:, None] * steps - point).T)
    nearest = int(np.argmin(gaps))
    return float(chainage(line)[nearest] + share[nearest] * math.sqrt(squares[nearest])), float(gaps[nearest])


def smooth(line: Floats, sigma: float) -> Floats:
    """Take the staircase out of a line of cell centres with a Gaussian of `sigma` points. The ends stay."""
    chord = np.linspace(line[0], line[-1], len(line))
    bends = line - chord
    # Mirroring through the end points makes one period of a wave that is zero at both ends.
    wave = np.concatenate([bends, -bends[-2:0:-1]])
    smoothed = chord + ndimage.gaussian_filter1d(wave, sigma, axis=0, mode="wrap")[: len(line)]
    smoothed[[0, -1]] = line[[0, -1]]
    return smoothed
