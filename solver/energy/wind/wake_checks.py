"""Whether rotors with no [wakes] were solved in enough inflows for the wake loss to converge.

The test repeats the calculation with every second one left out. That cannot detect a wake which all
the directions miss, so their spacing is also compared with the width of a wake.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kazashio.energy.common.wording import counted
from kazashio.energy.wakes.table import WakeTable
from kazashio.energy.wakes.year import WakeConvergence
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.farm import WindFarm
from kazashio.results.rotor_array import rotor_points
from kazashio.results.store import Results

_TOLERANCE = 0.005  # a fraction of the gross AEP

_WAKE_EXPANSION = 0.05  # the growth of a wake's radius per unit of distance
_WARNING_FRACTION = 0.2
_MAX_DIRECTIONS = 72  # the largest count that `inflow.directions` accepts


def check_wakes(
    farm: WindFarm, wind: Wind, results: Results, constant_thrust: bool
) -> tuple[WakeConvergence, list[str]]:
    """With `constant_thrust`, the wakes do not depend on the speed, and one speed is enough."""
    assert farm.wakes
    wakes, wind = farm.wakes, _binned(wind)
    directions, speeds = wakes.speed_fraction.shape[:2]
    loss = _loss_by_wind(farm, wakes, wind)

    def change(coarser: Iterator[WakeTable]) -> float:
        changes = [abs(_loss_by_wind(farm, each, wind).sum() - loss.sum()) for each in coarser]
        return float(max(changes, default=math.nan))

    by_direction, by_speed = change(_fewer_directions(wakes)), change(_fewer_speeds(wakes))
    warnings = []
    if wakes.speed_fraction.shape[2] > 1:
        warnings += _direction_warnings(wakes, wind, results, by_direction)
        if not constant_thrust:
            warnings += _speed_warnings(wakes, wind, loss, by_speed)
    return WakeConvergence(directions, speeds, by_direction, by_speed, not warnings), warnings


def _loss_by_wind(farm: WindFarm, wakes: WakeTable, wind: Wind) -> np.ndarray:
    """The contribution of each wind condition to the farm's wake loss."""
    gross, waked = np.zeros((2, wind.speed.size))
    for hub in replace(farm, wakes=wakes).hubs(wind):
        if hub.machine:
            alone, among_others = hub.gross_and_waked_kw()
            gross += alone
            waked += among_others
    total = wind.share @ gross
    return wind.share * (gross - waked) / total if total > 0 else np.zeros(gross.size)


def _fewer_directions(wakes: WakeTable) -> Iterator[WakeTable]:
    around = np.argsort(wakes.mast.direction)
    if around.size > 1:
        yield from (wakes.with_directions(around[first::2]) for first in (0, 1))


def _fewer_speeds(wakes: WakeTable) -> Iterator[WakeTable]:
    count = wakes.inflow_speed.size
    if count == 2:
        yield from (wakes.with_speeds(np.array([alone])) for alone in (0, 1))
    elif count > 2:
        yield wakes.with_speeds(np.union1d(np.arange(0, count, 2), count - 1))


def _direction_warnings(wakes: WakeTable, wind: Wind, results: Results, change: float) -> list[str]:
    count, half_angle = wakes.mast.direction.size, _wake_half_angle(results)
    too_wide = (
        wind.share[wakes.mast.between(wind.direction).gap > half_angle].sum() > _WARNING_FRACTION
    )
    if too_wide:
        reason = f"they are further apart than the {half_angle:.0f}° half-width of a wake"
    elif change > _TOLERANCE:
        reason = f"with half of them it changes by {change:.1%} of the gross AEP"
    else:
        return []
    least = max(360 / half_angle, 2 * count if change > _TOLERANCE else 0)
    suggested = 4 * math.ceil(least / 4)
    remedy = (
        f"Set inflow.directions = {min(suggested, _MAX_DIRECTIONS)}."
        if count < _MAX_DIRECTIONS
        else "List further inflow.directions between these."
    )
    return [_not_converged(count, "direction", reason, remedy)]


def _speed_warnings(wakes: WakeTable, wind: Wind, loss: np.ndarray, change: float) -> list[str]:
    solved, inflow = wakes.inflow_speed, wakes.inflow_of(wind.speed, wind.direction)
    outside = abs(loss[(inflow < solved[0]) | (inflow > solved[-1])].sum())
    # If the wakes are the same at all solved speeds, they are assumed to be so at other speeds.
    deficit = np.abs(1 - wakes.speed_fraction).mean(axis=(0, 2))
    variation = np.ptp(deficit) / max(deficit.max(), 1e-9) if solved.size > 1 else 1.0
    if change > _TOLERANCE:
        reason = f"with half of them it changes by {change:.1%} of the gross AEP"
    elif outside * variation > _TOLERANCE:
        reason = f"{outside:.1%} of the gross AEP is lost at speeds outside the solved range"
    else:
        return []
    suggested = _suggested_speeds(inflow, loss, max(2 * solved.size - 1, 5))
    remedy = f"Set inflow.speed = [{', '.join(f'{speed:g}' for speed in suggested)}]."
    return [_not_converged(solved.size, "speed", reason, remedy)]


def _suggested_speeds(inflow: np.ndarray, loss: np.ndarray, count: int) -> np.ndarray:
    """Speeds evenly spread over the range with losses, and one near cut-out if that matters."""

    def span(weight: np.ndarray) -> np.ndarray:
        return np.quantile(inflow, [0.02, 0.98], weights=weight + 1e-15, method="inverted_cdf")

    low, high = span(np.maximum(loss, 0))
    suggested = np.linspace(math.floor(low) or 1, math.ceil(high), count)
    if abs(loss[inflow > suggested[-1]].sum()) > _TOLERANCE / 2:
        suggested = np.append(suggested, math.ceil(span(np.abs(loss))[1]))
    return np.unique(suggested.round(1))


def _not_converged(count: int, what: str, reason: str, remedy: str) -> str:
    return f"The wake loss is not converged with {counted(count, what)}: {reason}. {remedy}"


def _wake_half_angle(results: Results) -> float:
    """The angle in degrees within which a wake hits the nearest rotor; the median of all rotors."""
    from scipy.spatial import KDTree

    if results["rotor"].size < 2:
        return 360.0
    rows = rotor_points(results)
    hubs = np.column_stack([results["point_x"][rows], results["point_y"][rows]])
    nearest = KDTree(hubs).query(hubs, 2)[0][:, 1]
    half_angle = np.arctan2(results["rotor_diameter"] + _WAKE_EXPANSION * nearest, nearest)
    return float(np.degrees(np.median(half_angle)))


def _binned(wind: Wind) -> Wind:
    """The wind in bins of 1° and 0.25 m/s, so that the tests are fast for a long record."""
    wind = wind.pick(wind.share > 0)
    _, which = np.unique(np.floor(4 * wind.speed) * 361 + wind.direction // 1, return_inverse=True)
    weight = np.bincount(which, wind.share)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(which, wind.share * values) / weight

    density = None if wind.density is None else mean(wind.density)
    return Wind(mean(wind.speed), mean(wind.direction), weight, density=density)
