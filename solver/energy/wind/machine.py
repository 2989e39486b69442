"""A turbine's power at any wind speed and air density, from its curve and operating limits."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from kazashio.energy.common.checks import (
    require_increasing,
    require_not_negative,
    require_one_of,
    require_positive,
)
from kazashio.energy.wind.air import STANDARD_DENSITY
from kazashio.errors import InputError
from kazashio.inputs.turbines.power_curve import PowerCurve


@dataclass(frozen=True, eq=False)
class Machine:
    """A turbine. Given only a curve, its power is linear between the rows and zero outside."""

    curve: PowerCurve
    _: KW_ONLY
    cut_in: float | None = None
    cut_out: float | None = None
    """If the curve ends earlier, its last power is held up to this speed."""
    standby_kw: float | None = None
    """The power that the turbine consumes when it is not producing."""
    regulation: Literal["pitch", "stall"] = "pitch"
    bin_edges: np.ndarray | None = None
    """Read the power at the lower edges of these bins. Higher bins repeat the last width."""

    def __post_init__(self) -> None:
        require_increasing(**{"the power curve's speed": self.curve.speed})
        require_positive(**{"the power curve's peak": self.peak_kw})
        require_not_negative(cut_in=self.cut_in or 0, standby_kw=self.standby_kw or 0)
        require_one_of(("pitch", "stall"), regulation=self.regulation)
        start, stop = self.running_speeds
        if start >= stop:
            cause = f"the turbine would start at {start:g} m/s and stop at {stop:g} m/s"
            raise InputError(None, "cut_in", cause, "Set cut_in below cut_out and the curve's end.")

    @property
    def peak_kw(self) -> float:
        return float(self.curve.power_kw.max())

    @property
    def running_speeds(self) -> tuple[float, float]:
        stop = self.curve.speed[-1] if self.cut_out is None else self.cut_out
        return max(self.cut_in or 0, self.curve.speed[0]), stop

    def power_kw(
        self, speed: np.ndarray, *, density: np.ndarray | float | None = None
    ) -> np.ndarray:
        """Without a `density`, the curve is used with no correction."""
        if self.bin_edges is not None:
            speed = _lower_edge(speed, self.bin_edges)
        if density is None:
            power = np.interp(speed, self.curve.speed, self.curve.power_kw)
        else:
            power = self._density_corrected(speed, density)
        start, stop = self.running_speeds
        if self.standby_kw is not None:
            return np.where(
                (speed >= start) & (speed <= stop) & (power > 0), power, -self.standby_kw
            )
        # Negative rows of a curve are its standby consumption, which also applies below `cut_in`.
        power = np.where((speed >= start) & (speed <= stop), power, np.minimum(power, 0))
        return np.where((speed >= self.curve.speed[0]) & (speed <= stop), power, 0.0)

    def _density_corrected(self, speed: np.ndarray, density: np.ndarray | float) -> np.ndarray:
        """Stall regulation scales the power by ρ/ρ₀; pitch regulation scales the speed by ∛(ρ/ρ₀).

        Above the peak the true speed is used, so that a low density does not delay the cut-out.
        """
        curve = _table_for(self.curve, float(np.mean(density)))
        density_ratio = density / (curve.density or STANDARD_DENSITY)
        if self.regulation == "stall":
            power = np.interp(speed, curve.speed, curve.power_kw)
            return np.where(power > 0, power * density_ratio, power)
        top = curve.power_kw.argmax()
        rising, falling = np.s_[: top + 1], np.s_[top:]
        power = np.interp(
            speed * np.cbrt(density_ratio), curve.speed[rising], curve.power_kw[rising]
        )
        fraction_of_peak = curve.power_kw[falling] / curve.power_kw[top]
        return power * np.interp(speed, curve.speed[falling], fraction_of_peak)


def _table_for(curve: PowerCurve, density: float) -> PowerCurve:
    """Interpolate between the manufacturer's tables by density. Outside them, use the nearest."""
    tables = curve.by_density
    if not tables:
        return curve
    densities = np.array([table.density for table in tables], float)
    place = np.interp(density, densities, np.arange(len(tables)))
    weights = np.maximum(1 - np.abs(np.arange(len(tables)) - place), 0)
    speed = np.unique(np.concatenate([table.speed for table in tables]))
    powers = [np.interp(speed, table.speed, table.power_kw) for table in tables]
    return PowerCurve(speed, weights @ np.array(powers), density=float(weights @ densities))


def _lower_edge(speed: np.ndarray, edges: np.ndarray) -> np.ndarray:
    width = edges[-1] - edges[-2]
    beyond = edges[-1] + (speed - edges[-1]) // width * width
    inside = np.append(0.0, edges)[np.searchsorted(edges, speed, side="right")]
    return np.where(speed < edges[-1], inside, beyond)
