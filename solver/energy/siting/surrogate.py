"""A cheap model of wake losses, fitted to the wake model's own, and the search on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kazashio.kernels import annealing

DIRECTIONS = 120
_FARTHEST, _WIDEST = 300.0, np.radians(60)  # diameters and radians that the table spans
_TABLE, _NEGLIGIBLE = (500, 480), 2e-4
_MOST_TARGETS = 40  # of a layout's turbines that the fit reads
_PRIOR_WEIGHT = 1e-3
_PAIRS, _LEAST_MOVES, _MOST_MOVES = 5e7, 200, 40_000  # moves × turbines; and moves for each turbine
_BATCH = 8  # moves of each turbine that are drawn at once
_HOTTEST, _COLDEST = 0.04, 0.0004  # of the typical loss of one turbine


class ShadowModel(NamedTuple):
    """s = strength r^−decay exp(−θ²/2σ²) at r diameters and the angle θ.

    σ² = (width/r)² + growth².
    """

    strength: float = 1.0
    decay: float = 0.8
    width: float = 0.45
    growth: float = 0.04
    saturation: float = 1.0

    def shadow(self, distance: np.ndarray, angle: np.ndarray) -> np.ndarray:
        variance = (self.width / distance) ** 2 + self.growth**2
        return np.asarray(
            self.strength * distance**-self.decay * np.exp(-(angle**2) / 2 / variance)
        )

    def table(self) -> annealing.ShadowTable:
        distances, angles = _TABLE
        values = self.shadow(
            np.geomspace(1, _FARTHEST, distances)[:, None], np.linspace(0, _WIDEST, angles)
        )
        values[values < _NEGLIGIBLE * values[distances // 3, 0]] = 0
        per_log_distance, per_radian = (distances - 1) / np.log(_FARTHEST), (angles - 1) / _WIDEST
        return annealing.ShadowTable(values, per_log_distance, per_radian, self.saturation)


class SolvedLayout(NamedTuple):
    """The turbines that count come first."""

    places: np.ndarray
    """[turbine, x or y]"""
    diameter: np.ndarray
    bearing: np.ndarray
    """Where the flow goes to on the map in each direction, in radians."""
    gross: np.ndarray
    """With `net`, in kWh by [direction, turbine that counts]."""
    net: np.ndarray


def fitted_model(layouts: Sequence[SolvedLayout]) -> ShadowModel:
    """By least squares on each turbine's energy in each direction."""
    from scipy.optimize import least_squares

    samples, prior = [_pairs(layout) for layout in layouts], np.log(ShadowModel())

    def residuals(logs: np.ndarray) -> np.ndarray:
        model, found = ShadowModel(*np.exp(logs)), [_PRIOR_WEIGHT * (logs - prior)]
        for target, distance, angle, loss, weight in samples:
            total = np.bincount(target, model.shadow(distance, angle), loss.size)
            found.append(weight * (total / (1 + model.saturation * total) - loss))
        return np.concatenate(found)

    return ShadowModel(
        *np.exp(least_squares(residuals, prior, bounds=(prior - 5, prior + 2)).x).tolist()
    )


def _pairs(layout: SolvedLayout) -> tuple[np.ndarray, ...]:
    """For each pair in line: its target, distance and angle. For each target: loss and weight."""
    count = layout.gross.shape[1]
    targets = np.arange(0, count, -(-count // _MOST_TARGETS))
    east, north = np.moveaxis(layout.places[targets, None] - layout.places, -1, 0)
    distance = np.hypot(east, north) / layout.diameter
    angle = (np.arctan2(east, north) - layout.bearing[:, None, None] + np.pi) % (2 * np.pi) - np.pi
    is_in_line = np.abs(angle) < np.minimum(_WIDEST / 3 + 2 / np.maximum(distance, 1), _WIDEST)
    row, target, source = np.nonzero(is_in_line & (distance > 0))
    gross, net = layout.gross[:, targets].ravel(), layout.net[:, targets].ravel()
    return (
        row * len(targets) + target,
        np.maximum(distance[target, source], 1),
        angle[row, target, source],
        np.divide(gross - net, gross, out=np.zeros_like(gross), where=gross > 0),
        np.sqrt(np.maximum(gross, 0) / max(gross.sum(), 1e-30)),
    )


class Candidates(NamedTuple):
    places: np.ndarray
    """[candidate, x or y]"""
    energy: np.ndarray
    """Gross, by [candidate, one of the even bearings]."""


def annealed(
    model: ShadowModel,
    candidates: Candidates,
    chosen: np.ndarray,
    layout: annealing.AnnealedLayout,
    spacing: float,
    typical_loss: float,
    seed: int,
) -> np.ndarray:
    """Better candidates for the first turbines of `layout`, which stand at those `chosen`."""
    from scipy.spatial import KDTree

    random, table, tree = np.random.default_rng(seed), model.table(), KDTree(candidates.places)
    chosen, trial, count = chosen.copy(), np.empty_like(layout.shadow), len(chosen)
    annealing.cast_shadows(table, layout)
    moves_each = np.clip(_PAIRS / count / len(layout.x), _LEAST_MOVES, _MOST_MOVES)
    batch = max(_BATCH * count, 200)
    extent = max(np.ptp(candidates.places, axis=0).max(), spacing)
    shortest, longest = np.sort(np.log([layout.diameter[0] / 4, extent]))
    for temperature in np.geomspace(_HOTTEST, _COLDEST, int(moves_each * count / batch) + 1):
        turbine = random.integers(count, size=batch)
        steps = random.normal(size=(batch, 2)) * np.exp(
            random.uniform(shortest, longest, (batch, 1))
        )
        target = tree.query(candidates.places[chosen[turbine]] + steps, eps=0.1)[1]
        allowance = temperature * typical_loss * random.exponential(size=batch)
        x, y = candidates.places[target].T.copy()
        energy, is_made = candidates.energy[target].astype(float), np.empty(batch, bool)
        moves = annealing.Moves(turbine, x, y, energy, allowance, is_made)
        annealing.try_moves(table, layout, moves, spacing, trial)
        for move in np.flatnonzero(is_made):
            chosen[turbine[move]] = target[move]
    return chosen
