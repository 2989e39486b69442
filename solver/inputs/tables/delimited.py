"""Delimited text to a `Table`: detects the delimiter, the header and a row of units."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from kazashio.case.reading import FileReading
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
from kazashio.inputs.tables.heading_context import SPEEDS
from kazashio.inputs.tables.headings import INCIDENTAL, QUANTITIES, Heading
from kazashio.inputs.tables.numerals import is_number
from kazashio.inputs.tables.overrides import named_columns, with_named_columns, with_stated_units
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import offset_in_title
from kazashio.inputs.tables.units import unit_key
from kazashio.inputs.tables.vocabulary import OwnVocabulary, Vocabulary

HEADER_SEARCH_LINES = 2000  # lines
SAMPLE_ROWS = 5  # rows below a line that are used to decide whether it is the header
MAX_COLUMNS = 2000
NUMBERED = re.compile(r"\s*#\d+\s*[,;\t]")  # a name such as #1 is not a comment
OTHER_UNITS = re.compile(
    r"\b(mph|miles per hour|knots?|kts|km/h|kph|cm/s|english|imperial)\b", re.IGNORECASE
)
FLOW = {*SPEEDS, "east", "scale", "power"}
COMMON = Vocabulary("")


class TableHeader(NamedTuple):
    at: int
    delimiter: str
    headings: list[Heading]


def plain_table(
    path: Path, lines: list[str], reading: FileReading, vocabulary: Vocabulary
) -> Table:
    lines = unwrapped(lines)
    if reading.column_names:
        header = _given_header(path, lines, list(reading.column_names), vocabulary)
        return table_under(path, lines, header, header.at, reading, vocabulary)
    if (found := find_header(lines, reading, vocabulary)) is None:
        first = next((line for line in lines if line.strip()), "")[:60]
        cause = f"no line names the columns (the file begins {first!r})"
        remedy = f'Add a header such as "{vocabulary.example}" above the rows, or set column_names.'
        raise NoTableError(path, None, cause, remedy)
    header, start = _with_units(lines, found, vocabulary)
    table = table_under(path, lines, header, start, reading, vocabulary)
    _refuse_unit_in_title(path, lines[: header.at], table.headings)
    title = lines[: header.at]
    return replace(table, utc_offset=offset_in_title(title), title="\n".join(title)[:100_000])


def table_under(
    path: Path,
    lines: list[str],
    header: TableHeader,
    start: int,
    reading: FileReading,
    vocabulary: Vocabulary = COMMON,
) -> Table:
    """The rows from `start`, under headings that a reader has already parsed."""
    headings = with_named_columns(path, header.at + 1, header.headings, reading)
    header = header._replace(headings=headings)
    columns, numbers, notes = _read_rows(path, lines, header, start, vocabulary.is_ragged)
    if not numbers:
        place = f"line {header.at + 1}"
        raise NoTableError(path, place, "there are no rows under the header", "Add the data.")
    mark = None if header.delimiter == ";" else "."
    table = Table(path, headings, header.at + 1, columns, numbers, mark, notes, reading)
    others = tuple(split(lines[numbers[0] - 1], header.delimiter))
    quantities = QUANTITIES | vocabulary.quantities
    return with_stated_units(replace(table, quantities=quantities, other_cells=others))


def table_of(
    path: Path,
    file_format: str,
    headings: list[Heading],
    rows: Iterable[tuple[int, Iterable[str]]],
    reading: FileReading,
) -> Table:
    """From rows that a reader has split itself, each with its line."""
    numbered = {line: tuple(cells) for line, cells in rows}
    if not numbered:
        raise NoTableError(path, None, "it has no rows of data", "Download it again.")
    columns = {at: [row[at] for row in numbered.values()] for at in range(len(headings))}
    headings = with_named_columns(path, 1, headings, reading)
    table = Table(path, headings, 0, columns, list(numbered), ".", (), reading, file_format)
    return with_stated_units(table)


def data_rows(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The index and the cells of each line from `start` that is not empty or a comment."""
    for index in range(start, len(lines)):
        line = lines[index]
        is_comment = COMMENT.match(line) and not NUMBERED.match(line)
        if not is_comment and any(cells := split(line, delimiter)):
            yield index, cells


