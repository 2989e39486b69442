"""A record of dissolved oxygen while water takes up air."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.inputs.tables.detect import read_own_table
from kazashio.inputs.tables.times import ELAPSED, elapsed_seconds
from kazashio.inputs.tables.vocabulary import OwnVocabulary

UNITS = {"mgl": 1.0, "gm3": 1.0, "ppm": 1.0}
DISSOLVED_OXYGEN = OwnVocabulary(
    "time (s), oxygen (mg/L)",
    ELAPSED | {"oxygen": ("oxygen dissolvedoxygen do o2 溶存酸素", UNITS)},
)


class OxygenRecord(NamedTuple):
    time: np.ndarray
    """Seconds since the first row."""
    oxygen: np.ndarray
    """mg/L."""
    warnings: tuple[str, ...] = ()


def read_oxygen(path: Path | str, reading: FileReading | None = None) -> OxygenRecord:
    table = read_own_table(path, DISSOLVED_OXYGEN, reading, min_rows=3)
    return OxygenRecord(elapsed_seconds(table), table.complete("oxygen", minimum=0), table.warnings)
