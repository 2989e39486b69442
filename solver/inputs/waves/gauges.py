"""The water level at two gauges in a flume."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.inputs.tables.detect import read_own_table
from kazashio.inputs.tables.times import ELAPSED, elapsed_seconds
from kazashio.inputs.tables.units import LENGTH
from kazashio.inputs.tables.vocabulary import OwnVocabulary

LEVELS = {
    "seaward level": ("seaward gauge1 eta1 η1 ch1", LENGTH),
    "shoreward level": ("shoreward gauge2 eta2 η2 ch2", LENGTH),
}
GAUGES = OwnVocabulary("time (s), seaward (m), shoreward (m)", ELAPSED | LEVELS)


class GaugeRecord(NamedTuple):
    step: float
    """Seconds between samples."""
    seaward: np.ndarray
    shoreward: np.ndarray
    """Levels in metres. The incident wave passes the seaward gauge first."""
    warnings: tuple[str, ...] = ()


def read_gauges(path: Path | str, reading: FileReading | None = None) -> GaugeRecord:
    table = read_own_table(path, GAUGES, reading, min_rows=16)
    time = elapsed_seconds(table)
    usual = np.median(np.diff(time))
    # Times are often rounded, so only a step that could be a lost row is refused.
    for row in np.flatnonzero(np.abs(np.diff(time) / usual - 1) > 0.5)[:1] + 1:
        cause = f"the step changes here from {usual:g} s to {time[row] - time[row - 1]:g} s"
        raise table.error_at(row, cause, "Give an evenly sampled record without gaps.")
    seaward, shoreward = map(table.complete, LEVELS)
    if min(np.ptp(seaward), np.ptp(shoreward)) == 0:
        raise table.error_at(None, "the level at a gauge never changes", "Check its column.")
    return GaugeRecord(float(time[-1] / (len(time) - 1)), seaward, shoreward, table.warnings)
