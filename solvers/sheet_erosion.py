"""Sheet and rill erosion: WEPP's steady-state hillslope equations, carried from cell to cell.

As in WEPP, the peak runoff rate acts for the effective duration, runoff depth over peak rate. Each cell is a
short piece of a plane with parallel rills. That plane's length is the cell's specific area, but at most twice
the mean distance that its water has run: where flow converges the rills run side by side, and cutting one
channel is left to the gully model. Komura's equation, if chosen, acts on the same pieces of plane.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.compiled import kernel, place
from ..common.constants import MM_PER_HOUR, WATER_DENSITY, WATER_WEIGHT
from ..common.elementary import exp, log
from ..common.feedback import Tick, no_tick
from ..common.grids import zeros
from ..common.prefetch import LEAD, coming, fetch
from ..common.threads import deal, side_by_side
from ..parameters.rills import TAKAGI_K, RillSettings
from .erodibility import excess_shear_rate
from .overland import Runoff
from .particles import interrill_delivery, particle_classes, rill_fall_velocity, yalin_coefficient, yang_diameter
from .rill_flow import RillLaw, Rills, covered_rills, one_radius, rill_law
from .rill_ranges import GILLEY_DISCHARGE
from .sediment import Exchanges, exchange_at, prepare_exchanges, transport_capacity
from .sheet_flow import BATCH, MASS, Batch, Front, Planes, Slopes, choose, pass_sediment, pass_water
from .surface import BARE_RILL_FRICTION, LEAST_ERODIBILITY_FACTOR, Surface
from .takagi import KOMURA_EXPONENT, komura_load, yang_capacity

RIDGE_SPACING = 1.0  # m
RAIN_TURBULENCE = 0.5  # beta in the deposition law
LOG_SHEARS = np.linspace(math.log(0.01), math.log(1000.0), 116)  # where Yalin's coefficient is tabulated, ln Pa
CELLS_PER_CALL = 500_000


class Eroded(NamedTuple):
    loss: Floats  # for each cell, kg/m2, in single precision
    lost: Floats  # that summed over each basin, kg
    delivered: Floats  # at the foot of each basin, kg


class _Soils(NamedTuple):
    """One entry for each surface."""

    interrill: Floats  # erodibility times delivery ratio, kg s/m4
    interrill_factor: Floats
    ridge_slope: Floats
    cover_friction: Floats
    erodibility: Floats
    critical_shear: Floats
    fall_velocity: Floats
    yang_diameter: Floats
    transport: Floats  # (surface, shear)


class _Choices(NamedTuple):
    law: RillLaw
    spacing: float  # of the rills, m
    yang: bool
    komura: bool


class _Cells(NamedTuple):
    """For each cell of a batch. Rates are those of one of its rills."""

    supplied: Floats  # by rain, or by Komura's equation, kg
    length: Floats  # of the piece of plane that has the cell's area, m
    rill_time: Floats  # the effective duration times the number of rills, s; 0 without rills
    lateral: Floats  # kg/s per m
    cover_friction: Floats
    shear: Floats  # Pa
    steepness: Floats  # the slope's factor on the interrill erodibility
    position: Floats  # in the table of transport coefficients
    exchanges: Exchanges

    @staticmethod
    def empty() -> _Cells:
        return _Cells._make([*np.zeros((len(_Cells._fields) - 1, BATCH)), Exchanges.empty(BATCH)])


@kernel
def _supply(
    own: float,
    soils: _Soils,
    planes: Planes,
    choices: _Choices,
    batch: Batch,
    count: int,
    rills: Rills,
    now: _Cells,
) -> tuple[int, int]:
    """What reaches the rills in cells of the area `own`. Rain delivers Ki I_e SDR times the runoff depth (kg/m2).

    Returns the number of cells with rills, and of those whose discharge is outside Gilley's range.
    """
    rilled, outside, steepness = 0, 0, now.steepness
    for i in range(count):
        steepness[i] = soils.ridge_slope[planes.surface[batch.plane[i]]]
    for i in range(count):
        sine = rills.slope[i] = batch.slope[i] / math.sqrt(1 + batch.slope[i] ** 2)
        steepness[i] = 1.05 - 0.85 * exp(-4 * min(max(sine, steepness[i]), 0.707))
        now.length[i], flowing = own * batch.plane_length[i] / batch.area[i], batch.peak[i] > 1e-15
        number = batch.area[i] / batch.plane_length[i] / choices.spacing
        duration = batch.volume[i] / max(batch.peak[i], 1e-15)
        now.rill_time[i], now.lateral[i] = duration * number, choices.spacing / duration if flowing else 0.0
        rills.discharge[i] = max(batch.peak[i], 1e-15) / number
    for i in range(count):
        plane, in_channel = batch.plane[i], batch.in_channel[i]
        surface = planes.surface[plane]
        factor = max(soils.interrill_factor[surface] * steepness[i], LEAST_ERODIBILITY_FACTOR)
        interrill = soils.interrill[surface] * factor * planes.intensity[plane] * planes.depth[plane]
        now.supplied[i], now.cover_friction[i] = interrill * own, soils.cover_friction[surface]
        now.lateral[i] *= interrill
        if choices.komura:
            length, strength, slope = now.length[i], planes.komura[plane], batch.slope[i]
            top = 0.0 if in_channel else max(batch.plane_length[i] - length / 2, 0.0)
            gain = komura_load(strength, top + length, slope) - komura_load(strength, top, slope)
            now.supplied[i] = gain / length * own
        if choices.komura or in_channel or not batch.peak[i] > 1e-15:
            now.rill_time[i] = 0.0
        else:
            rilled += 1
            outside += (rills.discharge[i] < GILLEY_DISCHARGE[0]) | (rills.discharge[i] > GILLEY_DISCHARGE[1])
    return rilled, outside


@kernel
def _attack(soils: _Soils, planes: Planes, yang: bool, batch: Batch, count: int, rills: Rills, now: _Cells) -> None:
    """What a rill could carry, detach and drop: Kr (tau - tau_c) and beta v_f / q.

    The shear on the soil is its share of gamma R sin(angle).
    """
    position, exchanges = now.position, now.exchanges
    for i in range(count):
        radius = one_radius(rills.width[i], rills.depth[i])
        shear = now.shear[i] = WATER_WEIGHT * radius * rills.slope[i] * rills.share[i]
        found = (log(shear) - LOG_SHEARS[0]) / (LOG_SHEARS[1] - LOG_SHEARS[0])
        position[i] = min(found, LOG_SHEARS.size - 1.000001) if found > 0 else 0.0
    for i in range(count):
        surface, shear = planes.surface[batch.plane[i]], now.shear[i]
        discharge, width = rills.discharge[i], rills.width[i]
        if yang:
            velocity, shear_velocity = discharge / (width * rills.depth[i]), math.sqrt(shear / WATER_DENSITY)
            slope = rills.slope[i] * rills.share[i]
            capacity = yang_capacity(discharge, velocity, slope, shear_velocity, soils.yang_diameter[surface])
        else:
            row = int(position[i])
            low, high = soils.transport[surface, place(row)], soils.transport[surface, place(row + 1)]
            capacity = transport_capacity(low + (high - low) * (position[i] - row), shear, width)
        detachment = excess_shear_rate(soils.erodibility[surface], shear, soils.critical_shear[surface])
        exchanges.capacity[i], exchanges.detachment[i] = capacity, detachment * width
        exchanges.settling[i] = RAIN_TURBULENCE * soils.fall_velocity[surface] * width / discharge
    prepare_exchanges(exchanges, now.length, count)


@kernel
def _carry(
    planes: Planes, cell_area: float, batch: Batch, count: int, now: _Cells, front: Front, found: Eroded
) -> None:
    for i in range(count):
        fetch(found.loss, coming(batch.cell, i + LEAD))
        mass, net, time = front.flow[batch.row[i], MASS], now.supplied[i], now.rill_time[i]
        if time > 0:
            net += exchange_at(now.exchanges, i, mass / time, now.lateral[i], now.length[i]) * time
        net, basin = max(net, -mass), planes.basin[batch.plane[i]]  # the bound is for rounding only
        found.loss[batch.cell[i]] = net / cell_area
        found.lost[basin] += net
        if batch.ways[i] == 0:
            found.delivered[basin] += mass + net
        pass_sediment(batch, i, mass + net, front)


@kernel
def _erode(
    given: tuple[Slopes, _Soils, Planes, _Choices],
    own: Mask,
    first: int,
    last: int,
    room: tuple[Front, Batch, Rills, _Cells],
    found: Eroded,
) -> tuple[int, int]:
    """Erode the cells of the `own` planes in a part of the order. Returns the counts of `_supply`."""
    (slopes, soils, planes, choices), (front, batch, rills, now) = given, room
    rilled, outside, cell_area = 0, 0, slopes.cell_size**2
    while first < last:
        first, count = choose(slopes, own, first, last, batch)
        pass_water(slopes, planes, count, front, batch)
        counts = _supply(cell_area, soils, planes, choices, batch, count, rills, now)
        rilled, outside = rilled + counts[0], outside + counts[1]
        if counts[0]:
            covered_rills(choices.law, rills, count, now.cover_friction)
            _attack(soils, planes, choices.yang, batch, count, rills, now)
        _carry(planes, cell_area, batch, count, now, front, found)
    return rilled, outside


def _describe(surface: Surface) -> tuple[object, ...]:
    soil, practice = surface.soil, surface.practice
    particles = particle_classes(soil.sand, soil.clay)
    return (
        soil.interrill_erodibility * interrill_delivery(particles, practice.roughness_m),
        surface.interrill_factor,
        math.sin(math.atan(practice.ridge_height_m / (RIDGE_SPACING / 2))),
        surface.rill_friction - BARE_RILL_FRICTION,
        surface.erodibility,
        surface.critical_shear,
        rill_fall_velocity(particles) if soil.fall_velocity is None else soil.fall_velocity,
        yang_diameter(soil),
        yalin_coefficient(particles, soil.sand, np.exp(LOG_SHEARS)),
    )


def erode_slopes(
    slopes: Slopes,
    surfaces: Sequence[Surface],
    of_planes: tuple[Ints, Ints, Floats],
    runoff: tuple[Runoff, Floats],
    choices: tuple[RillSettings, bool],
    tick: Tick = no_tick,
    threads: int = 1,
) -> tuple[Eroded, float]:
    """Erode under the planes' runoff and its steps (s), with the rill settings and whether the capacity is Yang's.

    `of_planes` are each plane's surface, basin and area.
    Also returns the share of the rills whose discharge lies outside Gilley's range.
    """
    (plane_surface, basin, area), (water, steps), (settings, yang) = of_planes, runoff, choices
    spacing, komura = 1 / settings.rills_per_m, settings.hillslope_sediment == "komura"
    chosen = _Choices(rill_law(settings.rill_friction, widest=spacing), spacing, yang, komura)
    soils = _Soils(*(np.array(column, dtype=float) for column in zip(*map(_describe, surfaces))))
    strength = np.zeros(plane_surface.size)
    if komura:
        bare = np.array([surface.exposed for surface in surfaces])[plane_surface]
        coefficient = TAKAGI_K if settings.komura_k is None else settings.komura_k
        strength = coefficient * bare * ((water.rate / MM_PER_HOUR) ** KOMURA_EXPONENT @ steps)
    numbers = (plane_surface.astype(np.uint32), basin.astype(np.uint32))
    given = (slopes, soils, Planes(*numbers, water.depth, water.rate.max(axis=1), water.intensity, strength), chosen)
    size, hand = slopes.order.size, deal(np.bincount(basin, area), threads)[basin]  # no flow passes between basins
    loss, rows = zeros(slopes.plane.size, np.float32), zeros(slopes.plane.size, np.uint32)

    def run(own: Mask, own_tick: Tick) -> tuple[Floats, Floats]:
        counts, sums = np.zeros(2), np.zeros((2, basin.max() + 1))
        front = Front.on(rows, round(area[own[:-1]].sum() / slopes.cell_size**2))
        room = (front, Batch.empty(), Rills.empty(BATCH), _Cells.empty())
        for first in range(0, size, CELLS_PER_CALL):
            own_tick(first / size)
            counts += _erode(given, own, first, min(first + CELLS_PER_CALL, size), room, Eroded(loss, *sums))
        return counts, sums

    parts = side_by_side(run, [np.append(hand == number, False) for number in np.unique(hand)], tick)
    counts, sums = (np.sum(values, axis=0) for values in zip(*parts))
    return Eroded(loss, *sums), float(counts[1] / max(counts[0], 1))
