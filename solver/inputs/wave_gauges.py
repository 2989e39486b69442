"""The water level at two gauges in a flume."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs import units
from kazashio.inputs.text import read_lines
from kazashio.inputs.wave_sheet import find_sheet, name_and_unit

_NAMES = ("seaward gauge1 eta1 η1 ch1", "shoreward gauge2 eta2 η2 ch2")
_FEWEST_ROWS = 16


class GaugeRecord(NamedTuple):
    step: float
    """Seconds between samples."""
    seaward: np.ndarray
    shoreward: np.ndarray
    """Levels in metres. The incident wave passes the seaward gauge first."""


def read_gauges(path: str | os.PathLike[str]) -> GaugeRecord:
    path = Path(path)
    sheet = find_sheet(path, read_lines(path), _names_a_gauge)
    columns = [sheet.find(names, units.LENGTH) for names in _NAMES] if sheet else []
    if sheet is None or None in columns:
        remedy = 'Head the columns "time (s), seaward (m), shoreward (m)".'
        raise InputError(path, None, "no line names two gauges", remedy)
    if len(sheet.rows) < _FEWEST_ROWS:
        raise sheet.fault(None, "the record is too short", "Give several whole waves.")
    time = sheet.elapsed()
    usual = np.median(np.diff(time))
    # Times are often rounded, so only a step that could be a lost row is refused.
    for row in np.flatnonzero(np.abs(np.diff(time) / usual - 1) > 0.5)[:1] + 1:
        cause = f"the step changes here from {usual:g} s to {time[row] - time[row - 1]:g} s"
        raise sheet.fault(row, cause, "Give an evenly sampled stretch with no gap.")
    levels = [sheet.complete(column) for column in columns if column]
    if min(map(np.ptp, levels)) == 0:
        raise sheet.fault(None, "the level at a gauge never changes", "Check its column.")
    return GaugeRecord(float(time[-1] / (len(time) - 1)), *levels)


def _names_a_gauge(cells: list[str]) -> bool:
    return any(name_and_unit(cell, units.LENGTH)[0] in _NAMES[0].split() for cell in cells)
