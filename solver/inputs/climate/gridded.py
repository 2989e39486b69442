"""Wind at the nodes of a grid, from arrays or from a table with a row for each node and time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.climate.record import MAX_WIND_SPEED, directions_from, read_speeds
from kazashio.inputs.climate.sensors import require_north_component
from kazashio.inputs.climate.wind_grid import WindGrid, components
from kazashio.inputs.tables.flags import without_flagged
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import long_step_warnings, read_times, timestamps_of
from kazashio.inputs.tables.units import LENGTH

AIR = ("temperature", "pressure", "density")
EXAMPLE = "time, longitude, latitude, height (m), u (m/s), v (m/s)"
INCOMPLETE_REMEDY = "Give every node at every height and time."

Winds = dict[float, tuple[np.ndarray, np.ndarray]]
"""By height, the velocity to the east and to the north."""


def grid_from(
    path: Path,
    time: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    winds: Winds,
    in_degrees: bool,
    is_vector: bool,
) -> WindGrid:
    """`winds` are by [time, y, x], in any order along each, and NaN where they are missing."""
    heights = sorted(winds)
    east, north = (np.stack([winds[height][part] for height in heights], 1) for part in (0, 1))
    axes = np.concatenate([x, y, heights])
    if east.shape != (len(time), len(heights), len(y), len(x)) or not np.isfinite(axes).all():
        raise InputError(
            path, None, "its wind does not fit its times and positions", INCOMPLETE_REMEDY
        )
    if heights[0] <= 0:
        cause = f"it has wind at a height of {heights[0]:g} m"
        raise InputError(path, None, cause, "Give heights above the ground.")
    if in_degrees and np.ptp(x) > 180 and np.ptp((x + 180) % 360) < np.ptp(x):
        x = (x + 180) % 360 - 180  # the grid straddles longitude 0
    elif in_degrees and np.ptp(x % 360) < np.ptp(x) - 180:
        x = x % 360
    whole = (np.hypot(east, north) <= MAX_WIND_SPEED).all(axis=(1, 2, 3)) & ~np.isnat(time)
    if not whole.any():
        raise InputError(
            path, None, "there is no time at which every node has wind", INCOMPLETE_REMEDY
        )
    rows = np.flatnonzero(whole)[np.unique(time[whole], return_index=True)[1]]
    (x, columns), (y, lines) = (np.unique(nodes, return_index=True) for nodes in (x, y))
    chosen = np.ix_(rows, np.arange(len(heights)), lines, columns)
    note = (
        f"{path.name}: skipped {len(time) - len(rows):,} of {len(time):,} times, "
        "which are repeated or lack wind at some node."
    )
    notes = (
        *[note] * (len(rows) < len(time)),
        *long_step_warnings(path.name, time[rows], is_vector),
    )
    return WindGrid(
        time[rows], np.array(heights), x, y, east[chosen], north[chosen], in_degrees, True, notes
    )


def is_gridded(table: Table) -> bool:
    """Whether its times are repeated for several places or heights."""
    places = [table.columns[at] for one in ("x", "y", "height") for at in table.positions(one)]
    if not any(len(set(cells)) > 1 for cells in places):
        return False
    return len(set(timestamps_of(table))) < 0.6 * len(table.lines)


def grid_in(table: Table) -> WindGrid:
    times = read_times(table)
    for row in np.flatnonzero(np.isnat(times.values))[:1]:
        raise table.error_at(row, "the time cannot be read", "Write it as 2024-01-31 13:50.")
    zeros = np.zeros(len(table.lines))
    x, y, level = (table.complete(q) if table.has(q) else zeros for q in ("x", "y", "height"))
    nodes, index = zip(
        *(np.unique(values, return_inverse=True) for values in (level, times.values, y, x)),
        strict=True,
    )
    shape = tuple(map(len, nodes))
    if np.prod(shape, dtype=float) > 4 * len(zeros):
        raise table.error_at(None, "its positions and times do not form a grid", INCOMPLETE_REMEDY)
    if len(np.unique(np.ravel_multi_index(index, shape))) < 0.6 * len(zeros):
        cause = "most rows repeat the time and place of another"
        raise table.error_at(None, cause, "Keep one forecast or member for each time.")
    winds: Winds = {}
    notes = [*table.warnings, *times.warnings]
    for height, (east, north) in _winds(table, notes).items():
        if not height and not table.has("height"):
            remedy = (
                'Add a column of height, or name the wind columns like "u100" or "speed 100 m".'
            )
            raise table.error_at(None, "the height of the wind is not stated", remedy)
        parts = np.full((2, *shape), np.nan)
        parts[(slice(None), *index)] = east, north
        for at, own in enumerate(nodes[0]):
            winds[height or float(own)] = parts[0, at], parts[1, at]
    in_degrees = not table.has("x") or table.heading("x").name.startswith(("l", "経"))
    grid = grid_from(table.path, nodes[1], nodes[3], nodes[2], winds, in_degrees, table.has("east"))
    notes += grid.warnings
    return replace(
        grid,
        in_utc=times.in_utc,
        warnings=tuple(notes),
        is_placed=table.has("x", "y"),
        in_metres=not in_degrees and table.heading("x").unit in LENGTH,
        unread_air=tuple(one.text for one in table.headings if one.quantity in AIR),
    )


def _winds(table: Table, notes: list[str]) -> Winds:
    """Each pair of columns by the height in its headings, or by 0 if they state none."""
    pair = ("east", "north") if table.has("east", "north") else ("speed", "direction")
    table.require(*pair, example=EXAMPLE)
    winds = {}
    for first in table.positions(pair[0]):
        height = table.headings[first].height
        others = table.positions(pair[1])
        second = next((at for at in others if table.headings[at].height == height), others[0])
        one = table.keep_column(pair[0], first).keep_column(pair[1], second)
        if pair[0] == "east":
            one = one.keep_column("speed", None).keep_column("direction", None)
            require_north_component(one)
        one = without_flagged(one)
        notes += one.warnings[len(table.warnings) :]
        speed = read_speeds(one)
        winds[height or 0.0] = components(speed, np.where(speed, directions_from(one), 0))
    return winds
