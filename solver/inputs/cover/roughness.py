"""The roughness of the ground, from a raster, land cover, polygons or a WAsP map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.errors import InputError
from kazashio.inputs.cover.land_cover import LENGTHS, MAX_ROUGHNESS, scheme_from_setting
from kazashio.inputs.cover.legends import KEY, LandCoverScheme, code_of, detect_scheme
from kazashio.inputs.cover.roughness_lines import line_layer
from kazashio.inputs.cover.vectors import Features, features_in, is_vector, read_features
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.file_crs import resolve_file_crs, with_resolved_crs
from kazashio.inputs.terrain.frame import Frame, convert
from kazashio.inputs.terrain.gdal import GdalDem, open_raster
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.voids import nearest, undeclared_nodata
from kazashio.inputs.terrain.wasp_map import is_wasp_map, read_wasp_map
from kazashio.inputs.terrain.window import Layer, Window, polygon_layer, raster_layer, sample_around

WATER = 0.0002  # m; what a roughness of 0 stands for
OPEN_LAND = 0.03
LENGTH_FIELD = r"z0|^z_?0($|_)|rough|rauhig|rugos|粗度"
CLASS_FIELD = r"class|^code|^clc|nlcd|land_?(cover|use)|^(dn|gridcode|value)$"
FIELD_KEY = "site.roughness_field"


@dataclass(frozen=True, eq=False)
class RoughnessMap:
    layer: Layer
    """Of ln(z0)."""
    what: str
    files: tuple[Path, ...]
    background: float | None
    """What the case gives for ground that the map does not cover."""
    extends: bool
    """Whether, with no background, such ground takes the nearest value of the map."""
    warnings: tuple[str, ...] = ()

    def describe(self) -> str:
        return f"{self.files[0].name}: {self.what}"

    def window(self, centre: Sequence[float], radius: float, cell: float) -> Raster:
        """The mean of ln(z0 / 1 m) over each cell, to at least `radius` each way from `centre`."""
        window = Window.around(centre, radius, cell)
        mean, covered = self.layer.average(window)
        notes, bare = list(self.warnings), 1 - covered.mean()
        lack = (
            f"{self.files[0].name} has no data for {max(bare, 0.001):.1%} of the area that is read."
        )
        if self.background is not None or not self.extends:
            rest = log_length(OPEN_LAND if self.background is None else self.background)
            values = covered * np.nan_to_num(mean) + (1 - covered) * rest
            action = f"A roughness length of {OPEN_LAND:g} m is used there"
        elif covered.any():
            values, action = nearest(mean), "The nearest value is used there"
        else:
            cause = "it has no data around the site"
            raise InputError(self.files[0], None, cause, "Give a map that covers site.centre.")
        if bare and (self.background is None or not covered.any()):
            action = (
                f"{action}. Set site.background_roughness to change this."
                if self.background is None
                else ""
            )
            notes.append(f"{lack} {action}".strip())
        return window.raster(values, covered > 0.5, notes)


def log_length(z0: np.ndarray | float) -> np.ndarray:
    return np.log(np.where(z0 == 0, WATER, z0))


def open_roughness(
    path: Path | str,
    frame: Frame,
    classes: str | Path | Mapping[str, float] | None = None,
    field: str | None = None,
    background: float | None = None,
    reading: FileReading | None = None,
) -> RoughnessMap:
    """`classes` names a scheme of land cover or gives a table; `field` is one of the polygons'."""
    path = Path(path)
    table = None if classes is None or classes == LENGTHS else scheme_from_setting(classes, reading)
    table_files = table.files if table else ()
    if path.is_file() and is_vector(path):
        features = features_in(frame, read_features(path))
        lengths, what, assumed = polygon_lengths(features, field, table, classes == LENGTHS)
        notes = [*features.warnings, *assumed]
        if (blank := np.isnan(lengths)).any():
            notes.append(f"{path.name}: skipped {features.some(blank)}, which have no roughness.")
        layer = polygon_layer(features.shapes[~blank], log_length(lengths[~blank]))
        return RoughnessMap(
            layer, what, features.files + table_files, background, False, tuple(notes)
        )
    if path.is_file() and is_wasp_map(path):
        return _from_lines(path, frame, background)
    source = with_resolved_crs(frame, open_raster(path))
    assert isinstance(source, GdalDem)
    notes = list(source.warnings)
    if classes is None:
        distinct = sample_values(source, frame)
        if not (distinct % 1).any() and (source.whole_numbers or distinct.max(initial=0) > 3):
            codes = list(map(code_of, distinct))
            table = detect_scheme(path, codes, source.labels, source.resolution_in(frame))
        elif not (distinct % 1).any():
            notes.append(
                f"{path.name} holds only whole numbers, which are read as roughness lengths in "
                f'metres. Set {KEY} = "{LENGTHS}" to confirm this, '
                "or give the legend of these classes."
            )
    notes += table.warnings if table else ()
    layer = raster_layer(source, frame, lambda stored: log_length(lengths_of(path, stored, table)))
    what = f"land cover by {table.name}" if table else "roughness lengths"
    what += f", in cells of {layer.resolution:.3g} m"
    return RoughnessMap(layer, what, source.files + table_files, background, True, tuple(notes))


