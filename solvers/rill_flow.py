"""Flow in a rectangular rill: Gilley et al. (1990), and the steep-slope velocity that Di Stefano et al. (2021) confirm.

Q is discharge (m3/s), W width and y depth (m), V velocity (m/s), S slope and f Darcy-Weisbach's factor.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import allocating, inlined, kernel
from ..common.constants import GRAVITY, VISCOSITY
from ..parameters.rills import ALL_FRICTION, ALL_WIDTH, GILLEY
from .surface import BARE_RILL_FRICTION

GENTLE, STEEP = 0.12, 0.18  # between these slopes the two laws are blended, so that nothing jumps


class RillLaw(NamedTuple):
    """W = width_a Q^width_b, and f = friction_a Re^friction_b on bare soil."""

    width_a: float
    width_b: float
    friction_a: float
    friction_b: float
    steep: bool
    widest: float  # m


def rill_law(friction: str, soil: str = "all", widest: float = math.inf) -> RillLaw:
    """Where Gilley gives no law for a soil, that of all soils stands in."""
    pair = (BARE_RILL_FRICTION, 0.0) if friction == "constant" else GILLEY[soil].friction or ALL_FRICTION
    return RillLaw(*(GILLEY[soil].width or ALL_WIDTH), *pair, friction == "steep-slope", widest)


@inlined
def hydraulic_radius(width: Any, depth: Any) -> Any:
    """R = W y / (W + 2y), of numbers or of arrays."""
    return width * depth / (width + 2 * depth)


@inlined
def reynolds_number(discharge: float, width: float, depth: float) -> float:
    """Re = V R / nu."""
    return discharge / ((width + 2 * depth) * VISCOSITY)


@inlined
def friction_factor(discharge: float, width: float, depth: float, slope: float) -> float:
    """f = 8 g R S / V^2."""
    return 8 * GRAVITY * hydraulic_radius(width, depth) * slope * (width * depth / discharge) ** 2


@kernel
def normal_depth(discharge: float, width: float, slope: float, a: float, b: float) -> float:
    """The depth at which f = a Re^b, for b above -2.

    That is y^3 = k (1 + 2y/W)^(1 - b). In ln y it is concave and rising, so Newton's method converges from the depth
    of a rill without walls.
    """
    log_k = math.log(a * (discharge / width) ** 2 / (8 * GRAVITY * slope))
    if b != 0:
        log_k += b * math.log(discharge / (width * VISCOSITY))
    log_depth, change = log_k / 3, 1.0
    while change > 1e-3:
        walls = 2 * math.exp(log_depth) / width
        change = (log_k + (1 - b) * math.log1p(walls) - 3 * log_depth) / (3 - (1 - b) * walls / (1 + walls))
        log_depth += change
    return math.exp(log_depth)


@inlined
def steep_share(slope: float) -> float:
    """The steep-slope law's weight: 0 up to 12 %, 1 from 18 %, and smooth between."""
    part = min(max((slope - GENTLE) / (STEEP - GENTLE), 0.0), 1.0)
    return part * part * (3 - 2 * part)


@kernel
def bare_rill(law: RillLaw, discharge: float, slope: float) -> tuple[float, float]:
    """Width and depth on bare soil.

    On steep slopes V = 3.52 Q^0.294 (Govers 1992). Di Stefano's own friction law cannot be used here: velocity almost
    cancels from it, so solving it for velocity is ill-conditioned.
    """
    width = min(law.width_a * discharge**law.width_b, law.widest)
    depth = normal_depth(discharge, width, slope, law.friction_a, law.friction_b)
    if law.steep and slope > GENTLE:
        share = steep_share(slope)
        depth = depth ** (1 - share) * (discharge / (width * 3.52 * discharge**0.294)) ** share
    return width, depth


@kernel
def covered_rill(law: RillLaw, discharge: float, slope: float, cover_friction: float) -> tuple[float, float, float]:
    """Width, depth, and the soil's share of the shear, where cover adds its own friction factor."""
    if law.friction_b == 0:
        width, bare = min(law.width_a * discharge**law.width_b, law.widest), law.friction_a
    else:
        width, depth = bare_rill(law, discharge, slope)
        if cover_friction == 0:
            return width, depth, 1.0
        bare = friction_factor(discharge, width, depth, slope)
    return width, normal_depth(discharge, width, slope, bare + cover_friction, 0.0), bare / (bare + cover_friction)


@allocating
def bare_rills(law: RillLaw, discharge: Floats, slope: Floats) -> Floats:
    """Rows of width, depth, Reynolds number, friction factor and the steep law's weight. NaN where nothing flows."""
    found = np.full((5, discharge.size), np.nan)
    for i in range(discharge.size):
        if discharge[i] > 0 and slope[i] > 0:
            width, depth = bare_rill(law, discharge[i], slope[i])
            found[0, i], found[1, i] = width, depth
            found[2, i] = reynolds_number(discharge[i], width, depth)
            found[3, i] = friction_factor(discharge[i], width, depth, slope[i])
            found[4, i] = steep_share(slope[i]) if law.steep else 0.0
    return found


def partition(discharge: Floats, count: int, seed: int) -> Floats:
    """Share each discharge among `count` rills at random. Returns (discharge, rill).

    Gilley's 12 turns a uniform number into a relative flow. Its cubic leaves 0 to 1 at both ends, so it is bounded.
    """
    uniform = np.random.RandomState(seed).random_sample(
        (discharge.size, count)
    )  # a stream frozen across numpy versions
    relative = np.clip(-0.351 * uniform + 4.01 * uniform**2 - 2.64 * uniform**3, 0, 1)
    relative[~relative.any(axis=1)] = 1.0
    return discharge[:, None] * relative / relative.sum(axis=1, keepdims=True)
