"""Sea states in the form that the models use: the variance of the surface in frequency bands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.reading import PeriodKind
from kazashio.energy.common.checks import require_not_negative, require_one_of, require_positive
from kazashio.energy.common.time_weights import HOURS_IN_MONTH, months_of, seconds_covered
from kazashio.energy.waves import spectra
from kazashio.energy.waves.dispersion import GRAVITY, SEA_DENSITY, group_speed, shoaling
from kazashio.energy.waves.keys import Spectrum
from kazashio.inputs.waves.sea_states import WaveClimate, band_widths

DEFAULT_PERIOD_KIND: dict[Spectrum, PeriodKind] = {
    "issc": "mean",
    "bretschneider-mitsuyasu": "significant",
    "jonswap": "peak",
}
_BAND_RATIO = 1.05  # resolves JONSWAP's peak


@dataclass(frozen=True, eq=False)
class Seas:
    height: np.ndarray
    period: np.ndarray
    """[state], as they were given. They only label the states."""
    direction: np.ndarray
    """[state]: where the waves come from, in degrees."""
    share: np.ndarray
    """[state]: the fraction of the time. The fractions sum to 1."""
    frequency: np.ndarray
    """Hz: [1, band] for irregular seas, which have the same bands; [state, 1] for regular waves."""
    variance: np.ndarray
    """[state, band], m²."""
    time: np.ndarray | None = None
    slit_velocity: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.height)

    @property
    def regular(self) -> bool:
        return self.frequency.shape[1] == 1

    @property
    def hm0(self) -> np.ndarray:
        """4 √m₀; for a regular wave, its height."""
        return np.sqrt((8 if self.regular else 16) * self.variance.sum(axis=1))

    @property
    def energy_period(self) -> np.ndarray:
        """m₋₁/m₀; for a calm, the period as given."""
        total, weighted = self.variance.sum(axis=1), (self.variance / self.frequency).sum(axis=1)
        return np.divide(weighted, total, out=self.period.copy(), where=total > 0)

    @property
    def significant_height(self) -> np.ndarray:
        return self.hm0 * (1 if self.regular else spectra.H13_OVER_HM0)

    @property
    def significant_period(self) -> np.ndarray:
        return self.energy_period * (1 if self.regular else spectra.T13_OVER_ENERGY_PERIOD)

    @property
    def quadratic_to_linear(self) -> float:
        """c such that c σ v dissipates as much as |v| v does, where σ is the r.m.s. of v."""
        return 8 / (3 * np.pi) * 2**0.5 if self.regular else (8 / np.pi) ** 0.5

    def band_power(self, depth: float, density: float = SEA_DENSITY) -> np.ndarray:
        """[state, band]: the power in W per metre of crest."""
        return density * GRAVITY * group_speed(1 / self.frequency, depth) * self.variance

    def power(self, depth: float, *, density: float = SEA_DENSITY) -> np.ndarray:
        return self.band_power(depth, density).sum(axis=1)

    def shoaled(self, depth: float, from_depth: float) -> Self:
        coefficient = shoaling(1 / self.frequency, depth, from_depth=from_depth)
        return replace(self, variance=self.variance * coefficient**2)

    def only(self, states: np.ndarray | slice) -> Self:
        names = ["height", "period", "direction", "share", "variance", "time", "slit_velocity"]
        if self.regular:
            names.append("frequency")
        arrays = {name: getattr(self, name) for name in names}
        return replace(
            self, **{name: each[states] for name, each in arrays.items() if each is not None}
        )

    def in_batches(self, bands: int) -> Iterator[Self]:
        """Batches of states with about `bands` bands in total, to keep work arrays in the cache."""
        size = max(1, bands // self.variance.shape[1])
        return (self.only(slice(start, start + size)) for start in range(0, len(self), size))


def listed_seas(
    heights: ArrayLike,
    periods: ArrayLike,
    *,
    directions: ArrayLike = 0.0,
    spectrum: Spectrum = "regular",
    peak_enhancement: float = 3.3,
) -> Seas:
    """Every height with every period and direction, in that order, all equally frequent."""
    require_not_negative(heights=heights)
    require_positive(periods=periods)
    return seas_from(
        all_combinations(heights, periods, directions),
        spectrum=spectrum,
        peak_enhancement=peak_enhancement,
    )


def all_combinations(heights: ArrayLike, periods: ArrayLike, directions: ArrayLike) -> WaveClimate:
    grids = np.meshgrid(heights, periods, directions, indexing="ij")
    height, period, direction = (grid.ravel().astype(float) for grid in grids)
    return WaveClimate(height, period, direction=direction, layout="list")


def seas_from(
    climate: WaveClimate,
    *,
    spectrum: Spectrum = "bretschneider-mitsuyasu",
    peak_enhancement: float = 3.3,
) -> Seas:
    """The sea states of a climate.

    Measured spectra are not changed. `peak_enhancement` is JONSWAP's γ.
    """
    require_one_of(get_args(Spectrum), spectrum=spectrum)
    require_positive(peak_enhancement=peak_enhancement)
    if climate.frequency is not None and climate.density is not None:
        frequency = climate.frequency[None]
        variance = climate.density * band_widths(climate.frequency)
    elif spectrum == "regular":
        frequency, variance = 1 / climate.period[:, None], climate.height[:, None] ** 2 / 8
    else:
        gamma = peak_enhancement if spectrum == "jonswap" else 1.0
        frequency, variance = _bands(climate, spectrum, gamma)
    if climate.time is not None:
        weight = _time_weights(climate.time)
    else:
        weight = np.ones(len(climate.height)) if climate.share is None else climate.share
    return Seas(
        climate.height,
        climate.period,
        _directions(climate),
        weight / weight.sum(),
        frequency,
        variance,
        climate.time,
        climate.slit_velocity,
    )


def _bands(climate: WaveClimate, spectrum: Spectrum, gamma: float) -> tuple[np.ndarray, np.ndarray]:
    own_height = "h1/3" if spectrum == "bretschneider-mitsuyasu" else "hm0"
    is_h13 = (climate.height_kind or own_height) == "h1/3"
    hm0 = climate.height / (spectra.H13_OVER_HM0 if is_h13 else 1)
    kind = climate.period_kind or DEFAULT_PERIOD_KIND[spectrum]
    peak = climate.period / spectra.ratio_to_peak_period(kind, gamma)
    # Whole powers of the ratio, so that a state's bands do not depend on the other states.
    low, high = np.log([0.5 / peak.max(), 7 / peak.min()]) / np.log(_BAND_RATIO)
    frequency = _BAND_RATIO ** np.arange(np.floor(low), np.ceil(high) + 1)[None]
    shape = spectra.jonswap(frequency, 1, peak[:, None], peak_enhancement=gamma) * frequency
    return frequency, shape * (hm0**2 / 16 / shape.sum(axis=1))[:, None]


def _directions(climate: WaveClimate) -> np.ndarray:
    """A missing direction is taken from the previous row that has one, or else from the next."""
    if climate.direction is None or np.isnan(climate.direction).all():
        return np.zeros(len(climate.height))
    known = np.flatnonzero(~np.isnan(climate.direction))
    above = np.searchsorted(known, np.arange(len(climate.direction)), side="right") - 1
    return climate.direction[known[np.maximum(above, 0)]]


def _time_weights(time: np.ndarray) -> np.ndarray:
    """If the record has all twelve months, each month is weighted by its length.

    Then neither an outage in winter nor a second summer biases the annual mean.
    """
    month, weight = months_of(time), seconds_covered(time)
    covered = np.bincount(month, weight, 12)
    if covered.all():
        weight *= (HOURS_IN_MONTH / covered)[month]
    return np.asarray(weight / weight.sum())
