"""The output of SWAN's command TABLE, with its header."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.tables.sheet import Sheet
from kazashio.inputs.waves.sea_states import WaveClimate
from kazashio.inputs.waves.sea_tables import states_of

LAYOUT = "SWAN table"
HEADER = re.compile(r"^%.*\bHsig\b", re.MULTILINE)


def read_swan(path: Path, lines: list[str]) -> WaveClimate | None:
    header = next((at for at, line in enumerate(lines[:20]) if HEADER.match(line)), None)
    if header is None:
        return None
    names = lines[header].lstrip("%").split()
    rows = {at: line.split() for at, line in enumerate(lines, 1) if line.strip() and line[0] != "%"}
    for at, row in rows.items():
        if len(row) != len(names):
            cause = f"it has {len(row)} values under {len(names)} headings"
            raise InputError(path, f"line {at}", cause, "Delete the line, or run SWAN again.")
    sheet = Sheet(path, header + 1, names, list(rows.values()), list(rows))

    def cells(name: str) -> list[str]:
        return [row[names.index(name)] for row in sheet.rows] if name in names else []

    time = np.array([_time(cell) for cell in cells("Time")], "datetime64[s]")
    places = max(len(set(cells("Xp"))), len(set(cells("Yp"))))
    if places > 1 or (time.size > 1 and time[0] == time[1]):
        cause = "the table contains more than one location"
        raise InputError(
            path, None, cause, "Have SWAN write a table for the location of the structure only."
        )
    climate = states_of(sheet, time if time.size else None, LAYOUT)
    # SWAN marks a dry point by −9, and its direction by −999.
    height, direction = np.where(climate.height < 0, np.nan, climate.height), climate.direction
    if direction is not None:
        direction = np.where(direction <= -999, np.nan, direction % 360)
    return replace(climate, height=height, direction=direction)


def _time(cell: str) -> datetime | None:
    try:
        return datetime.strptime(cell, "%Y%m%d.%H%M%S")
    except ValueError:
        return None