def find_header(
    lines: list[str], reading: FileReading, vocabulary: Vocabulary
) -> TableHeader | None:
    """The line that names the most quantities and matches the rows below it.

    A title may name some too.
    """
    best, best_rank = None, (False, False, 0, False)
    is_own = isinstance(vocabulary, OwnVocabulary)
    for index, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        is_sure = best_rank[0] and (best_rank[1] or is_own) and best_rank[2] > 1
        if best and is_sure and index > best.at + 4 * SAMPLE_ROWS:
            break
        if not re.search(r"[^\W\d_eE]", line):
            continue
        for delimiter in DELIMITERS:
            cells = split(line.lstrip("#! "), delimiter)
            headings = vocabulary.header(cells) if 2 <= len(cells) <= MAX_COLUMNS else []
            chosen = {key for key, at in named_columns(headings, reading).items() if at is not None}
            named = {heading.quantity for heading in headings} - INCIDENTAL | chosen
            if not named:
                continue
            below = [row for _, row in islice(data_rows(lines, index + 1, delimiter), SAMPLE_ROWS)]
            numeric = [len(row) > 1 and any(map(is_number, row)) for row in below]
            is_aligned = delimiter != " " or vocabulary.is_ragged or len(cells) in map(len, below)
            fits = any(numeric) and is_aligned
            rank = (fits, bool(named & FLOW), len(named), any(numeric[:1]))
            if rank > best_rank and (fits or (len(named) > 1 and (is_own or delimiter != " "))):
                best, best_rank = TableHeader(index, delimiter, headings), rank
    return best


def _given_header(
    path: Path, lines: list[str], names: list[str], vocabulary: Vocabulary
) -> TableHeader:
    """At the first row of numbers that has a cell for each name."""
    for index, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        for delimiter in DELIMITERS:
            cells = split(line.rstrip(delimiter), delimiter)
            if len(cells) == len(names) and any(map(is_number, cells)):
                return TableHeader(index, delimiter, vocabulary.headings(names))
    cause = f"no row has the {len(names)} cells of column_names"
    raise InputError(path, None, cause, 'Name every column, with "" for one that is not used.')


def _with_units(
    lines: list[str], header: TableHeader, vocabulary: Vocabulary
) -> tuple[TableHeader, int]:
    """The header with the units of the next row, if it is one of units; and where data starts."""
    index, cells = next(data_rows(lines, header.at + 1, header.delimiter), (0, []))
    marked = any(vocabulary.is_unit(cell) or cell.startswith(("(", "[", "-")) for cell in cells)
    if not marked or any(re.match(r"[-+.,]?\d", cell) for cell in cells):
        return header, header.at + 1
    pairs = zip(header.headings, cells + [""] * len(header.headings), strict=False)
    headings = [replace(one, unit=one.unit or unit_key(cell)) for one, cell in pairs]
    return header._replace(headings=vocabulary.resolved(headings)), index + 1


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
    path: Path, lines: list[str], header: TableHeader, start: int, is_ragged: bool
) -> tuple[dict[int, list[str]], list[int], tuple[str, ...]]:
    names = [heading.text for heading in header.headings]
    columns: dict[int, list[str]] = {
        at: [] for at, heading in enumerate(header.headings) if heading.quantity
    }
    named = [] if is_ragged else [at for at, name in enumerate(names) if name]
    width = max([0, *columns, *named]) + 1
    numbers: list[int] = []
    remarks: list[int] = []
    mismatched: list[int] = []
    seen: dict[str, str] = {}  # a long record has few distinct readings, so they are stored once
    for index, cells in data_rows(lines, start, header.delimiter):
        if cells == names:  # files joined end to end repeat their header
            continue
        if _is_remark(cells):
            remarks.append(index + 1)
            continue
        too_few = header.delimiter == " " and len(cells) < width
        if too_few or (not is_ragged and any(map(is_number, cells[width:]))):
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
    return columns, numbers, (note,) if remarks else ()


def _is_remark(cells: list[str]) -> bool:
    first = cells[0] or next(cell for cell in cells if cell)
    if not first[0].isalpha():
        return False
    alone = sum(map(bool, cells)) == 1
    return bool(TOTALS.fullmatch(first)) or (alone and len(first) > 3)
