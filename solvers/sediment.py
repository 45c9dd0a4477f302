"""Sediment continuity along a rill or a channel segment."""

from __future__ import annotations

import math

from ..common.compiled import inlined, kernel
from ..common.elementary import expm1

Response = tuple[float, float]


@inlined
def transport_capacity(coefficient: float, shear: float, width: float) -> float:
    """Capacity in kg/s: T = Kf tau^1.5 W, with tau in Pa and W in m (Finkner et al. 1989; Karimov 2017, 6.9)."""
    return coefficient * shear * math.sqrt(shear) * width


@inlined
def response(rate: float, length: float) -> Response:
    """If du/dx = s - rate u, the integral of rate u along `length` is the first times u(0) plus the second times s."""
    approach = -expm1(-rate * length)
    return (approach, max(length - approach / rate, 0.0)) if rate > 0 else (0.0, 0.0)


@inlined
def exchange_with(
    surplus: float, lateral: float, rates: tuple[float, float], below: Response, above: Response, length: float
) -> float:
    """`bed_exchange`, given G - T, the rates D/T and k, and the response to each, none of which waits for the load."""
    first, second = above if surplus >= 0 else below
    taken = -surplus * first - lateral * second
    if surplus >= 0 or not (lateral > 0 and surplus + lateral * length + taken > 0):
        return taken
    rate, to_capacity = rates[0], -surplus / lateral
    to_capacity = min(math.log1p(rate * to_capacity) / rate if rate > 0 else to_capacity, length)
    first, second = response(rate, to_capacity)
    return -surplus * first - lateral * (second + response(rates[1], length - to_capacity)[1])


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
    rate = detachment / capacity if capacity > 0 else 0.0
    below, above = response(rate, length), response(settling, length)
    return exchange_with(load - capacity, lateral, (rate, settling), below, above, length)
