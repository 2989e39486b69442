"""Turbines as WAsP (.wtg) and YAML describe them: windIO, FLORIS, atlite and Thetis."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.flow import FLUIDS
from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.files.markup import parse_xml, parse_yaml
from kazashio.inputs.files.text import quoted
from kazashio.inputs.tables.numerals import parse_ungrouped

AIR, SEA = FLUIDS["air"].density, FLUIDS["sea"].density
TURBINE_YAML = re.compile(r'(?:^|[{,])\s*"?(performance|power_thrust_table|curves|POW)"?\s*:', re.M)

Series = tuple[np.ndarray, np.ndarray]
"""Speeds in m/s, and a value at each."""


@dataclass(frozen=True)
class Performance:
    """One table of a turbine, as its file gives it."""

    power_kw: Series | None = None
    cp: Series | None = None
    ct: Series | None = None
    diameter: float | None = None
    density: float | None = None
    cut_in: float | None = None
    cut_out: float | None = None
    rated_kw: float | None = None
    efficiency: float = 1.0
    notes: tuple[str, ...] = ()
    hub_height: float | None = None


@dataclass(frozen=True)
class TurbineDefinition:
    path: Path
    tables: list[Performance]
    warnings: tuple[str, ...] = ()
    states_power_unit: bool = True
    has_one_tower: bool = False
    """Whether its hub height is the turbine's own, and not just one of several suggested."""

    @property
    def diameter(self) -> float | None:
        return self.tables[0].diameter

    @property
    def hub_height(self) -> float | None:
        return self.tables[0].hub_height

    @property
    def has_thrust(self) -> bool:
        return any(table.ct for table in self.tables)


def turbine_in_markup(
    path: Path, lines: list[str], reading: TableReading
) -> TurbineDefinition | None:
    start = "\n".join(line[:2000] for line in lines[:5000])
    if "<WindTurbineGenerator" in start:
        return TurbineDefinition(path, _wtg(path, "\n".join(lines)))
    if TURBINE_YAML.search(start):
        table = _yaml(path, "\n".join(lines), getattr(reading, "turbine_type", None))
        return TurbineDefinition(path, [table], has_one_tower=True)
    return None


def _wtg(path: Path, text: str) -> list[Performance]:
    root = parse_xml(path, text)
    diameter, tables = _number(root.get("RotorDiameter")), []
    for table in root.iter("PerformanceTable"):
        points = list(table.iter("DataPoint"))
        speed, watts, thrust = (
            [point.get(name) for point in points]
            for name in ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
        )
        speeds, power = _series(path, "PowerOutput", speed, watts)
        limits = next((one.attrib for one in table.iter("StartStopStrategy")), {})
        tables.append(
            Performance(
                power_kw=(speeds, power / 1000),
                ct=_series(path, "ThrustCoEfficient", speed, thrust) if any(thrust) else None,
                diameter=diameter,
                density=_number(table.get("AirDensity")),
                cut_in=_number(limits.get("LowSpeedCutOut")),
                cut_out=_number(limits.get("HighSpeedCutOut")),
                hub_height=_number(root.findtext("SuggestedHeights/Height")),
            )
        )
    if not tables:
        raise InputError(path, None, "it has no PerformanceTable", "Give a WAsP turbine file.")
    return tables


def _yaml(path: Path, text: str, turbine_type: str | None) -> Performance:
    tree = parse_yaml(path, text)
    tree = _part(tree, "wind_farm") or tree  # a windIO plant may hold its turbines
    types = _part(tree, "turbine_types")
    if types and (turbine_type or not _part(tree, "turbines")):
        if (
            turbine_type := turbine_type or (len(types) == 1 and next(iter(types))) or None
        ) not in types:
            cause = f"it defines the types {quoted(list(types))}"
            raise InputError(path, "turbine_types", cause, "Set turbine_type to one of them.")
        tree = types[str(turbine_type)]
    tree = _part(tree, "turbines") or tree
    if isinstance(tree, dict) and "POW" in tree:
        return _atlite(path, tree)
    readers = {"performance": _windio, "power_thrust_table": _floris, "curves": _thetis}
    for key, reader in readers.items():
        if _part(tree, key):
            return replace(
                reader(path, tree, tree[key]), hub_height=_number(tree.get("hub_height"))
            )
    cause = f"it has none of the keys {', '.join(readers)}"
    raise InputError(path, None, cause, "Give the turbine's own file, in windIO's plant schema.")


