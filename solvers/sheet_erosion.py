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
from ..common.compiled import allocating, inlined
from ..common.constants import MM_PER_HOUR, WATER_DENSITY, WATER_WEIGHT
from ..common.feedback import Tick, no_tick
from ..common.neighbours import DISTANCE, neighbour, spread
from ..common.threads import deal, side_by_side
from ..parameters.rills import TAKAGI_K, RillSettings
from .erodibility import excess_shear_rate
from .overland import Runoff
from .particles import interrill_delivery, particle_classes, rill_fall_velocity, yalin_coefficient, yang_diameter
from .rill_flow import RillLaw, covered_rill, hydraulic_radius, rill_law
from .rill_ranges import GILLEY_DISCHARGE
from .sediment import bed_exchange, transport_capacity
from .surface import BARE_RILL_FRICTION, LEAST_ERODIBILITY_FACTOR, Surface
from .takagi import KOMURA_EXPONENT, komura_load, yang_capacity

RIDGE_SPACING = 1.0  # m
RAIN_TURBULENCE = 0.5  # beta in the deposition law
LOG_SHEARS = np.linspace(math.log(0.01), math.log(1000.0), 116)  # where Yalin's coefficient is tabulated, ln Pa
CELLS_PER_CALL = 500_000


class Slopes(NamedTuple):
    """The hillslopes as cells."""

    heights: Floats  # 2-D, m; every cell drains
    cell_size: float  # m
    order: Ints  # the modelled cells, upstream first
    slope: Floats
    basin: Ints  # flow stays within one basin
    last: Mask  # the cell hands its flow to a channel or out of the model
    channel: Mask  # the cell holds a channel, so it has no rills
    plane: Ints  # the plane whose runoff the cell shares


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


class _Planes(NamedTuple):
    surface: Ints
    depth: Floats
    peak: Floats
    intensity: Floats
    komura: Floats  # K r^(15/8), summed over time


class _Rills(NamedTuple):
    law: RillLaw
    spacing: float  # m
    yang: bool
    komura: bool


AREA, TRAVEL, PEAK, VOLUME, MASS = range(5)  # what flows from cell to cell: m2, m2 m, m3/s, m3, kg


@inlined
def _interrill_loss(soils: _Soils, surface: int, sine: float, intensity: float, runoff: float) -> float:
    """Soil (kg/m2) that rain delivers to the rills: Ki I_e SDR times the runoff depth."""
    steepness = 1.05 - 0.85 * math.exp(-4 * min(max(sine, soils.ridge_slope[surface]), 0.707))
    factor = max(soils.interrill_factor[surface] * steepness, LEAST_ERODIBILITY_FACTOR)
    return soils.interrill[surface] * factor * intensity * runoff


@inlined
def _rill_exchange(
    soils: _Soils,
    rills: _Rills,
    surface: int,
    sine: float,
    discharge: float,
    load: float,
    lateral: float,
    length: float,
) -> float:
    """Sediment (kg/s) that one rill takes from its bed: detachment Kr (tau - tau_c), or settling beta v_f / q.

    The shear on the soil is its share of gamma R sin(angle).
    """
    width, depth, share = covered_rill(rills.law, discharge, sine, soils.cover_friction[surface])
    shear = WATER_WEIGHT * hydraulic_radius(width, depth) * sine * share
    if rills.yang:
        velocity, shear_velocity = discharge / (width * depth), math.sqrt(shear / WATER_DENSITY)
        capacity = yang_capacity(discharge, velocity, sine * share, shear_velocity, soils.yang_diameter[surface])
    else:
        position = (math.log(shear) - LOG_SHEARS[0]) / (LOG_SHEARS[1] - LOG_SHEARS[0])
        position = min(max(position, 0.0), LOG_SHEARS.size - 1.000001)
        row = int(position)
        low, high = soils.transport[surface, row], soils.transport[surface, row + 1]
        capacity = transport_capacity(low + (high - low) * (position - row), shear, width)
    detachment = excess_shear_rate(soils.erodibility[surface], shear, soils.critical_shear[surface]) * width
    settling = RAIN_TURBULENCE * soils.fall_velocity[surface] * width / discharge
    return bed_exchange(load, lateral, capacity, detachment, settling, length)


