"""What the wind yield says of its inputs: what was read, and where the answer is in doubt."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from kazashio.case.land import Climate
from kazashio.case.schema import Case
from kazashio.energy.ratios import SpeedRatios
from kazashio.energy.wind import Wind, seconds_covered
from kazashio.energy.wind_yield import HOURS_A_YEAR
from kazashio.errors import InputError
from kazashio.inputs.climate import Histogram, Record, Rose
from kazashio.inputs.power_curve import PowerCurve
from kazashio.results.store import Results
from kazashio.results.tables import in_degrees

_REACH = 22.5  # degrees within which a solved direction speaks for the wind: eight cover the circle
_NOTABLE_SHARE = 0.05
_NOTABLE_SPREAD = 0.02
_SHELTERED_SPEED_UP = 0.3


def describe_curve(path: Path, curve: PowerCurve) -> str:
    return (
        f"Power curve {path.name}: {curve.speed.size} rows from {curve.speed[0]:g} to "
        f"{curve.speed[-1]:g} m/s, peak {curve.power_kw.max():g} kW"
    )


def describe_climate(table: Climate, climate: Record | Histogram | Rose, wind: Wind) -> str:
    match climate:
        case Record():
            first, last = np.datetime_as_string(climate.time[[0, -1]], unit="D")
            kind = f"a record of {climate.speed.size:,} rows from {first} to {last}"
        case Histogram():
            kind = f"a histogram of {climate.hours.sum():,.0f} h in {climate.hours.size} bins"
        case Rose():
            kind = f"a rose of {climate.direction.size} sectors, Rayleigh in each"
    return f'Climate {table.file.name}: {kind}, mean {wind.mean_speed:.2f} m/s at "{table.at}"'


def require_one_height(case: Case, mast: str) -> None:
    """With no flow there are no ratios, and only the mast's own height is known."""
    height = next(point.height for point in case.all_points if point.name == mast)
    for number, turbine in enumerate(case.turbines, 1):
        if turbine.height != height:
            raise InputError(
                case.file,
                f"turbines[{number}].height",
                f"the wind was measured at {height:g} m, and the case solves no flow to carry "
                f"it to {turbine.height:g} m",
                "Add a [site] table; an empty one means flat ground.",
            )


def turbine_warnings(case: Case, curves: Mapping[Path, PowerCurve]) -> list[str]:
    if case.climate is None:
        return ["The case has no [climate], so its turbines get no yield."] if curves else []
    warnings = []
    for turbine in case.turbines:
        if turbine.power_curve is None:
            warnings.append(f'Turbine "{turbine.name}" has no power_curve, so it gets no energy.')
        elif rated := turbine.rated_power_kw:
            peak = curves[turbine.power_curve].power_kw.max()
            if not 0.5 <= peak / rated <= 2:
                warnings.append(
                    f'Turbine "{turbine.name}" is rated {rated:g} kW, but its curve peaks at '
                    f"{peak:g} kW. Check the units of both."
                )
    return warnings


def period_warnings(table: Climate, climate: Record | Histogram | Rose) -> list[str]:
    match climate:
        case Record():
            days = seconds_covered(climate.time).sum() / 86400
            if days < 0.9 * 365:
                return [
                    f"{table.file.name} covers {days:.3g} days, gaps left out. "
                    "The yield takes them as typical of the whole year."
                ]
        case Histogram():
            hours = climate.hours.sum()
            if abs(hours / HOURS_A_YEAR - 1) > 0.01:
                return [f"{table.file.name} holds {hours:,.6g} h, which are scaled to 8,760 h."]
    return []


def flow_warnings(wind: Wind, ratios: SpeedRatios, results: Results, mast: str) -> list[str]:
    """Where the solved directions cannot be trusted to carry this climate across the site."""
    speed_up = results["point_speed_up"][:, 0, results["point"].tolist().index(mast)]
    if (calm := ~(speed_up > 0)).any():
        cause = f'no wind reaches "{mast}" from {in_degrees(results["direction"][calm])}'
        raise InputError(None, "climate.at", cause, "Check the mast's place and height.")
    warnings = [*_coverage_warnings(wind, ratios), *_unknown_direction_warnings(wind, ratios)]
    if (sheltered := speed_up < _SHELTERED_SPEED_UP).any():
        warnings.append(
            f'"{mast}" is sheltered from {in_degrees(results["direction"][sheltered])}, with a '
            f"speed-up down to {speed_up.min():.2f}. Ratios over it magnify any error, and so "
            "does the yield. Use a more exposed mast if there is one."
        )
    if _out_of_order(ratios.direction[np.argsort(results["direction"])]):
        warnings.append(
            f'The wind turns so much at "{mast}" that different inflows look alike there. '
            "The ratios of those directions are uncertain."
        )
    return warnings


def _coverage_warnings(wind: Wind, ratios: SpeedRatios) -> list[str]:
    blows = np.isfinite(wind.direction) & (wind.speed > 0)
    far = ratios.between(wind.direction[blows]).degrees_to_nearest > _REACH
    if (share := wind.share[blows][far].sum()) <= _NOTABLE_SHARE:
        return []
    return [
        f"The solved directions are too few for this climate: {share:.0%} of the time the wind "
        f"is more than {_REACH}° from all of them. Solve more, such as inflow.directions = 16."
    ]


def _unknown_direction_warnings(wind: Wind, ratios: SpeedRatios) -> list[str]:
    share = wind.share[np.isnan(wind.direction) & (wind.speed > 0)].sum()
    spread = np.max(np.ptp(ratios.ratio, axis=0) / ratios.ratio.mean(axis=0))
    # A lone direction shows no spread, but nothing says that the others would agree.
    if share <= _NOTABLE_SHARE or (spread <= _NOTABLE_SPREAD and ratios.direction.size > 1):
        return []
    taken = (
        f"weights the solved ones equally, though a point's ratio varies by {spread:.0%} among them"
        if ratios.direction.size > 1
        else "takes the one that was solved"
    )
    return [
        f"The climate has no direction for {share:.0%} of the time, so the yield {taken}. "
        "A rose or a record with directions would settle it."
    ]


def _out_of_order(directions: np.ndarray) -> bool:
    """Directions in their right order go once around the circle."""
    return bool((np.diff(directions, append=directions[0]) % 360).sum() > 540)
