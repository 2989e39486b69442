"""STL meshes of buildings, as the plan of their roofs."""

import re
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.cover.vectors import Features, polygons_in
from kazashio.inputs.files.text import first_bytes, read_bytes

# Binary STL: 80 bytes of title, a count, and then these.
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
VERTEX = re.compile(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE)
MAX_TRIANGLES = 2_000_000
WALL = 0.02  # a face is a wall if its normal rises less than this
STEPS = 1000  # roofs closer than the model's height over this are one roof


def is_stl(path: Path) -> bool:
    start = first_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*solid[^\r\n]*\s+facet", start, re.IGNORECASE):
        return True
    return _is_binary(start, path.stat().st_size) or path.suffix.lower() == ".stl"


def _is_binary(start: bytes, size: int) -> bool:
    return size > 84 and size == 84 + FACET.itemsize * int.from_bytes(start[80:84], "little")


def read_triangles(path: Path) -> np.ndarray:
    """[triangle, corner, axis]."""
    raw = read_bytes(path)
    whole = True
    if _is_binary(raw, len(raw)):
        with np.errstate(invalid="ignore"):
            corners = np.frombuffer(raw, FACET, offset=84)["corners"].astype(float)
    else:
        try:
            corners = np.array(VERTEX.findall(raw), float).reshape(-1, 3, 3)
        except ValueError:
            corners = np.empty((0, 3, 3))
        whole = b"endsolid" in raw[-1024:].lower()
    if not (whole and corners.size and (np.abs(corners) < 1e9).all()):
        raise InputError(path, None, "the STL mesh is truncated or damaged", "Export it again.")
    if len(corners) > MAX_TRIANGLES:
        cause = f"it has more than {MAX_TRIANGLES:,} triangles"
        raise InputError(path, None, cause, "Simplify the mesh: only the roofs' outlines are used.")
    return corners


def read_roofs(path: Path) -> Features:
    """A polygon for each roof, with its "height". A pitched roof counts to half its rise."""
    import shapely

    corners = read_triangles(path)
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    levels = corners[..., 2]
    middle, lowest = (levels.min(axis=1) + levels.max(axis=1)) / 2, levels.min()
    step = np.ptp(levels) / STEPS
    # Meshes are often wound the wrong way, so every face that is not a wall counts. The highest
    # wins.
    is_wall = np.abs(normal[:, 2]) <= WALL * np.linalg.norm(normal, axis=1)
    raised = ~is_wall & (middle > lowest + step)
    if not raised.any():
        raise InputError(path, None, "the mesh has no roofs", "Export it in metres, with z up.")
    plans, middle = shapely.polygons(corners[raised, :, :2]), middle[raised]
    up = (normal[raised, 2] > 0) == (normal[raised, 2][middle.argmax()] > 0)  # the top faces up
    blocks = np.array(polygons_in([shapely.union_all(plans)]))
    block_of = shapely.STRtree(blocks).nearest(shapely.centroid(plans))
    bases, notes = _bases(path, blocks, corners, step)

    shapes, heights, names, overhung = [], [], [], {}
    order = np.argsort(block_of, kind="stable")
    for faces in np.split(order, np.flatnonzero(np.diff(block_of[order])) + 1):
        block = block_of[faces[0]]
        faces = faces[middle[faces] > bases[block] + step]
        tiers = np.rint(middle[faces] / step)
        for tier in np.unique(tiers):
            on_tier = faces[tiers == tier]
            shapes.append(shapely.union_all(plans[on_tier]).simplify(0))
            heights.append(middle[on_tier].max() - bases[block])
            names.append(f"building {block + 1}")
            # An underside is an overhang, unless it rests on the roof of a lower part.
            under, over = (shapely.union_all(plans[on_tier[up[on_tier] == u]]) for u in (0, 1))
            if under.difference(over).area > 1e-3 * blocks[block].area:
                overhung[block] = under.centroid
    if not shapes:
        raise InputError(path, None, "the mesh has no walls", "Export whole buildings, with z up.")
    if overhung:
        places = ", ".join(f"[{at.x:.6g}, {at.y:.6g}]" for at in list(overhung.values())[:3])
        notes.append(
            f"{path.name}: buildings are solid from roof to ground, so the space under an overhang "
            f"is lost in {len(overhung)} of them, as at {places}."
        )
    fields = {"height": np.array(heights)}
    return Features(path, np.array(shapes), fields, names, "", (path,), tuple(notes))


def _bases(
    path: Path, blocks: np.ndarray, corners: np.ndarray, step: float
) -> tuple[np.ndarray, list[str]]:
    """The level that each block stands on: one for all, unless most stand on a slope."""
    import shapely

    points = np.unique(corners.reshape(-1, 3), axis=0)
    near = shapely.STRtree(blocks).query(shapely.points(points[:, :2]), "dwithin", distance=step)
    bases = np.full(len(blocks), points[:, 2].max())
    np.minimum.at(bases, near[1], points[near[0], 2])
    if np.mean(bases < points[:, 2].min() + step) >= 0.5:
        return np.full(len(blocks), points[:, 2].min()), []
    return bases, [
        f"{path.name}: buildings stand at several levels; "
        "the height of each is measured from its own base."
    ]
