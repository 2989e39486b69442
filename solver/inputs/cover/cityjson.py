"""CityJSON's buildings, as the plan of their roofs."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.cover.stl import WALL
from kazashio.inputs.cover.vectors import Features
from kazashio.inputs.files.markup import parse_json
from kazashio.inputs.files.text import first_bytes, read_lines
from kazashio.inputs.terrain.frame import parse_crs

_START = re.compile(rb'"type"\s*:\s*"CityJSON"|"CityObjects"\s*:')
_TIER = 0.5  # m: roofs closer than this are one roof


def is_cityjson(path: Path) -> bool:
    return bool(_START.search(first_bytes(path)))


def read_city(path: Path) -> Features:
    """A polygon for each roof, with its "height". A pitched roof counts to half its rise."""
    from pyproj.exceptions import CRSError

    lines = [line for line in read_lines(path) if line.strip()]
    is_sequence = len(lines) > 1 and '"CityJSONFeature"' in lines[1]  # a feature in each line
    trees = [parse_json(path, one) for one in (lines if is_sequence else ["\n".join(lines)])]
    try:
        system = re.search(r"\d+$", trees[0].get("metadata", {}).get("referenceSystem", ""))
        crs = parse_crs(f"EPSG:{system[0]}") if system else None
        roofs = [roof for tree in trees for roof in _roofs(tree, trees[0].get("transform", {}))]
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError, CRSError) as error:
        cause = f"it is not valid CityJSON ({type(error).__name__}: {str(error)[:60]})"
        raise InputError(path, None, cause, "Export it again.") from None
    if not roofs:
        raise InputError(path, None, "it contains no buildings", "Give one with Building objects.")
    names, shapes, heights = zip(*roofs, strict=True)
    plan, whole = (crs.to_2d().to_wkt(), crs.to_wkt()) if crs else ("", "")
    fields = {"height": np.array(heights)}
    return Features(path, np.array(shapes), fields, list(names), plan, (path,), (), whole)


def _roofs(tree: Any, transform: Any) -> Iterator[tuple[str, Any, float]]:
    import shapely

    vertices = np.array(tree["vertices"], float).reshape(-1, 3) * transform.get("scale", 1)
    vertices += transform.get("translate", 0)
    if not (np.abs(vertices) < 1e9).all():
        raise ValueError("a vertex is out of range")
    objects = tree["CityObjects"]
    for name, building in objects.items():
        if building["type"] != "Building":
            continue
        parts = [objects[child] for child in building.get("children", ()) if child in objects]
        parts = [part for part in parts if part["type"] == "BuildingPart"]
        faces = [
            [vertices[ring] for ring in face]
            for part in (building, *parts)
            for face in _faces(part)
        ]
        base = min((face[0][:, 2].min() for face in faces), default=0)
        tiers: dict[int, list[tuple[Any, float]]] = {}
        for outer, *holes in faces:
            normal = np.cross(outer - outer[0], np.roll(outer, -1, axis=0) - outer[0]).sum(axis=0)
            if abs(normal[2]) > WALL * np.linalg.norm(normal):
                plan = shapely.Polygon(outer[:, :2], [hole[:, :2] for hole in holes]).buffer(0)
                height = (outer[:, 2].min() + outer[:, 2].max()) / 2 - base
                tiers.setdefault(round(height / _TIER), []).append((plan, height))
        for tier in sorted(tiers.keys() - {0}) or tiers:  # with no roof, its footprint
            plans, heights = zip(*tiers[tier], strict=True)
            stated = float(building.get("attributes", {}).get("measuredHeight") or "nan")
            if (shape := shapely.union_all(plans)).area:
                yield name, shape, max(heights) if tier else stated


def _faces(city_object: Any) -> list[Any]:
    """The rings of each surface, at the highest level of detail."""
    geometries = [
        one for one in city_object.get("geometry", ()) if re.search("Surface|Solid", one["type"])
    ]
    faces = max(geometries, key=lambda one: float(one["lod"]))["boundaries"] if geometries else []
    while faces and isinstance(faces[0][0][0], list):  # shells, and solids
        faces = [face for group in faces for face in group]
    return list(faces)
