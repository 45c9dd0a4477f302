"""A channel's bed, from its soil and practice."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Ints
from ..common.errors import GullyCastError
from ..parameters.practices import Practice
from ..parameters.settings import ChannelSettings
from ..parameters.soils import Soil
from .channel_parts import Bed
from .particles import SMALL_AGGREGATES, fall_velocity, particle_classes, yalin_coefficient, yang_diameter
from .surface import BARE_RILL_FRICTION, Surface

BARE_MANNING_N = 0.04
REFERENCE_SHEAR = 5.0  # Pa, at which the transport coefficient is matched to Yalin's capacity
KARIMOV_MANNING_N = 0.25
KARIMOV_TRANSPORT_COEFFICIENT = 0.001


def _row(soil: Soil, practice: Practice | None, settings: ChannelSettings) -> tuple[float, ...]:
    """One bed. Cover raises n by sqrt(f / f_bare), and leaves the soil (n_bare / n)^1.5 of the shear, as in WEPP."""
    karimov = settings.preset == "karimov"
    yang = settings.transport_capacity == "yang"
    if yang and soil.transport_coefficient is not None:
        raise GullyCastError("transport_coefficient belongs to Finkner's capacity, not Yang's. Keep one or the other.")
    particles = particle_classes(soil.sand, soil.clay)
    transport, speed = soil.transport_coefficient, soil.fall_velocity
    if transport is None:
        yalin = yalin_coefficient(particles, soil.sand, np.array([REFERENCE_SHEAR]))[0]
        transport = KARIMOV_TRANSPORT_COEFFICIENT if karimov else yalin
    if speed is None:
        speed = fall_velocity(particles.diameter, particles.specific_gravity)[SMALL_AGGREGATES]
    roughening, critical_shear, erodibility = 1.0, soil.critical_shear, soil.erodibility
    if practice is not None:
        surface = Surface(soil, practice)
        critical_shear, erodibility = surface.critical_shear, surface.erodibility
        roughening = 1.0 if karimov else (surface.rill_friction / BARE_RILL_FRICTION) ** 0.5
    bare_n = settings.manning_n or (KARIMOV_MANNING_N if karimov else BARE_MANNING_N)
    return (
        bare_n * roughening, roughening**-1.5, critical_shear, erodibility,
        soil.bulk_density, soil.erodible_depth, transport, speed, yang_diameter(soil) if yang else 0.0,
    )  # fmt: skip


def make_bed(kinds: Sequence[tuple[Soil, Practice | None]], which: Ints, settings: ChannelSettings) -> Bed:
    """Give segment i the bed of `kinds[which[i]]`. With no practice, the soil keeps its baseline values."""
    table = np.array([_row(soil, practice, settings) for soil, practice in kinds], dtype=float)
    return Bed(*(np.ascontiguousarray(column[which]) for column in table.T))
