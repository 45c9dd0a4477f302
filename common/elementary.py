"""Exponentials and logarithms that a compiled loop can take of several numbers at once.

The C library's work on one number a call, and numba has faster ones only with Intel's SVML, which QGIS lacks.
These agree with the C library's within two units in the last place. Plain Python uses `math`.
"""

from __future__ import annotations

import math

import numpy as np

from .compiled import COMPILED, inlined

# ln 2 in two parts, so that a whole multiple of the first is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_WHOLE = 1.5 * 2.0**52  # adding this rounds to a whole number, which then stands in the lowest bits
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of sqrt(1/2)
_E = tuple(1 / math.factorial(n) for n in range(14))


@inlined
def bits(number: float) -> int:
    """The bits of a double, which for positive numbers rise as the numbers do."""
    return np.float64(number).view(np.int64)  # type: ignore[return-value]


@inlined
def _reduced(x: float) -> tuple[float, float]:
    """2^k and e^r - 1, where x = k ln 2 + r, by Taylor's series. Beyond 708, x counts as that."""
    x = -708.0 if x < -708 else 708.0 if x > 708 else x
    shifted = x * (1 / math.log(2)) + _WHOLE
    k = shifted - _WHOLE
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    series = _E[8] + r * (_E[9] + r * (_E[10] + r * (_E[11] + r * (_E[12] + r * _E[13]))))
    series = _E[2] + r * (_E[3] + r * (_E[4] + r * (_E[5] + r * (_E[6] + r * (_E[7] + r * series)))))
    return float(np.int64((bits(shifted) + 1023) << 52).view(np.float64)), r + r * r * series


@inlined
def exp(x: float) -> float:
    if not COMPILED:
        return math.exp(x)
    power, rest = _reduced(x)
    return power + power * rest


@inlined
def expm1(x: float) -> float:
    if not COMPILED:
        return math.expm1(x)
    power, rest = _reduced(x)
    return (power - 1) + power * rest


@inlined
def log(x: float) -> float:
    """For x from 1e-307 up. With x = 2^k (1 + f) and s = f / (2 + f), it is k ln 2 + 2 artanh s."""
    if not COMPILED:
        return math.log(x)
    whole = (bits(x) - _ROOT_HALF) >> 52
    f, k = float(np.int64(bits(x) - (whole << 52)).view(np.float64)) - 1, float(np.int32(whole))
    s = f / (2 + f)
    z = s * s
    series = 2 / 13 + z * (2 / 15 + z * (2 / 17 + z * (2 / 19 + z * (2 / 21))))
    series = 2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9 + z * (2 / 11 + z * series))))
    # The last term is zero, unless x is not finite.
    return k * _LN2_HIGH + (f - (s * (f - z * series) - k * _LN2_LOW)) + (x - x)
