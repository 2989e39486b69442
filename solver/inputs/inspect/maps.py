"""What `inspect` says of terrain, land cover, roughness and buildings."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import Inspection
from kazashio.errors import InputError
from kazashio.inputs.cover import footprints, land_cover, legends, roughness
from kazashio.inputs.cover.cityjson import read_city
from kazashio.inputs.cover.land_cover import LENGTHS
from kazashio.inputs.cover.legends import code_of
from kazashio.inputs.cover.stl import read_roofs, read_triangles
from kazashio.inputs.cover.vectors import Features, read_features
from kazashio.inputs.terrain.contents import require_heights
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


def raster(path: Path, keys: Inspection) -> Description:
    """Terrain, unless its numbers or labels show land cover or roughness."""
    source = open_dem(str(path), keys)
    if not isinstance(source, GdalDem):
        return _terrain(source, keys)
    stored = source.overview(SAMPLED_SIDE)
    stored[undeclared_nodata(stored)] = np.nan
    evidence = not keys.terrain_unit and legends.class_evidence(stored, source.labels)
    stored = stored[~np.isnan(stored)]
    if stored.size and keys.land_cover != LENGTHS and (keys.land_cover or evidence):
        return _land_cover(source, stored, keys)
    is_named = keys.land_cover == LENGTHS or re.search(r"z0|rough", source.labels)
    if stored.size and is_named and 0 <= stored.min() <= stored.max() <= land_cover.MAX_ROUGHNESS:
        description = {"kind": "roughness", "min": float(stored.min()), "max": float(stored.max())}
        return description | _grid(source) | {"warnings": _sampling(source)}
    return _terrain(source, keys)


def terrain(name: str, keys: Inspection) -> Description:
    return _terrain(open_dem(name, keys), keys)


def _terrain(source: Dem, keys: Inspection) -> Description:
    require_heights(source, keys)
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


def _land_cover(source: GdalDem, stored: np.ndarray, keys: Inspection) -> Description:
    path, (values, counts) = Path(source.name), np.unique(stored, return_counts=True)
    cells = {code_of(values[at]): int(counts[at]) for at in np.argsort(-counts, kind="stable")}
    if keys.land_cover:
        classes = land_cover.scheme_from_setting(keys.land_cover, keys)
        classes.refuse_unknown(path, cells)
    else:
        try:
            cell = terrain_from_dem(source).resolution
            classes = legends.detect_scheme(path, cells, source.labels, cell)
        except InputError as error:
            note = f"{path.name}: {error.cause}. {error.remedy} If it is terrain, set terrain_unit."
            classes = legends.LandCoverScheme("", {}, warnings=(note,))
    return {
        "kind": "land_cover",
        "scheme": classes.name or None,
        "min": float(values[0]),
        "max": float(values[-1]),
        "mean": float(stored.mean()),
        "classes": len(cells),
        "cells_by_class": cells,
        "roughness_by_class": {code: classes.roughness.get(code) for code in cells},
        **_grid(source),
        "warnings": [*classes.warnings, *_sampling(source)],
    }


def class_table(path: Path, keys: Inspection) -> Description:
    lengths = land_cover.read_scheme(path, keys).roughness
    description = {"kind": "roughness_table", "classes": len(lengths)}
    return description | {"roughness_by_class": dict(lengths), "warnings": []}


def wasp_map(path: Path, keys: Inspection) -> Description:
    parsed_map = read_wasp_map(path)
    description = (
        terrain(str(path), keys)
        if parsed_map.contours
        else {
            "kind": "roughness",
            "crs": crs_name(parsed_map.crs) if parsed_map.crs else None,
            "warnings": list(parsed_map.warnings),
        }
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
            land_cover.scheme_from_setting(keys.land_cover, keys)
            if keys.land_cover and not given_as_lengths
            else None
        )
        lengths, _, assumed = roughness.polygon_lengths(
            features, keys.roughness_field, table, given_as_lengths
        )
        description = {"min": float(np.nanmin(lengths)), "max": float(np.nanmax(lengths))}
        return _features("roughness", features, description, list(assumed))
    if not has_heights:
        note = (
            f"{path.name}: no height field is among {features.list_fields()}. "
            "A case must set site.building_height_field or site.building_height."
        )
        return _features("buildings", features, {}, [note])
    try:
        heights, notes = footprints.building_heights(
            features, keys.building_height_field, keys.building_height, keys.building_height_unit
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


def city(path: Path, keys: Inspection) -> Description:
    roofs = read_city(path)
    heights, notes = footprints.building_heights(
        roofs, None, keys.building_height, keys.building_height_unit
    )
    return _features(
        "buildings", roofs, {"features": len(set(roofs.names)), **_heights(heights)}, notes
    )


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
