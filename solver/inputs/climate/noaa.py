"""NOAA's Integrated Surface Database, whose fields are packed together. All times are UTC."""

import re
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.inputs.tables.cells import split
from kazashio.inputs.tables.delimited import table_of
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.table import Table

HEADINGS = [
    Heading("time", "time", "utc"),
    Heading("wind speed", "speed", "ms"),
    Heading("wind direction", "direction", "deg", sense="from"),
    Heading("air temperature", "temperature", "degc"),
    Heading("station pressure", "pressure", "hpa"),
]
# Columns 1 to 34 of a full record: its length, the station, the time, a flag and the position.
ISD = re.compile(r"\d{4}\w{6}\d{5}\d{12}.[-+]\d{5}[-+]\d{6}")
ERRONEOUS = "37"  # quality codes; 2 and 6 are only suspect
STATION_PRESSURE = re.compile(r"MA1\d{5}\w(\d{5})(\w)")

Row = tuple[str, ...]


def isd(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    if not ISD.match(lines[0]):
        return None

    def row(line: str) -> Row:
        if len(line) < 93:
            return ("",) * len(HEADINGS)
        wind = _wind(line[60:63], line[63], line[64], line[65:69], line[69])
        found = STATION_PRESSURE.search(line.partition("REM")[0], 105)
        pressure = _tenths(*found.groups()) if found else ""
        return line[15:27], *wind, _tenths(line[87:92], line[92]), pressure

    rows = ((at, row(line)) for at, line in enumerate(lines, 1) if line.strip())
    return table_of(path, "NOAA ISD", HEADINGS, rows, reading)


def isd_csv(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    """The same fields as "global hourly" CSV, each group of them in one quoted cell."""
    names = split(lines[0], ",")
    if not {"DATE", "WND"} <= set(names):
        return None

    def row(line: str) -> Row:
        cells = dict(zip(names, split(line, ","), strict=False))
        wind, air, pressure = (
            cells.get(name, "").split(",") + [""] * 5 for name in ("WND", "TMP", "MA1")
        )
        return cells.get("DATE", ""), *_wind(*wind[:5]), _tenths(*air[:2]), _tenths(*pressure[2:4])

    rows = ((at, row(line)) for at, line in enumerate(lines[1:], 2) if line.strip())
    return table_of(path, "NOAA ISD", HEADINGS, rows, reading)


def _wind(direction: str, its_quality: str, kind: str, speed: str, quality: str) -> tuple[str, str]:
    if kind == "C":
        return "0", "calm"
    if direction == "999" or (its_quality and its_quality in ERRONEOUS):
        direction = "variable" if kind == "V" else ""
    return _tenths(speed, quality), direction


def _tenths(field: str, quality: str = "") -> str:
    is_valid = re.fullmatch(r"[-+]?[0-9]{1,5}", field) and not (quality and quality in ERRONEOUS)
    return str(int(field) / 10) if is_valid and abs(int(field)) not in (9999, 99999) else ""
