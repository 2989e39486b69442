"""Where the solved directions cannot be trusted to carry a climate across the site."""

import numpy as np

from kazashio.energy.common.ratios import SpeedRatios, index_of, undisturbed
from kazashio.energy.wind.climate import Wind
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.results.tables import has_flow, in_degrees

_REACH = 22.5  # degrees within which a solved direction speaks for the wind: eight cover the circle
_NOTABLE_SHARE = 0.05
_NOTABLE_SPREAD = 0.02
_SHELTERED_SPEED_UP = 0.3


def flow_warnings(wind: Wind, ratios: SpeedRatios, results: Results, mast: str) -> list[str]:
    """`ratios` are those of the places that the wind is carried to."""
    if not has_flow(results):
        return []
    speed_up = speed_up_at(results, mast, "climate.at")
    warnings = [*_coverage_warnings(wind, ratios), *_unknown_direction_warnings(wind, ratios)]
    if (sheltered := speed_up < _SHELTERED_SPEED_UP).any():
        warnings.append(
            f'"{mast}" is sheltered from {in_degrees(results["direction"][sheltered])}, with a '
            f"speed-up down to {speed_up.min():.2f}. Ratios over it magnify any error, and so "
            "do the results. Use a more exposed mast if there is one."
        )
    if _out_of_order(ratios.direction[np.argsort(results["direction"])]):
        warnings.append(
            f'The wind turns so much at "{mast}" that different inflows look alike there. '
            "The ratios of those directions are uncertain."
        )
    return warnings


def speed_up_at(results: Results, mast: str, place: str) -> np.ndarray:
    """By direction, with no rotors. A mast in a dead calm is no reference, and is refused."""
    row = index_of(results, "point", mast)
    speed, free = results["point_speed"][:, 0, row], undisturbed(results, "point_speed")[:, row]
    if (calm := ~(free > 0)).any():
        cause = f'no wind reaches "{mast}" from {in_degrees(results["direction"][calm])}'
        raise InputError(None, place, cause, "Check the mast's place and height.")
    return results["point_speed_up"][:, 0, row] * free / np.maximum(speed, 1e-9)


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
    spread = np.max(np.ptp(ratios.ratio, axis=0) / np.maximum(ratios.ratio.mean(axis=0), 1e-9))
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
