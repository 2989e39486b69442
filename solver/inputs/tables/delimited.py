"""Delimited text to a `Table`: detects the delimiter, the header and a row of units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.files.text import NoTableError, count_lines
from kazashio.inputs.tables.cells import (
    COMMENT,
    DELIMITERS,
    MISMATCH_REMEDY,
    TOTALS,
    split,
    unwrapped,
)
from kazashio.inputs.tables.compass import bearing_of, is_whole_rose
from kazashio.inputs.tables.heading_context import SPEEDS, in_context
from kazashio.inputs.tables.headings import Heading, is_unit, parse_heading, with_unit
from kazashio.inputs.tables.numerals import is_number
from kazashio.inputs.tables.overrides import apply_overrides, named_columns
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import offset_in

HEADER_SEARCH_LINES = 2000  # lines
SAMPLE_ROWS = 5  # rows below a line that are used to decide whether it is the header
MAX_COLUMNS = 2000
NUMBERED = re.compile(r"\s*#\d+\s*[,;\t]")  # a name such as #1 is not a comment
OTHER_UNITS = re.compile(
    r"\b(mph|miles per hour|knots?|kts|km/h|kph|cm/s|english|imperial)\b", re.IGNORECASE
)
FLOW = {*SPEEDS, "east", "scale", "power"}


class TableHeader(NamedTuple):
    at: int
    delimiter: str
    headings: list[Heading]


def plain_table(path: Path, lines: list[str], reading: TableReading, example: str) -> Table:
    """From lines whose header should be something like `example`."""
    lines = unwrapped(lines)
    header = _find_header(lines, reading)
    if header is None:
        first = next((line for line in lines if line.strip()), "")[:60]
        cause = f"no line names the columns (the file begins {first!r})"
        raise NoTableError(path, None, cause, f'Add a header such as "{example}" above the rows.')
    headings, start = _with_units(lines, header)
    table = table_under(path, lines, header._replace(headings=headings), start, reading)
    _refuse_unit_in_title(path, lines[: header.at], table.headings)
    title = "\n".join(line[:200] for line in lines[: header.at])
    zone = re.search(r"time ?zone.*", title, re.IGNORECASE)
    return replace(table, utc_offset=offset_in(zone[0])) if zone else table


def table_under(
    path: Path, lines: list[str], header: TableHeader, start: int, reading: TableReading
) -> Table:
    """The rows from `start`, under headings that a reader has already parsed."""
    headings, overridden = apply_overrides(path, header.at + 1, header.headings, reading)
    columns, numbers, notes = _read_rows(path, lines, header._replace(headings=headings), start)
    if not numbers:
        place = f"line {header.at + 1}"
        raise NoTableError(path, place, "there are no rows under the header", "Add the data.")
    default_mark = None if header.delimiter == ";" else "."
    return Table(
        path,
        headings,
        header.at + 1,
        columns,
        numbers,
        default_mark,
        (*overridden, *notes),
        reading,
    )


def _rows(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The index and the cells of each line from `start` that is not empty or a comment."""
    for index in range(start, len(lines)):
        line = lines[index]
        is_comment = COMMENT.match(line) and not NUMBERED.match(line)
        if not is_comment and any(cells := split(line, delimiter)):
            yield index, cells


def _find_header(lines: list[str], reading: TableReading) -> TableHeader | None:
    """The line that names the most quantities and matches the rows below it.

    A title may name some too.
    """
    best, best_rank = None, (False, False, 0, False)
    for index, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        if best and all(best_rank[:2]) and best_rank[2] > 1 and index > best.at + 4 * SAMPLE_ROWS:
            break
        if not re.search(r"[^\W\d_eE]", line):
            continue
        for delimiter in DELIMITERS:
            cells = split(line.lstrip("# "), delimiter)
            if not 2 <= len(cells) <= MAX_COLUMNS or _holds_data(cells):
                continue
            headings = in_context([parse_heading(cell[:200]) for cell in cells])
            chosen = {key for key, at in named_columns(headings, reading).items() if at is not None}
            named = {heading.quantity for heading in headings if heading.quantity} | chosen
            if not named:
                continue
            below = [row for _, row in islice(_rows(lines, index + 1, delimiter), SAMPLE_ROWS)]
            numeric = [len(row) > 1 and any(map(is_number, row)) for row in below]
            fits = any(numeric) and (delimiter != " " or len(cells) in map(len, below))
            rank = (fits, bool(named & FLOW), len(named), any(numeric[:1]))
            if rank > best_rank and (fits or (len(named) > 1 and delimiter != " ")):
                best, best_rank = TableHeader(index, delimiter, headings), rank
    return best


