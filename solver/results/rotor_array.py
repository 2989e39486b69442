"""Rotors as an array: the rows that they form, and the power that each would give in isolation."""

import json

import numpy as np

from kazashio.results.store import Results
from kazashio.results.tables import is_water

ROW_GAP = 1.4  # diameters between two rows; not a round number, because spacings often are
_SPEED_CLASS = 0.02  # rotors whose speeds differ by less than this fraction are one sample
_INDIVIDUAL_KEYS = ("name", "at", "height", "rated_power_kw")


def find_rows(along: np.ndarray, across: np.ndarray, diameter: np.ndarray) -> np.ndarray:
    """The row of each rotor, numbered from 1 at the upstream end.

    A row ends at a gap along the flow, or before a rotor that stands behind a rotor of that row.
    """
    rows = np.empty(along.size, int)
    members: list[int] = []
    number = 1
    for rotor in np.argsort(along, kind="stable"):
        size = (diameter[members] + diameter[rotor]) / 2
        behind, aside = along[rotor] - along[members], abs(across[rotor] - across[members])
        if members and (
            behind[-1] >= ROW_GAP * size[-1] or ((aside < size) & (behind > size / 2)).any()
        ):
            number, members = number + 1, []
        members.append(rotor)
        rows[rotor] = number
    return rows


def power_alone(
    power: np.ndarray, free_speed: np.ndarray, speed_fraction: np.ndarray
) -> np.ndarray:
    """The power that rotors of one type would give outside all wakes.

    With f the speed fraction and U the free speed, it is P / f³ × c(U) / c(f U). The coefficient c
    = P / speed³ varies with speed if there is a thrust curve or a fixed rotor speed. It is
    therefore interpolated from these same rotors, which together cover a range of speeds.
    """
    waked_speed = free_speed * speed_fraction
    sampled = (waked_speed > 0) & (power > 0)
    alone = np.where(speed_fraction == 1, power, np.nan)
    if not sampled.any():
        return alone
    speed, coefficient = waked_speed[sampled], power[sampled] / waked_speed[sampled] ** 3
    _, group = np.unique(np.floor(np.log(speed / speed.max()) / -_SPEED_CLASS), return_inverse=True)
    speeds, coefficients = (
        (np.bincount(group, each) / np.bincount(group))[::-1] for each in (speed, coefficient)
    )
    free = np.maximum(free_speed, 0)
    typical = np.interp(free, speeds, coefficients) * free**3
    alone[sampled] = typical[sampled] * coefficient / np.interp(speed, speeds, coefficients)
    # A rotor that a wake has stopped would run alone, if others of its type run at its free speed.
    stopped = ~sampled & (speed_fraction != 1) & np.isfinite(power)
    alone[stopped] = np.where(free >= speed.min(), typical, power)[stopped]
    return alone


def rotor_power_alone(results: Results) -> np.ndarray:
    """The power in isolation, in W, by direction, inflow speed and rotor.

    Each direction is treated separately, because the yaw angle of a fixed rotor depends on it.
    """
    power, free, speed_fraction = (
        results[f"rotor_{name}"].astype(float) for name in ("power", "free_speed", "speed_share")
    )
    alone = np.empty_like(power)
    for kind in _kinds(results):
        for direction in range(len(power)):
            selection = np.ix_([direction], range(power.shape[1]), kind)
            alone[selection] = power_alone(
                power[selection], free[selection], speed_fraction[selection]
            )
    return alone


def rotor_points(results: Results) -> np.ndarray:
    """The index in the dimension `point` of each rotor that acts on the flow."""
    if "rotor" not in results:
        return np.zeros(0, int)
    index = {name: at for at, name in enumerate(results["point"])}
    return np.array([index[name] for name in results["rotor"]], int)


def without_rotors(results: Results, name: str) -> np.ndarray:
    """A variable such as "point_speed", as it would be with no rotors in the flow."""
    free = name.replace("_", "_undisturbed_", 1)
    return results[free if free in results else name]


def speed_fractions(results: Results) -> np.ndarray:
    """The waked speed divided by the undisturbed speed, by direction, inflow speed and point."""
    free = without_rotors(results, "point_speed").astype(float)
    speed_fraction = np.divide(results["point_speed"], free, out=np.ones_like(free), where=free > 0)
    if "rotor_speed_share" in results:
        # The speed at a rotor's hub includes its own induction, which is not a wake loss.
        speed_fraction[..., rotor_points(results)] = results["rotor_speed_share"]
    return speed_fraction


def flow_axes(results: Results) -> tuple[np.ndarray, np.ndarray]:
    """The distance behind the first rotor and left of the centre, in m, by direction and rotor."""
    goes_to = results["direction"] + (0 if is_water(results) else 180)
    bearing = np.radians(goes_to + results.north)[:, None]
    x, y = (results[f"point_{axis}"][rotor_points(results)].astype(float) for axis in "xy")
    along = x * np.sin(bearing) + y * np.cos(bearing)
    across = y * np.sin(bearing) - x * np.cos(bearing)
    return along - along.min(axis=1, keepdims=True), across - across.mean(axis=1, keepdims=True)


def _kinds(results: Results) -> list[list[int]]:
    """The rotors, grouped by the settings that the case gives them."""
    settings = {turbine["name"]: turbine for turbine in results.case["turbines"]}
    kinds: dict[str, list[int]] = {}
    for at, name in enumerate(results["rotor"]):
        keys = {
            key: value
            for key, value in settings.get(name, {}).items()
            if key not in _INDIVIDUAL_KEYS
        }
        kind = json.dumps([float(results["rotor_diameter"][at]), keys], sort_keys=True)
        kinds.setdefault(kind, []).append(at)
    return list(kinds.values())
