"""One time step of a channel network: routing, Foster-Lane erosion and sediment continuity.

One pass over the segments would do. But only water and sediment depend on the segment above, so all else has passes
of its own, in which the processor takes several segments at once.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import kernel
from ..common.constants import WATER_DENSITY, WATER_WEIGHT
from .channel_parts import Channels, ChannelState, Inflows
from .erodibility import Seepage, seepage_factors
from .foster_lane import Section, deepening_rate, section_at, table_position, widening
from .kinematic import split_volume
from .sediment import Exchanges, exchange_at, prepare_exchanges, transport_capacity
from .takagi import yang_capacity

DRY = 1e-14  # m3: less than this waits in its segment
LEVEL = 1 + 1e-6  # a smaller rise is no new peak, so steady flow peaks when it first levels off


class Flow(NamedTuple):
    """What each segment keeps from step to step."""

    conveyance: Floats  # sqrt(S) / n
    stored: Floats  # m3
    root: Floats  # (Q / conveyance)^(1/4)
    area_factor: Floats
    depth: Floats
    peak_discharge: Floats
    peak_time: Floats
    peak_shear: Floats
    detached: Floats
    deposited: Floats
    discharge: Floats
    load: Floats


class Passing(NamedTuple):
    """What the passes hand on, for each segment."""

    top_water: Floats  # m3/s
    side_water: Floats
    top_load: Floats  # kg/s
    side_load: Floats
    mean_discharge: Floats  # m3/s; 0 where nothing flows out
    scale: Floats  # Foster and Lane's L, m
    shear_scale: Floats  # Pa
    critical_shear: Floats  # of the bed, Pa
    erodibility: Floats  # of the bed, s/m
    position: Floats  # in the table of sections, for the bed
    bank_position: Floats
    flow_width: Floats  # m
    shear: Floats  # Pa
    bank_width: Floats  # this and the next two: of the section that the banks' critical shear gives
    final_width: Floats
    toe_shear: Floats
    width: Floats  # once the banks have fallen in, m
    taken: Floats  # from the bed, kg/s
    exchanges: Exchanges

    @staticmethod
    def empty(count: int) -> Passing:
        return Passing._make([*np.zeros((len(Passing._fields) - 1, count)), Exchanges.empty(count)])


@kernel
def route(channels: Channels, inflows: Inflows, t: int, step: float, flow: Flow, now: Passing) -> bool:
    """The section's shape lags by a step, which keeps the equation monotonic.

    Returns whether any water flows, or did in the step before.
    """
    wet = False
    for i in range(channels.length.size):
        now.top_water[i] = now.side_water[i] = now.top_load[i] = now.side_load[i] = 0.0
        wet |= flow.discharge[i] > 0
    for entry in range(inflows.segment.size):
        i, source, weight = inflows.segment[entry], inflows.source[entry], inflows.weight[entry]
        if inflows.at_top[entry]:
            now.top_water[i] += weight * inflows.water[t, source]
            now.top_load[i] += weight * inflows.sediment[t, source]
        else:
            now.side_water[i] += weight * inflows.water[t, source]
            now.side_load[i] += weight * inflows.sediment[t, source]
    for i in range(channels.length.size):
        volume, discharge = flow.stored[i] + (now.top_water[i] + now.side_water[i]) * step, 0.0
        if volume > DRY:
            holding = flow.area_factor[i] * channels.length[i]
            root = flow.root[i] = split_volume(volume, step * flow.conveyance[i], holding, 3, flow.root[i])
            discharge = min((root * root) * (root * root) * flow.conveyance[i], volume * (1 / step))
        flow.stored[i], flow.discharge[i] = max(volume - discharge * step, 0.0), discharge
        if channels.downstream[i] >= 0:
            now.top_water[channels.downstream[i]] += discharge
        wet |= discharge > 0
    return wet


@kernel
def scale_flow(channels: Channels, constants: Seepage, gradient: Floats, flow: Flow, now: Passing) -> None:
    """Where each flow lies in the table of sections. The gradient is vertical, so the banks do not feel it."""
    bed, bank_factor = channels.bed, seepage_factors(constants, 0.0)[0]
    for i in range(gradient.size):
        now.mean_discharge[i] = (now.top_water[i] + flow.discharge[i]) / 2 if flow.discharge[i] > 0 else 0.0
        fourth_root = math.sqrt(math.sqrt(now.mean_discharge[i] / flow.conveyance[i]))
        now.scale[i] = fourth_root * math.sqrt(fourth_root)
        now.shear_scale[i] = WATER_WEIGHT * channels.slope[i] * bed.shear_share[i] * now.scale[i]
    for i in range(gradient.size):
        shear_factor, erodibility_factor = seepage_factors(constants, gradient[i])
        now.critical_shear[i] = bed.critical_shear[i] * shear_factor
        now.erodibility[i] = bed.erodibility[i] * erodibility_factor
    for i in range(gradient.size):
        now.position[i] = table_position(now.shear_scale[i], now.critical_shear[i])
        now.bank_position[i] = table_position(now.shear_scale[i], bed.critical_shear[i] * bank_factor)


@kernel
def shape_flow(channels: Channels, table: Floats, flow: Flow, now: Passing) -> None:
    """The flow's section, and what it can carry."""
    bed = channels.bed
    for i in range(channels.length.size):
        discharge, scale = now.mean_discharge[i], now.scale[i]
        section = section_at(table, now.position[i], scale, now.shear_scale[i])
        banks = section_at(table, now.bank_position[i], scale, now.shear_scale[i])
        flow.depth[i], now.flow_width[i], now.shear[i] = section.depth, section.width, section.shear
        now.bank_width[i], now.final_width[i], now.toe_shear[i] = banks.width, banks.final_width, banks.toe_shear
        if discharge > 0:
            flow.area_factor[i] = section.area_factor
        if bed.yang_diameter[i] > 0 and discharge > 0:
            velocity, slope = discharge / (section.area_factor * scale**2), channels.slope[i] * bed.shear_share[i]
            shear_velocity = math.sqrt(section.shear / WATER_DENSITY)
            now.exchanges.capacity[i] = yang_capacity(discharge, velocity, slope, shear_velocity, bed.yang_diameter[i])


