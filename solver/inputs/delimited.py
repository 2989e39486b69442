"""Delimited text to a `Table`: finds the separator, the header and a row of units."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from kazashio.errors import InputError
from kazashio.inputs.headings import Heading, is_unit, parse_heading
from kazashio.inputs.numerals import is_number
from kazashio.inputs.table import Table, count_lines
from kazashio.inputs.text import read_lines

SEPARATORS = ("\t", ";", ",", "|", " ")
HEADER_WITHIN = 500  # lines
LONGEST_LINE = 2**16
# Spaces part cells, except before a bracketed unit, a time of day or AM and PM.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: +(?:[(\[][^)\]]*[)\]]|\d\d?:\d\d\S*|[AP]M\b))*')
COMMENT = re.compile(r"\s*(```|#(?!N/A|VALUE|REF|NUM|DIV|###))")  # but no spreadsheet's error
TOTALS = re.compile(r"(grand )?(totals?|sum|all|mean|average)\W*", re.IGNORECASE)
OTHER_UNITS = re.compile(r"\b(mph|knots?|kts|km/h|kph|english|imperial)\b", re.IGNORECASE)


class NoHeaderError(InputError):
    """The file is text, but no table that we know."""


class Header(NamedTuple):
    at: int
    separator: str
    headings: list[Heading]


def read_table(path: Path | str, example: str) -> Table:
    """Read a file whose header should be something like `example`."""
    path = Path(path)
    lines = read_lines(path)
    header = _find_header(lines)
    if header is None:
        first = next(line for line in lines if line.strip())[:60]
        cause = f"no line names the columns (the file begins {first!r})"
        raise NoHeaderError(path, None, cause, f'Put a header such as "{example}" over the rows.')
    headings, start = _with_units(lines, header)
    _refuse_unit_in_title(path, lines[: header.at], headings)
    columns, numbers, notes = _read_rows(path, lines, header, start)
    if not numbers:
        place = f"line {header.at + 1}"
        raise InputError(path, place, "there are no rows under the header", "Add the data.")
    usual_mark = None if header.separator == ";" else "."
    return Table(path, headings, header.at + 1, columns, numbers, usual_mark, tuple(notes))


def _split(line: str, separator: str) -> list[str]:
    """A line's cells. Each line stands alone, so a stray quote cannot swallow the next rows."""
    line = line[:LONGEST_LINE]
    if separator == " ":
        return [cell.strip('"') for cell in SPACED_CELL.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _rows(lines: list[str], start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each line from `start` that holds anything, by its index."""
    for index in range(start, len(lines)):
        if not COMMENT.match(lines[index]) and any(cells := _split(lines[index], separator)):
            yield index, cells


def _find_header(lines: list[str]) -> Header | None:
    """The line that names most quantities over rows that fit it. A title may name some too."""
    best, best_rank = None, (False, 0, False)
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        if not re.search(r"[^\W\d_eE]", line):
            continue
        for separator in SEPARATORS:
            cells = _split(line.lstrip("# "), separator)
            if len(cells) < 2:
                continue
            headings = [parse_heading(cell[:200]) for cell in cells]
            named = len({heading.quantity for heading in headings} - {None})
            if not named or any(map(is_number, cells)):
                continue
            below = [row for _, row in islice(_rows(lines, index + 1, separator), 5)]
            numeric = [len(row) > 1 and any(map(is_number, row)) for row in below]
            fits = any(numeric) and (separator != " " or len(cells) in map(len, below))
            rank = (fits, named, any(numeric[:1]))
            if rank > best_rank and (fits or (named > 1 and separator != " ")):
                best, best_rank = Header(index, separator, headings), rank
    return best


def _with_units(lines: list[str], header: Header) -> tuple[list[Heading], int]:
    """The headings with the units of the next row, if it is one of units; and where data starts."""
    index, cells = next(_rows(lines, header.at + 1, header.separator), (0, []))
    marked = any(is_unit(cell) or cell.startswith(("(", "[", "-")) for cell in cells)
    if not marked or any(re.match(r"[-+.,]?\d", cell) for cell in cells):
        return header.headings, header.at + 1
    headings = list(header.headings)
    for at, (heading, unit) in enumerate(zip(headings, cells, strict=False)):
        if unit and not heading.unit:
            headings[at] = parse_heading(f"{heading.text} ({unit})")
    return headings, index + 1


def _refuse_unit_in_title(path: Path, title: list[str], headings: list[Heading]) -> None:
    """A unit left out means m/s, but not under a title that says otherwise."""
    if not any(heading.quantity == "speed" and not heading.unit for heading in headings):
        return
    for number, line in enumerate(title, start=1):
        if found := OTHER_UNITS.search(line):
            cause = f'this line says "{found[0]}", but the column of speed states no unit'
            remedy = 'Put the unit in the heading, as in "speed (mph)".'
            raise InputError(path, f"line {number}", cause, remedy)


def _read_rows(
    path: Path, lines: list[str], header: Header, start: int
) -> tuple[dict[int, list[str]], list[int], list[str]]:
    names = [heading.text for heading in header.headings]
    width = max(at for at, name in enumerate(names) if name) + 1
    columns: dict[int, list[str]] = {
        at: [] for at, heading in enumerate(header.headings) if heading.quantity
    }
    numbers: list[int] = []
    remarks: list[int] = []
    misfits: list[int] = []
    for index, cells in _rows(lines, start, header.separator):
        if cells == names:  # files joined end to end repeat their header
            continue
        if _is_remark(cells):
            remarks.append(index + 1)
            continue
        too_few = header.separator == " " and len(cells) < width
        if too_few or any(map(is_number, cells[width:])):
            misfits.append(index + 1)
            cells = []  # no telling which cell is which
        cells += [""] * (width - len(cells))
        numbers.append(index + 1)
        for at, column in columns.items():
            column.append(cells[at])
    if len(misfits) > len(numbers) / 50:
        cause = f"the cells do not match the {width} headings in {count_lines(misfits)}"
        remedy = "Head every column, and part the cells by semicolons if numbers hold commas."
        raise InputError(path, f"line {misfits[0]}", cause, remedy)
    notes = [f"{path.name}: left out {count_lines(remarks)} of totals or remarks."]
    return columns, numbers, notes if remarks else []


def _is_remark(cells: list[str]) -> bool:
    first = next(cell for cell in cells if cell)
    if not first[0].isalpha():
        return False
    alone = sum(map(bool, cells)) == 1
    return bool(TOTALS.fullmatch(first)) or (alone and len(first) > 3)
