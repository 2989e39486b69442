"""Forest, from a raster of tree heights or from polygons."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.case.reading import HeightUnit, TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.cover.footprints import HEIGHT, NOT_HEIGHT, with_default
from kazashio.inputs.cover.roughness import sample_values
from kazashio.inputs.cover.vectors import features_in, is_vector, read_features
from kazashio.inputs.terrain.file_crs import with_resolved_crs
from kazashio.inputs.terrain.frame import Frame
from kazashio.inputs.terrain.gdal import open_raster
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.voids import nearest
from kazashio.inputs.terrain.window import Layer, Window, polygon_layer, raster_layer

UNIT_KEY = "site.forest_height_unit"
LOWEST_TREE = 2.0  # m; lower growth is roughness
TALLEST_TREE = 100.0  # canopy maps use 101 and up for water, snow and no data
_TALL_FOREST = 70.0


@dataclass(frozen=True, eq=False)
class CanopyMap:
    layer: Layer
    """Of tree height, with no value where there is no forest."""
    what: str
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()

    def describe(self) -> str:
        return f"{self.files[0].name}: {self.what}"

    def window(self, centre: Sequence[float], radius: float, cell: float) -> tuple[Raster, Raster]:
        """The fraction of each cell that is forest, and the mean height of its trees.

        A cell with no forest has the height of the nearest, so that heights can be interpolated
        up to a forest's edge. Its `known` is False.
        """
        window = Window.around(centre, radius, cell)
        height, fraction = self.layer.average(window)
        notes = list(self.warnings)
        if not fraction.any():
            notes.append(f"{self.files[0].name} shows no forest around the site.")
        return (
            window.raster(fraction, np.ones(window.shape, bool), notes),
            window.raster(nearest(height) if fraction.any() else fraction, fraction > 0),
        )


def open_canopy(
    path: Path | str,
    frame: Frame,
    height_field: str | None = None,
    default_height: float | None = None,
    unit: HeightUnit | None = None,
) -> CanopyMap:
    path = Path(path)
    if path.is_file() and is_vector(path):
        return _from_polygons(path, frame, height_field, default_height, unit)
    raster = open_raster(path, TerrainReading(terrain_unit=unit))
    source = with_resolved_crs(frame, raster)
    stored, notes = sample_values(source, frame), list(source.warnings)
    is_mask = 1 in stored and set(stored) <= {0, 1, 255}
    if is_mask and default_height is None:
        cause = "it marks forest with 1, and gives no heights"
        raise InputError(path, None, cause, "Set site.forest_height, in metres.")
    if raster.assumes_metres and not is_mask:
        notes.append(
            f"{path.name} has a CRS in feet and states no unit of height. Metres are assumed. "
            f'If the heights are in feet, set {UNIT_KEY} = "ft".'
        )
    too_tall = stored[stored > TALLEST_TREE]
    if too_tall.size > 8:  # more than a map has codes
        cause = f"it contains heights up to {too_tall.max():.0f} m, which no trees reach"
        remedy = (
            f'Give heights above the ground, not above the sea. For feet, set {UNIT_KEY} = "ft".'
        )
        raise InputError(path, None, cause, remedy)
    if not unit and (tallest := stored[stored <= TALLEST_TREE].max(initial=0)) > _TALL_FOREST:
        notes.append(
            f"{path.name}: its values up to {tallest:.0f} are read as heights of trees in metres, "
            "which few forests reach. They may be feet, per cent of cover, or classes. "
            f'Set {UNIT_KEY} to "ft", or to "m" to confirm them.'
        )
    if too_tall.size:
        codes = ", ".join(f"{code:g}" for code in too_tall)
        notes.append(f"{path.name}: the values {codes} are read as codes for no forest.")

    def heights(values: np.ndarray) -> np.ndarray:
        if is_mask:
            return np.where(values == 1, default_height or 0.0, np.nan)
        return np.where((values >= LOWEST_TREE) & (values <= TALLEST_TREE), values, np.nan)

    layer = raster_layer(source, frame, heights)
    what = f"forest {default_height:g} m high" if is_mask else "tree heights"
    what += f", in cells of {layer.resolution:.3g} m"
    return CanopyMap(layer, what, source.files, tuple(notes))


def _from_polygons(
    path: Path, frame: Frame, height_field: str | None, default: float | None, unit: str | None
) -> CanopyMap:
    features = features_in(frame, read_features(path))
    field = features.field(height_field, HEIGHT + "|樹高", "site.forest_height_field", NOT_HEIGHT)
    heights, assumed = features.heights(field, unit, UNIT_KEY)
    heights[(heights < 0) | (heights > TALLEST_TREE)] = np.nan
    heights, notes = with_default(features, heights, field, default, "site.forest_height")
    what = f"{len(heights):,} stands of trees, {heights.min():.3g} to {heights.max():.3g} m high"
    layer = polygon_layer(features.shapes, np.where(heights > 0, heights, np.nan))  # 0: a clearing
    return CanopyMap(layer, what, features.files, (*features.warnings, *assumed, *notes))
