"""Rotors as an array: the rows that they form along a flow, and what each would give alone."""

import json

import numpy as np

from kazashio.results.store import Results
from kazashio.results.tables import is_water

ROW_GAP = 1.4  # diameters along the flow that part two rows; not round, as spacings are
_SPEED_CLASS = 0.02  # rotors whose speeds differ by less than this share count as one sample
_OWN_KEYS = ("name", "at", "height", "rated_power_kw")


def find_rows(along: np.ndarray, across: np.ndarray, diameter: np.ndarray) -> np.ndarray:
    """Each rotor's row, from 1 upstream.

    A row ends at a gap along the flow, or before a rotor that stands behind one of its own.
    """
    rows = np.empty(along.size, int)
    members: list[int] = []
    number = 1
    for rotor in np.argsort(along, kind="stable"):
        size = (diameter[members] + diameter[rotor]) / 2
        lag, aside = along[rotor] - along[members], abs(across[rotor] - across[members])
        if members and (lag[-1] >= ROW_GAP * size[-1] or ((aside < size) & (lag > size / 2)).any()):
            number, members = number + 1, []
        members.append(rotor)
        rows[rotor] = number
    return rows


def power_alone(power: np.ndarray, free_speed: np.ndarray, share: np.ndarray) -> np.ndarray:
    """What like rotors would give outside all wakes: P / share³ × c(free) / c(share × free).

    The coefficient c = P / speed³ changes with speed under a thrust curve or at a fixed spin, so
    it is read off these same rotors: those in front show it at speeds that those behind have lost.
    """
    felt = free_speed * share
    sampled = (felt > 0) & (power > 0)
    alone = np.where(share == 1, power, np.nan)
    if not sampled.any():
        return alone
    speed, coefficient = felt[sampled], power[sampled] / felt[sampled] ** 3
    _, group = np.unique(np.floor(np.log(speed / speed.max()) / -_SPEED_CLASS), return_inverse=True)
    speeds, coefficients = (
        (np.bincount(group, each) / np.bincount(group))[::-1] for each in (speed, coefficient)
    )
    free = np.maximum(free_speed, 0)
    typical = np.interp(free, speeds, coefficients) * free**3
    alone[sampled] = typical[sampled] * coefficient / np.interp(speed, speeds, coefficients)
    # One that a wake has stopped would run, if others of its kind do at its free speed.
    stopped = ~sampled & (share != 1) & np.isfinite(power)
    alone[stopped] = np.where(free >= speed.min(), typical, power)[stopped]
    return alone


def rotor_power_alone(results: Results) -> np.ndarray:
    """W, by direction, inflow speed and rotor. Directions stay apart, as a fixed rotor yaws."""
    power, free, share = (
        results[f"rotor_{name}"].astype(float) for name in ("power", "free_speed", "speed_share")
    )
    alone = np.empty_like(power)
    for kind in _kinds(results):
        for direction in range(len(power)):
            theirs = np.ix_([direction], range(power.shape[1]), kind)
            alone[theirs] = power_alone(power[theirs], free[theirs], share[theirs])
    return alone


def rotor_points(results: Results) -> np.ndarray:
    """Where each rotor that acts on the flow is in the dimension `point`."""
    if "rotor" not in results:
        return np.zeros(0, int)
    index = {name: at for at, name in enumerate(results["point"])}
    return np.array([index[name] for name in results["rotor"]], int)


def without_rotors(results: Results, name: str) -> np.ndarray:
    """A variable such as "point_speed", as it would be with no rotors in the flow."""
    free = name.replace("_", "_undisturbed_", 1)
    return results[free if free in results else name]


def speed_fractions(results: Results) -> np.ndarray:
    """What the wakes leave of the undisturbed speed, by direction, inflow speed and point."""
    free = without_rotors(results, "point_speed").astype(float)
    share = np.divide(results["point_speed"], free, out=np.ones_like(free), where=free > 0)
    if "rotor_speed_share" in results:
        # At its own hub a rotor slows the flow itself, which is no wake.
        share[..., rotor_points(results)] = results["rotor_speed_share"]
    return share


def flow_axes(results: Results) -> tuple[np.ndarray, np.ndarray]:
    """Metres behind the first rotor and to the left of the middle, by direction and rotor."""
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
        keys = {key: value for key, value in settings.get(name, {}).items() if key not in _OWN_KEYS}
        kind = json.dumps([float(results["rotor_diameter"][at]), keys], sort_keys=True)
        kinds.setdefault(kind, []).append(at)
    return list(kinds.values())
