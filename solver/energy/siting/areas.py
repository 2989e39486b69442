"""Where turbines may stand: inside the boundary and outside the exclusion zones."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.layouts import site_frame
from kazashio.case.schema import Case
from kazashio.energy.siting.keys import Siting

_CLEARANCE = 1e-3  # of a step: keeps a point on an outline from rounding to its wrong side


@dataclass
class SitingAreas:
    """Polygons in the projected coordinates of the results, in metres."""

    table: Siting
    excluded: list[Any] = field(default_factory=list)
    allowed: list[Any] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def permit(self, places: np.ndarray, avoided: np.ndarray) -> np.ndarray:
        """Both are [..., x or y]. `avoided` are the places of turbines that stay."""
        x, y = np.moveaxis(places, -1, 0)
        is_allowed = np.ones(x.shape, bool)
        for east, north in avoided:
            is_allowed &= np.hypot(x - east, y - north) >= self.table.spacing
        if self.excluded or self.allowed:
            import shapely

            cells = shapely.STRtree(shapely.points(x.ravel(), y.ravel()))
            if self.excluded:
                too_near = cells.query(self.excluded, "dwithin", self.table.setback)[1]
                is_allowed.flat[too_near] = False
            if self.allowed:
                inside = cells.query(self.allowed, "intersects")[1]
                is_allowed &= np.isin(np.arange(x.size), inside).reshape(x.shape)
        return is_allowed

    def outline_points(self, step: float) -> np.ndarray:
        """[point, x or y] along the edges, where a layout that avoids wakes puts many turbines."""
        import shapely

        margin = _CLEARANCE * step
        edges = [
            shapely.union_all(self.allowed).buffer(-margin, join_style="mitre"),
            shapely.union_all(self.excluded).buffer(1.01 * self.table.setback + margin),
        ]
        return np.asarray(shapely.get_coordinates(shapely.segmentize(edges, step)))


def read_areas(case: Case, table: Siting) -> SitingAreas:
    areas = SitingAreas(table)
    if not (table.exclude or table.exclude_polygons or table.within):
        return areas
    import shapely

    from kazashio.inputs.cover.vectors import features_in, read_features

    frame = site_frame(case.site)
    files = [(path, areas.excluded) for path in table.exclude]
    for path, shapes in files + ([(table.within, areas.allowed)] if table.within else []):
        features = features_in(frame, read_features(path))
        shapes.extend(features.shapes)
        areas.files += features.files
        areas.warnings += features.warnings
    for corners in table.exclude_polygons:
        polygon = shapely.Polygon([frame.place(corner) for corner in corners])
        areas.excluded.append(shapely.make_valid(polygon))
    return areas
