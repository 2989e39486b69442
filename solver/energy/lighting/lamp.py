"""A lamp with its turbine and battery: its performance over a record, and the battery it needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from kazashio.energy.common.checks import (
    require_fractions,
    require_not_negative,
    require_one_of,
    require_positive,
)
from kazashio.energy.lighting.keys import Measure, Rule
from kazashio.energy.lighting.nights import Nights

MAX_NIGHTS = 30  # a larger battery could pass a year's test on its initial charge
_FIRST_TRY = 2**-13  # a fraction of that battery's capacity
_PRECISION = 0.01
_SECOND = 1 / 3600


@dataclass(frozen=True, kw_only=True)
class Lamp:
    """The defaults are a pole at Kurihama. The keys of [lighting] explain each."""

    battery_wh: float = 1200.0
    rule: Rule = "latched"
    lamp_w: float = 12.0
    controller_w: float = 0.2
    charge_efficiency: float = 0.8
    cut_off: float = 0.5
    initial_charge: float = 1.0
    relight_w: float | None = None

    def __post_init__(self) -> None:
        require_positive(lamp_w=self.lamp_w, charge_efficiency=self.charge_efficiency)
        require_fractions(charge_efficiency=self.charge_efficiency, cut_off=self.cut_off)
        require_fractions(initial_charge=self.initial_charge)
        require_positive(**{"1 - cut_off": 1 - self.cut_off})
        require_not_negative(battery_wh=self.battery_wh, controller_w=self.controller_w)
        require_not_negative(relight_w=self.relight_w or 0)
        require_one_of(get_args(Rule), rule=self.rule)


@dataclass(frozen=True, eq=False)
class LampPerformance:
    """Energies are in Wh over the whole record: generated = used + stored + lost + spilled."""

    lit_hours: np.ndarray
    """For each night that the record covers, like `wanted_hours` and `month`."""
    wanted_hours: np.ndarray
    month: np.ndarray
    generated: float
    used: float
    stored: float
    """The change of the battery's charge from start to end."""
    lost: float
    spilled: float

    @property
    def availability(self) -> float:
        """The fraction of the nights on which the lamp was lit at all."""
        return _mean(self.lit_hours > _SECOND)

    @property
    def whole_nights(self) -> float:
        """The fraction of the nights on which the lamp was lit throughout."""
        return _mean(self.lit_hours > self.wanted_hours - _SECOND)

    @property
    def lit_share(self) -> float:
        """The hours lit divided by the hours wanted."""
        return min(_mean(self.lit_hours) / _mean(self.wanted_hours), 1.0)

    def in_month(self, month: int) -> "LampPerformance":
        """Only the nights of this month. The energies remain those of the whole record."""
        kept = self.month == month
        lit, wanted = self.lit_hours[kept], self.wanted_hours[kept]
        return replace(self, lit_hours=lit, wanted_hours=wanted, month=self.month[kept])


def rotor_power_w(
    speed: np.ndarray,
    *,
    swept_area: float = 0.72,
    efficiency: float = 0.25,
    rated_power_w: float = 200.0,
    air_density: float = 1.2,
) -> np.ndarray:
    """P = ½ ρ A S v³, up to the rating."""
    require_positive(swept_area=swept_area, efficiency=efficiency, air_density=air_density)
    require_positive(rated_power_w=rated_power_w)
    coefficient = air_density * efficiency * swept_area / 2
    return np.minimum(coefficient * speed * speed * speed, rated_power_w)


def light_lamp(lamp: Lamp, power_w: np.ndarray, nights: Nights) -> LampPerformance:
    """Simulate the lamp. `power_w` is the turbine's power for each row of the record."""
    return _light(lamp, _by_span(power_w, nights), nights)


def smallest_battery(
    lamp: Lamp, power_w: np.ndarray, nights: Nights, wanted: float, *, by: Measure = "whole_nights"
) -> float:
    """The capacity in Wh, to 1%. NaN if 30 nights of storage above the cut-off are not enough.

    A larger battery takes longer to fill, which can hold a latched lamp off for longer. So the
    search doubles upwards from a tiny battery, and then bisects the first step that succeeds.
    """
    require_fractions(wanted=wanted)
    require_one_of(get_args(Measure), by=by)
    power_w = _by_span(power_w, nights)

    def is_enough(battery_wh: float) -> bool:
        performance = _light(replace(lamp, battery_wh=battery_wh), power_w, nights)
        return getattr(performance, by) >= wanted - 1e-9

    if is_enough(0.0):
        return 0.0
    night_wh = lamp.lamp_w * nights.wanted_hours.max(initial=0) + 24 * lamp.controller_w
    largest = MAX_NIGHTS * night_wh / (1 - lamp.cut_off)
    enough = _FIRST_TRY * largest
    while not is_enough(enough):
        if enough >= largest:
            return math.nan
        enough *= 2
    too_small = enough / 2 if enough > _FIRST_TRY * largest else _min_battery(lamp)
    return _bisect(too_small, enough, is_enough)


def _min_battery(lamp: Lamp) -> float:
    """A battery that lasts under a second counts as none, or the lamp would switch endlessly."""
    return lamp.lamp_w * _SECOND / (1 - lamp.cut_off)


def _bisect(too_small: float, enough: float, is_enough: Callable[[float], bool]) -> float:
    while enough > too_small * (1 + _PRECISION):
        middle = math.sqrt(too_small * enough)
        too_small, enough = (too_small, middle) if is_enough(middle) else (middle, enough)
    return enough


def _by_span(power_w: np.ndarray, nights: Nights) -> np.ndarray:
    require_not_negative(power_w=power_w)
    return np.asarray(power_w, float)[nights.row]


def _light(lamp: Lamp, power_w: np.ndarray, nights: Nights) -> LampPerformance:
    from kazashio.energy.lighting.battery import Circuit, run_circuit

    capacity = lamp.battery_wh if lamp.battery_wh >= _min_battery(lamp) else 0
    relight = lamp.lamp_w if lamp.relight_w is None else lamp.relight_w
    circuit = Circuit(
        capacity_wh=float(capacity),
        floor_wh=float(lamp.cut_off * capacity),
        start_wh=float(lamp.initial_charge * capacity),
        efficiency=float(lamp.charge_efficiency),
        controller_w=float(lamp.controller_w),
        lamp_w=float(lamp.lamp_w),
        relight_w=float(relight if lamp.rule == "latched" else 0),
    )
    lit = np.zeros(nights.counted.size)
    used, lost, spilled, left = run_circuit(circuit, power_w, nights.hours, nights.night, lit)
    by_night = (
        lit[nights.counted],
        nights.wanted_hours[nights.counted],
        nights.month[nights.counted],
    )
    generated, stored = float(power_w @ nights.hours), left - circuit.start_wh
    return LampPerformance(*by_night, generated, used, stored, lost, spilled)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else math.nan
