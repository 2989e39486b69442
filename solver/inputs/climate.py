"""A site's wind climate: a record, a histogram of speeds or a rose, told apart by the columns."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kazashio.case.reading import RecordReading
from kazashio.inputs.delimited import read_table
from kazashio.inputs.distributions import Histogram, Rose, SectorHistogram, WeibullRose
from kazashio.inputs.record import EXAMPLE, FASTEST_WIND, Record, read_directions, record_from
from kazashio.inputs.table import Table
from kazashio.inputs.wind_grid import WindGrid

__all__ = [
    "Climate",
    "Histogram",
    "Record",
    "Rose",
    "SectorHistogram",
    "WeibullRose",
    "WindGrid",
    "climate_from",
    "read_climate",
]

HISTOGRAM_EXAMPLE = "speed from (m/s), hours"
ROSE_EXAMPLE = "direction, mean speed (m/s), frequency (%)"
HOURS_A_YEAR = 8760.0
SUM_TOLERANCE = 0.03  # sixteen shares rounded to whole percents may miss by this much


Climate = Record | Histogram | Rose | SectorHistogram | WeibullRose | WindGrid


def read_climate(
    path: Path | str,
    reading: RecordReading | None = None,
    height: float | None = None,
    at: Sequence[float] | None = None,
) -> Climate:
    """`height` and `at` are the mast's: they pick among anemometers, and in a resource grid."""
    return climate_from(read_table(path, EXAMPLE))


def climate_from(table: Table) -> Climate:
    if table.has("time") or table.has("date"):
        return record_from(table)
    if table.has("hours") or table.has("frequency"):
        return _rose(table) if table.has("direction") else _histogram(table)
    found = ", ".join(f'"{heading.text}"' for heading in table.headings[:12])
    remedy = (
        f'Head a record "{EXAMPLE}", a histogram "{HISTOGRAM_EXAMPLE}", or a rose "{ROSE_EXAMPLE}".'
    )
    raise table.fault(None, f"there is no column of time, hours or frequency among {found}", remedy)


def _histogram(table: Table) -> Histogram:
    notes = list(table.warnings)
    edges = _edges(table, notes)
    if edges[-2] > FASTEST_WIND:
        raise table.fault(-1, f"no wind blows at {edges[-2]:g} m/s", "State the unit of speed.")
    hours = _hours(table) if table.has("hours") else HOURS_A_YEAR * _shares(table, notes)
    return Histogram(edges, hours, tuple(notes))


def _edges(table: Table, notes: list[str]) -> np.ndarray:
    if table.has("speed from", "speed to"):
        lower, upper = table.rising("speed from"), table.rising("speed to")
        meets = np.append(np.isclose(upper[:-1], lower[1:]), upper[-1] > lower[-1])
        if not meets.all():
            cause = "this bin does not end where the next begins"
            raise table.fault(meets.argmin(), cause, "List every bin, with 0 hours if need be.")
        return np.append(lower, upper[-1])
    if table.has("speed from"):
        lower = table.rising("speed from")
        return np.append(lower, 2 * lower[-1] - lower[-2])
    if table.has("speed to"):
        upper = table.rising("speed to")
        return np.append(max(0.0, 2 * upper[0] - upper[1]), upper)

    # A bare "speed" is clear only where the first bin shows how it starts from zero.
    table.require("speed", example=HISTOGRAM_EXAMPLE)
    speed = table.rising("speed")
    width = speed[1] - speed[0]
    if np.allclose(speed, width * (np.arange(len(speed)) + 0.5)):
        return width * np.arange(len(speed) + 1)
    if speed[0] == 0:
        notes.append(
            f"{table.path.name}: each speed is read as the lower edge of its bin. "
            'Head the column "speed from" to say so, or give "speed from" and "speed to".'
        )
        return np.append(speed, 2 * speed[-1] - speed[-2])
    cause = "the speeds could be the lower edges, the middles or the upper edges of the bins"
    raise table.fault(None, cause, 'Head the column "speed from" or "speed to".')


def _rose(table: Table) -> Rose:
    table.require("speed", example=ROSE_EXAMPLE)
    notes, cells = list(table.warnings), table.cells("direction")
    direction = read_directions(table)
    for row, bearing in enumerate(direction):
        if np.isnan(bearing):
            remedy = "Give degrees from 0 to 360 or a point such as NNE; share calms among sectors."
            raise table.fault(row, f'"{cells[row][:40]}" is no direction', remedy)
        if bearing in direction[:row]:
            cause = f"the direction {cells[row]} is listed twice"
            raise table.fault(row, cause, "Give one row for each sector.")
    speed = table.complete("speed", least=0)
    if speed.max() > FASTEST_WIND:
        cause = f"no wind has a mean of {speed.max():g} m/s"
        raise table.fault(speed.argmax(), cause, "Correct it, or state the unit of speed.")
    weight = _shares(table, notes) if table.has("frequency") else _hours(table)
    order = np.argsort(direction)
    return Rose(direction[order], speed[order], weight[order] / weight.sum(), tuple(notes))


def _hours(table: Table) -> np.ndarray:
    hours = table.complete("hours", least=0)
    if not hours.any():
        raise table.fault(None, "the hours are all zero", "Give the hours spent in each row.")
    return hours


def _shares(table: Table, notes: list[str]) -> np.ndarray:
    shares = table.complete("frequency", least=0)
    total = shares.sum()
    whole = 100 if total > 10 else 1
    miss = abs(total / whole - 1)
    if miss > SUM_TOLERANCE + 1e-9:
        cause = f"the frequencies sum to {total:.4g}, not to 100% or 1"
        raise table.fault(None, cause, "Look for a missing row or a mistyped figure.")
    if miss > 0.005:
        notes.append(f"{table.path.name}: the frequencies sum to {total:.4g}; scaled to {whole}.")
    return shares / total
