"""A short table whose reader names its own columns: blades, polars and tidal constituents."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.numerals import parse_number
from kazashio.inputs.text import read_lines
from kazashio.inputs.units import unit_key

SEPARATORS = ("\t", ";", ",", " ")
BRACKETS = re.compile(r"[(\[](.*)[)\]]")
SPACED_CELL = re.compile(r"\S+(?: +[(\[][^)\]]*[)\]])?")
NO_DATA = re.compile(r"\s*[#!].*|[\s,;-]*")  # a comment, an empty row or a rule
HEADER_WITHIN = 200  # lines


@dataclass(frozen=True, eq=False)
class SmallTable:
    path: Path
    example: str
    header_line: int
    columns: dict[str, tuple[int, str]]
    """The position and the stated unit of each column that was found."""
    rows: list[list[str]]
    lines: list[int]

    def has(self, column: str) -> bool:
        return column in self.columns

    def cells(self, column: str) -> list[str]:
        if not self.has(column):
            cause = f"there is no column of {column}"
            raise self.fault(None, cause, f'Head the columns "{self.example}".')
        at = self.columns[column][0]
        return [row[at] if at < len(row) else "" for row in self.rows]

    def numbers(self, column: str, factors: dict[str, float]) -> np.ndarray:
        """A column with a number in every row, taken by `factors` from its unit to ours."""
        cells, unit = self.cells(column), self.columns[column][1]
        if unit_key(unit) and unit_key(unit) not in factors:
            cause = f'"{unit}" is not a unit of {column} that we know'
            raise self.fault(None, cause, f'Head the columns "{self.example}".')
        # No number here reaches a thousand, so a comma is a decimal mark.
        values = [parse_number(cell.replace(",", "."), ".") for cell in cells]
        for row, value in enumerate(values):
            if math.isnan(value):
                cause = f"the {column} {cells[row][:40]!r} is no number"
                raise self.fault(row, cause, "Correct the row, or delete it.")
        return np.array(values) * factors.get(unit_key(unit), 1.0)

    def refuse(self, wrong: np.ndarray, cause: str, remedy: str) -> None:
        if wrong.any():
            raise self.fault(int(wrong.argmax()), cause, remedy)

    def fault(self, row: int | None, cause: str, remedy: str) -> InputError:
        line = self.header_line if row is None else self.lines[row]
        return InputError(self.path, f"line {line}", cause, remedy)


def read_small_table(
    path: Path, spellings: dict[str, str], example: str, least_rows: int = 2
) -> SmallTable:
    """`spellings` gives each column's headings, in lower case without spaces or signs."""
    names = {word: column for column, words in spellings.items() for word in words.split()}
    lines = read_lines(path)
    at, separator, columns = _find_header(lines, names)
    if len(columns) < 2:
        cause = "no line names the columns"
        raise InputError(path, None, cause, f'Put a header such as "{example}" over the rows.')
    kept = [index for index in range(at + 1, len(lines)) if not NO_DATA.fullmatch(lines[index])]
    rows = [_split(lines[index], separator) for index in kept]
    table = SmallTable(path, example, at + 1, columns, rows, [index + 1 for index in kept])
    if len(rows) < least_rows:
        raise table.fault(None, "there are too few rows", f"Give at least {least_rows}.")
    if separator != " ":  # XFOIL's headings may hold spaces, but only after those that we read
        width = len(_split(lines[at], separator))
        too_wide = np.array([any(row[width:]) for row in rows])
        remedy = "Head every column, and part the cells by semicolons if numbers hold commas."
        table.refuse(too_wide, "there are more cells than headings", remedy)
    return table


def _find_header(
    lines: list[str], names: dict[str, str]
) -> tuple[int, str, dict[str, tuple[int, str]]]:
    """The line that names most columns. Among equals, a comment yields to a plain line."""
    best: tuple[int, str, dict[str, tuple[int, str]]] = (0, ",", {})
    best_rank = (0, False)
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        for separator in SEPARATORS:
            columns: dict[str, tuple[int, str]] = {}
            for at, cell in enumerate(_split(line.lstrip("#! "), separator)):
                if found := _column(cell, names):
                    columns.setdefault(found[0], (at, found[1]))
            rank = (len(columns), not NO_DATA.fullmatch(line))
            if rank > best_rank:
                best, best_rank = (index, separator, columns), rank
    return best


def _column(heading: str, names: dict[str, str]) -> tuple[str, str] | None:
    """The column and unit of a heading such as "chord (mm)", "chord_mm" or "radius (r/R)"."""
    bracketed = BRACKETS.search(heading)
    name, unit = BRACKETS.sub("", heading).strip(), bracketed[1] if bracketed else ""
    if "/" in unit and unit_key(unit) in names:
        return names[unit_key(unit)], ""
    if unit_key(name) not in names and not unit:
        name, _, unit = name.partition("_")
    return (names[unit_key(name)], unit) if unit_key(name) in names else None


def _split(line: str, separator: str) -> list[str]:
    line = line[:10_000]
    if separator == " ":
        return SPACED_CELL.findall(line)
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]
