"""Turning catchments into planes, and their runoff and sediment into inflows of the channels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.feedback import Log, Tick
from ..common.grids import cell_by_cell, pick, tally
from ..parameters.rills import RillSettings
from ..solvers.channel_parts import Inflows
from ..solvers.overland import Runoff, make_plane, rainfall_excess, route_planes
from ..solvers.rill_averaging import raindrop_detachment, rilled_plane, run_rilled_plane
from ..solvers.sheet_erosion import erode_slopes
from ..solvers.sheet_flow import Slopes
from ..terrain.model import Domain, Terrain
from ..terrain.network import Catchments, Network
from .land import Land

AVERAGED_NODES = 40
NOTABLE_SHARE = 0.1
UNGULLIED = 0  # the basin of all ground that drains to no channel
LENGTHS = 64  # classes of ungullied slopes, each twice as long as the last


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
    distance: Callable[[], Floats]  # from each cell to the foot of its plane, m; seldom needed, so not kept
    entries: tuple[Ints, Ints, Floats]  # each segment's planes: segment, plane and area, sorted by segment


@dataclass(frozen=True)
class HillslopeResult:
    runoff: Runoff
    loss: Floats  # for each cell, kg/m2
    lost: float  # in all, kg
    inflows: Inflows
    ungullied_discharge: Floats  # for each step, m3/s
    ungullied_sediment: Floats  # for each step, kg/s


def _parts(terrain: Terrain, modelled: Mask, catchments: Catchments, distance: Floats) -> Ints:
    """Number the side and the head of each segment from LENGTHS on, and ground outside the model -1.

    Ungullied ground is many separate slopes. Those of about the same length share a number.
    """
    feet = np.flatnonzero(catchments.last & modelled & (catchments.segment < 0))
    foot = np.full(modelled.size, -1, np.int32)
    foot[feet] = np.arange(feet.size)
    terrain.carry_up(catchments.last, foot)[~modelled] = -1
    mean_distance = tally(foot, feet.size, distance) / tally(foot, feet.size)
    by_length = np.append(np.log2(2 * mean_distance / terrain.cell_size + 0.5), -1).astype(np.int32)

    def number(segment: Ints, at_head: Mask, own_foot: Ints) -> Ints:
        return np.where(segment >= 0, LENGTHS + 2 * segment + at_head, by_length.take(own_foot))

    return cell_by_cell(number, catchments.segment, catchments.at_head, foot, out=foot)


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and each key's place among them. A table is faster than sorting, unless it is the larger."""
    if keys.max() > 4 * keys.size:
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]


def make_hillslopes(terrain: Terrain, domain: Domain, network: Network, land: Land, min_slope: float) -> Hillslopes:
    catchments, kinds, least = network.catchments, len(land.surfaces), np.float32(min_slope)

    def to_foot() -> Floats:
        found = terrain.distance_to(catchments.last)
        found += np.float32(terrain.cell_size / 2)
        return found

    distance = to_foot()
    part = _parts(terrain, domain.modelled, catchments, distance)
    # Neighbours mostly share their part and surface, so runs of cells are numbered, not cells.
    starts = np.flatnonzero(np.append(True, (part[1:] != part[:-1]) | (land.surface[1:] != land.surface[:-1])))
    run_length, inside = np.diff(starts, append=part.size), part[starts] >= 0
    pairs, pair = _numbered((part[starts].astype(np.int64) * kinds + land.surface[starts])[inside])
    del part

    number, pair_count = pairs // kinds, np.bincount(pair, run_length[inside])
    segment = np.maximum((number - LENGTHS) // 2, -1)
    basin = 2 * np.append(network.reach, 0)[segment] + 1 + number % 2
    keys, plane = np.unique(
        np.where(segment >= 0, basin * LENGTHS, number) * kinds + pairs % kinds, return_inverse=True
    )
    basin, count = keys // kinds // LENGTHS, np.bincount(plane, pair_count)
    plane_of_run = np.full(starts.size, -1, np.int32)
    plane_of_run[inside] = plane[pair]
    plane_of_cell = np.repeat(plane_of_run, run_length)
    length = 2 * tally(plane_of_cell, count.size, distance) / count  # on a plane, the mean distance is half the length
    slope = tally(plane_of_cell, count.size, np.maximum(terrain.slope, least, out=distance)) / count
    del distance

    ways = terrain.ways_within(pick(np.append(basin, -1).astype(np.int32), plane_of_cell))
    ways[catchments.last] = 0
    grid = (terrain.heights.ravel(), terrain.columns, terrain.cell_size, terrain.drainage.order)
    slopes = Slopes(*grid, terrain.slope, float(least), ways, catchments.channel | domain.stream, plane_of_cell)
    drained = np.lexsort((plane, segment))[np.count_nonzero(segment < 0) :]
    entries = (segment[drained], plane[drained], pair_count[drained] * terrain.cell_area)
    return Hillslopes(slopes, basin, keys % kinds, count * terrain.cell_area, length, slope, to_foot, entries)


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
    cells, loss = np.flatnonzero(hillslopes.slopes.plane >= 0), np.zeros(hillslopes.slopes.plane.size)
    which = hillslopes.slopes.plane[cells]
    node = (AVERAGED_NODES * np.maximum(1 - hillslopes.distance()[cells] / hillslopes.length[which], 0)).astype(int)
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
        lost = loss.sum() * hillslopes.slopes.cell_size**2
    else:
        of_planes = (hillslopes.surface, hillslopes.basin, hillslopes.area)
        (loss, by_basin, delivered), outside = erode_slopes(
            hillslopes.slopes, land.surfaces, of_planes, (runoff, steps), (rills, yang), tick, threads
        )
        lost = by_basin.sum()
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
        runoff,
        loss,
        float(lost),
        Inflows(water, sediment, segment, plane, area, at_head),
        water @ ungullied,
        sediment @ ungullied,
    )
