"""Turning catchments into planes, and their runoff and sediment into inflows of the channels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.feedback import Log, Tick
from ..parameters.rills import RillSettings
from ..solvers.channel_parts import Inflows
from ..solvers.overland import Runoff, make_plane, rainfall_excess, route_planes
from ..solvers.rill_averaging import raindrop_detachment, rilled_plane, run_rilled_plane
from ..solvers.sheet_erosion import Slopes, erode_slopes
from ..terrain.model import Domain, Terrain
from ..terrain.network import Network
from .land import Land

AVERAGED_NODES = 40
NOTABLE_SHARE = 0.1
UNGULLIED = 0  # the basin of all ground that drains to no channel


@dataclass(frozen=True)
class Hillslopes:
    """The land as planes: one for each surface at the head of each reach, and one at its sides.

    Planes belong to reaches, not segments, so the segment length does not change them.
    """

    slopes: Slopes
    basin: Ints  # for each plane, like the four below
    surface: Ints
    area: Floats  # m2
    length: Floats  # m
    slope: Floats
    distance: Floats  # from each of the modelled cells, in their order, to the foot of its plane; m
    entries: tuple[Ints, Ints, Floats]  # each segment's planes: segment, plane and area, sorted by segment


@dataclass(frozen=True)
class HillslopeResult:
    runoff: Runoff
    loss: Floats  # for each cell, kg/m2
    inflows: Inflows
    ungullied_discharge: Floats  # for each step, m3/s
    ungullied_sediment: Floats  # for each step, kg/s


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and their counts. Neighbours mostly share a key, so runs are sorted, not cells."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    found, which = np.unique(keys[starts], return_inverse=True)
    return found, np.bincount(which, np.diff(starts, append=keys.size)).astype(np.int64)


def make_hillslopes(terrain: Terrain, domain: Domain, network: Network, land: Land, min_slope: float) -> Hillslopes:
    catchments = network.catchments
    basin = np.append(2 * network.reach + 1, UNGULLIED).astype(np.int32)[catchments.segment] + catchments.at_head
    basin[~domain.modelled] = -1
    cells, modelled = terrain.order[domain.modelled[terrain.order]], domain.modelled
    distance = catchments.distance + np.float32(terrain.cell_size / 2)

    # Ungullied ground is many separate slopes. Those of about the same length share a plane.
    key, ungullied = basin.astype(np.int64) * 64, basin == UNGULLIED
    end = catchments.end[ungullied]
    mean_distance = np.bincount(end, distance[ungullied])[end] / np.bincount(end)[end]
    key[ungullied] += np.log2(2 * mean_distance / terrain.cell_size + 0.5).astype(int)
    key = (key * len(land.surfaces) + land.surface)[modelled]
    keys, count = _distinct(key)
    plane = np.searchsorted(keys, key).astype(np.int32)
    del key

    slope = np.maximum(terrain.slope, np.float32(min_slope))
    plane_of_cell = np.zeros(basin.size, np.int32)
    plane_of_cell[modelled] = plane
    last = catchments.end == np.arange(basin.size, dtype=np.int32)
    slopes = Slopes(
        terrain.heights, terrain.cell_size, cells, slope, basin, last, catchments.channel | domain.stream, plane_of_cell
    )
    drained = modelled & (catchments.segment >= 0)
    pairs, share = _distinct(catchments.segment[drained].astype(np.int64) * count.size + plane_of_cell[drained])
    return Hillslopes(
        slopes=slopes,
        basin=keys // len(land.surfaces) // 64,
        surface=keys % len(land.surfaces),
        area=count * terrain.cell_area,
        length=2 * np.bincount(plane, distance[modelled]) / count,  # on a plane, the mean distance is half the length
        slope=np.bincount(plane, slope[modelled]) / count,
        distance=distance[cells],
        entries=(pairs // count.size, pairs % count.size, share * terrain.cell_area),
    )


def _rill_averaged(
    hillslopes: Hillslopes, land: Land, runoff: Runoff, steps: Floats, rain: Floats, settings: RillSettings, tick: Tick
) -> tuple[Floats, Floats]:
    """Each cell's loss (kg/m2) and each basin's sediment (kg), by the unsteady model on each plane.

    A plane's loss goes to its cells as it lies along the plane, by their distance from its foot.
    """
    fraction, width = np.full(AVERAGED_NODES, settings.rill_fraction), np.full(AVERAGED_NODES, settings.rill_width_m)
    splash = [raindrop_detachment(rain, s.soil.clay, settings) * s.exposed for s in land.surfaces]
    profiles, mass = np.zeros((hillslopes.area.size, AVERAGED_NODES)), np.zeros(hillslopes.area.size)
    for index in np.flatnonzero(runoff.depth > 0):
        tick(index / mass.size)
        which, length, slope = hillslopes.surface[index], hillslopes.length[index], hillslopes.slope[index]
        excess = rainfall_excess(land.surfaces[which], slope, land.saturation, steps, rain)
        # Some of the excess soaks in on the way, so only what runs off may carry soil.
        excess *= runoff.depth[index] / max(excess @ steps, 1e-300)
        plane = rilled_plane(land.surfaces[which], length, slope, fraction, width, settings)
        found = run_rilled_plane(plane, steps, excess, splash[which])
        profiles[index], mass[index] = found.loss, found.sediment.sum(axis=0) @ steps / length * hillslopes.area[index]
    cells, loss = hillslopes.slopes.order, np.zeros(hillslopes.slopes.plane.size)
    which = hillslopes.slopes.plane[cells]
    node = (AVERAGED_NODES * np.maximum(1 - hillslopes.distance / hillslopes.length[which], 0)).astype(int)
    weight = np.maximum(profiles[which, node], 1e-30)
    loss[cells] = weight * (mass / np.bincount(which, weight))[which] / hillslopes.slopes.cell_size**2
    return loss, np.bincount(hillslopes.basin, mass)


def run_hillslopes(
    hillslopes: Hillslopes, land: Land, steps: Floats, rain: Floats, choices: tuple[RillSettings, bool, int], log: Log
) -> HillslopeResult:
    """Run the rain (m/s in each step) over the hillslopes. Each basin's sediment concentration is constant.

    `choices` are the rill settings, whether the capacity is Yang's, and the number of threads.
    """
    (rills, yang, threads), depth = choices, float(rain @ steps)
    planes = [
        make_plane(land.surfaces[surface], length, slope, land.saturation, depth)
        for surface, length, slope in zip(hillslopes.surface, hillslopes.length, hillslopes.slope)
    ]
    runoff = route_planes(planes, steps, rain, threads, log.stage("Running water off the hillslopes", 45, 55))
    tick = log.stage("Eroding the hillslopes", 55, 65)
    if rills.hillslope_sediment == "rill-averaged":
        loss, delivered = _rill_averaged(hillslopes, land, runoff, steps, rain, rills, tick)
    else:
        loss, delivered, outside = erode_slopes(
            hillslopes.slopes, land.surfaces, hillslopes.surface, (runoff, steps), (rills, yang), tick, threads
        )
        if rills.rill_friction != "constant" and outside > NOTABLE_SHARE:
            log.warn(
                f"{outside:.0%} of the rills carry more or less water than those in which Gilley measured friction."
            )
    volume = np.bincount(hillslopes.basin, hillslopes.area * runoff.depth)
    concentration = np.divide(delivered, volume, out=np.zeros_like(volume), where=volume > 0)[hillslopes.basin]
    water = np.ascontiguousarray(runoff.rate.T)
    sediment = water * concentration
    segment, plane, area = hillslopes.entries
    at_head = hillslopes.basin[plane] % 2 == 0
    ungullied = np.where(hillslopes.basin == UNGULLIED, hillslopes.area, 0.0)
    return HillslopeResult(
        runoff, loss, Inflows(water, sediment, segment, plane, area, at_head), water @ ungullied, sediment @ ungullied
    )
