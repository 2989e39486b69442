"""Sea states in users' own tables: a row for each, or a scatter table of heights by periods."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import PeriodKind
from kazashio.inputs.tables import units
from kazashio.inputs.tables.cells import TOTALS
from kazashio.inputs.tables.numerals import is_number
from kazashio.inputs.tables.sheet import Quantity, Sheet, find_sheet
from kazashio.inputs.waves.sea_states import HeightKind, WaveClimate


def _kinds(names: dict[Any, str]) -> dict[str, Any]:
    return {name: kind for kind, some in names.items() for name in some.split()}


# In order of preference: the energy period says most about power.
HEIGHTS: dict[str, HeightKind | None] = _kinds(
    {
        "hm0": "hm0 hmo hs hsig swh wvht vhm0 significantwaveheight significantheight",
        "h1/3": "h13 有義波高",
        None: "waveheight height h 波高",
    }
)
PERIODS: dict[str, PeriodKind | None] = _kinds(
    {
        "energy": "te tm10 vtm10 mwp energyperiod",
        "significant": "t13 ts significantperiod significantwaveperiod 有義波周期",
        "peak": "tp tpsmoo rtpeak dpd vtpk pp1d peakperiod peakwaveperiod",
        "mean": "tm01 t01 t1 rtm01 meanperiod",
        "zero-crossing": "tz tm02 t02 apd vtm02 zerocrossingperiod",
        None: "waveperiod period t 周期",
    }
)
HEIGHT = Quantity("wave height", " ".join(HEIGHTS), units.LENGTH)
PERIOD = Quantity("wave period", " ".join(PERIODS), units.SECONDS)
DIRECTION = Quantity(
    "direction", "wavedirection meanwavedirection mwd vmdr direction dir pkdir 波向", units.ANGLE
)
OCCURRENCE = Quantity(
    "occurrence",
    "hours occurrence occurrences share probability frequency count",
    units.HOURS | units.FRACTION,
)
SLIT_VELOCITY = Quantity("speed", "slitvelocity", units.SPEED)
EXAMPLE = "time, Hs (m), Tp (s)"
_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(rf"({_NUMBER})(?: ?(?:[-–~〜]|to) ?({_NUMBER}))? ?[ms]?")


def read_wave_table(path: Path, lines: list[str]) -> WaveClimate | None:
    sheet = find_sheet(path, lines, is_wave_header)
    if sheet is None:
        return None
    return states_of(sheet) if _is_list_header(sheet.headings) else _scatter(sheet)


def is_wave_header(cells: list[str]) -> bool:
    return _is_list_header(cells) or _is_scatter_header(cells)


def _is_list_header(cells: list[str]) -> bool:
    return HEIGHT.is_among(cells) and PERIOD.is_among(cells)


def _is_scatter_header(cells: list[str]) -> bool:
    return any(map(_CLASS.fullmatch, cells[1:])) and bool(_axes(cells[0]))


def states_of(sheet: Sheet, time: np.ndarray | None = None, layout: str = "table") -> WaveClimate:
    """`time` is for a format that has timestamps of its own."""
    height, period = sheet.require(HEIGHT, EXAMPLE), sheet.require(PERIOD, EXAMPLE)
    warnings: list[str] = []
    if time is None and (times := sheet.times()):
        time, warnings = times.values, times.warnings

    def optional(quantity: Quantity) -> np.ndarray | None:
        column = sheet.find(quantity)
        return None if column is None else sheet.numbers(column)

    return WaveClimate(
        sheet.numbers(height),
        sheet.numbers(period),
        HEIGHTS[height.name],
        PERIODS[period.name],
        direction=optional(DIRECTION),
        time=time,
        share=optional(OCCURRENCE) if time is None else None,
        slit_velocity=optional(SLIT_VELOCITY),
        line=np.array(sheet.lines),
        layout=layout,
        warnings=warnings,
    )


def _axes(corner: str) -> tuple[str, str] | None:
    """The headings of the rows and of the columns, from a corner cell such as "Hs (m) / Tp (s)"."""
    for slash in re.finditer(r"[/\\|]", corner[:200]):
        down, across = corner[: slash.start()], corner[slash.end() :]
        if _is_list_header([down, across]) and not across.startswith("3"):
            return down, across
    return None


def _scatter(sheet: Sheet) -> WaveClimate:
    """Flattened to a row for each cell that is not empty, and then read as any other table."""
    rows, lines = [], []
    for row, cells in enumerate(sheet.rows):
        for heading, cell in zip(sheet.headings[1:], cells[1:], strict=False):
            if cell in ("", "-", "0") or _is_total(heading) or _is_total(cells[0]):
                continue
            if not is_number(cell.rstrip("% ")):
                raise sheet.error_at(row, f"{cell[:40]!r} is not a number", "Correct the cell.")
            middles = [_middle(sheet, row, cells[0]), _middle(sheet, None, heading)]
            rows.append([*middles, cell.rstrip("% ")])
            lines.append(sheet.lines[row])
    flat = Sheet(
        sheet.path,
        sheet.header_line,
        [*(_axes(sheet.headings[0]) or ()), "occurrence"],
        rows,
        lines,
    )
    return states_of(flat, layout="scatter table")


def _is_total(label: str) -> bool:
    return not label or bool(TOTALS.fullmatch(label))


def _middle(sheet: Sheet, row: int | None, label: str) -> str:
    found = _CLASS.fullmatch(label)
    if found is None:
        remedy = 'Give its centre, or both its edges as in "0.5-1".'
        raise sheet.error_at(row, f"the class {label[:40]!r} has no centre", remedy)
    return str(np.mean([float(end.replace(",", ".")) for end in found.groups() if end]))
