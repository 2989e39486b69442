"""A record of dissolved oxygen while water takes up air."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.text import read_lines
from kazashio.inputs.wave_sheet import Sheet, find_sheet, name_and_unit

_NAMES = "oxygen dissolvedoxygen do o2 溶存酸素"
_UNITS = {"mgl": 1.0, "gm3": 1.0, "ppm": 1.0}


class OxygenRecord(NamedTuple):
    time: np.ndarray
    """Seconds since the first row."""
    oxygen: np.ndarray
    """mg/L."""


def read_oxygen(path: str | os.PathLike[str]) -> OxygenRecord:
    path = Path(path)
    sheet = find_sheet(path, read_lines(path), _names_oxygen)
    column = sheet and sheet.find(_NAMES, _UNITS)
    if not isinstance(sheet, Sheet) or not column:
        remedy = 'Head the columns "time (s), oxygen (mg/L)".'
        raise InputError(path, None, "no line names a column of oxygen", remedy)
    if len(sheet.rows) < 3:
        raise sheet.fault(None, "the record is too short", "Give at least three rows.")
    oxygen = sheet.complete(column)
    for row in np.flatnonzero(oxygen < 0)[:1]:
        raise sheet.fault(row, f"{oxygen[row]:g} mg/L is impossible", "Delete the row.")
    return OxygenRecord(sheet.elapsed(), oxygen)


def _names_oxygen(cells: list[str]) -> bool:
    return any(name_and_unit(cell, _UNITS)[0] in _NAMES.split() for cell in cells)
