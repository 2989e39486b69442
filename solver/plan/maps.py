"""The maps that a case names, opened once and read grid by grid."""

import math
from pathlib import Path

import numpy as np

from kazashio.case.schema import Case
from kazashio.grid.cover import Cover
from kazashio.grid.obstacles import Footprint, Obstacles, Screen
from kazashio.inputs.cover.canopy import open_canopy
from kazashio.inputs.cover.footprints import read_footprints
from kazashio.inputs.cover.roughness import open_roughness
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.terrain import Terrain, open_terrain, open_terrain_in
from kazashio.kernels.cells import GHOSTS
from kazashio.plan.nesting import Outline

_LARGEST_WINDOW = 2000  # cells from its centre to its side


class Maps:
    def __init__(self, case: Case) -> None:
        self.case, site = case, case.site
        self.terrain = open_terrain(site.terrain, site.crs, site.centre, site)
        self.terrain.contents.require_no_classes(site.terrain)
        self.frame = self.terrain.frame
        self.files: list[Path] = list(self.terrain.files)
        self.description = [("Terrain", self.terrain.describe())]
        self.warnings: list[str] = []
        self.roughness = self.forest = None
        if isinstance(site.roughness, Path):
            keys = site.land_cover, site.roughness_field, site.background_roughness
            self.roughness = open_roughness(site.roughness, self.frame, *keys, site)
            self._note("Roughness", self.roughness.describe(), self.roughness.files)
        if site.forest:
            self.forest = open_canopy(
                site.forest,
                self.frame,
                site.forest_height_field,
                site.forest_height,
                site.forest_height_unit,
            )
            self._note("Forest", self.forest.describe(), self.forest.files)

    def _note(self, label: str, what: str, files: tuple[Path, ...]) -> None:
        self.description.append((label, what))
        self.files += files

    def finer_terrain(self, path: Path) -> Terrain:
        reading = self.case.site.model_copy(update={"terrain_tiles": (), "terrain_cell": None})
        terrain = open_terrain_in(self.frame, path, reading)
        terrain.contents.require_no_classes(path)
        self._note("Terrain", terrain.describe(), terrain.files)
        return terrain

    def cover(self, terrain: Terrain, outline: Outline, smallest: float | None = None) -> Cover:
        """Enough of each map for a grid rotated any way, in cells finer than the grid's.

        `smallest` is the width of a stretched grid's smallest cells.
        """
        _, centre, plan, columns = outline
        dx, dy = plan[0] / columns[0], plan[1] / columns[1]
        radius = math.hypot(plan[0] / 2 + GHOSTS * dx, plan[1] / 2 + min(GHOSTS * dy, plan[1]))
        cell = smallest or min(dx, dy)
        finest, coarsest = (max(cell / parts, radius / _LARGEST_WINDOW) for parts in (4, 2))
        ground, roughness = None, self.case.site.roughness
        if terrain.bounds is not None:
            ground = terrain.window(centre, radius, min(max(terrain.resolution, finest), coarsest))
        mapped = self.roughness.window(centre, radius, coarsest) if self.roughness else None
        forest = self.forest.window(centre, radius, coarsest) if self.forest else None
        read: tuple[Raster | None, ...] = (ground, mapped, forest[0] if forest else None)
        self.warnings += [warning for raster in read if raster for warning in raster.warnings]
        return Cover(ground, mapped or float(roughness), forest)  # type: ignore[arg-type]

    def obstacles(self) -> Obstacles:
        case, site = self.case, self.case.site
        buildings: list[Footprint] = []
        if site.buildings:
            found = read_footprints(
                site.buildings,
                self.frame,
                site.building_height_field,
                site.building_height,
                site.building_height_unit,
            )
            self._note("Buildings", found.describe(), found.files)
            self.warnings += found.warnings
            buildings += map(Footprint, found.names, found.polygons, found.heights.tolist())
        for number, box in enumerate(case.buildings, 1):
            from shapely import affinity, geometry

            (x, y), (east, north, up) = self.frame.place(box.at), box.size
            upright = geometry.box(x - east / 2, y - north / 2, x + east / 2, y + north / 2)
            shape = affinity.rotate(upright, -box.rotation - self.frame.north)
            buildings.append(Footprint(box.name or f"buildings[{number}]", shape, up))
        fences = [
            Screen(
                np.array([self.frame.place(at) for at in fence.path]), fence.height, fence.porosity
            )
            for fence in case.fences
        ]
        return Obstacles(tuple(buildings), tuple(fences), site.leaf_area_index)
