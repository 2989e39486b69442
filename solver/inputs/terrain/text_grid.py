"""ESRI and Surfer grids as text. GDAL reads them, but may read a corrupt number as 0."""

import io
import re
from pathlib import Path

from kazashio.errors import InputError
from kazashio.inputs.files.text import text_of

START = re.compile(r"\s*(ncols|nrows|DSAA)\b", re.IGNORECASE)
ESRI_KEY = re.compile(r"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s", re.I)
NUMBER = r"[-+]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|nan|null)"
STRAY = re.compile(rf"(?<!\S)(?!{NUMBER}(?!\S))\S+", re.IGNORECASE | re.ASCII)
# Nearly every line is of this simple form, which is three times as fast to check.
PLAIN_LINE = re.compile(r"(?:\s*+-?\d++(?:\.\d++)?+(?!\S))*+\s*", re.ASCII)
SURFER_HEADER = 8  # numbers: the size, and the ranges of x, y and z
REMEDY = "Export the complete grid again."


def is_text_grid(start: str) -> bool:
    return bool(START.match(start))


def checked_grid(path: Path, data: bytes) -> bytes:
    """The grid in plain ASCII, once every cell is seen to be a number and none to be missing."""
    text, count, header = text_of(path, data).lstrip(), 0, dict[str, str]()
    is_surfer = text[:4].upper() == "DSAA"
    for number, line in enumerate(io.StringIO(text[4 * is_surfer :], newline=None), 1):
        if key := not count and ESRI_KEY.match(line):
            line = header[key[1].lower()] = line[key.end() :].strip()
        if not PLAIN_LINE.fullmatch(line) and (stray := STRAY.search(line)):
            raise InputError(path, f"line {number}", f"{stray[0][:40]!r} is not a number", REMEDY)
        count += 0 if key else len(line.split())
    columns, rows = header.get("ncols", "?"), header.get("nrows", "?")
    if is_surfer:
        columns, rows = [*text[:200].split(), "?", "?"][1:3]
        count = max(0, count - SURFER_HEADER)
    if not (columns.isdigit() and rows.isdigit() and int(columns[:9]) * int(rows[:9]) == count):
        cause = f"it has {count:,} cells, not the {columns[:9]} × {rows[:9]} of its header"
        raise InputError(path, None, cause, REMEDY)
    return text.replace(",", ".").encode("ascii", "replace")
