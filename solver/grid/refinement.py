"""Stretching in plan: small cells round the places of interest, which grow towards the sides."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kazashio.grid.layout import GridLayout, Rotation

GROWTH = 0.125  # of a cell's width, per unit of its distance from the nearest disc
_MULTIPLES = (4, 16)  # of columns: the grid halves twice, and fills whole vectors across the flow
_SAMPLES = 2001


class Disc(NamedTuple):
    """An area on the map, and the width of its cells."""

    x: float
    y: float
    radius: float
    cell: float


@dataclass(frozen=True)
class Refinement:
    """The grid rotates and the places do not, so each direction gets faces of its own."""

    discs: tuple[Disc, ...]
    largest_cell: float
    coarsening: float = 1.0
    """A factor on the width of every cell."""

    @property
    def smallest_cell(self) -> float:
        return self.coarsening * min(disc.cell for disc in self.discs)

    def columns(self, plan: tuple[float, float], rotation: Rotation) -> tuple[int, int]:
        x, y = self._faces(plan, rotation)
        return len(x) - 1, len(y) - 1

    def applied_to(self, layout: GridLayout, rotation: Rotation) -> GridLayout:
        x, y = self._faces(layout.plan, rotation)
        return replace(layout, columns=(len(x) - 1, len(y) - 1), stretched=(x, y))

    def _faces(self, plan: tuple[float, float], rotation: Rotation) -> list[tuple[float, ...]]:
        east, north, radii, cells = np.array(self.discs).T
        faces = []
        for side, middles, multiple in zip(
            plan, rotation.to_grid(east, north), _MULTIPLES, strict=True
        ):
            places = np.linspace(-0.5, 0.5, _SAMPLES) * side
            between = (places[1:] + places[:-1]) / 2
            distance = np.maximum(np.abs(between[:, None] - middles) - radii, 0)
            width = np.minimum((cells + GROWTH * distance).min(axis=1), self.largest_cell)
            passed = np.append(0, np.cumsum(np.diff(places) / width))
            count = multiple * max(math.ceil(passed[-1] / multiple - 0.25), 1)
            steps = np.linspace(0, passed[-1], max(round(count / self.coarsening), 1) + 1)
            faces.append(tuple(np.interp(steps, passed, places).tolist()))
        return faces
