"""A turbine's curve, rotor and tower, against physics and against each other."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kazashio.case.flow import FLUIDS
from kazashio.energy.wind.climate import wind_from
from kazashio.inputs.turbines.blade import read_blade, read_polar
from kazashio.inputs.turbines.power_curve import PowerCurve, read_turbine
from kazashio.plausibility.facts import FOOT, CaseFacts

BETZ = 16 / 27
_ROUNDING = 1.1  # published curves are rounded, and binned speeds put some over the limit
_MAX_DUCTED, _MIN_PEAK = 2.0, 0.1  # power coefficients
_ORDINARY, _TYPICAL = (0.2, BETZ), 0.45
_HALF_POWER_SPEED = {False: (2.5, 15.0), True: (0.2, 4.0)}  # m/s, in air and in water
_HIGHEST_HUB, _WIDEST_ROTOR = 220.0, 330.0  # m
_EARLIEST_CUT_OUT = 18.0  # m/s
_SPEED_UNITS = {"knots": 1852 / 3600, "mph": 0.44704, "km/h": 1 / 3.6, "cm/s": 0.01}
# What may have gone wrong, and the factor that its correction puts on the power coefficient
_MISTAKES = {
    'If its power is in watts, set power_unit = "W".': 1e-3,
    'If its power is in megawatts, set power_unit = "MW".': 1e3,
    "If the diameter is a radius, double it.": 1 / 4,
    "If the diameter is in feet, give it in metres.": FOOT**-2,
}


def file_warnings(facts: CaseFacts) -> Iterator[str]:
    """Those of every file of a turbine, whichever model reads it."""
    for kind in facts.turbines:
        keys = kind.keys
        polars = keys.polar.values() if isinstance(keys.polar, dict) else [keys.polar]
        files = [
            kind.curve or kind.definition,
            keys.blade and read_blade(keys.blade, keys.file_reading),
            *(read_polar(polar, keys.file_reading) for polar in polars if polar),
        ]
        if isinstance(keys.thrust_coefficient, Path):
            files.append(read_turbine(keys.thrust_coefficient, keys.curve_reading))
        yield from (warning for file in files if file for warning in file.warnings)


def power_against_rotor(facts: CaseFacts) -> Iterator[str]:
    density = facts.case.flow.density or FLUIDS[facts.case.flow.fluid].density
    for kind in facts.turbines:
        curve, definition, height = kind.curve, kind.definition, kind.keys.height
        if not (curve and definition) or _speed_mistake(curve, facts.case.is_water):
            continue
        strong = (curve.power_kw > 0.2 * curve.power_kw.max()) & (curve.speed > 0)
        flux_kw = density / 2000 * curve.speed[strong] ** 3
        area = float((curve.power_kw[strong] / flux_kw).max(initial=0))  # times C_P
        start = f"{kind.label}: {definition.path.name} peaks at {curve.power_kw.max():,.6g} kW"
        if diameter := kind.diameter:
            coefficient = area / (math.pi / 4 * diameter**2)
            if (
                not _MIN_PEAK
                < coefficient
                < (_MAX_DUCTED if kind.keys.duct or kind.keys.is_ducted else _ROUNDING * BETZ)
            ):
                yield (
                    f"{start}, which for a rotor of {diameter:g} m is a power coefficient of "
                    f"{coefficient:.3g}. Real rotors reach 0.2 to 0.5, and an open one cannot pass "
                    f"0.593. {_likely_mistake(coefficient)}"
                )
            continue
        needed = math.sqrt(4 / math.pi * area / _TYPICAL)
        # A pole on a roof may carry a tiny rotor, so that is questioned only if kW was assumed.
        is_tiny = not definition.states_power_unit and needed < height / 20 and height > 30
        if is_tiny or needed > 2 * height * math.sqrt(_ROUNDING * BETZ / _TYPICAL):
            yield (
                f"{start}, which needs a rotor of about {needed:.3g} m, on a hub {height:g} m up. "
                f"{list(_MISTAKES)[is_tiny]} Otherwise, check the height."
            )


def _likely_mistake(coefficient: float) -> str:
    fitting = [
        words for words, by in _MISTAKES.items() if _ORDINARY[0] < by * coefficient < _ORDINARY[1]
    ]
    duct = ["If it has a duct, set is_ducted = true."] * (
        1 < coefficient / BETZ < _MAX_DUCTED / BETZ
    )
    return " ".join([*(fitting or ["Check the diameter, power_unit and speed_unit."]), *duct])


def speeds_of_curve(facts: CaseFacts) -> Iterator[str]:
    for kind in facts.turbines:
        if (
            kind.curve
            and kind.definition
            and (words := _speed_mistake(kind.curve, facts.case.is_water))
        ):
            yield f"{kind.label}: {kind.definition.path.name} {words}"


def _speed_mistake(curve: PowerCurve, is_water: bool) -> str | None:
    rising = np.maximum.accumulate(curve.power_kw)
    first = int((rising >= rising[-1] / 2).argmax())
    rows = slice(max(first - 1, 0), first + 1)
    half = float(np.interp(rising[-1] / 2, rising[rows], curve.speed[rows]))
    low, high = _HALF_POWER_SPEED[is_water]
    if low <= half <= high or not first:
        return None
    words = (
        f"reaches half its peak power at {half:.3g} m/s, "
        f"which no turbine in {'water' if is_water else 'air'} does."
    )
    if half < low:
        return f'{words} If it is a tidal turbine, set flow.fluid = "sea".'
    units = [f'"{unit}"' for unit, by in _SPEED_UNITS.items() if 2 * low < by * half < 0.8 * high]
    wind = " It may also be the curve of a wind turbine." * is_water
    return (
        f"{words} If its speeds are not in m/s, set speed_unit, "
        f"perhaps to {' or '.join(units) or 'another'}.{wind}"
    )


def end_of_curve(facts: CaseFacts) -> Iterator[str]:
    """A table that stops at the rated speed is read as cutting out there."""
    for kind in facts.turbines:
        curve = kind.curve
        if not (facts.wind and kind.definition and curve) or _speed_mistake(curve, False):
            continue
        last, is_full = curve.speed[-1], curve.power_kw >= 0.98 * curve.power_kw.max()
        if last < _EARLIEST_CUT_OUT and is_full[-1] and curve.speed[is_full][0] > 0.85 * last:
            wind = wind_from(facts.wind.climate)
            if (beyond := wind.share[wind.speed > last].sum()) > 0.005:
                yield (
                    f"{kind.label}: {kind.definition.path.name} ends at {last:g} m/s, where it "
                    "reaches full power. The power is zero above that, "
                    f"for {beyond:.1%} of the time at the mast. Add a row at the cut-out speed."
                )


def sizes_against_file(facts: CaseFacts) -> Iterator[str]:
    for kind in facts.turbines:
        keys, definition = kind.keys, kind.definition
        if keys.height > _HIGHEST_HUB or (keys.diameter or 0) > _WIDEST_ROTOR:
            across = f" and {keys.diameter:g} m across" if keys.diameter else ""
            yield (
                f"{kind.label}: {keys.height:g} m high{across} is larger than any turbine that is "
                "built. Give height and diameter in metres, and the height above the ground."
            )
        if definition is None:
            continue
        hub = definition.hub_height if definition.has_one_tower else None
        for key, words, own, stated, tolerance in (
            ("diameter", "diameter", keys.diameter, definition.diameter, 0.03),
            ("height", "hub height", keys.height, hub, 0.15),
        ):
            if own and stated and not math.isclose(own, stated, rel_tol=tolerance):
                yield (
                    f"{kind.label}: the {words} is {own:g} m, but {definition.path.name} states "
                    f"{stated:g} m. Correct {key}, or leave it out to use the file's."
                )


def tips_against_ground(facts: CaseFacts) -> Iterator[str]:
    """The plan refuses this for a rotor that acts on the flow."""
    case = facts.case
    for kind in facts.turbines:
        radius, height = (kind.diameter or 0) / 2, kind.keys.height
        start = f"{kind.label}: a rotor of {2 * radius:g} m on a hub {height:g} m up has its tips"
        if radius > height:
            floor = "bed" if case.is_water else "ground"
            yield f"{start} {radius - height:.3g} m under the {floor}. Correct height or diameter."
        elif case.site.depth and (over := height + radius - case.site.depth) > 0:
            yield (
                f"{start} {over:.3g} m above the surface. Give height from the bed, or correct it."
            )
