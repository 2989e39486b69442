"""A turbine's power and thrust against the speed at its hub."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.case.reading import CurveReading
from kazashio.errors import InputError
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.tables.detect import Contents, read_contents, wrong_kind
from kazashio.inputs.tables.table import Table
from kazashio.inputs.turbines.curve_table import EXAMPLE, MAX_POWER_KW, turbine_in
from kazashio.inputs.turbines.definitions import AIR, SEA, Performance, Series, TurbineDefinition

THRUST_EXAMPLE = "speed (m/s), thrust coefficient"
MAX_TIDAL_CURVE_SPEED = 8.0  # m/s
MAX_CP = 2.0  # a shrouded rotor can exceed the Betz limit, relative to the rotor's area
STEPS = 400  # over a curve of coefficients, so that straight lines follow the cube


@dataclass(frozen=True, eq=False)
class PowerCurve:
    speed: np.ndarray
    """m/s, ascending."""
    power_kw: np.ndarray
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    thrust_coefficient: np.ndarray | None = None
    """At each speed. This and all below are there only where the file gives them."""
    power_coefficient: np.ndarray | None = None
    diameter: float | None = None
    density: float | None = None
    """kg/m³, for which this curve holds."""
    by_density: tuple["PowerCurve", ...] = ()
    """All of the file's tables, this one too, by rising density, if it has more than one."""


class ThrustCurve(NamedTuple):
    speed: np.ndarray
    """m/s, ascending."""
    thrust_coefficient: np.ndarray


def read_power_curve(
    path: Path | str,
    *,
    reading: Mapping[str, Any] | CurveReading | None = None,
    diameter: float | None = None,
) -> PowerCurve:
    """`diameter` is needed only for a file that gives neither it nor power, but coefficients.

    `reading` maps the keys of a turbine that control its reader, such as "power_unit", to values.
    """
    reading = reading_keys(CurveReading, reading)
    contents = read_contents(path, reading, EXAMPLE)
    if isinstance(contents, Table) and not contents.has("cp"):
        contents.require("power", example=EXAMPLE)
    return power_curve_of(turbine_from(path, contents, EXAMPLE), reading.curve_density, diameter)


def read_turbine(path: Path | str, reading: CurveReading) -> TurbineDefinition:
    """All that any turbine file gives."""
    return turbine_from(path, read_contents(path, reading, EXAMPLE), EXAMPLE)


def read_thrust_curve(path: Path | str, reading: CurveReading | None = None) -> ThrustCurve:
    """The thrust coefficients of any turbine file, which need not give power."""
    reading = reading or CurveReading()
    turbine = turbine_from(path, read_contents(path, reading, THRUST_EXAMPLE), THRUST_EXAMPLE)
    table = _nearest(turbine.tables, reading.curve_density)
    if table.ct is None:
        cause = "it gives no thrust coefficients"
        raise InputError(path, None, cause, f'Give a table such as "{THRUST_EXAMPLE}".')
    return ThrustCurve(*table.ct)


def turbine_from(path: Path | str, contents: Contents, example: str) -> TurbineDefinition:
    if isinstance(contents, Table):
        return turbine_in(contents)
    if not isinstance(contents, TurbineDefinition):
        raise wrong_kind(path, contents, example)
    return contents


def power_curve_of(
    turbine: TurbineDefinition, density: float | None, diameter: float | None
) -> PowerCurve:
    chosen, name = _nearest(turbine.tables, density), turbine.path.name
    curve = _curve(turbine.path, chosen, density, diameter)
    notes = [*turbine.warnings, *curve.warnings]
    if density and curve.density and not math.isclose(density, curve.density, rel_tol=0.002):
        notes.append(f"{name}: its table nearest to curve_density is for {curve.density:g} kg/m³.")
    if (modes := sum(table.density == chosen.density for table in turbine.tables)) > 1:
        notes.append(f"{name}: of its {modes} tables for one density, the first is read.")
    firsts = {table.density: table for table in reversed(turbine.tables) if table.density}
    family = [_curve(turbine.path, firsts[one], None, diameter) for one in sorted(firsts)]
    return replace(curve, warnings=tuple(notes), by_density=tuple(family) * (len(family) > 1))


def _nearest(tables: list[Performance], density: float | None) -> Performance:
    return min(tables, key=lambda table: abs((table.density or AIR) - (density or AIR)))


def _curve(
    path: Path, table: Performance, density: float | None, diameter: float | None
) -> PowerCurve:
    notes, diameter = [f"{path.name}: {note}" for note in table.notes], table.diameter or diameter
    if table.power_kw is not None:
        power, density = table.power_kw, table.density or density
    elif table.cp is not None:
        density = (
            density or table.density or (SEA if table.cp[0][-1] <= MAX_TIDAL_CURVE_SPEED else AIR)
        )
        if diameter is None:
            cause = "it gives power coefficients, but not the rotor's diameter"
            raise InputError(path, None, cause, "Set the turbine's diameter.")
        power = _from_coefficients(path, table, table.cp, density, diameter)
        notes.append(
            f"{path.name}: the power is computed from its power coefficients, for a rotor of "
            f"{diameter:g} m in {density:g} kg/m³. Set curve_density to change the density."
        )
    else:
        cause = (
            "it gives no power, no power coefficients, and no rated power with cut-in, rated and "
            "cut-out speeds"
        )
        raise InputError(path, None, cause, "Add one of them.")
    low, high = max(power[0][0], table.cut_in or 0), min(power[0][-1], table.cut_out or math.inf)
    speed = np.unique(np.concatenate([power[0], table.ct[0] if table.ct else [], [low, high]]))
    speed = speed[(speed >= low) & (speed <= high)]
    power_kw = np.interp(speed, *power)
    if len(speed) < 2 or not 0 < power_kw.max() <= MAX_POWER_KW:
        cause = f"between cut-in and cut-out it gives at most {power_kw.max(initial=0):,.6g} kW"
        raise InputError(path, None, cause, "Check its speeds and the unit of its power.")
    ct, cp = (np.interp(speed, *one) if one else None for one in (table.ct, table.cp))
    return PowerCurve(
        speed,
        power_kw,
        warnings=tuple(notes),
        thrust_coefficient=ct,
        power_coefficient=cp,
        diameter=diameter,
        density=density,
    )


def _from_coefficients(
    path: Path, table: Performance, cp: Series, density: float, diameter: float
) -> Series:
    if cp[1].max() > MAX_CP:
        cause = f"a power coefficient of {cp[1].max():g} is not possible"
        raise InputError(path, None, cause, "Give fractions of the flow's power, such as 0.45.")
    speed = np.union1d(cp[0], np.linspace(cp[0][0], cp[0][-1], STEPS))
    kw = density * math.pi * diameter**2 / 8 * table.efficiency / 1000
    # Past rated speed, a straight line between two coefficients would bulge over the rating.
    rating = min(table.rated_kw or math.inf, kw * (cp[1] * cp[0] ** 3).max())
    return speed, np.minimum(kw * np.interp(speed, *cp) * speed**3, rating)
