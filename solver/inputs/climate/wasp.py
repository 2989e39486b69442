"""WAsP's wind climates: the observed histogram (.tab, .omwc) and the resource grid (.wrg, .rsf)."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.climate.distributions import SectorHistogram, WeibullRose
from kazashio.inputs.files.markup import parse_xml
from kazashio.inputs.tables.delimited import table_of
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.numerals import parse_ungrouped
from kazashio.inputs.tables.table import Table

REMEDY = "Export the complete file again."
SUM_TOLERANCE = 0.03
# After a label ten wide: x, y, ground, height, A, k, power, and the number of sectors.
RESOURCE_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)
SECTOR_WIDTHS = (4, 4, 5)  # frequency in ‰, 10 A and 100 k


def _numbers(line: str) -> list[float]:
    """Decimal commas count as such only where spaces or tabs delimit the numbers."""
    cells = re.split(r"[,;]?\s+|;", line.replace('"', "").strip(" \t,;"))
    cells = cells[0].split(",") if len(cells) == 1 else cells
    return [parse_ungrouped(cell) for cell in cells]


def is_tab(lines: list[str]) -> bool:
    return _after_title(lines) is not None


def _after_title(lines: list[str]) -> int | None:
    filled = [at for at, line in enumerate(lines[:20]) if at and line.strip()]
    rows = [_numbers(lines[at][:4000]) for at in filled]
    for at, place, sizes, fractions, first in zip(
        filled, *(rows[n:] for n in range(4)), strict=False
    ):
        is_sized = len(sizes) in (3, 4) and len(fractions) == sizes[0] == len(first) - 1
        if len(place) == 3 and is_sized and not np.isnan(place).any():
            return at
    return None


def read_tab(path: Path, lines: list[str]) -> SectorHistogram:
    """After a title: position and height; sectors, speed factor and direction offset; the sectors'
    percentages; then each bin's upper speed and its thousandths of each sector."""
    start = _after_title(lines) or 1
    numbered = [
        (at, _numbers(line)) for at, line in enumerate(lines[start:], start + 1) if line.strip()
    ]
    (_, place), (_, (sectors, factor, offset, *_)), (_, percent) = numbered[:3]
    for count, (at, row) in enumerate(numbered[1:]):
        values = [factor, abs(offset)] if count == 0 else row
        if not np.all(np.array(values) >= 0) or (count > 1 and len(row) != sectors + 1):
            cause = f"this line does not fit a table of {sectors:g} sectors with no negative values"
            raise InputError(path, f"line {at}", cause, REMEDY)
    bins = np.array([row for _, row in numbered[3:]])
    edges, within = np.append(0, bins[:, 0] * factor), bins[:, 1:].T
    for at in np.flatnonzero(np.diff(edges) <= 0)[:1]:
        raise InputError(path, f"line {numbered[3 + at][0]}", "the speeds do not increase", REMEDY)
    fractions, totals, notes = np.array(percent), within.sum(axis=1), []
    if abs(fractions.sum() / 100 - 1) > SUM_TOLERANCE:
        cause = f"the sectors' frequencies sum to {fractions.sum():.4g}, not to 100%"
        raise InputError(path, f"line {numbered[2][0]}", cause, REMEDY)
    if not totals[fractions > 0].all():
        raise InputError(path, None, "a sector has a frequency but no speeds", REMEDY)
    if np.abs(totals[fractions > 0] / 1000 - 1).max() > SUM_TOLERANCE:
        notes.append(
            f"{path.name}: a sector's bins sum to {totals[fractions > 0].min():.4g}, not to 1000. "
            "Each sector is scaled to its frequency: check that no bins are missing."
        )
    frequency = within * (fractions / fractions.sum() / np.where(totals > 0, totals, 1))[:, None]
    direction = (offset + 360 * np.arange(sectors) / sectors) % 360
    order = np.argsort(direction)
    height = place[2] if place[2] > 0 else None
    return SectorHistogram(
        direction[order], edges, frequency[order], warnings=tuple(notes), height=height
    )