@kernel
def attack(channels: Channels, constants: Seepage, step: float, state: ChannelState, now: Passing) -> None:
    """What clear water could cut: first down to the layer, then sideways for the rest of the step."""
    bed, exchanges = channels.bed, now.exchanges
    shear_factor, erodibility_factor = seepage_factors(constants, 0.0)
    for i in range(channels.length.size):
        section = Section(now.position[i] > 0, now.flow_width[i], 0.0, now.shear[i], 0.0, 0.0, 0.0)
        banks = Section(
            now.bank_position[i] > 0, now.bank_width[i], now.final_width[i], 0.0, now.toe_shear[i], 0.0, 0.0
        )
        volume, layer_depth = 1 / bed.bulk_density[i], bed.layer_depth[i]
        deepening = deepening_rate(section, now.erodibility[i] * volume, now.critical_shear[i])
        # Banks narrower than the flow's section fall in, and the area stays (Karimov, figure 6.4).
        width = now.width[i] = max(state.width[i], section.width if deepening > 0 else 0.0)
        above_layer = max(width * layer_depth - state.area[i], 0.0)
        potential = min(deepening * step, above_layer)
        time = step - potential / deepening if deepening > 0 else step
        retreat, bank_shear = bed.erodibility[i] * volume * erodibility_factor, bed.critical_shear[i] * shear_factor
        widened = layer_depth * widening(banks, retreat, bank_shear, width, time)
        potential += widened if (width > 0) & (above_layer - potential < 1e-12) else 0.0
        exchanges.detachment[i] = potential * bed.bulk_density[i] / step
    for i in range(channels.length.size):
        by_shear = transport_capacity(bed.transport_coefficient[i], now.shear[i], now.flow_width[i])
        exchanges.capacity[i] = exchanges.capacity[i] if bed.yang_diameter[i] > 0 else by_shear
        # Karimov's 6.20 with beta = 1, doubled because the small aggregates are half of what settles.
        settling = 2 * bed.fall_velocity[i] * now.flow_width[i]
        exchanges.settling[i] = settling / now.mean_discharge[i] if now.mean_discharge[i] > 0 else 0.0
    prepare_exchanges(exchanges, channels.length, channels.length.size)


@kernel
def carry(channels: Channels, flow: Flow, now: Passing) -> None:
    """Sediment continuity."""
    for i in range(channels.length.size):
        length, load, side_load = channels.length[i], now.top_load[i], now.side_load[i]
        taken = -(load + side_load)  # dry, all settles
        if now.mean_discharge[i] > 0:
            taken = max(exchange_at(now.exchanges, i, load, side_load / length, length), taken)
        now.taken[i], flow.load[i] = taken, max(load + side_load + taken, 0.0)
        if channels.downstream[i] >= 0:
            now.top_load[channels.downstream[i]] += flow.load[i]


@kernel
def reshape(channels: Channels, step: float, end: float, state: ChannelState, flow: Flow, now: Passing) -> None:
    """The change of shape, and the totals and peaks."""
    bed = channels.bed
    for i in range(channels.length.size):
        mass, discharge, layer_depth = now.taken[i] * step, flow.discharge[i], bed.layer_depth[i]
        area = state.area[i] = state.area[i] + mass / (bed.bulk_density[i] * channels.length[i])
        if (now.mean_discharge[i] > 0) & (area > 0) & (layer_depth > 0):
            state.width[i] = max(now.width[i], area / layer_depth)  # what the bed cannot give, banks do
        flow.detached[i] += max(mass, 0.0)
        flow.deposited[i] -= min(mass, 0.0)
        if discharge > flow.peak_discharge[i] * LEVEL:
            flow.peak_time[i] = end
        flow.peak_discharge[i] = max(flow.peak_discharge[i], discharge)
        flow.peak_shear[i] = max(flow.peak_shear[i], now.shear[i])
