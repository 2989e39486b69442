"""What a new tidal case takes from its chart: the sign of the depths, the land, and the channel."""

from pathlib import Path

import numpy as np

from kazashio.case.layouts import layout_positions
from kazashio.case.load import read_case
from kazashio.errors import InputError
from kazashio.grid.layout import Rotation
from kazashio.inputs.terrain.terrain import Terrain
from kazashio.inputs.turbines.layout import Layout
from kazashio.new_case import parts
from kazashio.new_case.draft import Draft
from kazashio.plan.maps import Maps
from kazashio.plan.plan import Plan

_SOUNDINGS = 200  # each way over the chart
_LAND = 2.0  # metres above the water, for cells with no data


def add_chart(draft: Draft, file: Path, layout: Path | None, farm: Layout | None) -> None:
    site, given = draft.tables["site"], draft.given["site"]
    site["terrain"] = parts.path_from_case(file, draft.folder), "the levels of the bed"
    terrain = parts.with_assumed_degrees(draft, lambda: _terrain(draft))
    level = read_case(draft.write("A draft")).site.water_level
    site["water_level"] = 0, "ASSUMED: the mean surface, in the chart's heights"
    (x, y, bed), hubs = _soundings(terrain), None
    if layout and farm:
        own = layout_positions(layout, farm, lambda: terrain.frame, [])
        hubs = np.array([terrain.frame.place(at) for at in own]).T
    # A user who gives the water's level has thought about the chart's heights.
    if not (level or "terrain_positive" in given) and _holds_depths(terrain, bed, hubs):
        site["terrain_positive"] = "down", "ASSUMED: the file holds depths"
        draft.notes.append(
            f"The numbers in {file.name} are taken for depths, because as levels they would leave "
            "the site dry. If they are levels, correct site.terrain_positive and site.water_level."
        )
        bed = -bed
    if np.isnan(bed).mean() > 0.01 and "terrain_void_level" not in given:
        site["terrain_void_level"] = level + _LAND, "ASSUMED: where it has no data, it is land"
        draft.notes.append(
            f"Where {file.name} has no data, it is taken for land. If that is water which was not "
            "surveyed, remove site.terrain_void_level."
        )
    depth = np.nan_to_num(np.maximum(level - bed, 0))
    centre = terrain.frame.centre
    if hubs is not None and terrain.covers(*hubs).all():
        centre = tuple((hubs.min(axis=1) + hubs.max(axis=1)) / 2)
    elif depth.any():  # the nearest deep water
        distance = np.hypot(x - centre[0], y - centre[1])
        is_deep = depth >= np.median(depth[depth > 0])
        nearest = np.where(is_deep, distance, np.inf).argmin()
        centre = x.flat[nearest], y.flat[nearest]
    site["centre"] = parts.centre_key(terrain.frame, centre)


def _terrain(draft: Draft) -> Terrain:
    return Maps(read_case(draft.write("A draft"))).terrain


def _soundings(terrain: Terrain) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, y and the level on a lattice over the chart. The level is NaN where it has no data."""
    assert terrain.bounds
    west, south, east, north = terrain.bounds
    reach = max(east - west, north - south) / 2
    step = max(2 * reach / _SOUNDINGS, terrain.resolution)
    ground = terrain.window(((west + east) / 2, (south + north) / 2), reach, step)
    rows, columns = (ground.cell * np.arange(count) for count in ground.values.shape)
    x, y = np.meshgrid(ground.x0 + columns, ground.y0 + rows)
    inside = terrain.covers(x, y)
    return x[inside], y[inside], np.where(ground.known, ground.values, np.nan)[inside]


def _holds_depths(terrain: Terrain, bed: np.ndarray, hubs: np.ndarray | None) -> bool:
    if hubs is None or not terrain.covers(*hubs).all():
        return bool(np.nanpercentile(bed, 2) >= 0)
    x, y = hubs
    reach = max(np.ptp(x), np.ptp(y)) / 2 + 2 * terrain.resolution
    middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    ground = terrain.window(middle, reach, max(terrain.resolution, reach / _SOUNDINGS))
    return bool((ground.at(x, y) > 0).mean() > 0.5)


def channel_axis(draft: Draft) -> float:
    """The heading below 180° along which the depth changes least."""
    case = read_case(draft.write("A draft"))
    if case.site.terrain is None:
        return 90.0
    terrain = Maps(case).terrain
    x, y, bed = _soundings(terrain)
    depth = np.nan_to_num(np.maximum(case.site.water_level - bed, 0))
    if not depth.any():
        cause, remedy = "all of it is dry", "Check site.terrain_positive and site.water_level."
        raise InputError(case.site.terrain, None, cause, remedy)
    reach, headings = min(np.ptp(x), np.ptp(y)) / 2, np.arange(0, 180, 5.0)
    within = np.hypot(x - terrain.frame.centre[0], y - terrain.frame.centre[1]) < reach

    def evenness(heading: float) -> float:
        """It is greatest where lanes of this heading are each all deep or all shallow."""
        rotation = Rotation(terrain.frame.centre, heading + terrain.frame.north)
        lane = (rotation.to_grid(x[within], y[within])[1] + reach) / (2 * reach) * 30
        lanes = lane.astype(int)
        count = np.bincount(lanes)
        return float(count @ (np.bincount(lanes, depth[within]) / np.maximum(count, 1)) ** 2)

    return float(max(headings, key=evenness))


def speed_at_inlet(plan: Plan, at_meter: float) -> float:
    """Roughly, from the areas of the two cross-sections."""
    cover, layout, ratios = plan.domain.cover, plan.domain.layout, []
    for heading in plan.directions:
        rotation = plan.orientation.rotation(layout.centre, heading)
        along = np.array([-layout.plan[0] / 2, rotation.to_grid(*plan.places.points[:2, 0])[0]])
        inlet, meter = cover.cross_sections(layout, rotation, along)[1].sum(axis=1)
        ratios.append(meter / max(inlet, 1e-9))
    return float(at_meter * np.clip(np.mean(ratios), 0.1, 1.5))
