"""XYZ points as text: east, north and height in each line, perhaps under a header."""

import io
import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.tables.cells import split
from kazashio.inputs.tables.heading_context import in_context
from kazashio.inputs.tables.headings import Heading, parse_heading
from kazashio.inputs.tables.units import LENGTH

HEADER_SEARCH_LINES = 50  # lines
SAMPLE_ROWS = 3
MAX_WIDTH = 12  # columns
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?|nan", re.IGNORECASE)
LINE = re.compile(r"[^\r\n]+")
AXES = (("x",), ("y",), ("elevation", "height"))
REMARK = ("#", "/", "%")
OTHER_DATA = re.compile(r"speed|direction|power|freq|hub|diam|turbine|\bYY|風", re.IGNORECASE)
REMEDY = "Give x, y and z in each line."


class XyzPoints(NamedTuple):
    xyz: np.ndarray
    metres: float
    """The unit of z in metres, positive upwards, according to its heading."""
    notes: list[str]
    plan_metres: float = 1.0
    """Likewise of x and y."""


class _XyzFormat(NamedTuple):
    start: int
    """Where in the text the numbers begin."""
    delimiter: str
    width: int
    headings: list[Heading] | None


def is_xyz(start: str) -> bool:
    return _detect_format(start) is not None


def looks_like_layout(start: str) -> bool:
    """A turbine layout also has the header "x, y, height", but it has few distinct heights."""
    form = _detect_format(start)
    names = [heading.name for heading in form.headings or []] if form else []
    if form is None or "height" not in names:
        return False
    rows = [_cells(line, form.delimiter) for line in start[form.start :].splitlines()]
    return len({row[names.index("height")] for row in rows if len(row) == form.width}) <= 3


def read_xyz(path: Path, text: str) -> XyzPoints:
    form = _detect_format(text[: 2**16])
    if form is None:
        raise InputError(path, None, "it does not begin with rows of numbers", REMEDY)
    body = re.sub(r"\r\n?", "\n", text[form.start :]).replace('"', "")
    if form.delimiter != ",":
        body = body.replace(",", ".")
    try:
        stream = io.BytesIO(body.replace(form.delimiter, " ").encode())
        table = np.loadtxt(stream, ndmin=2, encoding="latin-1")
    except ValueError:
        raise _first_error(path, text, form) from None
    if form.headings:
        x, y, z = (_column(form.headings, names) or 0 for names in AXES)
        heading, notes = form.headings[z], []
        is_depth = heading.name == "depth" and np.nanmax(table[:, z]) > 0
        if is_depth:
            notes.append(f'{path.name}: "{heading.text}" is read as positive downwards.')
        if heading.unit and heading.unit not in LENGTH:
            notes.append(
                f'{path.name}: the unit of "{heading.text}" is not known. '
                "It is metres unless site.terrain_unit says otherwise."
            )
        metres = LENGTH.get(heading.unit, 1.0) * (-1 if is_depth else 1)
        return XyzPoints(table[:, [x, y, z]], metres, notes, LENGTH.get(form.headings[x].unit, 1.0))
    first = int(form.width > 3 and (np.diff(table[:, 0]) == 1).all())  # the points' numbers
    note = f"{path.name}: its columns {first + 1} to {first + 3} are read as x, y and z."
    return XyzPoints(table[:, first : first + 3], 1.0, [note] if form.width > 3 else [])


def _column(headings: list[Heading], quantities: tuple[str, ...]) -> int | None:
    found = (
        at for one in quantities for at, heading in enumerate(headings) if heading.quantity == one
    )
    return next(found, None)


def _cells(line: str, delimiter: str) -> list[str]:
    return line.replace('"', "").replace(delimiter, " ").split()


def _delimiter(line: str) -> str | None:
    """The delimiter of a line that has three or more numbers and nothing else."""
    for delimiter in (";", ",", " "):
        cells = _cells(line, delimiter)
        # Commas that separate only some of the numbers are decimal commas.
        pieces = line.strip().rstrip(delimiter).split(delimiter)
        delimits_all = delimiter == " " or len(pieces) == len(cells)
        if delimits_all and 3 <= len(cells) <= MAX_WIDTH and all(map(NUMBER.fullmatch, cells)):
            return delimiter
    return None


def _detect_format(start: str) -> _XyzFormat | None:
    found = list(
        islice((line for line in LINE.finditer(start) if line[0].strip()), HEADER_SEARCH_LINES)
    )
    lines = [line[0][:1000] for line in found]
    at = next((at for at, line in enumerate(lines) if _delimiter(line)), None)
    if at is None:
        return None
    delimiter = _delimiter(lines[at]) or " "
    widths = [len(_cells(line, delimiter)) for line in lines[at : at + SAMPLE_ROWS]]
    if widths != widths[:1] * SAMPLE_ROWS:
        return None
    headings = _headings(lines[at - 1], delimiter, widths[0]) if at else []
    titles = [line for line in lines[:at] if not line.lstrip().startswith(REMARK)]
    if any(map(OTHER_DATA.search, lines[at - 1 : at] if headings else titles)):
        return None
    if all(_column(headings, names) is not None for names in AXES):
        return _XyzFormat(found[at].start(), delimiter, widths[0], headings)
    # Two lines of plain words over the numbers, or known headings, are some other table.
    if len(titles) > 1 or any(heading.quantity for heading in headings) or (titles and headings):
        return None
    return _XyzFormat(found[at].start(), delimiter, widths[0], None)


def _headings(line: str, delimiter: str, width: int) -> list[Heading]:
    for one in (delimiter, "\t"):
        if len(cells := split(line.lstrip("#/% "), one)) == width:
            return in_context([parse_heading(cell[:200]) for cell in cells])
    return []


def _first_error(path: Path, text: str, form: _XyzFormat) -> InputError:
    before = len(re.findall(r"\r\n?|\n", text[: form.start]))
    for number, line in enumerate(re.split(r"\r\n?|\n", text[form.start :]), before + 1):
        cells = _cells(line.partition("#")[0], form.delimiter)
        if cells and (len(cells) != form.width or not all(map(NUMBER.fullmatch, cells))):
            cause = f"{line.strip()[:60]!r} is not {form.width} numbers"
            return InputError(path, f"line {number}", cause, REMEDY)
    return InputError(path, None, "it is not all numbers", REMEDY)
