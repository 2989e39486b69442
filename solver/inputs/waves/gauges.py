"""The water level at two gauges in a flume."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.inputs.tables.sheet import Quantity, read_sheet
from kazashio.inputs.tables.units import LENGTH

EXAMPLE = "time (s), seaward (m), shoreward (m)"
GAUGES = (
    Quantity("level", "seaward gauge1 eta1 η1 ch1", LENGTH),
    Quantity("level", "shoreward gauge2 eta2 η2 ch2", LENGTH),
)


class GaugeRecord(NamedTuple):
    step: float
    """Seconds between samples."""
    seaward: np.ndarray
    shoreward: np.ndarray
    """Levels in metres. The incident wave passes the seaward gauge first."""


def read_gauges(path: Path | str) -> GaugeRecord:
    sheet = read_sheet(Path(path), GAUGES, EXAMPLE, min_rows=16)
    time = sheet.elapsed()
    usual = np.median(np.diff(time))
    # Times are often rounded, so only a step that could be a lost row is refused.
    for row in np.flatnonzero(np.abs(np.diff(time) / usual - 1) > 0.5)[:1] + 1:
        cause = f"the step changes here from {usual:g} s to {time[row] - time[row - 1]:g} s"
        raise sheet.error_at(row, cause, "Give an evenly sampled record without gaps.")
    levels = [sheet.complete(sheet.require(gauge, EXAMPLE)) for gauge in GAUGES]
    if min(map(np.ptp, levels)) == 0:
        raise sheet.error_at(None, "the level at a gauge never changes", "Check its column.")
    return GaugeRecord(float(time[-1] / (len(time) - 1)), *levels)
