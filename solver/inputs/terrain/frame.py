"""The working coordinate reference system (CRS) of a site, in metres, and conversions to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kazashio.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
SCALE_TOLERANCE = 0.005


@dataclass(frozen=True)
class Frame:
    crs: str = ""
    """The working CRS as WKT, or "" for local metres."""
    centre: tuple[float, float] = (0.0, 0.0)
    """The centre of the site in the working CRS."""
    north: float = 0.0
    """The bearing of true north at the centre, in degrees clockwise from the map's +y."""
    own_crs: str = ""
    """The terrain's own CRS as WKT, if it differs from the working CRS."""

    def place(self, at: Sequence[float]) -> tuple[float, float]:
        """Convert a position from the terrain's own coordinates to the working CRS."""
        x, y = float(at[0]), float(at[1])
        if not self.own_crs:
            return x, y
        if in_degrees(self.own_crs) and not could_be_degrees(x, y):
            return x, y
        east, north = convert(self.own_crs, self.crs, x, y)
        if not np.isfinite([east, north]).all():
            raise _invalid_position((x, y), self.own_crs, None)
        return float(east), float(north)

    @property
    def own_unit(self) -> float:
        """The metres in one unit of the terrain's own x and y, or 1 if those are degrees."""
        own = self.own_crs or self.crs
        is_projected = own and not in_degrees(own)
        return float(parse_crs(own).axis_info[0].unit_conversion_factor) if is_projected else 1.0

    def lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray] | None:
        """WGS 84 longitude and latitude of points in the working CRS (metres); None for local
        metres.
        """
        return convert(self.crs, WGS84, x, y) if self.crs else None

    def describe(self) -> str:
        return crs_name(self.crs)


def frame_around(own_crs: str, centre: tuple[float, float]) -> Frame:
    """The frame of a site whose centre is given in `own_crs`.

    That CRS is kept if one map unit is one metre on the ground in every direction. Degrees, feet
    and Web Mercator fail this test, and are replaced by the UTM zone of the centre.
    """
    if not own_crs:
        return Frame(centre=centre)
    longitude, latitude = convert(own_crs, WGS84, *centre)
    if not (np.isfinite(longitude) and abs(latitude) <= 90):
        raise _invalid_position(centre, own_crs, "site.centre")
    if parse_crs(own_crs).is_projected and _is_true_to_scale(own_crs, centre):
        return Frame(own_crs, centre, true_north(own_crs, centre))
    zone = int((longitude + 180) % 360 // 6) + 1
    utm = parse_crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}").to_wkt()
    x, y = map(float, convert(own_crs, utm, *centre))
    return Frame(utm, (x, y), true_north(utm, (x, y)), own_crs)


def bearing_of_y_axis(crs: str, at: tuple[float, float]) -> float:
    """In degrees from true north. Only on a conformal map is this minus `true_north`."""
    return float(np.degrees(np.arctan2(*_ground_steps(crs, at)[:, 1])))


def true_north(crs: str, at: tuple[float, float]) -> float:
    """Its bearing in degrees clockwise from the map's +y."""
    along_x, along_y = np.linalg.solve(_ground_steps(crs, at), [0.0, 1.0])
    return math.degrees(math.atan2(along_x, along_y))


def in_degrees(crs: str) -> bool:
    return bool(crs) and parse_crs(crs).is_geographic


def could_be_degrees(x: float, y: float) -> bool:
    """Loose in y, so that a swapped longitude and latitude are not taken for metres."""
    return abs(x) <= 360 and abs(y) <= 360


def convert(source: str, target: str, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Points from one CRS to another, east or longitude first. Infinite where off the map."""
    east, north = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if source == target:
        return east, north
    if east.size == 1:  # pyproj would turn such an array into a scalar, which NumPy deprecates
        moved = _transformer(source, target).transform(east.item(), north.item())
    else:
        moved = _transformer(source, target).transform(east.ravel(), north.ravel())
    return np.reshape(moved[0], east.shape), np.reshape(moved[1], east.shape)


@lru_cache
def parse_crs(text: str) -> "CRS":
    from pyproj import CRS

    return CRS.from_user_input(text)


def crs_name(text: str) -> str:
    if not text:
        return "local metres"
    crs = parse_crs(text)
    code = crs.to_json_dict().get("id")  # only as stated: a search for a match can take seconds
    return f"{crs.name} ({code['authority']}:{code['code']})" if code else crs.name


@lru_cache
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        cause = f"there is no transformation from {crs_name(source)} to {crs_name(target)}"
        raise InputError(None, "site", cause, "Use a geographic or projected CRS.") from None


def _ground_steps(crs: str, at: tuple[float, float]) -> np.ndarray:
    """Metres true [east, north] on the ground for one unit along the map's [x, y]."""
    from pyproj import Geod

    step = 1e-4 if in_degrees(crs) else 10.0
    lon, lat = convert(crs, WGS84, at[0] + np.array([0, step, 0]), at[1] + np.array([0, 0, step]))
    azimuth, _, distance = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])
    return np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]) * distance / step


def _is_true_to_scale(crs: str, at: tuple[float, float]) -> bool:
    steps = _ground_steps(crs, at)
    if not np.isfinite(steps).all() or np.linalg.det(steps) <= 0:  # a mirrored CRS is unusable
        return False
    return bool(np.abs(np.linalg.svd(steps, compute_uv=False) - 1).max() < SCALE_TOLERANCE)


def _invalid_position(at: tuple[float, float], crs: str, place: str | None) -> InputError:
    order = "[longitude, latitude]" if parse_crs(crs).is_geographic else "[east, north]"
    cause = f"[{at[0]:.10g}, {at[1]:.10g}] is not a valid position in {crs_name(crs)}"
    return InputError(None, place, cause, f"Write it as {order}, in that order.")
