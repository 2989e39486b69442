"""WAsP text maps: height contours, and lines along which the roughness changes.

A title and three lines of scaling are followed by records, each headed `z n`, `left right n` or
`left right z n`, and then n pairs of x and y.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.text import first_bytes, leading_text, read_lines
from kazashio.inputs.terrain.frame import parse_crs

REMEDY = "Save it again from the map editor, as a text .map."


class Contour(NamedTuple):
    level: float
    points: np.ndarray


class RoughnessLine(NamedTuple):
    left: float
    """The roughness length on that side, walking along the line. 0 is water."""
    right: float
    points: np.ndarray


@dataclass(frozen=True, eq=False)
class WaspMap:
    contours: list[Contour]
    roughness: list[RoughnessLine]
    crs: str

    @property
    def points(self) -> np.ndarray:
        return np.concatenate(
            [one.points for one in self.contours] + [one.points for one in self.roughness]
        )


def is_wasp_map(path: Path) -> bool:
    return starts_as_wasp_map(leading_text(first_bytes(path)))


def starts_as_wasp_map(start: str) -> bool:
    rows = [line.split() for line in re.split(r"\r*\n|\r", start, maxsplit=5)[1:5]]
    numeric = all(re.fullmatch(r"[-+.\deE]+", cell) for row in rows for cell in row)
    return numeric and [len(row) for row in rows[:3]] == [4, 4, 2] and len(rows) == 4


def read_wasp_map(path: Path) -> WaspMap:
    return wasp_map_in(path, read_lines(path))


def wasp_map_in(path: Path, lines: list[str]) -> WaspMap:
    rows = ((at, _numbers(path, at, line)) for at, line in enumerate(lines[1:], 2) if line.strip())
    first, second, (scale, offset) = (next(rows)[1] for _ in range(3))
    # Two points, each in the user's units and in metres, fix the shift, scale and rotation.
    (user_1, metric_1), (user_2, metric_2) = (
        np.array(row).view(complex) for row in (first, second)
    )
    if user_1 == user_2 or metric_1 == metric_2:
        raise InputError(path, "line 3", "the map's two fixed points are the same", REMEDY)
    contours, roughness = [], []
    for at, (*values, count) in rows:
        if not (1 <= len(values) <= 3 and count >= 0 and count.is_integer()):
            raise InputError(
                path, f"line {at}", "this is not the header of a contour or roughness line", REMEDY
            )
        flat: list[float] = []
        while len(flat) < 2 * count and (row := next(rows, None)):
            flat += row[1]
        if len(flat) != 2 * count:
            cause = f"this line should have {count:.0f} points, but has {len(flat) / 2:g}"
            raise InputError(path, f"line {at}", cause, REMEDY)
        user = np.array(flat).view(complex)
        metric = metric_1 + (user - user_1) * ((metric_2 - metric_1) / (user_2 - user_1))
        points = metric.view(float).reshape(-1, 2)
        if len(values) != 2 and count:
            contours.append(Contour(scale * (values[-1] + offset), points))
        if len(values) > 1 and count > 1:
            roughness.append(RoughnessLine(values[0], values[1], points))
    if not contours and not roughness:
        raise InputError(path, None, "the map contains no lines", REMEDY)
    return WaspMap(contours, roughness, _crs_in_title(lines[0]))


def _numbers(path: Path, at: int, line: str) -> list[float]:
    try:
        values = [float(cell) for cell in line.split()]
    except ValueError:
        values = [np.nan]
    if not all(abs(value) < 1e9 for value in values):
        raise InputError(path, f"line {at}", f"{line.strip()[:40]!r} is not all numbers", REMEDY)
    return values


def _crs_in_title(title: str) -> str:
    """GDAL writes a PROJ string there."""
    from pyproj.exceptions import CRSError

    found = re.search(r"\+proj=\S+( +\+\S+)*|EPSG:\d+", title)
    try:
        return parse_crs(found[0]).to_2d().to_wkt() if found else ""
    except CRSError:
        return ""
