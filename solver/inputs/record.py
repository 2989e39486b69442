"""A measured record of speed and direction in time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kazashio.inputs.table import Table
from kazashio.inputs.times import read_times

EXAMPLE = "time, speed (m/s), direction"
FASTEST_WIND = 90.0  # m/s; a mean beyond this is a code or a fault
MISSING_CODES = (99.0, 99.9, 99.99)  # in knots or km/h they would pass for a storm
COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
BEARINGS = {name: 22.5 * point for point, name in enumerate(COMPASS.split())}


@dataclass(frozen=True, eq=False)
class Record:
    time: np.ndarray
    """datetime64[s], in order."""
    speed: np.ndarray
    """m/s."""
    direction: np.ndarray
    """Degrees from true north, from 0 up to 360, by the `convention`."""
    warnings: tuple[str, ...] = ()
    in_utc: bool = False
    """True if the stamps stated their zone. Else they are on the file's own clock."""
    convention: Literal["from", "to"] = "from"
    """`read_climate` always gives "from", and `read_currents` "to", whatever the file holds."""
    temperature: np.ndarray | None = None
    """°C, with NaN in its gaps."""
    pressure: np.ndarray | None = None
    """Pa at the station, with NaN in its gaps."""
    height: float | None = None
    """The anemometer's, in metres, where the file says."""
    utc_offset: float | None = None
    """The hours that the file's own clock is ahead of UTC, where the file says."""


def read_directions(table: Table) -> np.ndarray:
    """Degrees from 0 up to 360, from numbers or points of the compass; NaN for anything else."""
    degrees = table.numbers("direction")
    degrees[(degrees < 0) | (degrees > 360.001)] = np.nan  # 2π, rounded, is a little over 360°
    cells = table.cells("direction")
    for row in np.flatnonzero(np.isnan(degrees)):
        name = cells[row].upper().replace("-", "").replace(" ", "")
        for word in ("NORTH", "EAST", "SOUTH", "WEST"):
            name = name.replace(word, word[0])
        degrees[row] = BEARINGS.get(name, np.nan)
    return degrees % 360


def read_speeds(table: Table) -> np.ndarray:
    """m/s, and NaN for what is missing or impossible."""
    speed = table.numbers("speed")
    coded = np.isin(speed, np.multiply(MISSING_CODES, table.factor("speed")))
    speed[coded | (speed < 0) | (speed > FASTEST_WIND)] = np.nan
    return speed


def record_from(table: Table) -> Record:
    table.require("speed", "direction", example=EXAMPLE)
    _refuse_signed_directions(table)
    time, in_utc, time_notes = read_times(table)
    speed, direction = read_speeds(table), read_directions(table)
    name, notes = table.path.name, [*table.warnings, *time_notes]

    # A calm has no direction, and leaving calms out would raise the mean.
    said_calm = np.array([cell.lower() == "calm" for cell in table.cells("direction")])
    calm = np.isnan(direction) & ((speed == 0) | said_calm)
    usable = np.ones(len(time), bool)
    clock = "time" if table.has("time") else "date"
    flaws = {
        clock: np.isnat(time),
        "speed": np.isnan(speed),
        "direction": np.isnan(direction) & ~calm,
    }
    for quantity, flawed in flaws.items():
        flawed &= usable
        usable &= ~flawed
        if flawed.any():
            row = int(flawed.argmax())
            cell = table.cells(quantity)[row][:40]
            flaw = f"whose {quantity} is missing or impossible" + (f', as "{cell}"' if cell else "")
            if not usable.any():
                remedy = 'Write rows like "2024-01-31 13:50, 7.2, 270".'
                raise table.fault(row, f"no row can be used: {table.count(flawed)} {flaw}", remedy)
            notes.append(f"{name}: left out {table.count(flawed)} {flaw}.")

    rows = _in_order_once(table, np.flatnonzero(usable), time, speed, direction, notes)
    return Record(time[rows], speed[rows], _held(direction[rows]), tuple(notes), in_utc)


def _refuse_signed_directions(table: Table) -> None:
    """Leaving out half the compass would spoil the rose, and ±180° often counts from east."""
    degrees = table.numbers("direction")
    negative = (degrees < 0) & (degrees >= -180)
    if len(np.unique(degrees[negative])) > 3:  # fewer are codes, such as -99
        cause = f"the direction is negative in {table.count(negative)}"
        remedy = "Give where the wind comes from, 0 to 360 degrees clockwise from north."
        raise table.fault(negative.argmax(), cause, remedy)


def _in_order_once(
    table: Table,
    rows: np.ndarray,
    time: np.ndarray,
    speed: np.ndarray,
    direction: np.ndarray,
    notes: list[str],
) -> np.ndarray:
    """`rows` in order of time, without those that repeat another whole."""
    name = table.path.name
    readings = np.column_stack([time.astype(np.int64), speed, np.nan_to_num(direction, nan=-1)])
    firsts = rows[np.sort(np.unique(readings[rows], axis=0, return_index=True)[1])]
    every = np.arange(len(time))
    if len(firsts) < len(rows):
        repeats = np.isin(every, rows) & ~np.isin(every, firsts)
        notes.append(f"{name}: left out {table.count(repeats)} as an exact repeat of another.")
    ordered = firsts[np.argsort(time[firsts], kind="stable")]
    if (ordered != firsts).any():
        notes.append(f"{name}: the rows were not in order of time, and were sorted.")
    shared = ordered[1:][time[ordered[1:]] == time[ordered[:-1]]]
    if shared.size > len(ordered) / 2:
        cause = "most rows have the same time as another"
        remedy = 'Give the time of day too, as in "2024-01-31 13:50", and one sensor to a file.'
        raise table.fault(shared[0], cause, remedy)
    if shared.size:
        notes.append(
            f"{name}: kept {table.count(np.isin(every, shared))} with the time of another row "
            "but other readings, as when clocks go back."
        )
    return ordered


def _held(direction: np.ndarray) -> np.ndarray:
    """Through a calm the vane stays where it was."""
    known = ~np.isnan(direction)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    return np.nan_to_num(direction[latest])
