"""Points of ground as text: east, north and height in each line, perhaps under a header."""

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

HEADER_WITHIN = 50  # lines
ROWS_SEEN = 3
WIDEST = 12  # columns
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?|nan", re.IGNORECASE)
LINE = re.compile(r"[^\r\n]+")
AXES = (("x",), ("y",), ("elevation", "height"))
REMARK = ("#", "/", "%")
OTHER_DATA = re.compile(r"speed|direction|power|freq|hub|diam|turbine|\bYY|風", re.IGNORECASE)
REMEDY = "Give x, y and z in each line."


class Points(NamedTuple):
    xyz: np.ndarray
    metres: float
    """Upwards, for each unit of z, by its heading."""
    notes: list[str]


class _Shape(NamedTuple):
    start: int
    """Where in the text the numbers begin."""
    separator: str
    width: int
    headings: list[Heading] | None


def is_xyz(start: str) -> bool:
    return _shape(start) is not None


def is_like_layout(start: str) -> bool:
    """Under "x, y, height" may stand turbines too, but they come in few heights."""
    shape = _shape(start)
    names = [heading.name for heading in shape.headings or []] if shape else []
    if shape is None or "height" not in names:
        return False
    rows = [_cells(line, shape.separator) for line in start[shape.start :].splitlines()]
    return len({row[names.index("height")] for row in rows if len(row) == shape.width}) <= 3


def read_xyz(path: Path, text: str) -> Points:
    shape = _shape(text[: 2**16])
    if shape is None:
        raise InputError(path, None, "it does not begin with rows of numbers", REMEDY)
    body = re.sub(r"\r\n?", "\n", text[shape.start :]).replace('"', "")
    if shape.separator != ",":
        body = body.replace(",", ".")
    try:
        stream = io.BytesIO(body.replace(shape.separator, " ").encode())
        table = np.loadtxt(stream, ndmin=2, encoding="latin-1")
    except ValueError:
        raise _first_fault(path, text, shape) from None
    if shape.headings:
        x, y, z = (_column(shape.headings, names) or 0 for names in AXES)
        heading, notes = shape.headings[z], []
        is_depth = heading.name == "depth" and np.nanmax(table[:, z]) > 0
        if is_depth:
            notes.append(f'{path.name}: "{heading.text}" is read as counting downwards.')
        if heading.unit and heading.unit not in LENGTH:
            notes.append(
                f'{path.name}: the unit of "{heading.text}" is not one that we know. '
                "It is metres unless site.terrain_unit says otherwise."
            )
        metres = LENGTH.get(heading.unit, 1.0) * (-1 if is_depth else 1)
        return Points(table[:, [x, y, z]], metres, notes)
    first = int(shape.width > 3 and (np.diff(table[:, 0]) == 1).all())  # the points' numbers
    note = f"{path.name}: its columns {first + 1} to {first + 3} are read as x, y and z."
    return Points(table[:, first : first + 3], 1.0, [note] if shape.width > 3 else [])


def _column(headings: list[Heading], quantities: tuple[str, ...]) -> int | None:
    found = (
        at for one in quantities for at, heading in enumerate(headings) if heading.quantity == one
    )
    return next(found, None)


def _cells(line: str, separator: str) -> list[str]:
    return line.replace('"', "").replace(separator, " ").split()


def _separator(line: str) -> str | None:
    """What parts the numbers of a line that has three or more and nothing else."""
    for separator in (";", ",", " "):
        cells = _cells(line, separator)
        # Commas that part only some of the numbers are decimal commas.
        pieces = line.strip().rstrip(separator).split(separator)
        parts_all = separator == " " or len(pieces) == len(cells)
        if parts_all and 3 <= len(cells) <= WIDEST and all(map(NUMBER.fullmatch, cells)):
            return separator
    return None


def _shape(start: str) -> _Shape | None:
    found = list(islice((line for line in LINE.finditer(start) if line[0].strip()), HEADER_WITHIN))
    lines = [line[0][:1000] for line in found]
    at = next((at for at, line in enumerate(lines) if _separator(line)), None)
    if at is None:
        return None
    separator = _separator(lines[at]) or " "
    widths = [len(_cells(line, separator)) for line in lines[at : at + ROWS_SEEN]]
    if widths != widths[:1] * ROWS_SEEN:
        return None
    headings = _headings(lines[at - 1], separator, widths[0]) if at else []
    titles = [line for line in lines[:at] if not line.lstrip().startswith(REMARK)]
    if any(map(OTHER_DATA.search, lines[at - 1 : at] if headings else titles)):
        return None
    if all(_column(headings, names) is not None for names in AXES):
        return _Shape(found[at].start(), separator, widths[0], headings)
    # Two lines of plain words over the numbers, or known headings, are some other table.
    if len(titles) > 1 or any(heading.quantity for heading in headings) or (titles and headings):
        return None
    return _Shape(found[at].start(), separator, widths[0], None)


def _headings(line: str, separator: str, width: int) -> list[Heading]:
    for one in (separator, "\t"):
        if len(cells := split(line.lstrip("#/% "), one)) == width:
            return in_context([parse_heading(cell[:200]) for cell in cells])
    return []


def _first_fault(path: Path, text: str, shape: _Shape) -> InputError:
    before = len(re.findall(r"\r\n?|\n", text[: shape.start]))
    for number, line in enumerate(re.split(r"\r\n?|\n", text[shape.start :]), before + 1):
        cells = _cells(line.partition("#")[0], shape.separator)
        if cells and (len(cells) != shape.width or not all(map(NUMBER.fullmatch, cells))):
            cause = f"{line.strip()[:60]!r} is not {shape.width} numbers"
            return InputError(path, f"line {number}", cause, REMEDY)
    return InputError(path, None, "it is not all numbers", REMEDY)
