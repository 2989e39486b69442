"""A record of dissolved oxygen while water takes up air."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.inputs.tables.sheet import Quantity, read_sheet

EXAMPLE = "time (s), oxygen (mg/L)"
UNITS = {"mgl": 1.0, "gm3": 1.0, "ppm": 1.0}
OXYGEN = Quantity("oxygen", "oxygen dissolvedoxygen do o2 溶存酸素", UNITS)


class OxygenRecord(NamedTuple):
    time: np.ndarray
    """Seconds since the first row."""
    oxygen: np.ndarray
    """mg/L."""


def read_oxygen(path: Path | str) -> OxygenRecord:
    sheet = read_sheet(Path(path), [OXYGEN], EXAMPLE, min_rows=3)
    oxygen = sheet.complete(sheet.require(OXYGEN, EXAMPLE))
    sheet.reject_rows(oxygen < 0, "the oxygen is negative", "Delete the row.")
    return OxygenRecord(sheet.elapsed(), oxygen)
