"""The [lighting] table. Its defaults are the poles of Nagai et al. (2005) at Kurihama."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from kazashio.case.reading import CurveReading
from kazashio.case.table import InputFile, Name, NonNegative, Number, Positive
from kazashio.energy.common.keys import AirDensity, FractionBelowOne


def _at_most_one(fraction: float) -> float:
    if fraction > 1:
        raise ValueError(
            f"{fraction:g} is not a fraction from 0 to 1. Write {fraction:g}% as "
            f"{fraction / 100:g}."
        )
    return fraction


def _within_betz(efficiency: float) -> float:
    if efficiency > 16 / 27:
        raise ValueError(
            f"no rotor can extract {efficiency:g} of the wind's power, because the Betz limit is "
            "0.593. Write 25% as 0.25; for a ducted rotor, give a power_curve."
        )
    return efficiency


Rule = Literal["latched", "simple"]
Measure = Literal["whole_nights", "lit_share", "availability"]
FractionUpToOne = Annotated[Positive, AfterValidator(_at_most_one)]
RotorEfficiency = Annotated[Positive, AfterValidator(_within_betz)]


class CentralDesign(CurveReading):
    """One turbine and one battery for all the lamps."""

    at: Name | None = None
    """The name of the point above which the turbine stands. Default: the pole where it produces the
    most energy.
    """
    height: Positive = 10.0
    """The hub height, in metres above the ground."""
    diameter: Positive = 4.4
    """The rotor diameter, in metres."""
    efficiency: RotorEfficiency = 0.25
    """The power coefficient: the turbine's power divided by the wind power through the rotor."""
    rated_power_w: Positive = 4000.0
    """The rated power of the turbine, in W."""
    power_curve: InputFile | None = None
    """A power curve file, in place of the three keys above."""
    batteries_wh: Annotated[tuple[NonNegative, ...], Field(min_length=1)] | None = None
    """The battery capacities to simulate, in Wh. Zero is always included. Default: a range up to
    eight nights of light.
    """


class Lighting(CurveReading):
    poles: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The names of the points that are poles. Each point's height is its hub height. Default: all
    points except the masts.
    """
    rule: Rule = "latched"
    """The switching rule for the main figures. The tables hold the results of both rules."""
    swept_area: Positive = 0.72
    """The swept area of a pole's rotor, in m²."""
    efficiency: RotorEfficiency = 0.25
    """The power coefficient: the turbine's power divided by the wind power through the rotor."""
    rated_power_w: Positive = 200.0
    """The rated power of the turbine, in W."""
    power_curve: InputFile | None = None
    """A power curve file, in place of the three keys above."""
    air_density: AirDensity = 1.2
    """The air density in kg/m³, for turbines with no power curve."""
    battery_wh: NonNegative = 1200.0
    """The capacity of a pole's battery, in Wh."""
    charge_efficiency: FractionUpToOne = 0.8
    """The fraction of the turbine's surplus energy that the battery stores."""
    cut_off: FractionBelowOne = 0.5
    """The state of charge at which the lamp is switched off, as a fraction of the capacity."""
    initial_charge: Annotated[NonNegative, AfterValidator(_at_most_one)] = 1.0
    """The state of charge at the start of the record, as a fraction of the capacity."""
    controller_w: NonNegative = 0.2
    """The power that a pole's controller consumes day and night, in W."""
    lamp_w: Positive = 12.0
    """The power that a lamp consumes, in W."""
    lamp_hours: Annotated[Number, Field(gt=0, le=24)] = 6.0
    """The number of hours after sunset for which the lamp should be lit."""
    relight_w: NonNegative | None = None
    """The turbine power at which a latched lamp may switch on again, in W. Default: `lamp_w`."""
    wanted_availability: FractionUpToOne | None = None
    """The target availability, as a fraction. If it is given, the smallest batteries that reach it
    are calculated.
    """
    sizing_by: Measure = "whole_nights"
    """The column of lighting.csv that must reach `wanted_availability`."""
    spell_speed: Positive = 5.0
    """The wind speed that separates calm spells from windy spells, in m/s."""
    central: CentralDesign | None = None
    """This table, even if empty, adds the central design: one turbine and one battery for all the
    lamps.
    """
