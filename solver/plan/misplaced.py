"""Refusals that name every misplaced point or turbine, and say what may have gone wrong."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid.ground import RIM
from kazashio.inputs.terrain.frame import WGS84, Frame, convert, could_be_degrees, in_degrees
from kazashio.inputs.terrain.terrain import Terrain

_FLAT_SITE = 2e4  # metres each way from the centre of a site with no map
_MAX_POSITIONS = 12  # further points are only named


def placed(frame: Frame, at: Sequence[float]) -> tuple[float, float]:
    try:
        return frame.place(at)
    except InputError:
        return np.nan, np.nan


def is_on_site(terrain: Terrain, x: ArrayLike, y: ArrayLike) -> np.ndarray:
    west, south, east, north = _site_bounds(terrain)
    x, y = np.asarray(x), np.asarray(y)
    return np.asarray((west <= x) & (x <= east) & (south <= y) & (y <= north))


def refuse_points(case: Case, causes: Mapping[int, str], remedy: str) -> None:
    """`causes` are by the index of each point, in words that follow its name."""
    if len(causes) == 1:
        raise InputError(case.file, _place(case, causes), f"it {min(causes.values())}", remedy)
    if causes:
        cause = "; ".join(
            f'"{case.all_points[index].name}" {causes[index]}' for index in sorted(causes)
        )
        raise InputError(case.file, _place(case, causes), cause, remedy)


def refuse_outside(
    case: Case,
    terrain: Terrain,
    points: np.ndarray,
    outside: np.ndarray,
    size: Sequence[float] | None,
) -> None:
    if not (indices := np.flatnonzero(outside).tolist()):
        return
    frame, strays = terrain.frame, [case.all_points[index] for index in indices]
    own = frame.own_crs or frame.crs
    west, south, east, north = _site_bounds(terrain)
    x, y = convert(frame.crs, own, [west, east, west, east], [south, south, north, north])
    digits = 5 * in_degrees(own)
    bounds = (
        f"the site spans x {x.min():.{digits}f} to {x.max():.{digits}f} and y {y.min():.{digits}f} "
        f"to {y.max():.{digits}f}"
    )
    if size:
        centre = _pair(np.round(convert(frame.crs, own, *frame.centre), digits))
        bounds = (
            f"it is {size[0]:g} × {size[1]:g} m about {centre} and turns with the flow, "
            f"and {bounds}"
        )
    named = [
        f'"{point.name}"' + f" at {_pair(point.at)}" * (n < _MAX_POSITIONS)
        for n, point in enumerate(strays)
    ]
    cause = f"{', '.join(named)} {'lie' if len(named) > 1 else 'lies'} outside the domain: {bounds}"

    near = is_on_site(terrain, *points[:2, indices])
    by_mistake: dict[str, list[str]] = {}
    for point, is_near in zip(strays, near, strict=True):
        if not is_near and (mistake := _likely_mistake(terrain, point.at)):
            by_mistake.setdefault(mistake, []).append(f'"{point.name}"')
    hints = [f"For {', '.join(names)}, {mistake}." for mistake, names in by_mistake.items()]
    remedy = f"Give `at` as {'[longitude, latitude]' if in_degrees(own) else '[east, north]'}"
    if near.any():
        distance = np.hypot(*(points[:2, indices][:, near].T - frame.centre).T).max()
        remedy += f", or make domain.size {distance / (0.5 - RIM):,.0f} m each way"
    elif not hints:
        remedy += ", or move site.centre"
    raise InputError(
        case.file, _place(case, dict.fromkeys(indices, "")), cause, " ".join([*hints, f"{remedy}."])
    )


def _likely_mistake(terrain: Terrain, at: Sequence[float]) -> str | None:
    frame = terrain.frame
    has_degrees = in_degrees(frame.own_crs)
    if is_on_site(terrain, *placed(frame, at[::-1])):
        return f"{'longitude and latitude' if has_degrees else 'east and north'} seem swapped"
    if frame.crs and not has_degrees and could_be_degrees(*at):
        for lonlat, how in ((at, "in degrees"), (at[::-1], "in degrees, and swapped")):
            if is_on_site(terrain, *convert(WGS84, frame.crs, *lonlat)):
                return f"the position seems to be {how}, but the map is not in degrees"
    if np.linalg.norm(at) > 360 * has_degrees and is_on_site(terrain, *np.add(frame.centre, at)):
        return "the position seems to be in metres from the centre, and not on the map"
    for factor, unit in ((0.3048, "feet"), (1 / 0.3048, "metres"), (1000, "kilometres")):
        if (
            frame.crs
            and not has_degrees
            and is_on_site(terrain, *placed(frame, (factor * at[0], factor * at[1])))
        ):
            return f"the position seems to be in {unit}, which the map is not"
    return None


def _site_bounds(terrain: Terrain) -> tuple[float, float, float, float]:
    x, y = terrain.frame.centre
    return terrain.bounds or (x - _FLAT_SITE, y - _FLAT_SITE, x + _FLAT_SITE, y + _FLAT_SITE)


def _place(case: Case, causes: Mapping[int, str]) -> str:
    tables = sorted({"points" if index < len(case.points) else "turbines" for index in causes})
    name = f' "{case.all_points[min(causes)].name}"' if len(causes) == 1 else ""
    return " and ".join(tables) + name


def _pair(at: ArrayLike) -> str:
    return "[{:.10g}, {:.10g}]".format(*np.ravel(at))
