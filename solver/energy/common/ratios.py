"""Speed ratios: the wind at a place over the wind at the mast, by direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kazashio.errors import InputError
from kazashio.results.rotor_array import without_rotors
from kazashio.results.store import Results, Variable
from kazashio.results.tables import has_flow


class Between(NamedTuple):
    """For each of some directions: the solved ones on its two sides, and how far along it lies."""

    before: np.ndarray
    after: np.ndarray
    fraction: np.ndarray
    gap: np.ndarray
    """Degrees from the one to the other."""

    @property
    def degrees_to_nearest(self) -> np.ndarray:
        return self.gap * np.minimum(self.fraction, 1 - self.fraction)

    def interpolate(self, solved: np.ndarray) -> np.ndarray:
        """Linearly, from one value for each solved direction."""
        before = solved[self.before]
        return before + (solved[self.after] - before) * self.fraction


def place_among(solved: np.ndarray, direction: np.ndarray) -> Between:
    order = np.argsort(solved % 360)
    rising = solved[order] % 360
    # One more at each end closes the circle.
    order = np.concatenate([order[-1:], order, order[:1]])
    rising = np.concatenate([rising[-1:] - 360, rising, rising[:1] + 360])
    direction = direction % 360 % 360  # the first gives 360 for a tiny negative angle
    after = np.searchsorted(rising, direction, side="right")
    gap = rising[after] - rising[after - 1]
    return Between(order[after - 1], order[after], (direction - rising[after - 1]) / gap, gap)


@dataclass(frozen=True, eq=False)
class SpeedRatios:
    """The ratios at any number of places, for the directions that were solved."""

    direction: np.ndarray
    """The direction that the mast sees in each solve: the inflow's plus the turning there."""
    ratio: np.ndarray
    """Indexed by solve, then by place in any shape."""

    def between(self, direction: np.ndarray) -> Between:
        """Place directions seen at the mast among the solved ones, around the circle."""
        return place_among(self.direction, direction)


ALIKE = SpeedRatios(np.zeros(1), np.ones(1))
"""One place, which has the mast's own wind."""


def speed_ratios(results: Results, mast: str, *, height: float | None = None) -> SpeedRatios:
    """The ratios over the point `mast`: at every point, or with `height` on that map.

    They are of the flow without rotors, which is alike at every speed, so the first serves for all.
    """
    if height is None:
        return _over_mast(results, mast, undisturbed(results, "point_speed"))
    level = index_of(results, "height", height)
    return _over_mast(results, mast, undisturbed(results, "map_speed")[:, level])


def ratios_at(results: Results, mast: str, names: Sequence[str]) -> SpeedRatios:
    """At these points. A case that solves no flow has the mast's wind at all of them."""
    if not has_flow(results):
        return SpeedRatios(np.zeros(1), np.ones((1, len(names))))
    return _over_mast(
        results, mast, undisturbed(results, "point_speed")[:, rows_of(results, names)]
    )


def ratios_above(results: Results, mast: str, names: Sequence[str], height: float) -> SpeedRatios:
    """At another height above these points, from their profiles, by the log law between levels."""
    levels = np.log(results["profile_height"])
    place = np.interp(np.log(height), levels, np.arange(levels.size))
    weight = np.maximum(1 - np.abs(np.arange(levels.size) - place), 0)
    profiles = results["profile_speed"][:, 0][:, rows_of(results, names)]
    return _over_mast(results, mast, profiles[..., weight > 0] @ weight[weight > 0])


def undisturbed(results: Results, name: str) -> np.ndarray:
    """The same at the first inflow speed, which stands for all where no rotors act."""
    return without_rotors(results, name)[:, 0]


def rows_of(results: Results, names: Sequence[str]) -> list[int]:
    return [index_of(results, "point", name) for name in names]


def _over_mast(results: Results, mast: str, speed: np.ndarray) -> SpeedRatios:
    at_mast = index_of(results, "point", mast)
    return SpeedRatios(
        (results["direction"] + undisturbed(results, "point_turning")[:, at_mast]) % 360,
        _over(speed, undisturbed(results, "point_speed")[:, at_mast].astype(float)),
    )


def ratio_variables(results: Results, mast: str | None) -> dict[str, Variable]:
    """The ratios as results.h5 holds them. With no mast they are over the inflow's speed."""
    if mast is None:
        reference, meaning = results["inflow_speed"][None, :], "the inflow at its stated height"
    else:
        reference = results["point_speed"][:, :, index_of(results, "point", mast)]
        meaning = f'the point "{mast}"'
    variables = {}
    for name in ("point_ratio", "map_ratio"):
        speed = results.variables[name.replace("ratio", "speed")]
        ratio = _over(speed.values, reference).astype(speed.values.dtype)
        variables[name] = Variable(speed.dims, ratio, "1", f"speed over that of {meaning}")
    return variables


def _over(speed: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Divide by a reference that has the leading axes of `speed`. A dead calm gives NaN."""
    return quotient(speed, np.expand_dims(reference, tuple(range(reference.ndim, speed.ndim))))


def index_of(results: Results, dimension: str, wanted: str | float) -> int:
    return position_in(results[dimension], wanted, dimension)


def position_in(held: np.ndarray, wanted: str | float, dimension: str) -> int:
    found = np.flatnonzero(held == wanted if isinstance(wanted, str) else np.isclose(held, wanted))
    if not found.size:
        cause = f"the results have no {dimension} {wanted!r}"
        raise InputError(None, None, cause, f"Choose among {held.tolist()[:30]}.")
    return int(found[0])


def quotient(part: ArrayLike, whole: ArrayLike) -> np.ndarray:
    """NaN, and no warning, where `whole` is not above zero."""
    return np.divide(part, np.where(np.greater(whole, 0), whole, np.nan))
