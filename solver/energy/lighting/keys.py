"""The [lighting] table. Its defaults are the poles of Nagai et al. (2005) at Kurihama."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from kazashio.case.table import InputFile, KeyTable, Name, NonNegative, Number, Positive
from kazashio.energy.common.keys import AirDensity, Share


def _at_most_one(share: float) -> float:
    if share > 1:
        raise ValueError(f"{share:g} is not a share up to 1. Write {share:g}% as {share / 100:g}.")
    return share


def _within_betz(efficiency: float) -> float:
    if efficiency > 16 / 27:
        raise ValueError(
            f"no rotor takes {efficiency:g} of the wind's power, as Betz's limit is 0.593. "
            "Write 25% as 0.25; for a ducted rotor, give a power_curve."
        )
    return efficiency


Rule = Literal["latched", "simple"]
Measure = Literal["whole_nights", "lit_share", "availability"]
UpToWhole = Annotated[Positive, AfterValidator(_at_most_one)]
RotorEfficiency = Annotated[Positive, AfterValidator(_within_betz)]


class Central(KeyTable):
    """One turbine and one battery for all the lamps."""

    at: Name | None = None
    """The point above which the turbine stands. Default: the pole where it yields most."""
    height: Positive = 10.0
    """Its hub, in metres above the ground."""
    diameter: Positive = 4.4
    """Its rotor, in metres."""
    efficiency: RotorEfficiency = 0.25
    """Its power over that of the wind through the rotor."""
    rated_power_w: Positive = 4000.0
    """The most that it gives."""
    power_curve: InputFile | None = None
    """In place of the three keys above."""
    batteries_wh: Annotated[tuple[NonNegative, ...], Field(min_length=1)] | None = None
    """The capacities to try; zero is always tried. Default: up to eight nights of light."""


class Lighting(KeyTable):
    poles: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The points that are poles, each at its rotor's height. Default: all but the masts."""
    rule: Rule = "latched"
    """The switching rule of the headline figures. The tables hold both."""
    swept_area: Positive = 0.72
    """Of a pole's rotor, in m²."""
    efficiency: RotorEfficiency = 0.25
    """Its power over that of the wind through the rotor."""
    rated_power_w: Positive = 200.0
    """The most that it gives."""
    power_curve: InputFile | None = None
    """In place of the three keys above."""
    air_density: AirDensity = 1.2
    """kg/m³, for turbines with no power curve."""
    battery_wh: NonNegative = 1200.0
    """The capacity of a pole's battery."""
    charge_efficiency: UpToWhole = 0.8
    """The share of the turbine's surplus that the battery stores."""
    cut_off: Share = 0.5
    """The share of the capacity at which the lamp goes off."""
    initial_charge: Annotated[NonNegative, AfterValidator(_at_most_one)] = 1.0
    """The share of the capacity when the record starts."""
    controller_w: NonNegative = 0.2
    """What a pole draws day and night."""
    lamp_w: Positive = 12.0
    """What a lamp draws."""
    lamp_hours: Annotated[Number, Field(gt=0, le=24)] = 6.0
    """How long it should burn from sunset."""
    relight_w: NonNegative | None = None
    """The turbine's power that releases a latched lamp. Default: `lamp_w`."""
    wanted_availability: UpToWhole | None = None
    """Find the smallest batteries that reach this."""
    sizing_by: Measure = "whole_nights"
    """The column of lighting.csv that must reach it."""
    spell_speed: Positive = 5.0
    """m/s that part calm spells from windy ones."""
    central: Central | None = None
    """Its presence, even empty, asks for the central design."""
