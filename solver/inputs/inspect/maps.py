"""What `inspect` says of terrain, land cover, roughness and buildings."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import Inspection
from kazashio.errors import InputError
from kazashio.inputs.cover import footprints, land_cover, roughness
from kazashio.inputs.cover.land_cover import BUILT_IN, LENGTHS, LandCoverScheme, code_of
from kazashio.inputs.cover.stl import read_roofs, read_triangles
from kazashio.inputs.cover.vectors import Features, read_features
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.files import open_dem
from kazashio.inputs.terrain.frame import crs_name
from kazashio.inputs.terrain.gdal import GdalDem
from kazashio.inputs.terrain.mosaic import MosaicDem
from kazashio.inputs.terrain.resample import dem_statistics
from kazashio.inputs.terrain.scattered import TriangulatedDem
from kazashio.inputs.terrain.terrain import resolve_dem_crs, terrain_from_dem
from kazashio.inputs.terrain.voids import ElevationStatistics, undeclared_nodata
from kazashio.inputs.terrain.wasp_map import read_wasp_map

Description = dict[str, Any]

SAMPLED_SIDE = 2048  # cells, of a raster that is too large to scan
MAX_SCANNED_CELLS = 3e8
CLASS_TABLE = re.compile(
    r'\s*\{\s*"\d+"\s*:|[^\n]*\b(code|class|id)\b[^\n]*\b(z_?0|roughness)', re.I
)


def raster(path: Path, keys: Inspection) -> Description:
    """Terrain, unless its numbers or labels show land cover or roughness."""
    source = open_dem(str(path), keys)
    if not isinstance(source, GdalDem):
        return _terrain(source, keys)
    stored = source.overview(SAMPLED_SIDE)
    stored = stored[~np.isnan(stored) & ~undeclared_nodata(stored)]
    schemes = _schemes(source, np.unique(stored), keys) if stored.size else []
    if len(schemes) == 1:
        return _land_cover(source, stored, schemes[0])
    is_named = keys.land_cover == LENGTHS or re.search(r"z0|rough", source.labels)
    if stored.size and is_named and 0 <= stored.min() <= stored.max() <= land_cover.MAX_ROUGHNESS:
        description = {"kind": "roughness", "min": float(stored.min()), "max": float(stored.max())}
        return description | _grid(source) | {"warnings": _sampling(source)}
    names = " or ".join(one.name for one in schemes)
    warning = (
        f"{path.name}: its few numbers could be classes of {names}. If they are, set land_cover."
    )
    return _terrain(replace(source, warnings=source.warnings + (warning,) * bool(schemes)), keys)


def terrain(name: str, keys: Inspection) -> Description:
    return _terrain(open_dem(name, keys), keys)


def _terrain(source: Dem, keys: Inspection) -> Description:
    name, statistics = Path(source.name).name, _statistics(source)
    notes = [*source.warnings, *statistics.warnings(name)]
    if keys.crs is not None:
        source = replace(source, crs=resolve_dem_crs(source, keys.crs))
    description: Description = {
        "kind": "terrain",
        "min": min(statistics.lowest),
        "max": statistics.highest,
        "mean": statistics.total / statistics.valid,
        "points" if isinstance(source, TriangulatedDem) else "valid": statistics.valid,
        "voids": statistics.voids,
        **({"tiles": len(source.tiles)} if isinstance(source, MosaicDem) else {}),
        **_grid(source),
    }
    if statistics.cells < math.prod(source.shape) and isinstance(source, GdalDem):
        notes += _sampling(source)
    if not source.crs and source.looks_like_degrees and keys.crs is None:
        notes.append(
            f"{name} states no coordinate system, and its coordinates look like degrees. "
            'A case must then set site.crs, such as "EPSG:4326".'
        )
    else:
        placed = terrain_from_dem(source)
        description |= {"resolution_m": placed.resolution, "working_crs": placed.frame.describe()}
    return description | {"warnings": notes}


def _statistics(source: Dem) -> ElevationStatistics:
    """For a TIN, the statistics of the file's own points, not of the interpolated cells."""
    statistics = ElevationStatistics()
    if isinstance(source, TriangulatedDem):
        statistics.add(source.points[:, 2].copy())
    elif math.prod(source.shape) <= MAX_SCANNED_CELLS or not isinstance(source, GdalDem):
        return dem_statistics(source)
    else:
        statistics.add(source.overview(SAMPLED_SIDE))
    statistics.refuse_empty(source.name)
    return statistics


def _grid(source: Dem) -> Description:
    return {
        "rows": source.shape[0],
        "columns": source.shape[1],
        "crs": crs_name(source.crs) if source.crs else None,
        "bounds": list(source.bounds),
        "cell": list(source.cell),
    }


def _sampling(source: Dem) -> list[str]:
    note = (
        f"{Path(source.name).name} is large, so these statistics are from a regular "
        "subsample of it."
    )
    return [note] if max(source.shape) > SAMPLED_SIDE else []


