"""The currents at one location: a list of flood and ebb conditions, each with its frequency."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kazashio.energy.common.checks import require_not_negative, require_sum_of_one
from kazashio.energy.common.time_weights import seconds_covered
from kazashio.inputs.climate.record import Record


class Stream(NamedTuple):
    """The flood or the ebb. Its heading and speeds are NaN if it never runs."""

    heading: float
    """The mean of its headings, weighted by their energy."""
    time_share: float
    energy_share: float
    mean_speed: float
    peak_speed: float


@dataclass(frozen=True, eq=False)
class Currents:
    """The current conditions at one location. The three arrays have the same length."""

    speed: np.ndarray
    """m/s."""
    heading: np.ndarray
    """Where the water goes to, in degrees from true north."""
    share: np.ndarray
    """The fraction of the time that each condition occurs. The fractions sum to 1."""
    _: KW_ONLY
    flood_heading: float = 90.0
    """The flood is the direction of the principal axis that is nearer to this heading."""

    def __post_init__(self) -> None:
        require_not_negative(speed=self.speed)
        require_sum_of_one("share", self.share)

    @property
    def mean_speed(self) -> float:
        return float(self.share @ self.speed)

    @property
    def energy(self) -> np.ndarray:
        """The contribution of each condition to the mean cube of the speed."""
        return self.share * self.speed**3

    @cached_property
    def floods(self) -> np.ndarray:
        """True for the flood and False for the ebb."""
        # Doubling the angles makes opposite headings equal, so their mean gives the principal axis.
        axis = np.angle(self.energy @ np.exp(2j * np.radians(self.heading)), deg=True) / 2
        if degrees_apart(axis, self.flood_heading) > 90:
            axis += 180
        return degrees_apart(self.heading, axis) <= 90

    @cached_property
    def streams(self) -> dict[str, Stream]:
        return {"flood": self._stream(self.floods), "ebb": self._stream(~self.floods)}

    def _stream(self, which: np.ndarray) -> Stream:
        speed, weight, energy = self.speed[which], self.share[which], self.energy[which]
        if not energy.any():
            return Stream(np.nan, float(weight.sum()), 0.0, np.nan, np.nan)
        heading = np.angle(energy @ np.exp(1j * np.radians(self.heading[which])), deg=True)
        return Stream(
            float(heading % 360 % 360),
            float(weight.sum()),
            float(energy.sum() / self.energy.sum()),
            float(weight @ speed / weight.sum()),
            float(speed.max()),
        )


def measured_currents(record: Record, *, flood_heading: float = 90.0) -> Currents:
    """Weight each row by the time that it represents. Gaps have no weight."""
    seconds = seconds_covered(record.time)
    heading = headings_of(record, flood_heading)
    return Currents(
        abs(record.speed), heading, seconds / seconds.sum(), flood_heading=flood_heading
    )


def headings_of(record: Record, flood_heading: float) -> np.ndarray:
    """A record with no directions follows the flood heading, or its opposite where negative."""
    stated = record.direction + (180 if record.convention == "from" else 0)
    return np.where(np.isnan(stated), flood_heading + 180 * (record.speed < 0), stated) % 360


def degrees_apart(one: np.ndarray | float, other: np.ndarray | float) -> np.ndarray:
    return np.abs((np.subtract(one, other) + 180) % 360 - 180)
