"""The directions in which wakes are reported, and those that are solved to average over them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.schema import Case

STEP = 3.0  # degrees: a far wake is about twice as wide
_TIDAL_STEP = 1.0  # a current keeps to a few headings, so the errors between them do not cancel
WIDEST_GAP = 90.0  # degrees between solved flows that are interpolated; more parts flood from ebb
_TIDAL_SECTOR = 30.0  # degrees each side of a solved heading
_REACH = 3.0  # standard deviations
_LEAST_SPREAD = 0.05  # degrees


def reported_directions(case: Case) -> np.ndarray:
    assert case.wakes
    given, flows = case.wakes.directions, np.array(case.directions)
    if given is not None:
        return evenly_spaced(given) if isinstance(given, int) else np.array(given) % 360
    has_climate = bool(case.climate or case.tide)
    circle = evenly_spaced(round(360 / (_TIDAL_STEP if case.is_water else STEP)))
    if case.wakes.model == "full":
        return flows
    if gaps(flows).max() <= WIDEST_GAP or (has_climate and not case.is_water):
        return circle
    return circle[apart(circle, flows).min(axis=1) <= _TIDAL_SECTOR] if has_climate else flows


def solved_directions(reported: np.ndarray, spread: float) -> np.ndarray:
    """In increasing order: an even lattice under the Gaussian round each reported direction."""
    if spread < _LEAST_SPREAD:
        return np.sort(reported)
    between = gaps(reported)
    period = between.max() if np.ptp(between) < 1e-6 else 360
    step = min(STEP, spread, max(between.min(), _TIDAL_STEP))
    step = period / math.ceil(period / step - 1e-6)
    lattice = (reported[0] + step * np.arange(round(360 / step))).round(6) % 360
    return np.sort(lattice[apart(lattice, reported).min(axis=1) <= _REACH * spread])


def spread_weights(reported: np.ndarray, solved: np.ndarray, spread: float) -> np.ndarray:
    """[reported, solved]. Each row sums to 1."""
    deviations = apart(reported, solved) / max(spread, 1e-4 if spread < _LEAST_SPREAD else 0)
    weights = np.exp(-(deviations**2) / 2) * (deviations <= _REACH + 1e-6)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def evenly_spaced(count: int) -> np.ndarray:
    return 360 * np.arange(count) / count


def gaps(directions: Sequence[float] | np.ndarray) -> np.ndarray:
    """From each to the next, in increasing order round the circle."""
    ordered = np.sort(directions)
    return np.diff(ordered, append=ordered[0] + 360)


def apart(one: ArrayLike, other: ArrayLike) -> np.ndarray:
    """The angle between each of one list and each of another."""
    return np.abs((np.subtract.outer(one, other) + 180) % 360 - 180)


def cos_yaw(heading: np.ndarray, axis: Sequence[float | None] | float) -> np.ndarray:
    """Of a fixed axis, which works both ways. It is 1 where the axis is None: that rotor yaws."""
    return np.nan_to_num(np.abs(np.cos(np.radians(heading - np.array(axis, float)))), nan=1.0)
