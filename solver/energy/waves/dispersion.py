"""Linear waves at any depth: wave number, speeds, shoaling, power and the breaking limit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kazashio.case.flow import FLUIDS
from kazashio.errors import InputError

GRAVITY = 9.81
SEA_DENSITY = FLUIDS["sea"].density

Floats = NDArray[np.float64]

# Beyond this kh the bed has no effect in float64, and sinh would soon overflow.
_DEEP = 40.0


def wave_number(period: ArrayLike, depth: ArrayLike, *, gravity: float = GRAVITY) -> Floats:
    """k of ω² = g k tanh(k h), in rad/m. The depth may be infinite."""
    period, depth = np.asarray(period, float), np.asarray(depth, float)
    if np.any(period <= 0) or np.any(depth <= 0):
        raise InputError(None, None, "a period or a depth is not above zero", "Check them.")
    deep_number = (2 * np.pi / period) ** 2 / gravity
    deep_kh = np.minimum(deep_number * depth, _DEEP)
    # Eckart's estimate is within 5%, and four Newton steps then reach machine precision.
    kh = deep_kh / np.sqrt(np.tanh(deep_kh))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep_kh) / (tanh + kh * (1 - tanh**2))
    return np.asarray(deep_number / np.tanh(kh))


def evanescent_numbers(period: ArrayLike, depth: float, count: int) -> Floats:
    """[..., mode]: the first roots of ω² = −g κ tan(κ h), whose modes decay away from a wall."""
    deep_kh = (2 * np.pi / np.asarray(period, float)[..., None]) ** 2 * depth / GRAVITY
    whole = np.pi * np.arange(1, count + 1)
    kh = whole - np.arctan(deep_kh / whole)
    for _ in range(4):
        kh = kh - (kh - whole + np.arctan(deep_kh / kh)) / (1 - deep_kh / (kh**2 + deep_kh**2))
    return np.asarray(kh / depth)


def wavelength(period: ArrayLike, depth: ArrayLike) -> Floats:
    return 2 * np.pi / wave_number(period, depth)


def period_of(length: ArrayLike, depth: ArrayLike) -> Floats:
    """The period of a wave of this length."""
    number = 2 * np.pi / np.asarray(length, float)
    return np.asarray(2 * np.pi / np.sqrt(GRAVITY * number * np.tanh(number * np.asarray(depth))))


def group_speed(period: ArrayLike, depth: ArrayLike) -> Floats:
    number = wave_number(period, depth)
    twice_kh = 2 * np.minimum(number * np.asarray(depth), _DEEP)
    return np.asarray(np.pi / (np.asarray(period) * number) * (1 + twice_kh / np.sinh(twice_kh)))


def shoaling(period: ArrayLike, depth: ArrayLike, *, from_depth: ArrayLike = np.inf) -> Floats:
    """The shoaling coefficient: the wave height at `depth` divided by that at `from_depth`."""
    return np.sqrt(group_speed(period, from_depth) / group_speed(period, depth))


def wave_power(
    height: ArrayLike, period: ArrayLike, depth: ArrayLike, *, density: float = SEA_DENSITY
) -> Floats:
    """The power of a regular wave, in W per metre of crest."""
    return np.asarray(density * GRAVITY * np.square(height) / 8 * group_speed(period, depth))


def vertical_profile(number: ArrayLike, level: ArrayLike, depth: float) -> Floats:
    """cosh k(z + h) / cosh kh: the pressure at a level z ≤ 0 relative to that at the surface."""
    k, z = np.asarray(number), np.asarray(level)
    return np.asarray((np.exp(k * z) + np.exp(-k * (z + 2 * depth))) / (1 + np.exp(-2 * k * depth)))


def vertical_profile_norm(number: Floats, depth: float) -> Floats:
    """The integral of `vertical_profile` squared over the depth."""
    tanh = np.tanh(number * depth)
    return (tanh / number + depth * (1 - tanh**2)) / 2


def breaking_height(period: ArrayLike, depth: ArrayLike) -> Floats:
    """The highest regular wave: Miche's limit of steepness, and at most 0.78 of the depth."""
    number, depth = wave_number(period, depth), np.asarray(depth)
    return np.asarray(
        np.minimum(0.142 * 2 * np.pi / number * np.tanh(number * depth), 0.78 * depth)
    )
