"""Pressure, temperature and elevation, against the atmosphere and against each other."""

from collections.abc import Iterator

import numpy as np

from kazashio.energy.common.wording import quoted_names
from kazashio.energy.wind.air import STANDARD_DENSITY, air_density
from kazashio.energy.wind.site_air import (
    fits_elevation,
    is_reduced_to_sea_level,
    logged,
    usual_pressure,
)
from kazashio.inputs.climate.air import HOTTEST_MEAN
from kazashio.plausibility.facts import FOOT, CaseFacts

_SAME_LEVEL = 300.0  # m, which is 3% of the density
_THIN_AIR = 0.9  # of the curve's density


def pressure_against_elevation(facts: CaseFacts) -> Iterator[str]:
    air, source = facts.case.air, facts.wind
    if not (air and source) or air.density or air.pressure_level:
        return
    elevation = facts.terrain_level if air.elevation is None else air.elevation
    pressure = logged(source, "pressure")
    if pressure is None or elevation is None or fits_elevation(source, elevation):
        return
    clash = (
        f"{source.name} has a pressure of {np.median(pressure) / 100:.0f} hPa, but a station at an "
        f"elevation of {elevation:,.0f} m has about {usual_pressure(elevation) / 100:.0f} hPa."
    )
    if is_reduced_to_sea_level(air, source, elevation):
        yield (
            f"{clash} It is read as reduced to sea level, and converted to that elevation. Set "
            'air.pressure_level = "sea" to confirm this, or "station" to use it as it is.'
        )
        return
    key = (
        'set site.terrain_unit = "ft"' if air.elevation is None else "give air.elevation in metres"
    )
    is_feet = fits_elevation(source, FOOT * elevation)
    remedy = f"If the elevation is in feet, {key}." if is_feet else "Check it and air.elevation."
    yield f'{clash} It is used as it is. {remedy} Set air.pressure_level = "station" to confirm it.'


def elevation_against_terrain(facts: CaseFacts) -> Iterator[str]:
    """A model terrain may start from zero, so only a ratio of feet to metres is questioned."""
    air, level = facts.case.air, facts.terrain_level
    if not (air and air.elevation and level) or abs(air.elevation - level) < _SAME_LEVEL:
        return
    for factor, remedy in (
        (FOOT, 'If the terrain is in feet, set site.terrain_unit = "ft".'),
        (1 / FOOT, "If air.elevation is in feet, give it in metres."),
    ):
        if abs(factor * level / air.elevation - 1) < 0.15:
            yield (
                f"air.elevation is {air.elevation:,.0f} m, but the terrain at the mast is at "
                f"{level:,.0f} m. {remedy}"
            )


def temperature(facts: CaseFacts) -> Iterator[str]:
    air, source = facts.case.air, facts.wind
    if not (air and source) or air.density:
        return
    values = logged(source, "temperature") if air.temperature is None else air.temperature
    if values is not None and (mean := float(np.mean(values))) > HOTTEST_MEAN:
        remedy = (
            'set climate.temperature_unit = "F"'
            if air.temperature is None
            else "give air.temperature in °C"
        )
        yield (
            f"A mean temperature of {mean:.3g} °C is warmer than any climate. If it is in °F, "
            f"{remedy}."
        )


def unread_in_grid(facts: CaseFacts) -> Iterator[str]:
    air, source = facts.case.air, facts.wind
    if air and source and source.unread_air and air.temperature is None and not air.density:
        yield (
            f"The air in {source.name} ({quoted_names(source.unread_air)}) is not used, "
            "as it is at the model's ground. The standard atmosphere is assumed. "
            "Set air.temperature to the site's mean."
        )


def uncorrected_density(facts: CaseFacts) -> Iterator[str]:
    source, curves = facts.wind, [kind.curve for kind in facts.turbines if kind.curve]
    if facts.case.air or not (source and curves):
        return
    elevation = min(max(facts.terrain_level or 0.0, 0.0), 9000.0) + source.point.height
    air = {name: logged(source, name) for name in ("temperature", "pressure")}
    measured = logged(source, "density")
    density = float(np.mean(air_density(elevation, **air) if measured is None else measured))
    of_curve = min(curve.density or STANDARD_DENSITY for curve in curves)
    if density < _THIN_AIR * of_curve:
        yield (
            f"The air at the mast has a density of about {density:.2f} kg/m³, but the power curves "
            f"are used for {of_curve:g} kg/m³, so the AEP is too high. "
            "Add an [air] table to correct it."
        )
