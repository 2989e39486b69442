"""AEP = 8,760 h × Σ frequency × P(speed at the rotor), with and without wakes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kazashio.energy.common.checks import require_fractions, require_not_negative, require_positive
from kazashio.energy.common.ratios import position_in
from kazashio.energy.common.time_weights import HOURS_PER_YEAR
from kazashio.energy.tidal.currents import Currents
from kazashio.energy.tidal.response import TidalResponse
from kazashio.inputs.turbines.power_curve import PowerCurve

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class IdealCurve(PowerCurve):
    """The power of a rotor by momentum theory. It has no rating of its own."""


@dataclass(frozen=True, kw_only=True)
class TidalTurbine:
    """A turbine's operating limits. Speeds are those of the free stream along its axis, in m/s."""

    curve: PowerCurve | None = None
    """Without a curve, the power is that of the solved rotor."""
    cut_in: float = 0.0
    rated_speed: float | None = None
    cut_out: float | None = None
    efficiency: float = 1.0
    """Applies to the solved power only."""

    def __post_init__(self) -> None:
        require_not_negative(cut_in=self.cut_in)
        require_fractions(efficiency=self.efficiency)
        for name, speed in (("rated_speed", self.rated_speed), ("cut_out", self.cut_out)):
            if speed is not None:
                require_positive(**{f"{name} - cut_in": speed - self.cut_in})


def _runs_at(turbine: TidalTurbine, speed: np.ndarray) -> np.ndarray:
    return (speed >= turbine.cut_in) & (speed <= (turbine.cut_out or math.inf))


class TidalYield(NamedTuple):
    """Energies are kWh a year, and NaN for a turbine with neither a curve nor a solved rotor."""

    mean_speed: float
    """The mean speed of the undisturbed current at the hub."""
    waked_mean_speed: float
    gross_energy_kwh: float
    flood_energy_kwh: float
    ebb_energy_kwh: float
    peak_power_kw: float
    """The peak of the curve. Without one, the power at rated speed, or else the year's maximum."""

    @property
    def annual_energy_kwh(self) -> float:
        """The AEP after the wake loss."""
        return self.flood_energy_kwh + self.ebb_energy_kwh


def tidal_yield(
    currents: Currents,
    turbines: Mapping[str, TidalTurbine],
    *,
    response: TidalResponse | None = None,
) -> dict[str, TidalYield]:
    """The yield of each turbine, by its name in `response`.

    Without a `response`, every turbine gets `currents` unchanged.
    """
    response = response or TidalResponse.uniform(list(turbines))
    weights = response.weights(currents)
    points = [position_in(response.point, name, "point") for name in turbines]
    fractions = response.fractions_in(currents, points)
    return {
        name: _yield(currents, response, weights, point, turbine, fraction)
        for (name, turbine), point, fraction in zip(
            turbines.items(), points, fractions, strict=True
        )
    }


def _yield(
    currents: Currents,
    response: TidalResponse,
    weights: "csr_array",
    point: int,
    turbine: TidalTurbine,
    speed_fraction: np.ndarray | None,
) -> TidalYield:
    def at_turbine(ratio: np.ndarray) -> np.ndarray:
        return currents.speed * (weights @ ratio.ravel())

    rated_speed = turbine.rated_speed or math.inf
    free = response.ratio[..., point]
    waked = free * response.speed_fraction[..., point]
    axial = [ratio * response.cos_yaw[..., point] for ratio in (free, waked)]
    speeds, waked_speed = [at_turbine(ratio)[None] for ratio in axial], at_turbine(waked)
    if speed_fraction is not None:
        speeds[1] = speeds[0] * speed_fraction
        waked_speed = at_turbine(free) * speed_fraction.mean(axis=0)
    if turbine.curve:
        peak = _curve_peak(turbine.curve, rated_speed)
        powers = [_from_curve(turbine.curve, speed, rated_speed) for speed in speeds]
    else:
        solved = [ratio * response.speed for ratio in axial]
        gross = _coefficient(response.power_alone[..., point], solved[0], turbine.efficiency)
        net = _coefficient(response.power[..., point], solved[1], turbine.efficiency)
        peak = _rated_power(gross, solved[0], rated_speed)
        powers = [
            np.minimum((weights @ coefficient.ravel()) * speed**3, peak)
            for coefficient, speed in zip((gross, net), speeds, strict=True)
        ]
    gross_kw, net_kw = (
        (power * _runs_at(turbine, speed)).mean(axis=0)
        for power, speed in zip(powers, speeds, strict=True)
    )
    hours = HOURS_PER_YEAR * currents.share
    return TidalYield(
        float(currents.share @ at_turbine(free)),
        float(currents.share @ waked_speed),
        float(hours @ gross_kw),
        float((hours * currents.floods) @ net_kw),
        float((hours * ~currents.floods) @ net_kw),
        float(np.maximum(gross_kw, net_kw).max()) if math.isinf(peak) else peak,
    )


def _from_curve(curve: PowerCurve, speed: np.ndarray, rated_speed: float) -> np.ndarray:
    power = np.interp(np.minimum(speed, rated_speed), curve.speed, curve.power_kw, left=0.0)
    return np.where(speed > curve.speed[-1], 0.0, power)


def _curve_peak(curve: PowerCurve, rated_speed: float) -> float:
    if isinstance(curve, IdealCurve) and math.isinf(rated_speed):
        return math.inf
    return float(_from_curve(curve, curve.speed, rated_speed).max())


def _coefficient(watts: np.ndarray, speed: np.ndarray, efficiency: float) -> np.ndarray:
    """The power in kW divided by the cube of the speed. A rotor with negative power is stopped."""
    return efficiency * np.maximum(watts, 0) / 1000 / np.where(speed > 0, speed**3, np.inf)


def _rated_power(coefficient: np.ndarray, speed: np.ndarray, rated_speed: float) -> float:
    """The power at the rated speed, for the heading at which it is highest."""
    if math.isinf(rated_speed):
        return math.inf
    order = np.argsort(speed, axis=1)
    speed, coefficient = (np.take_along_axis(each, order, 1) for each in (speed, coefficient))
    at_rated = [np.interp(rated_speed, *solves) for solves in zip(speed, coefficient, strict=True)]
    return float(np.max(at_rated)) * rated_speed**3


def curve_power_kw(turbine: TidalTurbine, speed: np.ndarray) -> np.ndarray:
    """Within the turbine's operating limits. NaN without a curve."""
    if turbine.curve is None:
        return np.full(speed.shape, np.nan)
    runs = _runs_at(turbine, speed)
    return np.asarray(runs * _from_curve(turbine.curve, speed, turbine.rated_speed or math.inf))
