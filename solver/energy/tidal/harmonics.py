"""Harmonic analysis and prediction of a current, on utide's tables and least squares."""

import math

import numpy as np

from kazashio.energy.common.time_weights import seconds_covered
from kazashio.energy.tidal.currents import Currents, headings_of
from kazashio.inputs.climate.constituents import STEADY, Constituents
from kazashio.inputs.climate.record import Record

SPRING_NEAP_DAYS = 14.77
MAX_STEP_HOURS = 3.0

# A short record cannot separate these from a neighbouring constituent. They are inferred from it,
# with the amplitude ratio of the equilibrium tide.
_INFERRED = {"N2": ("M2", 0.191), "K2": ("S2", 0.272), "P1": ("K1", 0.331)}
_MAX_FITTED_ROWS = 12_000
_NODAL_CYCLE = (np.datetime64("2020-01-01T00:00"), np.timedelta64(6798, "D"))
# A prime, so that the samples fall evenly on the phases of every constituent.
_NODAL_STEP = np.timedelta64(191, "m")
_YEARLY_STEP = np.timedelta64(10, "m")


def predict_velocity(
    constituents: Constituents, time: np.ndarray, *, latitude: float = 45.0
) -> np.ndarray:
    """The velocity at times in UTC, as east + i × north. Nodal factors are fixed for each year."""
    from utide import constit_index_dict, ut_constants
    from utide.harmonics import ut_E

    rows = np.array([constit_index_dict[name] for name in constituents.name])
    frequency = ut_constants.const.freq[rows]
    major_axis = np.exp(1j * np.radians(90 - constituents.heading))
    lag = np.exp(-1j * np.radians(constituents.phase))
    anticlockwise = (constituents.amplitude + constituents.minor) / 2 * major_axis * lag
    clockwise = (constituents.amplitude - constituents.minor) / 2 * major_axis / lag

    days, years = _utide_days(time), time.astype("datetime64[Y]")
    velocity = np.empty(time.size, complex)
    linearised = [True, False, True, False]  # both the nodal factors and the phases
    for year in np.unique(years):
        now = years == year
        middle = days[now].mean()
        waves = ut_E(days[now], middle, frequency, rows, _off_equator(latitude), linearised, [])
        velocity[now] = waves @ anticlockwise + waves.conj() @ clockwise
    return velocity


def predicted_currents(
    constituents: Constituents,
    *,
    year: int | None = None,
    latitude: float = 45.0,
    flood_heading: float = 90.0,
) -> Currents:
    """The currents of one calendar year, or by default of the 18.6-year lunar nodal cycle."""
    if year is None:
        start, length = _NODAL_CYCLE
        time = np.arange(start, start + length, _NODAL_STEP)
    else:
        first, last = (np.datetime64(f"{each}-01-01T00:00") for each in (year, year + 1))
        time = np.arange(first, last, _YEARLY_STEP)
    velocity = predict_velocity(constituents, time, latitude=latitude)
    heading = (90 - np.angle(velocity, deg=True)) % 360
    return Currents(
        abs(velocity), heading, np.full(time.size, 1 / time.size), flood_heading=flood_heading
    )


def fit_constituents(
    record: Record, *, latitude: float = 45.0, flood_heading: float = 90.0
) -> Constituents:
    """The mean current and all the constituents that the record resolves, largest first."""
    import utide

    hours, step = sampling(record)
    table = utide.ut_constants.const
    resolved = table.name[(table.df >= 1 / hours) & (table.freq < 0.4 / step)].tolist()
    inferred = {name: source for name, source in _INFERRED.items() if name not in resolved}
    inference = utide.utilities.Bunch(
        inferred_names=list(inferred),
        reference_names=[reference for reference, _ in inferred.values()],
        amp_ratios=[ratio for _, ratio in inferred.values()] * 2,
        phase_offsets=[0.0] * 2 * len(inferred),
    )
    # A random sample of rows saves time. Unlike every nth row, it causes no aliasing.
    rows = np.sort(np.random.default_rng(0).permutation(record.time.size)[:_MAX_FITTED_ROWS])
    velocity = velocity_of(record, flood_heading)[rows]
    fitted = utide.solve(
        record.time[rows],
        velocity.real,
        velocity.imag,
        lat=_off_equator(latitude),
        constit=resolved,
        infer=inference if inferred else None,
        trend=False,
        conf_int="none",
        verbose=False,
    )
    steady = complex(fitted.umean, fitted.vmean)
    return Constituents(
        (*map(str, fitted.name), STEADY),
        np.append(fitted.Lsmaj, abs(steady)),
        np.append(fitted.g, 0.0),
        (90 - np.append(fitted.theta, np.angle(steady, deg=True))) % 360,
        np.append(fitted.Lsmin, 0.0),
    )


def sampling(record: Record) -> tuple[float, float]:
    """The hours that a record covers, without its gaps, and its typical time step in hours."""
    hours = seconds_covered(record.time) / 3600
    return float(hours.sum()), float(np.median(hours))


def velocity_of(record: Record, flood_heading: float) -> np.ndarray:
    return abs(record.speed) * np.exp(1j * np.radians(90 - headings_of(record, flood_heading)))


def _utide_days(time: np.ndarray) -> np.ndarray:
    return (time - np.datetime64("0000-12-31")) / np.timedelta64(1, "D")


def _off_equator(latitude: float) -> float:
    """utide divides by the sine of a latitude of exactly 0."""
    return math.copysign(max(abs(latitude), 5.0), latitude)