def _schemes(source: GdalDem, distinct: np.ndarray, keys: Inspection) -> list[LandCoverScheme]:
    """Those that a raster's numbers could be the codes of."""
    if keys.land_cover:
        return (
            [] if keys.land_cover == LENGTHS else [land_cover.scheme_from_setting(keys.land_cover)]
        )
    if len(distinct) > 60 or (distinct % 1).any():
        return []
    fitting = [one for one in BUILT_IN.values() if not one.unknown(list(map(code_of, distinct)))]
    named = [one for one in fitting if re.search(one.name_pattern, source.labels)]
    # Low ground in whole metres has small numbers too, but it leaves none out.
    is_conclusive = len(distinct) > 3 and math.prod(source.shape) > 400
    return named or (fitting if is_conclusive and np.mean(np.diff(distinct) > 1) > 0.2 else [])


def _land_cover(source: Dem, stored: np.ndarray, classes: LandCoverScheme) -> Description:
    values, counts = np.unique(stored, return_counts=True)
    cells = {code_of(values[at]): int(counts[at]) for at in np.argsort(-counts, kind="stable")}
    classes.refuse_unknown(Path(source.name), cells)
    return {
        "kind": "land_cover",
        "scheme": classes.name,
        "min": float(values[0]),
        "max": float(values[-1]),
        "classes": len(cells),
        "cells_by_class": cells,
        "roughness_by_class": {code: classes.roughness.get(code) for code in cells},
        **_grid(source),
        "warnings": _sampling(source),
    }


def is_class_table(start: str) -> bool:
    return bool(CLASS_TABLE.match(start[:500]))


def class_table(path: Path) -> Description:
    lengths = land_cover.read_scheme(path).roughness
    description = {"kind": "roughness_table", "classes": len(lengths)}
    return description | {"roughness_by_class": dict(lengths), "warnings": []}


def wasp_map(path: Path, keys: Inspection) -> Description:
    parsed_map = read_wasp_map(path)
    description = (
        terrain(str(path), keys) if parsed_map.contours else {"kind": "roughness", "warnings": []}
    )
    lengths = sorted({side for line in parsed_map.roughness for side in (line.left, line.right)})
    lines = {"contours": len(parsed_map.contours), "roughness_lines": len(parsed_map.roughness)}
    return description | lines | {"roughness_lengths": lengths}


def polygons(path: Path, keys: Inspection) -> Description:
    """Buildings, unless they have no heights and do have a roughness or a class."""
    features = read_features(path)
    has_heights = (
        keys.building_height
        or keys.building_height_field
        or any(
            set(features.matching(pattern)) - set(features.matching(footprints.NOT_HEIGHT))
            for pattern in (footprints.HEIGHT, footprints.STOREYS)
        )
    )
    has_cover = features.matching(f"{roughness.LENGTH_FIELD}|{roughness.CLASS_FIELD}")
    if keys.roughness_field or (has_cover and not has_heights):
        given_as_lengths = keys.land_cover == LENGTHS
        table = (
            land_cover.scheme_from_setting(keys.land_cover)
            if keys.land_cover and not given_as_lengths
            else None
        )
        lengths, _ = roughness.polygon_lengths(
            features, keys.roughness_field, table, given_as_lengths
        )
        description = {"min": float(np.nanmin(lengths)), "max": float(np.nanmax(lengths))}
        return _features("roughness", features, description, [])
    if not has_heights:
        note = (
            f"{path.name}: no height field is among {features.list_fields()}. "
            "A case must set site.building_height_field or site.building_height."
        )
        return _features("buildings", features, {}, [note])
    try:
        heights, notes = footprints.building_heights(
            features, keys.building_height_field, keys.building_height
        )
    except InputError as error:
        if error.place:  # a key is wrong, and not the file
            raise
        return _features("buildings", features, {}, [f"{path.name}: {error.cause}. {error.remedy}"])
    return _features("buildings", features, _heights(heights), notes)


def mesh(path: Path) -> Description:
    corners, roofs = read_triangles(path), read_roofs(path)
    box = [*corners.min(axis=(0, 1)).tolist(), *corners.max(axis=(0, 1)).tolist()]
    description = {"features": len(set(roofs.names)), "triangles": len(corners), "box": box}
    return _features("buildings", roofs, description | _heights(roofs.fields["height"]), [])


def _heights(heights: np.ndarray) -> Description:
    figures = {"min": heights.min(), "max": heights.max(), "mean": heights.mean()}
    return {f"{name}_height": float(value) for name, value in figures.items()}


def _features(
    kind: str, features: Features, description: Description, notes: list[str]
) -> Description:
    import shapely

    return {
        "kind": kind,
        "features": len(features.shapes),
        **description,
        "crs": crs_name(features.crs) if features.crs else None,
        "bounds": shapely.total_bounds(features.shapes).tolist(),
        "warnings": [*features.warnings, *notes],
    }
