"""Runoff from planes: Green-Ampt infiltration, depression storage and kinematic sheet flow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import inlined, kernel, place
from ..common.feedback import Tick, no_tick
from ..common.threads import for_each
from ..parameters.storms import Storm
from .clock import step_means, storm_times
from .kinematic import split_volume
from .surface import TOPSOIL_DEPTH, Surface

NODES = 40  # along each plane
BURST = 300.0  # s: the time over which the peak rainfall excess is taken
NODE_STEPS_PER_TASK = 2_000_000  # short enough to cancel promptly


class Plane(NamedTuple):
    length: float  # m
    conveyance: float  # alpha in q = alpha h^1.5, m^0.5/s
    depression_storage: float  # m
    conductivity: float  # m/s
    suction_deficit: float  # suction times moisture deficit, m
    free_pores: float  # m
    drainage: float  # m/s


class Runoff(NamedTuple):
    """Results for each plane, per unit of its area."""

    rate: Floats  # (plane, step), m/s
    depth: Floats  # m
    infiltrated: Floats  # m
    stored: Floats  # left on the surface at the end, m
    intensity: Floats  # mean rain while it exceeds infiltration, m/s


def make_plane(surface: Surface, length: float, slope: float, saturation: float, storm_depth: float) -> Plane:
    soil = surface.soil
    deficit = soil.porosity * (1 - saturation)
    return Plane(
        length=float(length),
        conveyance=surface.chezy * math.sqrt(slope),
        depression_storage=surface.depression_storage(float(slope)),
        conductivity=float(surface.conductivity(storm_depth)),
        suction_deficit=soil.suction * deficit,
        free_pores=deficit * TOPSOIL_DEPTH,
        drainage=soil.drainage,
    )


@inlined
def infiltration_capacity(planes: Any, p: int, infiltrated: float, room: float, step: float) -> float:
    """Depth (m) that the ponded soil of plane p takes in one step.

    Green-Ampt, dF/dt = K (1 + psi dtheta / F), by the implicit midpoint rule; but no more than the `room` left in
    the topsoil plus what drains from it.
    """
    gravity = planes.conductivity[p] * step
    half = infiltrated - gravity / 2
    green_ampt = math.sqrt(half * half + 2 * gravity * (planes.suction_deficit[p] + infiltrated)) - half
    return min(green_ampt, room + planes.drainage[p] * step)


class _Soaking(NamedTuple):
    """For each plane."""

    infiltrated: Floats  # m
    room: Floats  # in the topsoil, m
    excess_rain: Floats  # m
    excess_time: Floats  # s
    capacity: Floats  # this and the rest: in the step under way, m
    taken: Floats
    moving: Floats
    passing: Floats


@kernel
def _run_planes(
    planes: Any, steps: Floats, rain: Floats, now: _Soaking, depth: Floats, root: Floats, rate: Floats
) -> None:
    """Fill `rate` with the outflows. `planes` is a Plane of arrays, and `depth` and `root` have a row for each node.

    A node waits for the one above it, so the processor is given several planes to overlap.
    """
    for t in range(steps.size):
        step, fallen = steps[t], rain[t] * steps[t]
        for p in range(len(rate)):
            now.capacity[p] = infiltration_capacity(planes, p, now.infiltrated[p], now.room[p], step)
            if fallen > now.capacity[p]:
                now.excess_rain[p] += fallen
                now.excess_time[p] += step
            now.passing[p] = planes.conveyance[p] * step * NODES / planes.length[p]
            now.moving[p] = now.taken[p] = 0.0
        for node in range(NODES):
            for index in range(len(rate)):
                p = place(index)
                water = depth[node, p] + fallen + now.moving[p]
                soaking = min(water, now.capacity[p])
                now.taken[p] += soaking
                free, moving = water - soaking - planes.depression_storage[p], 0.0
                if free > 1e-15:
                    w = root[node, p] = split_volume(free, now.passing[p], 1.0, 2, root[node, p])
                    moving = min(now.passing[p] * w * w * w, free)
                now.moving[p], depth[node, p] = moving, water - soaking - moving
        for p in range(len(rate)):
            rate[p, t], taken = now.moving[p] / (NODES * step), now.taken[p] / NODES
            now.infiltrated[p] += taken
            now.room[p] = min(max(now.room[p] + planes.drainage[p] * step - taken, 0.0), planes.free_pores[p])


def route_planes(
    planes: Sequence[Plane], steps: Floats, rain: Floats, threads: int = 1, tick: Tick = no_tick
) -> Runoff:
    """Run every plane through the steps (s) under the rain (m/s)."""
    rate, totals = np.zeros((len(planes), steps.size)), np.zeros((3, len(planes)))
    size = max(min(NODE_STEPS_PER_TASK // (NODES * steps.size), -(-len(planes) // threads)), 1)

    def run(own: slice) -> None:
        some, count = Plane(*np.array(planes[own]).T.copy()), len(planes[own])
        now, (depth, root) = _Soaking(*np.zeros((8, count))), np.zeros((2, NODES, count))
        now.room[:] = some.free_pores
        _run_planes(some, steps, rain, now, depth, root, rate[own])
        # The order of a plain sum would depend on the count, and so on the threads.
        totals[:2, own] = now.infiltrated, depth.cumsum(axis=0)[-1] / NODES
        np.divide(now.excess_rain, now.excess_time, out=totals[2, own], where=now.excess_time > 0)

    for_each(run, [slice(first, first + size) for first in range(0, len(planes), size)], threads, tick)
    return Runoff(rate, (rate * steps).sum(axis=1), *totals)


def rainfall_excess(surface: Surface, slope: float, saturation: float, steps: Floats, rain: Floats) -> Floats:
    """Rain (m/s) beyond infiltration and depression storage: the runoff of a plane too short to delay it."""
    plane = make_plane(surface, 1e-4, slope, saturation, float(rain @ steps))
    return route_planes([plane], steps, rain).rate[0]


def peak_excess(surface: Surface, saturation: float, storm: Storm) -> float:
    """The storm's largest rainfall excess (m/s) over five minutes."""
    count = 10
    times = storm_times(storm.duration, BURST / count)
    rain = step_means(times, np.array(storm.times), np.array(storm.depths))
    return float(
        np.convolve(rainfall_excess(surface, 1.0, saturation, np.diff(times), rain), np.ones(count) / count).max()
    )
