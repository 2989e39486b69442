"""A table of text cells under known headings, and the numbers in it.

This is where every tabular format arrives: a reader of a logger's layout builds a `Table`, and
the readers of records and curves take it from there.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.headings import QUANTITIES, Heading
from kazashio.inputs.numerals import OTHER, is_ambiguous, parse_number, proven_marks
from kazashio.inputs.units import unit_key

UNIT_HINTS = {
    "speed": "m/s, knots, mph, km/h, cm/s or ft/s",
    "direction": "degrees from true north that the wind comes from",
    "hours": "hours, minutes or days",
    "frequency": "% or a fraction",
    "power": "W, kW or MW",
    "height": "m, cm, mm or ft",
    "k": "m2/s2",
    "epsilon": "m2/s3",
}


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    headings: list[Heading]
    header_line: int
    columns: dict[int, list[str]]
    """The trimmed cells under each heading that names a quantity, by the heading's position."""
    lines: list[int]
    """The line of the file that each row came from, counted from 1."""
    usual_mark: str | None = "."
    """The decimal mark to expect of this layout, if any, where the cells do not prove one."""
    warnings: tuple[str, ...] = ()

    def has(self, *quantities: str) -> bool:
        return set(quantities) <= {heading.quantity for heading in self.headings}

    def require(self, *quantities: str, example: str) -> None:
        for quantity in quantities:
            if not self.has(quantity):
                found = ", ".join(f'"{heading.text}"' for heading in self.headings[:12])
                cause = f"there is no column of {quantity} among {found}"
                raise self.fault(None, cause, f'Head the columns "{example}".')

    def heading(self, quantity: str) -> Heading:
        return self.headings[self._position(quantity)]

    def cells(self, quantity: str) -> list[str]:
        return self.columns[self._position(quantity)]

    def factor(self, quantity: str) -> float:
        """What takes the column from the unit in its heading to ours."""
        heading, known = self.heading(quantity), QUANTITIES[quantity][1]
        if heading.unit and heading.unit not in known:
            cause = f'the unit of "{heading.text}" is not one of {quantity} that we know'
            raise self.fault(None, cause, f"Use {UNIT_HINTS[quantity.split()[0]]}.")
        return known.get(heading.unit, 1.0)

    def numbers(self, quantity: str) -> np.ndarray:
        """A column in our unit, with NaN for each cell that is no number."""
        cells, factor = self.cells(quantity), self.factor(quantity)
        # A long record has few distinct cells, so each is read once.
        bare = {cell: _without_unit(cell, quantity, factor) for cell in set(cells)}
        mark = self._decimal_mark(quantity, {numeral for numeral, _ in bare.values()})
        values = {}
        for cell, (numeral, its_factor) in bare.items():
            value = parse_number(numeral, mark)
            if math.isnan(value):
                value = parse_number(numeral, OTHER[mark])
            values[cell] = value * its_factor
        return np.array([values[cell] for cell in cells])

    def complete(self, quantity: str, least: float = -math.inf) -> np.ndarray:
        """A column that must have a number, not under `least`, in every row."""
        values = self.numbers(quantity)
        for row in np.flatnonzero(~(values >= least))[:1]:
            cell = self.cells(quantity)[row]
            flaw = "is no number" if math.isnan(values[row]) else f"is under {least:g}"
            cause = f"{cell[:40]!r} {flaw}" if cell else "the cell is empty"
            cause += f' under "{self.heading(quantity).text}"'
            raise self.fault(row, cause, "Correct the row, or delete it.")
        return values

    def rising(self, quantity: str) -> np.ndarray:
        """A complete column, from zero or more, whose every row is above the last."""
        values, cells = self.complete(quantity, least=0), self.cells(quantity)
        if len(values) < 2:
            raise self.fault(0, "there is only one row", "Give at least two.")
        for row in np.flatnonzero(np.diff(values) <= 0)[:1] + 1:
            name = quantity.split()[0]
            cause = f"the {name} {cells[row]} follows {cells[row - 1]}"
            raise self.fault(row, cause, f"List each {name} once, in rising order.")
        return values

    def fault(self, row: int | np.integer | None, cause: str, remedy: str) -> InputError:
        """An error at a row, or at the header."""
        line = self.header_line if row is None else self.lines[row]
        return InputError(self.path, f"line {line}", cause, remedy)

    def count(self, rows: np.ndarray) -> str:
        """Words such as "3 rows (lines 4, 9, 10)" for the rows that are True."""
        return count_lines([self.lines[row] for row in np.flatnonzero(rows)])

    def _position(self, quantity: str) -> int:
        found = [at for at, heading in enumerate(self.headings) if heading.quantity == quantity]
        # Beside "speed", a "V" is a component or a voltage.
        found = [at for at in found if self.headings[at].text[1:2].isalpha()] or found
        if len(found) > 1:
            names = " and ".join(f'"{self.headings[at].text}"' for at in found)
            cause = f"{names} could each be the {quantity}"
            raise self.fault(None, cause, "Keep one of them, and rename or delete the rest.")
        return found[0]

    def _decimal_mark(self, quantity: str, distinct: set[str]) -> str:
        doubtful = {cell for cell in distinct if is_ambiguous(cell)}
        if not doubtful:
            return "."
        marks = proven_marks(distinct) or proven_marks(set().union(*self.columns.values()))
        if len(marks) == 1:
            return marks.pop()
        used = {mark for mark in OTHER if any(mark in cell for cell in doubtful)}
        # Nothing that we read is over a thousand in every row, so these are three decimals.
        throughout = all(cell in doubtful or not cell for cell in distinct)
        if not marks and len(used) == 1 and (throughout or used == {self.usual_mark}):
            return used.pop()
        numerals = (_without_unit(cell, quantity, 1)[0] for cell in self.cells(quantity))
        row, cell = next(pair for pair in enumerate(numerals) if pair[1] in doubtful)
        cause = f'"{cell}" could be {parse_number(cell, "."):g} or {parse_number(cell, ","):g}'
        raise self.fault(row, cause, "Save it with decimal points and no thousands separators.")


def _without_unit(cell: str, quantity: str, factor: float) -> tuple[str, float]:
    """The numeral and its factor, for cells such as "12 kn" that bring their own unit."""
    known = QUANTITIES[quantity][1]
    match = re.fullmatch(r"(.*?\d) ?([^\d\s.,'’].*)", cell[:60])
    if match and unit_key(match[2]) in known:
        return match[1], known[unit_key(match[2])]
    return cell, factor


def count_lines(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    shown = ", ".join(map(str, lines[:3])) + (", …" if len(lines) > 3 else "")
    return f"{len(lines):,} rows (lines {shown})"
