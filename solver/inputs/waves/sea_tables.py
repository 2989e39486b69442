"""Sea states in users' own tables: a row for each, or a scatter table of heights by periods."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kazashio.case.reading import FileReading, PeriodKind
from kazashio.inputs.tables import units
from kazashio.inputs.tables.cells import TOTALS
from kazashio.inputs.tables.flags import without_flagged
from kazashio.inputs.tables.heading_context import TIME_QUANTITIES
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import read_times
from kazashio.inputs.tables.vocabulary import OwnVocabulary
from kazashio.inputs.waves.sea_states import HeightKind, WaveClimate, chosen_point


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
        "mean": "tm01 t01 t1 rtm01 meanperiod meanabsoluteperiod",
        "zero-crossing": "tz tm02 t02 apd vtm02 zerocrossingperiod meanzerocrossingperiod",
        None: "waveperiod period t 周期",
    }
)
SWAN_TABLE = "SWAN table"
_QUANTITIES = {
    "wave height": (" ".join(HEIGHTS), units.LENGTH),
    "wave period": (" ".join(PERIODS), units.SECONDS),
    "direction": (
        "wavedirection meanwavedirection mwd vmdr direction dir pkdir 波向",
        units.ANGLE | {"degr": 1.0},
    ),
    "occurrence": (
        "hours occurrence occurrences share probability frequency count",
        units.HOURS | units.FRACTION,
    ),
    "slit velocity": ("slitvelocity", units.SPEED),
    "x": ("xp", {}),
    "y": ("yp", {}),
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(rf"({_NUMBER})(?: ?(?:[-–~〜]|to) ?({_NUMBER}))? ?[ms]?")
_HINDCAST = re.compile(
    r"(\w+?_(?:height|period|direction))_(\d{1,7})"
)  # MHKiT numbers its locations


@dataclass(frozen=True, eq=False)
class SeaVocabulary(OwnVocabulary):
    point: int | None = None

    def headings(self, cells: list[str]) -> list[Heading]:
        found = [_HINDCAST.fullmatch(cell.replace("-", "")) for cell in cells]
        points = sorted({int(one[2]) for one in found if one})
        chosen = points[min(self.point or 1, len(points)) - 1] if points else None
        bare = [
            one[1] if one and int(one[2]) == chosen else cell
            for one, cell in zip(found, cells, strict=True)
        ]
        return [
            replace(one, text=cell) for one, cell in zip(super().headings(bare), cells, strict=True)
        ]

    def header(self, cells: list[str]) -> list[Heading]:
        if any(map(_CLASS.fullmatch, cells[1:])) and self.axes(cells[0]):
            classes = (Heading(one, None if _is_total(one) else "occurrence") for one in cells[1:])
            return [Heading(cells[0], "corner"), *classes]
        headings = self.headings(cells)
        return headings * ({"wave height", "wave period"} <= {one.quantity for one in headings})

    def axes(self, corner: str) -> list[Heading]:
        """The headings of the rows and of the columns, from a corner such as "Hs (m) / Tp (s)"."""
        for slash in re.finditer(r"[/\\|]", corner[:200]):
            down, across = corner[: slash.start()], corner[slash.end() :]
            if not across.startswith("3") and (headings := self.header([down, across])):
                return headings
        return []


SEA_STATES = SeaVocabulary("time, Hs (m), Tp (s)", _QUANTITIES)


def states_in(table: Table) -> WaveClimate:
    if table.has("corner"):
        return _scatter(table)
    table.require("wave height", "wave period", example=SEA_STATES.example)
    table = without_flagged(table)
    time, warnings = None, list(table.warnings)
    if table.has("time") and table.heading("time").unit in units.DURATION:
        cause = f'"{table.heading("time").text}" contains durations, not dates'
        raise table.error_at(None, cause, "Write the times as 2024-01-31 13:50.")
    is_swan = table.file_format == SWAN_TABLE or table.heading("wave height").name == "hsig"
    points = {one[2] for each in table.headings if (one := _HINDCAST.fullmatch(each.text))}
    if is_swan and (count := _swan_points(table)) > 1:
        first = chosen_point(table.path, count, table.key("output_point"))
        table = table.take_rows(range(first, len(table.lines), count))
    else:
        chosen_point(table.path, len(points) or 1, table.key("output_point"))
    if table.has_any(*TIME_QUANTITIES - {"year"}) or table.has("year", "month", "day"):
        times = read_times(table)
        time, warnings = times.values, warnings + times.warnings

    def optional(quantity: str) -> np.ndarray | None:
        return table.numbers(quantity) if table.has(quantity) else None

    return WaveClimate(
        table.numbers("wave height"),
        table.numbers("wave period"),
        HEIGHTS[table.heading("wave height").name],
        PERIODS[table.heading("wave period").name],
        direction=optional("direction"),
        time=time,
        share=optional("occurrence") if time is None else None,
        slit_velocity=optional("slit velocity"),
        line=np.array(table.lines),
        layout=SWAN_TABLE if is_swan and table.key("column_names") else table.file_format,
        warnings=warnings,
    )


def _swan_points(table: Table) -> int:
    """Its rows go through all the locations at each time."""
    times = table.cells("time") if table.has("time") else [""]
    places = set(zip(*(table.cells(axis) for axis in "xy" if table.has(axis)), strict=True))
    return max(times.count(times[0]), len(places))


def _scatter(table: Table) -> WaveClimate:
    """Flattened to a row for each cell that is not empty, and then read as any other table."""
    rows, lines, labels = [], [], table.cells("corner")
    for at in table.positions("occurrence"):
        cells = [cell.rstrip("% ") if cell.strip("-") else "0" for cell in table.columns[at]]
        for row, count in enumerate(table.parsed(cells, "occurrence").tolist()):
            if np.isnan(count):
                raise table.error_at(
                    row, f"{cells[row][:40]!r} is not a number", "Correct the cell."
                )
            if count and labels[row]:
                across = _middle(table, None, table.headings[at].text)
                rows.append((_middle(table, row, labels[row]), across, repr(count)))
                lines.append(table.lines[row])
    order = np.argsort(lines, kind="stable").tolist()
    flat = replace(
        table,
        headings=[*SEA_STATES.axes(table.heading("corner").text), Heading("count", "occurrence")],
        columns={at: [row[at] for row in rows] for at in range(3)},
        lines=lines,
        reading=FileReading(decimal_mark="."),
        file_format="scatter table",
        warnings=tuple(note for note in table.warnings if "of totals" not in note),
    )
    return states_in(flat.take_rows(order))


def _is_total(label: str) -> bool:
    return not label or bool(TOTALS.fullmatch(label))


def _middle(table: Table, row: int | None, label: str) -> str:
    found = _CLASS.fullmatch(label)
    if found is None:
        remedy = 'Give its centre, or both its edges as in "0.5-1".'
        raise table.error_at(row, f"the class {label[:40]!r} has no centre", remedy)
    return str(np.mean([float(end.replace(",", ".")) for end in found.groups() if end]))