def _windio(path: Path, tree: dict[str, Any], given: dict[str, Any]) -> Performance:
    """Power is in watts."""

    def curve(name: str) -> Series | None:
        part = _part(given, f"{name}_curve")
        speeds, values = part.get(f"{name}_wind_speeds"), part.get(f"{name}_values")
        return _series(path, f"{name}_values", speeds, values) if part else None

    power, cp, notes = curve("power"), curve("Cp"), []
    rated, rated_speed, cut_in, cut_out = (
        _number(given.get(key))
        for key in ("rated_power", "rated_wind_speed", "cutin_wind_speed", "cutout_wind_speed")
    )
    if (
        not (power or cp)
        and rated
        and rated_speed
        and cut_in
        and cut_out
        and cut_in < rated_speed < cut_out
    ):
        speed = np.append(np.linspace(cut_in, rated_speed, 101), cut_out)
        power = speed, rated * np.minimum(1, (speed - cut_in) / (rated_speed - cut_in)) ** 3
        notes.append(
            "it gives only the rated power, so a cubic curve is assumed from cut-in to rated speed."
        )
    return Performance(
        power_kw=(power[0], power[1] / 1000) if power else None,
        cp=cp,
        ct=curve("Ct"),
        diameter=_number(tree.get("rotor_diameter")),
        density=None if power else AIR,
        cut_in=cut_in,
        cut_out=cut_out,
        rated_kw=rated / 1000 if rated else None,
        efficiency=_number(given.get("generator_efficiency")) or 1.0,
        notes=tuple(notes),
    )


def _floris(path: Path, tree: dict[str, Any], given: dict[str, Any]) -> Performance:
    """Since its version 4, power is in kW. Before, "power" and "thrust" were coefficients."""
    speeds, is_old = given.get("wind_speed"), "thrust" in given
    power = _series(path, "power", speeds, given.get("power"))
    thrust = "thrust" if is_old else "thrust_coefficient"
    return Performance(
        power_kw=None if is_old else power,
        cp=power if is_old else None,
        ct=_series(path, thrust, speeds, given[thrust]) if thrust in given else None,
        diameter=_number(tree.get("rotor_diameter")),
        density=_number(given.get("ref_air_density") or tree.get("ref_density_cp_ct")) or AIR,
        efficiency=_number(tree.get("generator_efficiency")) or 1.0,
    )


def _atlite(path: Path, tree: dict[str, Any]) -> Performance:
    """Power is in MW. A speed is listed twice where the power jumps, as at cut-out."""
    speed, power = _series(path, "POW", tree.get("V"), tree["POW"], allows_jumps=True)
    speed += 1e-6 * np.append(False, np.diff(speed) == 0)
    return Performance((speed, 1000 * power), hub_height=_number(tree.get("HUB_HEIGHT")))


def _thetis(path: Path, tree: dict[str, Any], given: dict[str, Any]) -> Performance:
    """Both "power" and "thrust" are coefficients."""
    speeds = given.get("speeds")
    return Performance(
        cp=_series(path, "power", speeds, given["power"]) if "power" in given else None,
        ct=_series(path, "thrust", speeds, given["thrust"]) if "thrust" in given else None,
        diameter=_number(tree.get("diameter")),
        density=SEA,
    )


def _part(tree: Any, key: str) -> dict[str, Any]:
    part = tree.get(key) if isinstance(tree, dict) else None
    return part if isinstance(part, dict) else {}


def _value(text: Any) -> float:
    return parse_ungrouped(text.strip()) if isinstance(text, str) else np.nan


def _number(text: Any) -> float | None:
    return _value(text) if _value(text) > 0 else None


def _series(path: Path, name: str, speeds: Any, values: Any, allows_jumps: bool = False) -> Series:
    lists = isinstance(speeds, list) and isinstance(values, list)
    if not lists or len(speeds) != len(values) or len(speeds) < 2:
        cause = "there is not one value for each of two or more speeds"
        raise InputError(path, name, cause, "Give two lists of the same length.")
    speed, value = (np.array([_value(cell) for cell in cells]) for cells in (speeds, values))
    for at in np.flatnonzero(~(speed >= 0) | np.isnan(value))[:1]:
        raise InputError(path, name, f"point {at + 1} is not two valid numbers", "Correct it.")
    for at in np.flatnonzero(np.diff(speed) < 0 if allows_jumps else np.diff(speed) <= 0)[:1]:
        cause = f"the speed {speed[at + 1]:g} follows {speed[at]:g}"
        raise InputError(path, name, cause, "List each speed once, in ascending order.")
    return speed, value
