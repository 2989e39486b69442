"""Whether enough directions and speeds were solved for the wake loss to be trusted.

The test is to leave every second one out. That cannot see a wake which all the directions miss,
so their spacing is also held against the width of a wake.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kazashio.energy.common.wording import counted
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.farm import Farm
from kazashio.energy.wind.wakes import Wakes
from kazashio.results.rotor_array import rotor_points
from kazashio.results.store import Results

_TOLERANCE = 0.005  # of the gross energy

_WAKE_GROWTH = 0.05  # of its radius, by distance
_NOTABLE_SHARE = 0.2
_MOST_DIRECTIONS = 72  # that `inflow.directions` takes as a count


class WakeDoubt(NamedTuple):
    """The changes are of the farm's wake loss, as shares of its gross energy; NaN if untested."""

    directions: int
    speeds: int
    change_with_half_the_directions: float
    change_with_half_the_speeds: float
    converged: bool


def check_wakes(
    farm: Farm, wind: Wind, results: Results, constant_thrust: bool
) -> tuple[WakeDoubt, list[str]]:
    """With `constant_thrust`, wakes are alike at every speed, and one speed is enough."""
    assert farm.wakes
    wakes, wind = farm.wakes, _condensed(wind)
    directions, speeds = wakes.share.shape[:2]
    lost = _lost(farm, wakes, wind)

    def change(coarser: Iterator[Wakes]) -> float:
        changes = [abs(_lost(farm, each, wind).sum() - lost.sum()) for each in coarser]
        return float(max(changes, default=math.nan))

    by_direction, by_speed = change(_fewer_directions(wakes)), change(_fewer_speeds(wakes))
    warnings = []
    if wakes.share.shape[2] > 1:
        warnings += _direction_warnings(wakes, wind, results, by_direction)
        if not constant_thrust:
            warnings += _speed_warnings(wakes, wind, lost, by_speed)
    return WakeDoubt(directions, speeds, by_direction, by_speed, not warnings), warnings


def _lost(farm: Farm, wakes: Wakes, wind: Wind) -> np.ndarray:
    """What each wind adds to the farm's wake loss."""
    gross, waked = np.zeros((2, wind.speed.size))
    for hub in replace(farm, wakes=wakes).hubs(wind):
        if hub.machine:
            alone, among_others = hub.gross_and_waked_kw()
            gross += alone
            waked += among_others
    total = wind.share @ gross
    return wind.share * (gross - waked) / total if total > 0 else np.zeros(gross.size)


def _fewer_directions(wakes: Wakes) -> Iterator[Wakes]:
    around = np.argsort(wakes.mast.direction)
    if around.size > 1:
        yield from (wakes.with_directions(around[first::2]) for first in (0, 1))


def _fewer_speeds(wakes: Wakes) -> Iterator[Wakes]:
    count = wakes.inflow_speed.size
    if count == 2:
        yield from (wakes.with_speeds(np.array([alone])) for alone in (0, 1))
    elif count > 2:
        yield wakes.with_speeds(np.union1d(np.arange(0, count, 2), count - 1))


def _direction_warnings(wakes: Wakes, wind: Wind, results: Results, change: float) -> list[str]:
    count, reach = wakes.mast.direction.size, _wake_reach(results)
    too_wide = wind.share[wakes.mast.between(wind.direction).gap > reach].sum() > _NOTABLE_SHARE
    if too_wide:
        reason = f"they are further apart than the {reach:.0f}° that a wake reaches to either side"
    elif change > _TOLERANCE:
        reason = f"with half of them it changes by {change:.1%} of the gross energy"
    else:
        return []
    least = max(360 / reach, 2 * count if change > _TOLERANCE else 0)
    wanted = 4 * math.ceil(least / 4)
    remedy = (
        f"Set inflow.directions = {min(wanted, _MOST_DIRECTIONS)}."
        if count < _MOST_DIRECTIONS
        else "List further inflow.directions between these."
    )
    return [_not_converged(count, "direction", reason, remedy)]


def _speed_warnings(wakes: Wakes, wind: Wind, lost: np.ndarray, change: float) -> list[str]:
    solved, inflow = wakes.inflow_speed, wakes.inflow_of(wind)
    outside = abs(lost[(inflow < solved[0]) | (inflow > solved[-1])].sum())
    # Wakes that are alike at the solved speeds are taken to stay so beyond them.
    deficit = np.abs(1 - wakes.share).mean(axis=(0, 2))
    variation = np.ptp(deficit) / max(deficit.max(), 1e-9) if solved.size > 1 else 1.0
    if change > _TOLERANCE:
        reason = f"with half of them it changes by {change:.1%} of the gross energy"
    elif outside * variation > _TOLERANCE:
        reason = f"{outside:.1%} of the gross energy is lost at other speeds than those"
    else:
        return []
    wanted = _wanted_speeds(inflow, lost, max(2 * solved.size - 1, 5))
    remedy = f"Set inflow.speed = [{', '.join(f'{speed:g}' for speed in wanted)}]."
    return [_not_converged(solved.size, "speed", reason, remedy)]


def _wanted_speeds(inflow: np.ndarray, lost: np.ndarray, count: int) -> np.ndarray:
    """Evenly over those at which energy is lost; and one near cut-out, if wakes gain much there."""

    def span(weight: np.ndarray) -> np.ndarray:
        return np.quantile(inflow, [0.02, 0.98], weights=weight + 1e-15, method="inverted_cdf")

    low, high = span(np.maximum(lost, 0))
    wanted = np.linspace(math.floor(low) or 1, math.ceil(high), count)
    if abs(lost[inflow > wanted[-1]].sum()) > _TOLERANCE / 2:
        wanted = np.append(wanted, math.ceil(span(np.abs(lost))[1]))
    return np.unique(wanted.round(1))


def _not_converged(count: int, what: str, reason: str, remedy: str) -> str:
    return f"The wake loss is not converged with {counted(count, what)}: {reason}. {remedy}"


def _wake_reach(results: Results) -> float:
    """Degrees off a pair's line at which a wake still touches the usual nearest rotor."""
    from scipy.spatial import KDTree

    if results["rotor"].size < 2:
        return 360.0
    rows = rotor_points(results)
    hubs = np.column_stack([results["point_x"][rows], results["point_y"][rows]])
    nearest = KDTree(hubs).query(hubs, 2)[0][:, 1]
    reach = np.arctan2(results["rotor_diameter"] + _WAKE_GROWTH * nearest, nearest)
    return float(np.degrees(np.median(reach)))


def _condensed(wind: Wind) -> Wind:
    """In classes of 1° and 0.25 m/s, so that the trials do not each go through a long record."""
    wind = wind.pick(wind.share > 0)
    _, which = np.unique(np.floor(4 * wind.speed) * 361 + wind.direction // 1, return_inverse=True)
    share = np.bincount(which, wind.share)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(which, wind.share * values) / share

    density = None if wind.density is None else mean(wind.density)
    return Wind(mean(wind.speed), mean(wind.direction), share, density=density)
