"""What covers one grid's site, as maps, and the surfaces that a rotated grid takes from them."""

from dataclasses import dataclass

import numpy as np

from kazashio.grid import ground
from kazashio.grid.grid import Surface
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.inputs.terrain.raster import Raster

FOREST_FLOOR = 0.1  # m: the most roughness left under trees, whose drag is counted by itself
_SOUNDINGS = 200  # across a channel


@dataclass(frozen=True)
class Cover:
    terrain: Raster | None = None
    """None where the ground is flat, at level 0."""
    roughness: Raster | float = 0.03
    """A map of ln z₀, or z₀ itself."""
    forest: tuple[Raster, Raster] | None = None
    """The fraction of the ground that it covers, and its height."""
    levels_ends: bool = False
    water_level: float | None = None
    least_depth: float = 0.0

    @property
    def is_channel(self) -> bool:
        """Whether it is water over a charted bed, which may have shores."""
        return self.water_level is not None and self.terrain is not None

    def level_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self.terrain.at(x, y) if self.terrain else np.zeros(np.broadcast(x, y).shape)

    def ground_of(self, layout: GridLayout, rotation: Rotation) -> Surface:
        if self.terrain is None:
            return ground.level(0)
        if self.levels_ends:
            return ground.blended(self.terrain, layout, rotation)
        means = ground.cell_means(self.terrain, layout, rotation)
        if self.water_level is None:
            return means
        highest = self.water_level - self.least_depth
        return lambda x, y: np.minimum(means(x, y), highest)

    def is_land(self, level: np.ndarray) -> np.ndarray:
        if self.water_level is None:
            return np.zeros(level.shape, bool)
        return level >= self.water_level - self.least_depth

    def cross_sections(
        self, layout: GridLayout, rotation: Rotation, along: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Places across the grid, and the still depth as [along, across]. It is 0 on land."""
        assert self.water_level is not None
        across = ((np.arange(_SOUNDINGS) + 0.5) / _SOUNDINGS - 0.5) * layout.plan[1]
        level = self.level_at(*rotation.to_map(along[:, None], across))
        return across, (self.water_level - level) * ~self.is_land(level)

    def inlet_depth(self, layout: GridLayout, rotation: Rotation) -> float:
        """The mean over its water."""
        depths = self.cross_sections(layout, rotation, np.array([-layout.plan[0] / 2]))[1]
        return float(depths[depths > 0].mean()) if depths.any() else layout.height

    def roughness_of(
        self, layout: GridLayout, rotation: Rotation, under_trees: bool = True
    ) -> Surface:
        if not isinstance(self.roughness, Raster):
            return ground.level(self.roughness)
        logarithm = ground.cell_means(self.roughness, layout, rotation)
        if self.forest is None or not under_trees:
            return lambda x, y: np.exp(logarithm(x, y))
        wooded = ground.cell_means(self.forest[0], layout, rotation)

        def surface(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            mapped = logarithm(x, y)
            return np.exp(mapped - wooded(x, y) * np.maximum(mapped - np.log(FOREST_FLOOR), 0))

        return surface

    def upwind_roughness(self, layout: GridLayout, rotation: Rotation) -> float:
        """The mean, by its logarithm, over the first tenth of the grid."""
        length, width = layout.plan
        along = np.linspace(-0.5, ground.RIM - 0.5, 10) * length
        strip = np.meshgrid(along, np.linspace(-0.5, 0.5, 100) * width)
        surface = self.roughness_of(layout, rotation, under_trees=False)
        return float(np.exp(np.log(surface(*strip)).mean()))