def _holds_data(cells: list[str]) -> bool:
    """Only a header of sectors has numbers in it."""
    if not any(map(is_number, cells)):
        return False
    bearings = [bearing_of(cell) for cell in cells[1:]]
    return cells[0][:1].isdigit() or not is_whole_rose([one for one in bearings if one is not None])


def _with_units(lines: list[str], header: TableHeader) -> tuple[list[Heading], int]:
    """The headings with the units of the next row, if it is one of units; and where data starts."""
    index, cells = next(_rows(lines, header.at + 1, header.delimiter), (0, []))
    marked = any(is_unit(cell) or cell.startswith(("(", "[", "-")) for cell in cells)
    if not marked or any(re.match(r"[-+.,]?\d", cell) for cell in cells):
        return header.headings, header.at + 1
    cells += [""] * len(header.headings)
    return in_context(list(map(with_unit, header.headings, cells))), index + 1


def _refuse_unit_in_title(path: Path, title: list[str], headings: list[Heading]) -> None:
    """A missing unit means m/s, unless the title states another unit."""
    if not any(heading.quantity in SPEEDS and not heading.unit for heading in headings):
        return
    for number, line in enumerate(title, start=1):
        if found := OTHER_UNITS.search(line):
            cause = f'this line says "{found[0]}", but the column of speed states no unit'
            remedy = 'Set speed_unit, or put the unit in the heading, as in "speed (mph)".'
            raise InputError(path, f"line {number}", cause, remedy)


def _read_rows(
    path: Path, lines: list[str], header: TableHeader, start: int
) -> tuple[dict[int, list[str]], list[int], list[str]]:
    names = [heading.text for heading in header.headings]
    columns: dict[int, list[str]] = {
        at: [] for at, heading in enumerate(header.headings) if heading.quantity
    }
    width = max([0, *columns, *(at for at, name in enumerate(names) if name)]) + 1
    numbers: list[int] = []
    remarks: list[int] = []
    mismatched: list[int] = []
    seen: dict[str, str] = {}  # a long record has few distinct readings, so they are stored once
    for index, cells in _rows(lines, start, header.delimiter):
        if cells == names:  # files joined end to end repeat their header
            continue
        if _is_remark(cells):
            remarks.append(index + 1)
            continue
        too_few = header.delimiter == " " and len(cells) < width
        if too_few or any(map(is_number, cells[width:])):
            mismatched.append(index + 1)
            cells = []  # the cells cannot be assigned to columns
        cells += [""] * (width - len(cells))
        numbers.append(index + 1)
        for at, column in columns.items():
            cell = cells[at]
            column.append(seen.setdefault(cell, cell) if len(cell) < 7 else cell)
    if len(mismatched) > len(numbers) / 50:
        cause = f"the cells do not match the {width} headings in {count_lines(mismatched)}"
        raise InputError(path, f"line {mismatched[0]}", cause, MISMATCH_REMEDY)
    note = f"{path.name}: skipped {count_lines(remarks)} of totals or remarks."
    return columns, numbers, [note] if remarks else []


def _is_remark(cells: list[str]) -> bool:
    first = cells[0] or next(cell for cell in cells if cell)
    if not first[0].isalpha():
        return False
    alone = sum(map(bool, cells)) == 1
    return bool(TOTALS.fullmatch(first)) or (alone and len(first) > 3)
