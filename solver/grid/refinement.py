"""Stretching in plan: small cells round the places of interest, which grow towards the sides."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kazashio.grid.layout import GridLayout, Rotation

_MULTIPLES = (2, 16)  # of columns: even along the flow, and whole vectors across it
_SAMPLES = 4001


@dataclass(frozen=True)
class Refinement:
    """The grid rotates and the places do not, so each direction gets faces of its own."""

    discs: tuple[tuple[float, float, float], ...]
    """The x and y on the map, and the radius, of each area that has the smallest cells."""
    cell: float
    largest_cell: float
    growth: float
    """The increase of a cell's width with its distance from those areas."""

    def scaled(self, factor: float) -> "Refinement":
        sizes = factor * self.cell, factor * self.largest_cell, factor * self.growth
        return Refinement(self.discs, *sizes)

    def applied_to(self, layout: GridLayout, rotation: Rotation) -> GridLayout:
        east, north, radii = np.array(self.discs).T
        x, y = (
            self._faces(side, middles, radii, multiple)
            for side, middles, multiple in zip(
                layout.plan, rotation.to_grid(east, north), _MULTIPLES, strict=True
            )
        )
        return replace(layout, columns=(len(x) - 1, len(y) - 1), stretched=(x, y))

    def _faces(
        self, side: float, middles: np.ndarray, radii: np.ndarray, multiple: int
    ) -> tuple[float, ...]:
        places = np.linspace(-0.5, 0.5, _SAMPLES) * side
        between = (places[1:] + places[:-1]) / 2
        distance = np.maximum((np.abs(between[:, None] - middles) - radii).min(axis=1), 0)
        width = np.minimum(self.cell + self.growth * distance, self.largest_cell)
        cells = np.append(0, np.cumsum(np.diff(places) / width))
        count = multiple * math.ceil(cells[-1] / multiple - 0.25)
        return tuple(np.interp(np.linspace(0, cells[-1], count + 1), cells, places).tolist())
