"""What the readers make of one file, as plain values ready for JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.climate import Histogram, Record, Rose, climate_from
from kazashio.inputs.delimited import NoHeaderError, read_table
from kazashio.inputs.elevation import Elevation, open_elevation
from kazashio.inputs.frame import crs_name
from kazashio.inputs.power_curve import power_curve_from
from kazashio.inputs.profile import profile_from
from kazashio.inputs.record import EXAMPLE, read_speeds
from kazashio.inputs.resample import survey_whole
from kazashio.inputs.table import Table
from kazashio.inputs.terrain import place_elevation
from kazashio.inputs.text import is_text

Facts = dict[str, Any]
KINDS = (
    "Give a raster of heights, or a table with a header: "
    f'"{EXAMPLE}" for a record, "speed (m/s), power (kW)" for a power curve.'
)
TEXT_GRIDS = ("ncols", "nrows", "dsaa", "north:", "<vrtdataset")


def inspect_file(path: Path | str) -> Facts:
    name = str(path)
    if name.startswith("sample:") or Path(name).is_dir() or not _may_be_table(Path(name)):
        return _terrain(open_elevation(name))
    try:
        table = read_table(name, EXAMPLE)
    except NoHeaderError as no_table:
        return _terrain(_grid_or(InputError(name, None, no_table.cause, KINDS), name))
    if not any(map(table.has, ("speed", "speed from", "speed to", "direction", "power", "time"))):
        return _terrain(_grid_or(table.fault(None, "no column is one of speed", KINDS), name))
    return _table(table)


def _may_be_table(path: Path) -> bool:
    if not is_text(path):
        return False
    with path.open("rb") as file:  # spares reading a large grid as lines
        return not file.read(64).decode("latin-1").lstrip().lower().startswith(TEXT_GRIDS)


def _grid_or(refusal: InputError, name: str) -> Elevation:
    """Text that is no table of ours may yet be a grid. If not, the first complaint stands."""
    try:
        source = open_elevation(name)
    except InputError:
        raise refusal from None
    if min(source.shape) < 2:
        raise refusal
    return source


def _terrain(source: Elevation) -> Facts:
    survey = survey_whole(source)
    name = Path(source.name).name
    notes = [*source.warnings, *survey.warnings(name)]
    facts: Facts = {
        "kind": "terrain",
        "min": min(survey.lowest),
        "max": survey.highest,
        "mean": survey.total / survey.valid,
        "rows": source.shape[0],
        "columns": source.shape[1],
        "voids": survey.voids,
        "crs": crs_name(source.crs) if source.crs else None,
        "bounds": list(source.bounds),
        "cell": list(source.cell),
    }
    if not source.crs and source.looks_like_degrees:
        notes.append(
            f"{name} states no coordinate system, and its coordinates look like degrees. "
            'A case must then set site.crs, such as "EPSG:4326".'
        )
    else:
        terrain = place_elevation(source)
        facts |= {"resolution_m": terrain.resolution, "working_crs": terrain.frame.describe()}
    return facts | {"warnings": notes}


def _table(table: Table) -> Facts:
    if not any(map(table.has, ("time", "date", "hours", "frequency"))):
        if table.has("power"):
            return _power_curve(table)
        if table.has("height"):
            return _profile(table)
    climate = climate_from(table)
    match climate:
        case Record():
            facts = _record(climate, table)
        case Histogram():
            facts = _histogram(climate, table)
        case Rose():
            facts = _rose(climate)
    return facts | {"warnings": list(climate.warnings)}


def _record(record: Record, table: Table) -> Facts:
    speeds = read_speeds(table)
    steps = np.diff(np.unique(record.time)).astype(float)
    sectors = ((record.direction + 15) // 30 % 12).astype(int)
    return {
        "kind": "record",
        "records": len(table.lines),
        "usable_records": len(record.time),
        "mean_speed": float(np.nanmean(speeds)),
        "max_speed": float(np.nanmax(speeds)),
        "commonest_direction": 30.0 * int(np.bincount(sectors).argmax()),
        "start": str(record.time[0]) + "Z" * record.in_utc,
        "end": str(record.time[-1]) + "Z" * record.in_utc,
        "step_seconds": float(np.median(steps)) if steps.size else None,
    }


def _histogram(histogram: Histogram, table: Table) -> Facts:
    middles = (histogram.edges[:-1] + histogram.edges[1:]) / 2
    facts = {
        "kind": "histogram",
        "bins": len(middles),
        "hours": float(histogram.hours.sum()),
        "mean_speed": float(np.average(middles, weights=histogram.hours)),
    }
    power = table.numbers("power") if table.has("power") else np.array([np.nan])
    return facts if np.isnan(power).all() else facts | {"max_power_kw": float(np.nanmax(power))}


def _rose(rose: Rose) -> Facts:
    return {
        "kind": "rose",
        "sectors": len(rose.direction),
        "mean_speed": float(rose.frequency @ rose.mean_speed),
        "commonest_direction": float(rose.direction[rose.frequency.argmax()]),
    }


def _power_curve(table: Table) -> Facts:
    curve = power_curve_from(table)
    return {
        "kind": "power_curve",
        "points": len(curve.speed),
        "speeds": [float(curve.speed[0]), float(curve.speed[-1])],
        "min_power_kw": float(curve.power_kw.min()),
        "max_power_kw": float(curve.power_kw.max()),
        "warnings": list(curve.warnings),
    }


def _profile(table: Table) -> Facts:
    profile = profile_from(table)
    return {
        "kind": "profile",
        "points": len(profile.height),
        "heights": [float(profile.height[0]), float(profile.height[-1])],
        "max_speed": float(profile.speed.max()),
        "has_k": profile.k is not None,
        "has_epsilon": profile.epsilon is not None,
        "warnings": list(profile.warnings),
    }
