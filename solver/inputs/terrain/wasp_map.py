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
# WAsP's names of coordinate systems: the EPSG code, to which the number of a zone is added
_UTM = r"UTM(?:-Proj\.)?(?:-{}(?:\.hemisph\.)?){} Z(?:one )?(\d\d?) \(?"
_NORTH, _SOUTH = _UTM.format("N", "?"), _UTM.format("S", "")
SYSTEMS = {
    _NORTH + "WGS": 32600,
    _SOUTH + "WGS": 32700,
    _NORTH + "(?:European-Mean|EUR-M)": 23000,
    _NORTH + "(?:North American 1927|NAD.?27)": 26700,
    _NORTH + "(?:North American 1983|NAD.?83)": 26900,
    _NORTH + "(?:Terrestrial Reference|ETRS|EUREF)": 25800,
    r"Argentina Zone (\d) \(Campo": 22190,
    r"Argentina Zone (\d) \(POSGAR 1994": 22180,
    r"Argentina Zone (\d) \(POSGAR 1998": 22170,
    r"Finnish Grid KKJ Zone ([1-4])": 2390,
    r"Gauss-Kr\w+ger \(Germany\) Zone ([2-5])": 31464,
    r"Peking 54 Zone (\d\d) \(Beijing": 21400,
    r"Xian 1980 Zone (\d\d)": 2314,
    r"Xian80_3Deg Zone (\d\d)": 2324,
    "British national grid": 27700,
    "Irish national grid": 29902,
    "Irish Transverse Mercator": 2157,
    "Hellenic Geod": 2100,
    "Lambert Conical 93": 2154,
    "New Zealand Transverse Mercator": 2193,
    "Portugal TM06": 3763,
    "Portuguese Grid 37": 20790,
    "SWEREF 99 TM": 3006,
    r"Swedish Grid \(RT90": 3021,
    r"Lat-Lon \(WGS": 4326,
}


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
    warnings: tuple[str, ...] = ()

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
    crs, named = (
        _crs_in_title(lines[0]),
        re.search(r"\|([^|]*(?:Zone|Grid|\()[^|]*)\|", lines[0], re.I),
    )
    note = (
        f'{path.name}: its title names the coordinate system "{named and named[1].strip()}", '
        "which is not known. It is read in the site's. If that is wrong, "
        'add "EPSG:" and a code to the title.'
    )
    return WaspMap(contours, roughness, crs, (note,) if named and not crs else ())


def _numbers(path: Path, at: int, line: str) -> list[float]:
    try:
        values = [float(cell) for cell in line.split()]
    except ValueError:
        values = [np.nan]
    if not all(abs(value) < 1e9 for value in values):
        raise InputError(path, f"line {at}", f"{line.strip()[:40]!r} is not all numbers", REMEDY)
    return values


def _crs_in_title(title: str) -> str:
    """GDAL writes a PROJ string there, and WAsP's editor a name."""
    from pyproj.exceptions import CRSError

    stated = re.findall(r"\+proj=\S+(?: +\+\S+)*|EPSG:\d+", title)
    for pattern, code in SYSTEMS.items():
        if found := re.search(pattern, title, re.IGNORECASE):
            stated.append(f"EPSG:{code + sum(map(int, found.groups()))}")
    try:
        return parse_crs(stated[0]).to_2d().to_wkt() if stated else ""
    except CRSError:
        return ""
