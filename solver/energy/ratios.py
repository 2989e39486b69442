"""Speed ratios: the wind at a place over the wind at the mast, by direction."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kazashio.results.store import Results, Variable

RATIO_VARIABLES = ("point_ratio", "map_ratio")


class Between(NamedTuple):
    """For each of some directions: the solved ones on its two sides, and how far along it lies."""

    before: np.ndarray
    after: np.ndarray
    fraction: np.ndarray
    degrees_to_nearest: np.ndarray

    def interpolate(self, solved: np.ndarray) -> np.ndarray:
        """Linearly, from one value for each solved direction."""
        return solved[self.before] * (1 - self.fraction) + solved[self.after] * self.fraction


@dataclass(frozen=True)
class SpeedRatios:
    """The ratios at any number of places, for the directions that were solved."""

    direction: np.ndarray
    """The direction that the mast sees in each solve: the inflow's plus the turning there."""
    ratio: np.ndarray
    """Indexed by solve, then by place in any shape."""

    def between(self, direction: np.ndarray) -> Between:
        """Place directions seen at the mast among the solved ones, around the circle."""
        order = np.argsort(self.direction % 360)
        rising = self.direction[order] % 360
        # One more at each end closes the circle.
        order = np.concatenate([order[-1:], order, order[:1]])
        rising = np.concatenate([rising[-1:] - 360, rising, rising[:1] + 360])
        direction = direction % 360 % 360  # the first gives 360 for a tiny negative angle
        after = np.searchsorted(rising, direction, side="right")
        behind, ahead = direction - rising[after - 1], rising[after] - direction
        fraction = behind / (behind + ahead)
        return Between(order[after - 1], order[after], fraction, np.minimum(behind, ahead))


def speed_ratios(results: Results, mast: str, height: float | None = None) -> SpeedRatios:
    """The ratios over the point `mast`: at every point, or with `height` on that map.

    They come from the first inflow speed, as flow without rotors is alike at every speed.
    """
    at_mast = _index(results, "point", mast)
    if height is None:
        speed = results["point_speed"][:, 0]
    else:
        speed = results["map_speed"][:, 0, _index(results, "height", height)]
    return SpeedRatios(
        (results["direction"] + results["point_turning"][:, 0, at_mast]) % 360,
        _over(speed, results["point_speed"][:, 0, at_mast]),
    )


def ratio_variables(results: Results, mast: str | None) -> dict[str, Variable]:
    """The ratios as results.h5 holds them. With no mast they are over the inflow's speed."""
    if mast is None:
        reference, meaning = results["inflow_speed"][None, :], "the inflow at its stated height"
    else:
        reference = results["point_speed"][:, :, _index(results, "point", mast)]
        meaning = f'the point "{mast}"'
    variables = {}
    for name in RATIO_VARIABLES:
        speed = results.variables[name.replace("ratio", "speed")]
        ratio = _over(speed.values, reference).astype(speed.values.dtype)
        variables[name] = Variable(speed.dims, ratio, "1", f"speed over that of {meaning}")
    return variables


def _over(speed: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Divide by a reference that has the leading axes of `speed`. A dead calm gives NaN."""
    reference = np.where(reference > 0, reference, np.nan)
    return speed / np.expand_dims(reference, tuple(range(reference.ndim, speed.ndim)))


def _index(results: Results, dimension: str, wanted: str | float) -> int:
    held = results[dimension]
    found = np.flatnonzero(held == wanted if isinstance(wanted, str) else np.isclose(held, wanted))
    if not found.size:
        raise ValueError(f"the results have no {dimension} {wanted!r}, only {held.tolist()}")
    return int(found[0])
