"""Geometries as well-known binary, which GDAL and QGIS take. Going through shapely 1.8 takes ten times as long."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence

import numpy as np

from ..common.arrays import Floats

POINT, LINE, POLYGON, MULTIPOLYGON = 1, 2, 3, 6
_head = struct.Struct("<BII").pack  # little-endian, the type, and the number of points or parts
_count = struct.Struct("<I").pack


def points(places: Floats) -> list[bytes]:
    return [struct.pack("<BIdd", 1, POINT, x, y) for x, y in places.tolist()]


def line(places: Floats) -> bytes:
    return _head(1, LINE, len(places)) + places.astype("<f8", copy=False).tobytes()


def multipolygons(places: Floats, sizes: Sequence[int], rings: Iterable[int], parts: Iterable[int]) -> list[bytes]:
    """From the points of all rings in a row, the size of each ring, and the rings of each polygon and parts of each."""
    data, found, size_of, rings_of, at = np.ascontiguousarray(places, "<f8").tobytes(), [], iter(sizes), iter(rings), 0
    for part_count in parts:
        pieces = [_head(1, MULTIPOLYGON, part_count)]
        for _ in range(part_count):
            pieces.append(_head(1, POLYGON, ring_count := next(rings_of)))
            for _ in range(ring_count):
                size = next(size_of)
                pieces += _count(size), data[at : at + 16 * size]
                at += 16 * size
        found.append(b"".join(pieces))
    return found