@allocating
def _erode(
    slopes: Slopes,
    cells: Ints,
    soils: _Soils,
    planes: _Planes,
    rills: _Rills,
    flow: Floats,
    loss: Floats,
    delivered: Floats,
) -> tuple[int, int]:
    """Returns the number of cells with rills, and of those whose discharge is outside Gilley's range."""
    rilled = outside = 0
    size = slopes.cell_size
    own = size * size
    shares = np.zeros(8)
    for cell in cells:
        plane = slopes.plane[cell]
        surface = planes.surface[plane]
        slope = float(slopes.slope[cell])
        sine = slope / math.sqrt(1 + slope * slope)
        advance = 1.0 if slopes.last[cell] else spread(slopes.heights, slopes.basin, cell, shares)
        interrill = _interrill_loss(soils, surface, sine, planes.intensity[plane], planes.depth[plane])
        net = interrill * own
        # Conditions at the middle of the cell.
        area = flow[cell, AREA] + own / 2
        peak = flow[cell, PEAK] + planes.peak[plane] * own / 2
        plane_length = min(area * advance / size, 2 * (flow[cell, TRAVEL] + own * size / 8) / area)
        length = own * plane_length / area  # of the piece of that plane which has the cell's area
        if rills.komura:
            top, strength = max(plane_length - length / 2, 0.0), planes.komura[plane]
            top *= not slopes.channel[cell]
            net = (komura_load(strength, top + length, slope) - komura_load(strength, top, slope)) / length * own
        elif peak > 1e-15 and not slopes.channel[cell]:
            duration = (flow[cell, VOLUME] + planes.depth[plane] * own / 2) / peak
            count = area / plane_length / rills.spacing
            load, lateral = flow[cell, MASS] / (duration * count), interrill * rills.spacing / duration
            net += _rill_exchange(soils, rills, surface, sine, peak / count, load, lateral, length) * duration * count
            rilled += 1
            outside += not GILLEY_DISCHARGE[0] <= peak / count <= GILLEY_DISCHARGE[1]
        net = max(net, -flow[cell, MASS])  # rounding only
        loss[cell] = net / own
        flow[cell, AREA] += own
        flow[cell, PEAK] += planes.peak[plane] * own
        flow[cell, VOLUME] += planes.depth[plane] * own
        flow[cell, MASS] += net
        if slopes.last[cell]:
            delivered[slopes.basin[cell]] += flow[cell, MASS]
            continue
        for k in range(8):
            if shares[k] > 0:
                below = neighbour(cell, slopes.heights.shape[1], k)
                for quantity in range(5):
                    flow[below, quantity] += shares[k] * flow[cell, quantity]
                flow[below, TRAVEL] += shares[k] * flow[cell, AREA] * DISTANCE[k] * size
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
    plane_surface: Ints,
    runoff: tuple[Runoff, Floats],
    choices: tuple[RillSettings, bool],
    tick: Tick = no_tick,
    threads: int = 1,
) -> tuple[Floats, Floats, float]:
    """Erode under the planes' runoff and its steps (s), with the rill settings and whether the capacity is Yang's.

    Returns each cell's net loss (kg/m2), the sediment (kg) that each basin delivers, and the share of the rills whose
    discharge lies outside Gilley's range.
    """
    (water, steps), (settings, yang) = runoff, choices
    spacing, komura = 1 / settings.rills_per_m, settings.hillslope_sediment == "komura"
    rills = _Rills(rill_law(settings.rill_friction, widest=spacing), spacing, yang, komura)
    soils = _Soils(*(np.array(column, dtype=float) for column in zip(*map(_describe, surfaces))))
    strength = np.zeros(plane_surface.size)
    if komura:
        bare = np.array([surface.exposed for surface in surfaces])[plane_surface]
        coefficient = TAKAGI_K if settings.komura_k is None else settings.komura_k
        strength = coefficient * bare * ((water.rate / MM_PER_HOUR) ** KOMURA_EXPONENT @ steps)
    planes = _Planes(plane_surface.astype(np.int32), water.depth, water.rate.max(axis=1), water.intensity, strength)
    flow = np.zeros((slopes.heights.size, 5))
    loss = np.zeros(slopes.heights.size)
    delivered, parts = np.zeros(slopes.basin.max() + 1), [slopes.order]
    if threads > 1:  # no flow passes between basins
        basin = slopes.basin[slopes.order]
        hand = deal(np.bincount(basin), threads)[basin]
        parts = [slopes.order[hand == number] for number in range(threads)]

    def run(cells: Ints, own_tick: Tick) -> Floats:
        counts = np.zeros(2)
        for first in range(0, cells.size, CELLS_PER_CALL):
            own_tick(first / cells.size)
            counts += _erode(slopes, cells[first : first + CELLS_PER_CALL], soils, planes, rills, flow, loss, delivered)
        return counts

    counts = np.sum(side_by_side(run, parts, tick), axis=0)
    return loss, delivered, float(counts[1] / max(counts[0], 1))
