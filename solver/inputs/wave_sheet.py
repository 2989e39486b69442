"""Delimited text under the headings of waves, gauges and oxygen, which wind tables do not know."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.headings import Heading
from kazashio.inputs.numerals import OTHER, is_number, parse_number, proven_marks
from kazashio.inputs.table import Table
from kazashio.inputs.times import read_times
from kazashio.inputs.units import unit_key

SECONDS = dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0)
DURATION = SECONDS | {"ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0}
_DATE_PARTS = ("date", "year", "month", "day", "hour", "minute")
_HEADER_WITHIN = 100  # lines
_SPACED_CELL = re.compile(r"\S+(?: +(?:[(\[][^)\]]*[)\]]|\d\d?:\d\d\S*))*")
_BRACKETS = re.compile(r"[(\[](.*)[)\]]")


class Column(NamedTuple):
    at: int
    name: str
    """Its heading in lower case, with only letters and digits and no unit."""
    factor: float


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    header_line: int
    headings: list[str]
    rows: list[list[str]]
    lines: list[int]

    def find(self, names: str, units: Mapping[str, float]) -> Column | None:
        """The column under the first of these names that heads one."""
        for name in names.split():
            for at, heading in enumerate(self.headings):
                plain, unit = name_and_unit(heading, units)
                if plain != name:
                    continue
                if unit and unit not in units:
                    cause = f'the unit of "{heading}" is not one that we know for it'
                    raise self.fault(None, cause, f"Use one of: {', '.join(list(units)[:8])}.")
                return Column(at, name, units.get(unit, 1.0))
        return None

    def numbers(self, column: Column) -> np.ndarray:
        """With NaN for each cell that is no number."""
        cells = [row[column.at] for row in self.rows]
        distinct = set(cells)
        mark = "," if proven_marks(distinct) == {","} else "."
        if not any(mark in cell for cell in distinct):
            mark = OTHER[mark]  # nothing here is counted in thousands
        values = {cell: parse_number(cell, mark) for cell in distinct}
        return np.array([values[cell] for cell in cells]) * column.factor

    def complete(self, column: Column) -> np.ndarray:
        values = self.numbers(column)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            cell, heading = self.rows[row][column.at][:40], self.headings[column.at]
            raise self.fault(row, f'{cell!r} under "{heading}" is no number', "Correct the row.")
        return values

    def stamps(self) -> tuple[np.ndarray, list[str]] | None:
        """datetime64[s] with NaT where it cannot be read, and warnings."""
        zones = dict.fromkeys(["utc", "gmt", "local", "jst"], 1.0)
        names = {"time": "time timestamp datetime"} | {part: part for part in _DATE_PARTS}
        found = {quantity: self.find(some, zones) for quantity, some in names.items()}
        there = {quantity: column.at for quantity, column in found.items() if column}
        if not ({"time", "date"} & set(there) or {"year", "month", "day"} <= set(there)):
            return None
        headings = [Heading(self.headings[at], quantity, "") for quantity, at in there.items()]
        cells = {index: [row[at] for row in self.rows] for index, at in enumerate(there.values())}
        times = read_times(Table(self.path, headings, self.header_line, cells, self.lines))
        return times.values, times.warnings

    def elapsed(self) -> np.ndarray:
        """Seconds since the first row, from a column of durations or of stamps."""
        durations = self.find("time t elapsed", DURATION | {"utc": 1.0, "local": 1.0})
        if durations and is_number(self.rows[0][durations.at]):
            seconds = self.complete(durations)
        elif stamps := self.stamps():
            seconds = (stamps[0] - stamps[0][0]) / np.timedelta64(1, "s")
        else:
            raise self.fault(None, "there is no column of time", 'Head one "time (s)".')
        for row in np.flatnonzero(~(np.diff(seconds) > 0))[:1] + 1:
            cause = "this time is not after the one above, or one of them cannot be read"
            raise self.fault(row, cause, "List the rows in order, each time once.")
        return seconds - seconds[0]

    def fault(self, row: int | np.integer | None, cause: str, remedy: str) -> InputError:
        line = self.header_line if row is None else self.lines[row]
        return InputError(self.path, f"line {line}", cause, remedy)


def name_and_unit(heading: str, units: Mapping[str, float]) -> tuple[str, str]:
    """("h13", "cm") from "H1/3 (cm)" or "h13_cm"."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold()
    bracketed = _BRACKETS.search(text)
    words = re.findall(r"[^\W_]+|%", _BRACKETS.sub(" ", text))
    if bracketed:
        return "".join(words), unit_key(bracketed[1])
    for start in range(1, len(words)):
        if (unit := unit_key(" ".join(words[start:]))) in units:
            return "".join(words[:start]), unit
    return "".join(words), ""


def find_sheet(
    path: Path, lines: list[str], is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    """The rows under the first line whose cells are such a header."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        separator = next((each for each in "\t;," if each in line), " ")
        headings = _split(line.lstrip("# "), separator)
        if len(headings) > 1 and is_header(headings):
            numbered = list(_rows(path, lines, index, separator, headings))
            if numbered and not re.search(r"\d", "".join(numbered[0][1])):
                headings = _with_units(headings, numbered.pop(0)[1])
            if not numbered:
                cause = "there are no rows under the header"
                raise InputError(path, f"line {index + 1}", cause, "Add the data.")
            numbers, rows = zip(*numbered, strict=True)
            return Sheet(path, index + 1, headings, list(rows), list(numbers))
    return None


def _with_units(headings: list[str], units: list[str]) -> list[str]:
    """For a row of units under the header."""
    bare = (unit.strip("()[]- ") for unit in units)
    return [
        f"{heading} ({unit})" if unit and not _BRACKETS.search(heading) else heading
        for heading, unit in zip(headings, bare, strict=False)
    ]


def _rows(
    path: Path, lines: list[str], header: int, separator: str, headings: list[str]
) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines[header + 1 :], header + 2):
        cells = _split(line, separator)
        if not any(cells) or line.lstrip().startswith("#") or cells == headings:
            continue
        if any(cells[len(headings) :]) or (separator == " " and len(cells) < len(headings)):
            cause = f"it has {len(cells)} cells under {len(headings)} headings"
            remedy = "Head every column, and part the cells by semicolons if numbers hold commas."
            raise InputError(path, f"line {number}", cause, remedy)
        yield number, cells + [""] * (len(headings) - len(cells))


def _split(line: str, separator: str) -> list[str]:
    line = line[: 2**16]
    if separator == " ":
        return _SPACED_CELL.findall(line)
    cells = next(csv.reader([line], delimiter=separator)) if '"' in line else line.split(separator)
    return [cell.strip() for cell in cells]
