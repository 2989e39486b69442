"""NOAA's weather stations (the Integrated Surface Database) and buoys (NDBC). All times are UTC."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.inputs.files.text import NoTableError
from kazashio.inputs.tables.cells import split
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.overrides import apply_overrides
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
ISD_LITE = re.compile(r"(19|20)\d\d \d\d \d\d \d\d(?: *-?\d+){8}\s*")
ERRONEOUS = "37"  # quality codes; 2 and 6 are only suspect
STATION_PRESSURE = re.compile(r"MA1\d{5}\w(\d{5})(\w)")
NDBC = re.compile(r"#?YY(YY)?\s+MM\s+DD\s+hh\b")
NDBC_MISSING = re.compile(r"MM|99\.0+|999(\.0+)?|9999(\.0+)?")

Row = tuple[str, ...]


def table_of(
    path: Path,
    file_format: str,
    headings: list[Heading],
    rows: Iterable[tuple[int, Row]],
    reading: TableReading,
) -> Table:
    """From rows that a reader has split itself, each with its line."""
    numbered = list(rows)
    if not numbered:
        raise NoTableError(path, None, "it has no rows of data", "Download it again.")
    columns = {at: [row[at] for _, row in numbered] for at in range(len(headings))}
    headings, notes = apply_overrides(path, 1, headings, reading)
    lines = [line for line, _ in numbered]
    return Table(path, headings, 1, columns, lines, ".", tuple(notes), reading, file_format)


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


def isd_lite(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    """Year, month, day, hour, and then fields six wide in tenths. A calm has direction 0."""
    if len(lines[0].rstrip()) != 61 or not ISD_LITE.fullmatch(lines[0]):
        return None

    def row(line: str) -> Row:
        air, direction, speed = (line[at : at + 6].strip() for at in (13, 31, 37))
        direction = {"0": "calm", "-9999": "variable"}.get(direction, direction)
        return line[:13].replace(" ", ""), _tenths(speed), direction, _tenths(air)

    rows = ((at, row(line)) for at, line in enumerate(lines, 1) if line.strip())
    return table_of(path, "NOAA ISD-Lite", HEADINGS[:4], rows, reading)


def _wind(direction: str, its_quality: str, kind: str, speed: str, quality: str) -> tuple[str, str]:
    if kind == "C":
        return "0", "calm"
    if direction == "999" or (its_quality and its_quality in ERRONEOUS):
        direction = "variable" if kind == "V" else ""
    return _tenths(speed, quality), direction


def _tenths(field: str, quality: str = "") -> str:
    is_valid = re.fullmatch(r"[-+]?[0-9]{1,5}", field) and not (quality and quality in ERRONEOUS)
    return str(int(field) / 10) if is_valid and abs(int(field)) not in (9999, 99999) else ""


def ndbc(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    """Standard meteorological data and continuous winds of any year, and a profiler's top bin."""
    if not NDBC.match(lines[0]):
        return None
    names = lines[0].lstrip("#").split()
    aliases = [("WSPD", "SPD", "SPD01"), ("WDIR", "WD", "DIR", "DIR01"), ("ATMP",)]
    wanted = [next((names.index(one) for one in some if one in names), -1) for some in aliases]
    if -1 in wanted[:2]:
        cause = "it is an NDBC file with no wind in it, such as one of wave spectra"
        raise NoTableError(path, None, cause, "For wind, give the standard meteorological file.")
    headings = HEADINGS[:4]
    if "SPD01" in names:
        speed, direction = replace(headings[1], unit="cms"), replace(headings[2], sense="to")
        headings = [headings[0], replace(speed, text="SPD01"), replace(direction, text="DIR01")]

    def row(line: str) -> Row:
        cells = line.split()
        if len(cells) < (max(wanted) + 1 if "SPD01" in names else len(names) - 1):
            return ("",) * 4
        year, month, day, hour = cells[:4]
        minute = cells[4] if names[4] == "mm" else "00"
        values = (cells[at] if 0 <= at < len(cells) else "" for at in wanted)
        stamp = f"{'19' * (len(year) == 2)}{year}-{month}-{day} {hour}:{minute}"
        return stamp, *("" if NDBC_MISSING.fullmatch(cell) else cell for cell in values)

    rows = ((at, row(line)) for at, line in enumerate(lines, 1) if line.lstrip()[:1].isdigit())
    return table_of(path, "NOAA NDBC", headings, rows, reading)
