"""The search for the layout with the greatest net yield.

It anneals on a surrogate. The wake model judges each result, and the surrogate is fitted again.
"""

import numpy as np

from kazashio.energy.siting import surrogate
from kazashio.energy.siting.areas import SitingAreas
from kazashio.energy.siting.net_yield import NetYield
from kazashio.energy.siting.surrogate import Candidates, SolvedLayout
from kazashio.kernels.annealing import AnnealedLayout

_ROUNDS = 3
_MOST_CANDIDATES = 40_000
_FINEST = 0.2  # diameters between candidates
_LEAST_LOSS = 0.02  # of a turbine's gross energy, as the scale of the annealing's temperature
_ROUNDING = 1e-9  # so that turbines exactly `spacing` apart are far enough


def best_layout(
    model: NetYield,
    areas: SitingAreas,
    start: np.ndarray,
    open_cells: np.ndarray,
    avoided: np.ndarray,
) -> tuple[SolvedLayout, SolvedLayout]:
    """The start, and the best layout found. `open_cells` are the map's, as [cell, x or y]."""
    solved, count = [model.solve(start)], len(start)
    places = np.concatenate([start, _candidate_places(model, areas, open_cells, avoided)])
    gross = model.gross(places)
    usable = (gross.sum(axis=0) > 0) | (np.arange(len(places)) < count)
    to_even = _to_even_bearings(solved[0].bearing)
    candidates = Candidates(
        places[usable], np.nan_to_num(gross.T[usable] @ to_even).astype(np.float32)
    )
    chosen = [np.arange(count)]
    for seed in range(_ROUNDS):
        best = int(np.argmax([layout.net.sum() for layout in solved]))
        places, diameter, _, gross, net = solved[best]
        energy = np.zeros((len(places), surrogate.DIRECTIONS))
        energy[: gross.shape[1]] = gross.T @ to_even
        energy[:count] = candidates.energy[chosen[best]]
        is_spaced = np.arange(len(places)) < count + len(avoided)
        x, y = places.T.copy()
        layout = AnnealedLayout(x, y, diameter, is_spaced, energy, np.empty_like(energy))
        typical_loss = max((gross - net).sum(), _LEAST_LOSS * gross.sum()) / gross.shape[1]
        spacing, fitted = areas.table.spacing * (1 - _ROUNDING), surrogate.fitted_model(solved)
        chosen.append(
            surrogate.annealed(
                fitted, candidates, chosen[best], layout, spacing, typical_loss, seed
            )
        )
        solved.append(model.solve(candidates.places[chosen[-1]]))
    return solved[0], max(solved, key=lambda layout: layout.net.sum())


def _candidate_places(
    model: NetYield, areas: SitingAreas, open_cells: np.ndarray, avoided: np.ndarray
) -> np.ndarray:
    """A lattice over the open area, and points along its edges."""
    cell = float(np.diff(model.results["x"][:2])[0])
    low, high = open_cells.min(axis=0) - cell, open_cells.max(axis=0) + cell
    finest = _FINEST * model.designs[model.like].diameter
    area = max(len(open_cells) * cell**2, np.prod(high - low) / 10)
    step = max(finest, float(np.sqrt(area / _MOST_CANDIDATES)))
    lattice = np.meshgrid(*(np.arange(*ends, step) for ends in zip(low, high, strict=True)))
    places = np.concatenate([np.reshape(lattice, (2, -1)).T, areas.outline_points(step)])
    return places[areas.permit(places, avoided)]


def _to_even_bearings(bearing: np.ndarray) -> np.ndarray:
    """[direction, even bearing]: the matrix that divides each between the two nearest."""
    count = surrogate.DIRECTIONS
    apart = (bearing[:, None] * count / (2 * np.pi) - np.arange(count) + count / 2) % count
    return np.asarray(np.maximum(1 - np.abs(apart - count / 2), 0))
