"""The case's rotors as plain numbers, with all of their files read."""

from pathlib import Path

import numpy as np

from kazashio.case.points import Turbine
from kazashio.case.rotors import TurbineKeys
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.inputs.turbines.blade import read_blade, read_polar
from kazashio.inputs.turbines.power_curve import read_power_curve, read_thrust_curve
from kazashio.rotors.design import Curve, Rotor, RotorDesign, Sections

_ANGLES = np.linspace(-np.pi, np.pi, 1441)


def rotors_of(case: Case, points: np.ndarray, density: float) -> tuple[Rotor, ...]:
    designs: dict[str, RotorDesign] = {}
    rotors = []
    for turbine, (x, y, height) in zip(case.turbines, points.T[len(case.points) :], strict=True):
        if turbine.model:
            kind = turbine.model_dump_json(include=set(TurbineKeys.model_fields))
            if kind not in designs:
                designs[kind] = _design(case, turbine, density)
            rotors.append(Rotor(turbine.name, x, y, height, designs[kind]))
    return tuple(rotors)


def files_of(case: Case) -> list[Path]:
    named: list[object] = []
    for each in case.rotors:
        polars = each.polar.values() if isinstance(each.polar, dict) else [each.polar]
        named += [each.power_curve, each.thrust_coefficient, each.blade, *polars]
    return [file for file in named if isinstance(file, Path)]


def _design(case: Case, keys: Turbine, density: float) -> RotorDesign:
    assert keys.diameter
    if keys.blade:
        return RotorDesign(keys, keys.diameter, sections=_sections(case, keys, keys.diameter / 2))
    if keys.model == "fan" or keys.porous_rate or keys.porosity:
        return RotorDesign(keys, keys.diameter)
    power = None
    if keys.power_curve and keys.model == "disk":
        curve = read_power_curve(keys.power_curve, reading=keys, diameter=keys.diameter)
        power = Curve(curve.speed, 1000 * curve.power_kw / density)
    source = keys.thrust_coefficient or keys.power_curve
    if not isinstance(source, Path):
        return RotorDesign(keys, keys.diameter, Curve(np.zeros(1), np.array([source])), power)
    # With its parked rows, one disk speed could mean two free streams.
    speed, values = read_thrust_curve(source, keys)[:2]
    peak = int(values.argmax())
    turning = np.flatnonzero(values > np.where(speed < speed[peak], values[peak] / 2, 0))
    if not turning.size:
        raise InputError(source, None, "its thrust is nowhere above zero", "Give C_T by speed.")
    rows = slice(turning[0], turning[-1] + 1)
    running = float(speed[turning[0]]), float(speed[turning[-1]])
    return RotorDesign(
        keys, keys.diameter, Curve(speed[rows], values[rows]), power, running=running
    )


def _sections(case: Case, keys: Turbine, tip: float) -> Sections:
    assert keys.blade and keys.polar
    blade, place = read_blade(keys.blade), f'turbines "{keys.name}"'
    scale = tip if blade.is_relative else 1
    if len(blade.radius) < 2 or not 0.9 * tip <= blade.radius[-1] * scale <= 1.02 * tip:
        cause = f"its blade ends at {blade.radius[-1] * scale:g} m, and its rotor at {tip:g} m"
        raise InputError(case.file, place, cause, "Correct the diameter, or list the whole blade.")
    if isinstance(keys.polar, Path):
        files = [keys.polar] * len(blade.radius)
    elif missing := sorted(set(blade.airfoils or ["(no name)"]) - set(keys.polar)):
        cause = f"its blade has airfoils with no polar: {', '.join(missing)}"
        raise InputError(case.file, place, cause, "Name a file for each, or one for them all.")
    else:
        files = [keys.polar[name] for name in blade.airfoils]
    tables = {}
    for file in set(files):
        polar = read_polar(file)
        angle = np.radians(polar.angle)
        tables[file] = [np.interp(_ANGLES, angle, values) for values in (polar.lift, polar.drag)]
    coefficients = np.swapaxes([tables[file] for file in files], 0, 1)
    twist = np.radians(blade.twist + keys.pitch)
    return Sections(blade.radius * scale, blade.chord * scale, twist, _ANGLES, coefficients)
