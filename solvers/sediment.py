"""Sediment continuity along a rill or a channel segment."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import inlined, kernel
from ..common.elementary import expm1

Response = tuple[float, float]


@inlined
def transport_capacity(coefficient: float, shear: float, width: float) -> float:
    """Capacity in kg/s: T = Kf tau^1.5 W, with tau in Pa and W in m (Finkner et al. 1989; Karimov 2017, 6.9)."""
    return coefficient * shear * math.sqrt(shear) * width


@inlined
def _response(rate: float, length: float) -> Response:
    """If du/dx = s - rate u, the integral of rate u along `length` is the first times u(0) plus the second times s."""
    approach = -expm1(-rate * length)
    return (approach, max(length - approach / rate, 0.0)) if rate > 0 else (0.0, 0.0)


@inlined
def _detaching(detachment: float, capacity: float) -> float:
    return detachment / capacity if capacity > 0 else 0.0


@inlined
def _exchange(
    surplus: float, lateral: float, rates: tuple[float, float], below: Response, above: Response, length: float
) -> float:
    """`bed_exchange`, given G - T, the rates D/T and k, and the response to each."""
    first, second = above if surplus >= 0 else below
    taken = -surplus * first - lateral * second
    if surplus >= 0 or not (lateral > 0 and surplus + lateral * length + taken > 0):
        return taken
    rate, to_capacity = rates[0], -surplus / lateral
    to_capacity = min(math.log1p(rate * to_capacity) / rate if rate > 0 else to_capacity, length)
    first, second = _response(rate, to_capacity)
    return -surplus * first - lateral * (second + _response(rates[1], length - to_capacity)[1])


@kernel
def bed_exchange(
    load: float, lateral: float, capacity: float, detachment: float, settling: float, length: float
) -> float:
    """Sediment (kg/s) that the flow takes from its bed along `length` (m); negative where it deposits.

    With the load G (kg/s) entering at the top, the `lateral` supply s and the clear-water `detachment` D (both
    kg/s per m), the capacity T (kg/s) and the `settling` rate k (1/m):

        dG/dx = s + D (1 - G/T)    below capacity (Karimov 2017, 6.7 and 6.8)
        dG/dx = s + k (T - G)      above it (6.20)

    The solution is exact, also where the lateral supply carries the load past capacity on the way.
    """
    rate = _detaching(detachment, capacity)
    below, above = _response(rate, length), _response(settling, length)
    return _exchange(load - capacity, lateral, (rate, settling), below, above, length)


class Exchanges(NamedTuple):
    """`bed_exchange` for many reaches, in two parts: all that does not wait for the load can be vectorised.

    Fill in the first three, call `prepare_exchanges`, and then `exchange_at` from the top down.
    """

    capacity: Floats  # kg/s
    detachment: Floats  # kg/s per m
    settling: Floats  # 1/m
    detaching: Floats  # detachment over capacity, 1/m
    below_first: Floats  # the responses below and above capacity
    below_second: Floats
    above_first: Floats
    above_second: Floats

    @staticmethod
    def empty(count: int) -> Exchanges:
        return Exchanges(*np.zeros((len(Exchanges._fields), count)))


@kernel
def prepare_exchanges(reaches: Exchanges, length: Floats, count: int) -> None:
    for i in range(count):
        rate = reaches.detaching[i] = _detaching(reaches.detachment[i], reaches.capacity[i])
        reaches.below_first[i], reaches.below_second[i] = _response(rate, length[i])
        reaches.above_first[i], reaches.above_second[i] = _response(reaches.settling[i], length[i])


@inlined
def exchange_at(reaches: Exchanges, i: int, load: float, lateral: float, length: float) -> float:
    below, above = (reaches.below_first[i], reaches.below_second[i]), (reaches.above_first[i], reaches.above_second[i])
    rates = (reaches.detaching[i], reaches.settling[i])
    return _exchange(load - reaches.capacity[i], lateral, rates, below, above, length)
