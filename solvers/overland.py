"""Runoff from planes: Green-Ampt infiltration, depression storage and kinematic sheet flow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import allocating, inlined
from ..common.feedback import Tick, no_tick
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
def infiltration_capacity(plane: Plane, infiltrated: float, room: float, step: float) -> float:
    """Depth (m) that ponded soil takes in one step.

    Green-Ampt, dF/dt = K (1 + psi dtheta / F), by the implicit midpoint rule; but no more than the `room` left in
    the topsoil plus what drains from it.
    """
    gravity = plane.conductivity * step
    half = infiltrated - gravity / 2
    green_ampt = math.sqrt(half * half + 2 * gravity * (plane.suction_deficit + infiltrated)) - half
    return min(green_ampt, room + plane.drainage * step)


@allocating
def _run_plane(plane: Plane, steps: Floats, rain: Floats, rate: Floats) -> tuple[float, float, float]:
    """Fill `rate` with the plane's outflow; return its infiltration, final storage and effective intensity."""
    depth = np.zeros(NODES)
    root = np.zeros(NODES)
    infiltrated = excess_rain = excess_time = 0.0
    room = plane.free_pores
    for t in range(steps.size):
        step = steps[t]
        fallen = rain[t] * step
        capacity = infiltration_capacity(plane, infiltrated, room, step)
        if fallen > capacity:
            excess_rain += fallen
            excess_time += step
        passing = plane.conveyance * step * NODES / plane.length
        moving = taken = 0.0
        for node in range(NODES):
            water = depth[node] + fallen + moving
            soaking = min(water, capacity)
            taken += soaking / NODES
            water -= soaking
            free = water - plane.depression_storage
            moving = 0.0
            if free > 1e-15:
                root[node] = split_volume(free, passing, 1.0, 2, root[node])
                moving = min(passing * root[node] ** 3, free)
            depth[node] = water - moving
        rate[t] = moving / (NODES * step)
        infiltrated += taken
        room = min(max(room + plane.drainage * step - taken, 0.0), plane.free_pores)
    return infiltrated, depth.sum() / NODES, excess_rain / excess_time if excess_time > 0 else 0.0


def route_planes(
    planes: Sequence[Plane], steps: Floats, rain: Floats, threads: int = 1, tick: Tick = no_tick
) -> Runoff:
    """Run every plane through the steps (s) under the rain (m/s)."""
    rate = np.zeros((len(planes), steps.size))
    totals = np.zeros((3, len(planes)))
    batch = max(NODE_STEPS_PER_TASK // (NODES * steps.size), 1)

    def run(first: int) -> int:
        last = min(first + batch, len(planes))
        for index in range(first, last):
            totals[:, index] = _run_plane(planes[index], steps, rain, rate[index])
        return last

    pool = ThreadPoolExecutor(threads)
    try:
        for done in pool.map(run, range(0, len(planes), batch)):
            tick(done / len(planes))
    finally:
        pool.shutdown(cancel_futures=True)
    return Runoff(rate, (rate * steps).sum(axis=1), *totals)


def rainfall_excess(surface: Surface, slope: float, saturation: float, steps: Floats, rain: Floats) -> Floats:
    """Rain (m/s) beyond infiltration and depression storage: the runoff of a plane too short to delay it."""
    plane = make_plane(surface, 1e-4, slope, saturation, float(rain @ steps))
    rate = np.zeros(steps.size)
    _run_plane(plane, steps, rain, rate)
    return rate


def peak_excess(surface: Surface, saturation: float, storm: Storm) -> float:
    """The storm's largest rainfall excess (m/s) over five minutes."""
    count = 10
    times = storm_times(storm.duration, BURST / count)
    rain = step_means(times, np.array(storm.times), np.array(storm.depths))
    return float(
        np.convolve(rainfall_excess(surface, 1.0, saturation, np.diff(times), rain), np.ones(count) / count).max()
    )
