"""Annual energy = 8,760 h × Σ share × P(ratio(direction) × speed), over the winds of a climate."""

from typing import NamedTuple

import numpy as np

from kazashio.energy.ratios import SpeedRatios
from kazashio.energy.wind import Wind
from kazashio.inputs.power_curve import PowerCurve

HOURS_A_YEAR = 8760.0

# The classes into which `yield_map` sorts the wind.
_DIRECTION_CLASS = 2.5  # degrees
_SPEED_CLASS = 0.02  # m/s
_TABULATED_RATIOS = 600


class Yield(NamedTuple):
    """Each has the shape of the places: no axes for one place, [y, x] for a map."""

    mean_speed: np.ndarray
    annual_energy_kwh: np.ndarray
    """NaN without a power curve."""


def annual_yield(wind: Wind, curve: PowerCurve | None, ratios: SpeedRatios | None = None) -> Yield:
    """The direct sum at each place of `ratios`, or without them at the mast itself."""
    ratios = ratios or SpeedRatios(np.zeros(1), np.ones(1))
    wind = wind.spread_over(ratios.direction)
    between = ratios.between(wind.direction)
    places = ratios.ratio.shape[1:]
    mean_speed, power = np.empty(places), np.full(places, np.nan)
    for place in np.ndindex(places):
        speed = wind.speed * between.interpolate(ratios.ratio[:, *place])
        mean_speed[place] = wind.share @ speed
        if curve is not None:
            power[place] = wind.share @ power_kw(curve, speed)
    return Yield(mean_speed[()], HOURS_A_YEAR * power[()])


def yield_map(wind: Wind, curve: PowerCurve | None, ratios: SpeedRatios) -> Yield:
    """As `annual_yield` to about 0.1%, for very many places. NaN where any ratio is NaN.

    Within a narrow class of directions, power depends on the place through one number, its
    ratio. So it is tabulated against the ratio once, and each place looks itself up.
    """
    known = np.isfinite(ratios.ratio).all(axis=0)
    solved = ratios.ratio[:, known]
    directions, speeds, share = _classes(wind.spread_over(ratios.direction))
    tabulated = np.geomspace(0.01, solved.max(initial=1.0), _TABULATED_RATIOS)
    if curve is None:
        power_by_ratio = np.full((directions.size, tabulated.size), np.nan)
    else:
        power_by_ratio = share @ power_kw(curve, np.outer(speeds, tabulated))

    mean_speed, power = np.zeros((2, solved.shape[1]))
    for row, direction in enumerate(directions):
        ratio = ratios.between(direction).interpolate(solved)
        mean_speed += ratio * (share[row] @ speeds)
        power += np.interp(ratio, tabulated, power_by_ratio[row])

    maps = np.full((2, *known.shape), np.nan)
    maps[:, known] = mean_speed, HOURS_A_YEAR * power
    return Yield(*maps)


def power_kw(curve: PowerCurve, speed: np.ndarray) -> np.ndarray:
    """Linear between the curve's rows, and zero outside them."""
    return np.interp(speed, curve.speed, curve.power_kw, left=0.0, right=0.0)


def lower_edge_curve(curve: PowerCurve, edges: np.ndarray | None = None) -> PowerCurve:
    """The staircase that holds, all through each speed bin, the power at the bin's lower edge.

    Bins are 1 m/s wide by default. Given `edges` go on upwards at their last width, since a
    turbine may see more wind than the mast did.
    """
    edges = np.array([0.0, 1.0]) if edges is None else edges
    width = edges[-1] - edges[-2]
    beyond = np.arange(1, (curve.speed[-1] - edges[-1]) // width + 2)
    edges = np.append(edges, edges[-1] + width * beyond)
    ends = np.column_stack([edges[:-1], np.nextafter(edges[1:], 0)])
    return PowerCurve(ends.ravel(), np.repeat(power_kw(curve, edges[:-1]), 2), curve.warnings)


def _classes(wind: Wind) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean direction and mean speed of each class, and the share of time in each pair."""

    def classify(values: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        _, which = np.unique(np.floor(values / width), return_inverse=True)
        return which, np.bincount(which, wind.share * values) / np.bincount(which, wind.share)

    row, directions = classify(wind.direction, _DIRECTION_CLASS)
    column, speeds = classify(wind.speed, _SPEED_CLASS)
    share = np.zeros((directions.size, speeds.size))
    np.add.at(share, (row, column), wind.share)
    return directions, speeds, share