def sample_values(source: Dem, frame: Frame) -> np.ndarray:
    """The distinct numbers in the part of a raster that is nearest to the site."""
    stored = sample_around(source, frame)
    return np.unique(stored[~np.isnan(stored)])


def lengths_of(path: Path, stored: np.ndarray, table: LandCoverScheme | None) -> np.ndarray:
    """Roughness lengths for a raster's numbers, and NaN where it has no data."""
    stored = np.where(undeclared_nodata(stored), np.nan, stored)
    if table is None:
        return _plausible(path, stored)
    distinct = np.unique(stored[~np.isnan(stored)])
    codes = [code_of(value) for value in distinct]
    table.refuse_unknown(path, codes)
    lengths = np.array([*(table.roughness.get(code, np.nan) for code in codes), np.nan])
    return lengths[np.searchsorted(distinct, stored)]  # NaN sorts last


def polygon_lengths(
    features: Features,
    field: str | None,
    table: LandCoverScheme | None,
    given_as_lengths: bool = False,
) -> tuple[np.ndarray, str, tuple[str, ...]]:
    """Each polygon's roughness length or NaN, words for where they come from, and warnings."""
    path, count = features.path, len(features.shapes)
    patterns = (CLASS_FIELD, LENGTH_FIELD) if table else (LENGTH_FIELD, CLASS_FIELD)
    name = features.field(field, patterns[0], FIELD_KEY) or features.field(
        field, patterns[1], FIELD_KEY
    )
    if name is None:
        cause = f"no roughness or class is among {features.list_fields()}"
        raise InputError(path, None, cause, f"Set {FIELD_KEY} to the field that holds it.")
    lengths = features.lengths(name)
    is_named = name in features.matching(LENGTH_FIELD)
    if not table and (given_as_lengths or is_named or np.nan_to_num(lengths % 1).any()):
        lengths, what = _plausible(path, lengths), "their roughness"
    else:
        codes = [code_of(value) for value in features.fields[name]]
        stated = set(codes) - {"", "none", "nan"}
        table = table or detect_scheme(path, stated, f"{path.name} {name}".lower())
        table.refuse_unknown(path, stated)
        lengths = np.array([table.roughness.get(code, np.nan) for code in codes])
        what = f"classes of {table.name}"
    if np.isnan(lengths).all():
        cause = f'"{name}" gives no polygon a roughness'
        raise InputError(path, None, cause, f"Set {FIELD_KEY} to another field, or set {KEY}.")
    return lengths, f'{count:,} polygons, with {what} in "{name}"', table.warnings if table else ()


def _from_lines(path: Path, frame: Frame, background: float | None) -> RoughnessMap:
    parsed_map = read_wasp_map(path)
    if not parsed_map.roughness:
        cause = "the map has height contours but no roughness lines"
        raise InputError(path, None, cause, "Set site.roughness to a length in metres.")
    crs, notes = resolve_file_crs(path, parsed_map.crs, frame, False, False)
    notes += parsed_map.warnings
    sides = log_length(_plausible(path, np.array([line[:2] for line in parsed_map.roughness])))
    lines = [
        np.column_stack(convert(crs, frame.crs, *line.points.T)) for line in parsed_map.roughness
    ]
    x, y = convert(crs, frame.crs, *parsed_map.points.T)
    if not np.isfinite([x, y]).all():
        raise InputError(
            path, None, "its lines lie outside the valid area of the site's CRS", "Check site.crs."
        )
    # A few lines alone, such as a lake's shore, say what lies all around them too.
    has_edge = background is not None or bool(parsed_map.contours)
    extent = (x.min(), y.min(), x.max(), y.max()) if has_edge else None
    what = f"{len(lines):,} roughness lines"
    return RoughnessMap(
        line_layer(lines, sides, extent), what, (path,), background, True, (*notes,)
    )


def _plausible(path: Path, lengths: np.ndarray) -> np.ndarray:
    for wrong in lengths[(lengths < 0) | (lengths > MAX_ROUGHNESS)][:1]:
        cause = f"it gives a roughness length of {wrong:g} m"
        remedy = f"Give metres from 0 (water) to {MAX_ROUGHNESS:g}; for classes of land, set {KEY}."
        raise InputError(path, None, cause, remedy)
    return lengths
