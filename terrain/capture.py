"""Which cells hand their water to which course, and the links that carry water between gullies."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.compiled import kernel
from ..common.constants import HECTARE
from . import lines
from .branches import trace_branches
from .courses import Course
from .model import Domain, Terrain

LINK_AREA = 1.0 * HECTARE  # water from more land than this reaches a gully as a channel, not as sheet flow


@dataclass(frozen=True)
class Capture:
    """For each cell: the course that takes its water (-1 for none), and where along it (m)."""

    course: Ints
    position: Floats


@kernel
def _scan(
    points: Floats, radius: float, area: Ints, usable: Mask, columns: int, gap: Floats, nearest: Ints, marked: Mask
) -> None:
    """Find each cell's nearest point within `radius`, all in cells.

    Also marks the cells under the line, and near each point the cell that drains most: a drawn line seldom lies
    exactly on the DEM's valley floor.
    """
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        floor = -1
        for row in range(max(int(y - radius), 0), min(int(y + radius) + 1, area.size // columns)):
            for column in range(max(int(x - radius), 0), min(int(x + radius) + 1, columns)):
                cell = row * columns + column
                distance = math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2)
                if distance > radius or not usable[cell]:
                    continue
                if distance < gap[cell]:
                    nearest[cell], gap[cell] = i, distance
                if distance < 0.76:  # a band that no diagonal step can jump
                    marked[cell] = True
                if floor < 0 or area[cell] > area[floor]:
                    floor = cell
        if floor >= 0:
            marked[floor] = True


def capture_gullies(terrain: Terrain, domain: Domain, courses: list[Course]) -> Capture:
    if not courses:
        return Capture(np.full(terrain.valid.size, -1, np.int32), np.zeros(terrain.valid.size, np.float32))
    size = terrain.cell_size
    points, positions = zip(*(lines.resample(course.points, size / 2) for course in courses))
    owner = np.repeat(np.arange(len(courses)), [len(along) for along in positions])
    count = terrain.count
    gap, nearest, marked = np.full(count.size, np.inf, np.float32), np.full_like(count, -1), np.zeros(count.size, bool)
    radius = domain.reach / size + 1e-3
    _scan(np.concatenate(points) / size, radius, count, domain.open, terrain.columns, gap, nearest, marked)
    del gap
    taken = terrain.extend_down(marked, nearest >= 0)

    # A gully that ends in a larger valley must not claim that valley's water for its last few metres.
    in_tail = np.concatenate(
        [
            (c.joins is None) & (along > max(along[-1] - 2 * domain.reach, along[-1] / 2))
            for c, along in zip(courses, positions)
        ]
    )
    tail = taken.copy()
    tail[taken] = in_tail[nearest[taken]]
    taken &= ~_foreign(terrain, taken, tail)

    capture = Capture(np.full_like(count, -1), np.zeros(count.size, np.float32))
    cells = np.flatnonzero(taken)
    capture.course[cells], capture.position[cells] = owner[nearest[cells]], np.concatenate(positions)[nearest[cells]]
    return capture


def _foreign(terrain: Terrain, taken: Mask, tail: Mask) -> Mask:
    """Tail cells on a large flowpath that has met no gully before."""
    return terrain.extend_down(terrain.drains(LINK_AREA, taken), tail)


def _way_on(terrain: Terrain, domain: Domain, courses: list[Course], capture: Capture, course: Course) -> list[int]:
    """The cells from a gully's lower end to the next gully system, or none if its water meets no other."""
    cell = int(terrain.cells_at(course.points[-1:])[0])
    path: list[int] = []
    while cell >= 0 and domain.modelled[cell] and not domain.stream[cell]:
        path.append(cell)
        if capture.course[cell] >= 0:
            if course not in courses[capture.course[cell]].downstream():
                return path
            path.clear()
        cell = terrain.receiver[cell]
    return []


def add_links(terrain: Terrain, domain: Domain, courses: list[Course], capture: Capture) -> None:
    """Add courses for the concentrated flow that reaches a gully without being one.

    That is the water of a gully that has ended on a flat, in a waterway or at the boundary, and that of any large
    catchment, such as land upslope of the field.
    """
    taken = capture.course >= 0
    ways = {course: _way_on(terrain, domain, courses, capture, course) for course in courses if course.joins is None}
    free = ~taken & terrain.carry_up(taken | domain.stream | ~domain.modelled, taken.copy())
    marked = free & terrain.drains(LINK_AREA, taken)
    for way in ways.values():
        marked[way[:-1]] = True

    branches = trace_branches(terrain, terrain.extend_down(marked, free), onto=taken)
    for branch in branches:
        capture.course[branch.cells[:-1]] = len(courses)
        capture.position[branch.cells[:-1]] = lines.chainage(branch.points)[:-1]
        courses.append(Course(branch.points, is_gully=False))
    mouths = [(link, branch.cells[-1]) for link, branch in zip(courses[len(courses) - len(branches) :], branches)]
    for course, cell in mouths + [(course, way[0]) for course, way in ways.items() if way]:
        course.flow_into(courses[capture.course[cell]], float(capture.position[cell]), touches=False)
