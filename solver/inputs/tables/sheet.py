"""A table whose reader names its own columns: waves, gauges, oxygen, blades, polars and tides.

Unlike in a `Table`, a heading means nothing until it is asked for, so "c" may be a chord.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.text import read_lines
from kazashio.inputs.tables.cells import COMMENT, DELIMITERS, MISMATCH_REMEDY, split, unwrapped
from kazashio.inputs.tables.headings import QUANTITIES, Heading
from kazashio.inputs.tables.numerals import is_number, parse_either, unambiguous_marks, without_unit
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import Times, read_times
from kazashio.inputs.tables.units import DURATION, unit_key

HEADER_SEARCH_LINES = 200  # lines
BRACKETS = re.compile(r"[(\[](.*)[)\]]")
NO_DATA = re.compile(r"\s*!.*|[\s,;|-]*")  # a Fortran comment, an empty row or a rule
NO_UNIT = re.compile(r"\d|\bnan\b|\bn/?a\b|\bnull\b|#", re.IGNORECASE)
LABELS = dict.fromkeys(["name", "id", "file", "type"], 1.0)
"""In place of the units of a column of text: the words that may follow its name."""


class Quantity(NamedTuple):
    label: str
    names: str
    """Its headings in order of preference: lower case, with only letters and digits."""
    units: Mapping[str, float]

    def is_among(self, headings: Sequence[str]) -> bool:
        names = self.names.split()
        return any(name_and_unit(heading, self.units)[0] in names for heading in headings)


class Column(NamedTuple):
    at: int
    name: str
    """The name of the quantity that the heading uses."""
    unit: str
    quantity: Quantity


class SheetHeader(NamedTuple):
    at: int
    delimiter: str
    headings: list[str]


ELAPSED = Quantity("time", "time t elapsed", DURATION)
CLOCK = [
    Quantity(part, *QUANTITIES[part])
    for part in ("time", "date", "year", "month", "day", "hour", "minute")
]


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    header_line: int
    headings: list[str]
    rows: list[list[str]]
    lines: list[int]

    def find(self, quantity: Quantity) -> Column | None:
        read = [name_and_unit(heading, quantity.units) for heading in self.headings]
        for wanted in quantity.names.split():
            for at, (name, unit) in enumerate(read):
                if name == wanted:
                    return Column(at, name, unit, quantity)
        return None

    def require(self, quantity: Quantity, example: str) -> Column:
        if column := self.find(quantity):
            return column
        cause = f"there is no column of {quantity.label}"
        raise self.error_at(None, cause, f'Name the columns "{example}".')

    def cells(self, column: Column) -> list[str]:
        return [row[column.at] for row in self.rows]

    def numbers(self, column: Column) -> np.ndarray:
        """The column in standard units, with NaN for each cell that is not a number."""
        label, _, units = column.quantity
        if column.unit and column.unit not in units:
            cause = f'the unit of "{self.headings[column.at]}" is not a known unit of {label}'
            remedy = f"Use one of: {', '.join(list(units)[:8])}." if units else "Remove the unit."
            raise self.error_at(None, cause, remedy)
        cells, factor = self.cells(column), units.get(column.unit, 1.0)
        bare = {cell: without_unit(cell, units, factor) for cell in set(cells)}
        mark = _decimal_mark({numeral for numeral, _ in bare.values()})
        values = {cell: parse_either(numeral, mark) * by for cell, (numeral, by) in bare.items()}
        return np.array([values[cell] for cell in cells])

    def complete(self, column: Column) -> np.ndarray:
        values = self.numbers(column)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            cell, heading = self.rows[row][column.at][:40], self.headings[column.at]
            cause = f'{cell!r} is not a number under "{heading}"'
            raise self.error_at(row, cause, "Correct the row, or delete it.")
        return values

    def times(self) -> Times | None:
        """None where no columns give a date."""
        found = {part.label: column for part in CLOCK if (column := self.find(part))}
        if not ({"time", "date"} & set(found) or {"year", "month", "day"} <= set(found)):
            return None
        if "time" in found and found["time"].unit in DURATION:
            cause = f'"{self.headings[found["time"].at]}" contains durations, not dates'
            raise self.error_at(None, cause, "Write the times as 2024-01-31 13:50.")
        headings = [Heading(self.headings[column.at], part) for part, column in found.items()]
        cells = dict(enumerate(map(self.cells, found.values())))
        return read_times(Table(self.path, headings, self.header_line, cells, self.lines))

    def elapsed(self) -> np.ndarray:
        """Seconds since the first row, from a column of durations or of timestamps."""
        column = self.find(ELAPSED)
        if column and (column.unit in DURATION or is_number(self.rows[0][column.at])):
            seconds = self.complete(column)
        elif times := self.times():
            seconds = (times.values - times.values[0]) / np.timedelta64(1, "s")
        else:
            raise self.error_at(None, "there is no column of time", 'Name a column "time (s)".')
        cause = "this time is not later than the one above, or one of them cannot be read"
        falls = np.append(False, ~(np.diff(seconds) > 0))
        self.reject_rows(falls, cause, "List the rows in order, each time once.")
        return seconds - seconds[0]

    def reject_rows(self, wrong: np.ndarray, cause: str, remedy: str) -> None:
        if wrong.any():
            raise self.error_at(wrong.argmax(), cause, remedy)

    def error_at(self, row: int | np.integer | None, cause: str, remedy: str) -> InputError:
        line = self.header_line if row is None else self.lines[row]
        return InputError(self.path, f"line {line}", cause, remedy)


def name_and_unit(heading: str, units: Mapping[str, float]) -> tuple[str, str]:
    """("h13", "cm") from "H1/3 (cm)" or "h13_cm"."""
    text = unicodedata.normalize("NFKC", heading[:200].replace("º", "°")).casefold()
    words = re.findall(r"[^\W_]+|%", BRACKETS.sub(" ", text))
    if bracketed := BRACKETS.search(text):
        is_ratio = re.fullmatch(
            r"\w+ ?/ ?r", bracketed[1]
        )  # "chord (c/R)" is the ratio c/R, not a length
        unit = unit_key(bracketed[1])
        return (unit, "") if is_ratio else ("".join(words), unit)
    for start in range(1, len(words)):
        if (unit := unit_key(" ".join(words[start:]))) in units:
            return "".join(words[:start]), unit
    return "".join(words), ""


def read_sheet(
    path: Path, quantities: Sequence[Quantity], example: str, min_rows: int, ragged: bool = False
) -> Sheet:
    """The rows under the line that names most of these quantities."""

    def named(headings: list[str]) -> int:
        count = sum(quantity.is_among(headings) for quantity in quantities)
        return count if count >= min(2, len(quantities)) else 0

    sheet = find_sheet(path, read_lines(path), named, ragged)
    if sheet is None:
        cause = "no line names the columns"
        raise InputError(path, None, cause, f'Add a header such as "{example}" above the rows.')
    if len(sheet.rows) < min_rows:
        raise sheet.error_at(None, "there are too few rows", f"Give at least {min_rows}.")
    return sheet


def find_sheet(
    path: Path, lines: list[str], score: Callable[[list[str]], int], ragged: bool = False
) -> Sheet | None:
    """`ragged` lets space-delimited rows have more or fewer cells than the header."""
    lines = unwrapped(lines)
    header = find_header(lines, score)
    if header is None:
        return None
    headings, rows = header.headings, dict(_rows(path, lines, header, ragged))
    if rows and not any(map(NO_UNIT.search, rows[min(rows)])):
        headings = list(map(_with_unit, headings, rows.pop(min(rows))))
    if not rows:
        cause = "there are no rows under the header"
        raise InputError(path, f"line {header.at + 1}", cause, "Add the data.")
    return Sheet(path, header.at + 1, headings, list(rows.values()), list(rows))


def find_header(lines: list[str], score: Callable[[list[str]], int]) -> SheetHeader | None:
    """The first line with the highest score above 0. Comments and spaced lines rank last."""
    best, best_rank = None, (0, True, True)
    for at, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        if not re.search(r"[^\W\d_]", line):
            continue
        for delimiter in DELIMITERS:
            cells = split(line.lstrip("#! "), delimiter)
            rank = (score(cells) if len(cells) > 1 else 0, _is_data(line), delimiter != " ")
            if rank > best_rank:
                best, best_rank = SheetHeader(at, delimiter, cells), rank
    return best


def _is_data(line: str) -> bool:
    return not (COMMENT.match(line) or NO_DATA.fullmatch(line))


def _rows(
    path: Path, lines: list[str], header: SheetHeader, ragged: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each row by the number of its line, with a cell for every heading."""
    width, is_spaced = len(header.headings), header.delimiter == " "
    for number, line in enumerate(lines[header.at + 1 :], header.at + 2):
        cells = split(line, header.delimiter)
        if not (_is_data(line) and any(cells)) or cells == header.headings:
            continue
        is_mismatched = len(cells) != width if is_spaced else any(cells[width:])
        if is_mismatched and not (ragged and is_spaced):
            cause = f"it has {len(cells)} cells under {width} headings"
            raise InputError(path, f"line {number}", cause, MISMATCH_REMEDY)
        yield number, cells + [""] * (width - len(cells))


def _with_unit(heading: str, cell: str) -> str:
    """The heading, with the cell under it in a row of units."""
    unit = cell.strip("()[]- ")
    return f"{heading} ({unit})" if unit and not BRACKETS.search(heading) else heading


def _decimal_mark(numerals: set[str]) -> str:
    """These values are rarely in the thousands, so a column's only mark is its decimal mark."""
    has_points = any("." in numeral for numeral in numerals)
    return "." if has_points and unambiguous_marks(numerals) != {","} else ","