def observed_climate(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    """The XML of an .omwc or .owc file, as a row for each sector and bin."""
    if not any(re.search(r"<RveaObserved\w*WindClimate\b", line[:2000]) for line in lines[:10]):
        return None
    root = parse_xml(path, "\n".join(lines))
    heights = [
        parse_ungrouped(one.get("HeightAGL", "")) for one in root.iter("RveaAnemometerSiteDetails")
    ]
    rows = []
    for sector in root.iter("ObservedWind"):
        for one in sector.iter("SpeedBin"):
            parts = (sector.get("SectorFrequency", ""), one.get("Frequency", ""))
            frequency = math.prod(map(parse_ungrouped, parts))
            rows.append(
                (
                    sector.get("CentreAngleDegrees", ""),
                    one.get("UpperSpeedBound", ""),
                    repr(frequency),
                )
            )
    height = next((one for one in heights if one > 0), None)
    headings = [Heading(one, one, height=height) for one in ("direction", "speed to", "frequency")]
    table = table_of(path, "WAsP observed climate", headings, enumerate(rows, 1), reading)
    return replace(table, row_name="bin")


@dataclass(frozen=True, eq=False)
class ResourceGrid:
    path: Path
    nodes: np.ndarray
    """[node, (x, y, ground, height, A, k)], the last two for all directions together."""
    sectors: np.ndarray
    """[node, sector, (frequency, A, k)]."""

    def rose_at(self, at: tuple[float, float] | None, height: float | None) -> WeibullRose:
        """The climate of the nearest node, at the nearest of the file's heights."""
        x, y, _, levels = self.nodes.T[:4]
        if at is None and (np.ptp(x) or np.ptp(y)):
            cause = f"it is a map of {len(x):,} climates"
            raise InputError(self.path, None, cause, "Give the point at which to read the climate.")
        gap = np.hypot(x - at[0], y - at[1]) if at else np.zeros(len(x))
        node = np.lexsort((gap, np.abs(levels - (height or levels.max()))))[0]
        frequency, scale, shape = self.sectors[node].T
        has_wind = (frequency > 0) & (scale > 0) & (shape > 0)
        if abs(frequency[has_wind].sum() - 1) > SUM_TOLERANCE:
            cause = f"the frequencies at its nearest node sum to {frequency[has_wind].sum():.1%}"
            raise InputError(self.path, None, cause, REMEDY)
        note = (
            f"{self.path.name}: the climate is that of the node at [{x[node]:.10g}, {y[node]:.10g}]"
            f", {gap[node]:,.0f} m away and {levels[node]:g} m above the ground."
        )
        direction = 360 * np.arange(len(scale)) / len(scale)
        # A sector with no wind still needs a curve that can be evaluated.
        scale, shape = np.where(has_wind, scale, 1.0), np.where(has_wind, shape, 2.0)
        fractions = frequency * has_wind / frequency[has_wind].sum()
        return WeibullRose(
            direction, scale, shape, fractions, warnings=(note,), height=float(levels[node])
        )


def is_resource_grid(lines: list[str]) -> bool:
    return _node(lines[0][:4000]) is not None or (
        len(lines) > 1 and len(_numbers(lines[0][:200])) == 5 and _node(lines[1][:4000]) is not None
    )


def read_resource_grid(path: Path, lines: list[str]) -> ResourceGrid:
    first = int(_node(lines[0]) is None)
    rows: list[list[float]] = []
    for at, line in enumerate(lines[first:], first + 1):
        if line.strip():
            row = _node(line)
            if row is None or len(row) != len(rows[0] if rows else row):
                raise InputError(path, f"line {at}", "this node is incomplete", REMEDY)
            rows.append(row)
    table, size = np.array(rows), _numbers(lines[0])
    if first and not len(table) >= size[0] * size[1]:
        cause = f"it has {len(table):,} nodes, not the {size[0]:g} × {size[1]:g} of its first line"
        raise InputError(path, None, cause, REMEDY)
    return ResourceGrid(
        path, table[:, :6], table[:, 8:].reshape(len(table), -1, 3) / (1e3, 10, 100)
    )


def _node(line: str) -> list[float] | None:
    """By the format's fixed columns, where numbers may touch; or else delimited by spaces."""
    widths = RESOURCE_WIDTHS + SECTOR_WIDTHS * ((len(line.rstrip()) - 72) // 13)
    ends = 10 + np.cumsum(widths)
    words = line.split()
    fixed = [line[end - width : end] for end, width in zip(ends, widths, strict=True)]
    for cells in (words, words[1:], fixed):
        try:
            row = [float(cell) for cell in cells]
        except ValueError:
            continue
        if len(row) >= 20 and len(row) == 8 + 3 * row[7] and all(abs(one) < 1e15 for one in row):
            return row
    return None
