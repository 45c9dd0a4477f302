"""What the channel solver is given."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask


class Bed(NamedTuple):
    """What each segment is made of."""

    manning_n: Floats  # with cover
    shear_share: Floats  # the part of the shear that acts on the soil
    critical_shear: Floats  # Pa
    erodibility: Floats  # s/m
    bulk_density: Floats  # kg/m3
    layer_depth: Floats  # m
    transport_coefficient: Floats  # kg/m/s/Pa^1.5
    fall_velocity: Floats  # m/s
    yang_diameter: Floats  # m; above zero, it selects Yang's capacity


class Channels(NamedTuple):
    """Segments, upstream first."""

    downstream: Ints  # -1 at an outlet
    outlet: Ints  # which outlet's record takes the outflow, where there is no downstream segment
    gauge: Ints  # which record keeps the segment's hydrograph, or -1
    length: Floats  # m
    slope: Floats
    bed: Bed


class Inflows(NamedTuple):
    """Time series, and how much of each enters which segment. Entries are sorted by segment."""

    water: Floats  # (step, source); times the weight it is m3/s
    sediment: Floats  # (step, source); times the weight it is kg/s
    segment: Ints
    source: Ints
    weight: Floats
    at_top: Mask  # otherwise spread along the segment


class ChannelState(NamedTuple):
    """The shape of each segment. A negative area is a fan: deposit that did not fit in the channel."""

    width: Floats  # m
    area: Floats  # m2

    @property
    def depth(self) -> Floats:
        return np.divide(self.area, self.width, out=np.zeros_like(self.area), where=self.area > 0)
