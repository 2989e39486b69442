"""NOAA's current stations (CO-OPS): the service's JSON, XML and CSV, and MHKiT's cache of them.

Directions are where the water goes. The files do not say whether cm/s or knots were asked for.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.climate.noaa import Row
from kazashio.inputs.files.markup import parse_json, parse_xml
from kazashio.inputs.tables.cells import split
from kazashio.inputs.tables.delimited import table_of
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.table import Table

HEADINGS = [
    Heading("time", "time"),
    Heading("speed", "speed"),
    Heading("direction", "direction", "deg", sense="to"),
]
MAX_SPEED_IN_KNOTS = 15.0


def currents(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    rows = _rows(path, lines)
    if rows is None:
        return None
    bins, wanted = sorted({row[3] for _, row in rows}), getattr(reading, "current_bin", None)
    is_profile = len(bins) > 1 and len({row[0] for _, row in rows}) < 0.75 * len(rows)
    if (wanted and str(wanted) not in bins) or (is_profile and not wanted):
        cause = f"it contains the bins {', '.join(sorted(bins, key=len)[:60])}"
        raise InputError(path, None, cause, "Set current_bin to one of them.")
    rows = [(line, row) for line, row in rows if not wanted or row[3] == str(wanted)]
    table = table_of(path, "NOAA CO-OPS", HEADINGS, rows, reading)
    if len(bins) > 1 and not wanted:
        table = table.with_warning("the bin changes with time. Set current_bin to read only one.")
    if reading.speed_unit:
        return table
    if np.mean(table.numbers("speed") > MAX_SPEED_IN_KNOTS) < 0.05:
        cause = "the speeds have no unit, and could be knots or cm/s"
        raise InputError(path, None, cause, 'Set speed_unit to "knots" or "cm/s".')
    headings = [replace(one, unit="cms") if one.text == "speed" else one for one in table.headings]
    return replace(table, headings=headings).with_warning(
        "the speeds have no unit. They are read as cm/s, because they are too large for knots. "
        "Set speed_unit to change this."
    )


def _rows(path: Path, lines: list[str]) -> list[tuple[int, Row]] | None:
    """Time, speed, direction and bin, each row with its line or its place in the list."""
    if split(lines[0].lower(), ",") == ["date time", "speed", "direction", "bin"]:
        filled = ((at, line) for at, line in enumerate(lines[1:], 2) if line.strip())
        return [(at, (*split(line, ","), "", "", "")[:4]) for at, line in filled]
    start = "".join(line[:2000] for line in lines[:20]).lstrip()
    entries: Any
    if start.startswith("<") and "<cu " in start:
        entries = [one.attrib for one in parse_xml(path, "\n".join(lines)).iter("cu")]
    elif start.startswith("{") and re.search(r'"(s|d|data)"\s*:', start):
        tree = parse_json(path, "\n".join(lines))
        entries = tree.get("data")
        if all(isinstance(tree.get(key), dict) for key in "sd"):
            columns = {key: tree[key] for key in "sdb" if isinstance(tree.get(key), dict)}
            entries = [{"t": t} | {k: one.get(t) for k, one in columns.items()} for t in tree["s"]]
    else:
        return None
    if not (isinstance(entries, list) and all(isinstance(one, dict) for one in entries)):
        return None
    if any("g" in one or "dr" in one for one in entries[:1]):
        cause = "it is a station's wind, with no unit stated"
        raise InputError(path, None, cause, "Download it as CSV, and set speed_unit.")
    return [
        (at, tuple(str(one.get(key, "")) for key in "tsdb")) for at, one in enumerate(entries, 1)
    ]
