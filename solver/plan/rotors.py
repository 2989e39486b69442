"""The case's rotors as plain numbers, with all of their files read."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from kazashio.case.flow import FLUIDS
from kazashio.case.points import Turbine
from kazashio.case.rotors import TurbineKeys
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.inputs.turbines.blade import read_blade, read_polar
from kazashio.inputs.turbines.power_curve import read_power_curve, read_thrust_curve
from kazashio.rotors.design import Blades, Curve, Fan, Rotor, RotorDesign, Structure

_THESIS_FAN, _THESIS_THICKNESS = 0.9, 0.32  # of the diameter (Watanabe 2017)
_THESIS_TIP_SPEED_RATIO = 4.33  # 1.3 rad/s at a radius of 10 m, in 3 m/s
_ANGLES = np.linspace(-np.pi, np.pi, 1441)
_TRANSITION = 1e6  # the Reynolds number above which a section's drag hardly depends on it


def rotors_of(case: Case, points: np.ndarray, density: float) -> tuple[Rotor, ...]:
    """Those that have a wake, in the 3-D flow or in the fast wake model."""
    own = [n for n, turbine in enumerate(case.turbines) if turbine.model or case.wakes]
    designs = designs_of(case, [case.turbines[n] for n in own], density)
    hubs = points.T[len(case.points) :][own]
    return tuple(
        Rotor(case.turbines[n].name, x, y, height, design)
        for n, (x, y, height), design in zip(own, hubs, designs, strict=True)
    )


def designs_of(case: Case, turbines: Sequence[Turbine], density: float) -> list[RotorDesign]:
    """Turbines of one kind get the same object. One with no model is a disk."""
    designs: dict[str, RotorDesign] = {}
    kinds = [each.model_dump_json(include=set(TurbineKeys.model_fields)) for each in turbines]
    for kind, turbine in zip(kinds, turbines, strict=True):
        if kind not in designs:
            designs[kind] = _design(case, turbine, density)
    return [designs[kind] for kind in kinds]


def files_of(case: Case) -> list[Path]:
    named: list[object] = []
    for each in case.rotors:
        polars = each.polar.values() if isinstance(each.polar, dict) else [each.polar]
        named += [each.power_curve, each.thrust_coefficient, each.blade, *polars]
    return [file for file in named if isinstance(file, Path)]


def _design(case: Case, keys: Turbine, density: float) -> RotorDesign:
    assert keys.diameter
    diameter, is_thick = keys.diameter, keys.model in ("fan", "porous", "fan-porous")
    thickness = (keys.thickness or _THESIS_THICKNESS * diameter) if is_thick else 0.0
    design = RotorDesign(
        keys.model or "disk",
        diameter,
        hub_diameter=keys.hub_diameter,
        axis=keys.axis,
        duct=keys.duct or (),
        thickness=thickness,
        rotor_speed=keys.rotor_speed,
        tip_speed_ratio=keys.tip_speed_ratio or _THESIS_TIP_SPEED_RATIO,
        blades=_blades(case, keys, diameter / 2) if keys.blade else None,
        fan=_fan(keys, diameter, thickness),
        porous_rate=keys.porous_rate or 0.0,
        porosity=keys.porosity,
        structure=_structure(case, keys),
    )
    if keys.blade or keys.model == "fan" or keys.porous_rate or keys.porosity:
        return design
    power = None
    if keys.power_curve and keys.model == "disk":
        curve = read_power_curve(keys.power_curve, reading=keys, diameter=diameter)
        power = Curve(curve.speed, 1000 * curve.power_kw / density)
    thrust, running = _thrust(keys)
    return replace(design, thrust=thrust, power=power, running=running)


def _structure(case: Case, keys: Turbine) -> Structure:
    hangs = keys.support_from == "surface"
    if hangs and not case.is_water:
        cause = "its support hangs from the surface, but the fluid is air"
        raise InputError(case.file, f'turbines "{keys.name}"', cause, "Leave out support_from.")
    nacelle = keys.nacelle_diameter or 0.0, keys.nacelle_drag_coefficient
    return Structure(*nacelle, keys.support_width or 0.0, keys.support_drag_coefficient, hangs)


def _fan(keys: Turbine, diameter: float, thickness: float) -> Fan | None:
    coefficients = keys.fan_rate, keys.fan_axial or 0.0
    if keys.model == "fan-porous":
        gap = _THESIS_THICKNESS * diameter if keys.gap is None else keys.gap
        return Fan(keys.fan_diameter or _THESIS_FAN * diameter, thickness + gap, *coefficients)
    return Fan(diameter, 0.0, *coefficients) if keys.model == "fan" else None


def _thrust(keys: Turbine) -> tuple[Curve, tuple[float, float]]:
    """C_T, and the speeds between which the rotor runs."""
    source = keys.thrust_coefficient or keys.power_curve
    if not isinstance(source, Path):
        return Curve(np.zeros(1), np.array([source])), (0, np.inf)
    # With its parked rows, one disk speed could mean two free streams.
    speed, values = read_thrust_curve(source, keys)[:2]
    peak = int(values.argmax())
    turning = np.flatnonzero(values > np.where(speed < speed[peak], values[peak] / 2, 0))
    if not turning.size:
        raise InputError(source, None, "its thrust is nowhere above zero", "Give C_T by speed.")
    rows = slice(turning[0], turning[-1] + 1)
    return Curve(speed[rows], values[rows]), (float(speed[turning[0]]), float(speed[turning[-1]]))


def _blades(case: Case, keys: Turbine, tip: float) -> Blades:
    assert keys.blade and keys.polar
    blade, place = read_blade(keys.blade, keys.file_reading), f'turbines "{keys.name}"'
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
    tables, scales = {}, {}
    viscosity = case.flow.viscosity or FLUIDS[case.flow.fluid].viscosity
    for file in set(files):
        polar = read_polar(file, keys.file_reading)
        scales[file] = viscosity * min(keys.polar_reynolds or polar.reynolds or 0, _TRANSITION)
        angle = np.radians(polar.angle)
        tables[file] = [np.interp(_ANGLES, angle, values) for values in (polar.lift, polar.drag)]
    coefficients = np.swapaxes([tables[file] for file in files], 0, 1)
    twist = np.radians(blade.twist + keys.pitch)
    radius, chord = blade.radius * scale, blade.chord * scale
    friction = coefficients[1].min(axis=1), np.array([scales[file] for file in files])
    return Blades(keys.blades, radius, chord, twist, _ANGLES, coefficients, *friction)
