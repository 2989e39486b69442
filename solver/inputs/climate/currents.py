"""A record of a tidal or river current. Its directions are where the water goes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import RecordReading
from kazashio.inputs.climate.record import EXAMPLE, Record, directions_from, read_speeds, record_of
from kazashio.inputs.climate.sensors import select_sensors
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.tables.detect import read_table
from kazashio.inputs.tables.heading_context import TIME_QUANTITIES
from kazashio.inputs.tables.table import Table


def read_currents(
    path: Path | str,
    *,
    reading: Mapping[str, Any] | RecordReading | None = None,
    height: float | None = None,
) -> Record:
    """With no directions in the file, `direction` is NaN throughout and `speed` keeps its sign.

    `reading` maps the keys of [climate] that control its reader, such as "current_bin", to values.
    """
    table = read_table(path, EXAMPLE, reading_keys(RecordReading, reading))
    return currents_from(select_sensors(table, height))


def currents_from(table: Table) -> Record:
    if not table.has_any(*TIME_QUANTITIES):
        table.require("time", example=EXAMPLE)
    has_vector = table.has("east", "north")
    if not has_vector:
        table.require("speed", example=EXAMPLE)
    speed = read_speeds(table, is_water=True)
    if not has_vector and not (table.has("direction") and any(table.cells("direction"))):
        return record_of(table, speed, None, "to")
    heading = (directions_from(table, usual="to") + 180) % 360
    if (ebbs := speed < 0).any():
        # The direction beside a signed speed is either the true heading or one fixed axis.
        pointers = np.exp(1j * np.radians(heading))
        is_axis = (np.nansum(pointers[ebbs]) * np.nansum(pointers[~ebbs]).conjugate()).real > 0
        heading = (heading + 180 * (ebbs & is_axis)) % 360
        action = "flows against its direction" if is_axis else "is read without its sign"
        table = table.with_warning(f"the speed is negative in {table.count(ebbs)}, and {action}.")
    return record_of(table, np.abs(speed), heading, "to")
