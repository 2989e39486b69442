"""Table formats that are described as data, in dialects.toml."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.inputs.tables.cells import detect_delimiter, split
from kazashio.inputs.tables.delimited import (
    HEADER_SEARCH_LINES,
    TableHeader,
    data_rows,
    table_under,
)
from kazashio.inputs.tables.headings import Heading, parse_heading
from kazashio.inputs.tables.numerals import parse_ungrouped
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.times import offset_in_title
from kazashio.inputs.tables.units import unit_key
from kazashio.inputs.tables.vocabulary import Vocabulary

_FLAGS = re.IGNORECASE | re.MULTILINE
_SAMPLE_ROWS = 500
_HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Dialect:
    """Its patterns see the top of a file without quotes, and with commas for any delimiter."""

    name: str
    header: str
    """Matches the start of the line of headings, or of a line `skip` lines above it."""
    skip: int = 0
    rows: int = 1
    """The lines of the header. A column's cells in them are joined by "|"."""
    names: list[str] = field(default_factory=list)
    """The headings of a format that has none."""
    columns: dict[str, str] = field(default_factory=dict)
    """The first pattern that matches a heading gives its "meaning|unit", in plain words. After a
    leading "?", it is used only if no other column has that meaning."""
    having: list[str] = field(default_factory=list)
    """Patterns of a heading and of a cell that must occur under it."""
    missing: dict[str, str] = field(default_factory=dict)
    """By quantity, the pattern of a cell with no reading."""
    heights: str = ""
    """Captures a list of heights. In a meaning, "#2" is the second of them."""
    year: str = ""
    """Captures the year of a format whose rows are the hours of one year, with no times."""
    zone: str = ""
    """Captures the UTC offset in hours."""
    utc_offset: float | None = None
    date_order: str | None = None
    is_water: bool = False
    is_typical_year: bool = False


@cache
def _dialects() -> list[Dialect]:
    """An entry that is `like` another takes its keys, and its columns after its own."""
    entries = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    dialects = []
    for entry in entries.values():
        base, own = entries.get(entry.pop("like", ""), {}), entry.get("columns", {})
        dialects.append(Dialect(**base | entry | {"columns": own | base.get("columns", {}) | own}))
    return dialects


def in_dialect(
    path: Path, lines: list[str], reading: FileReading, vocabulary: Vocabulary
) -> Table | None:
    top = "\n".join(line[:5000] for line in lines[:HEADER_SEARCH_LINES]).replace('"', "")
    top = re.sub(r"[;\t]", ",", re.sub(" +", " ", top)).replace(", ", ",").replace(" ,", ",")
    top = "\n".join(line.strip(" ,") for line in top.split("\n"))
    for dialect in _dialects():
        if not (found := re.search(f"^(?:{dialect.header})", top, _FLAGS)):
            continue
        first = top.count("\n", 0, found.start())
        filled = (at for at in range(first, len(lines)) if lines[at].strip(',;\t" '))
        rows = list(islice(filled, dialect.skip, dialect.skip + dialect.rows))
        if len(rows) < dialect.rows:
            continue
        delimiter = detect_delimiter(lines[rows[0]])
        cells = [dialect.names or split(lines[at].lstrip("#% "), delimiter) for at in rows]
        start = rows[-1] + (not dialect.names)
        if dialect.having and not _has(dialect, cells[0], lines, start, delimiter):
            continue
        header = TableHeader(rows[0], delimiter, _headings(dialect, cells, top, vocabulary))
        is_ragged = delimiter == " " or bool(dialect.names)
        table = table_under(
            path, lines, header, start, reading, replace(vocabulary, is_ragged=is_ragged)
        )
        return _described(table, dialect, top, offset_in_title(lines[: rows[0]]))
    return None


def _has(dialect: Dialect, names: list[str], lines: list[str], start: int, delimiter: str) -> bool:
    heading, value = (re.compile(pattern, _FLAGS) for pattern in dialect.having)
    return any(
        heading.fullmatch(name) and value.fullmatch(cell)
        for _, row in islice(data_rows(lines, start, delimiter), _SAMPLE_ROWS)
        for name, cell in zip(names, row, strict=False)
    )


def _headings(
    dialect: Dialect, cells: list[list[str]], top: str, vocabulary: Vocabulary
) -> list[Heading]:
    heights = dict(enumerate(_captured(dialect.heights, top).split(","), 1))
    meanings = []
    for column in zip_longest(*cells, fillvalue=""):
        text = "|".join(cell[:200] for cell in column)
        matches = (
            (re.fullmatch(one, text, _FLAGS), words) for one, words in dialect.columns.items()
        )
        meaning = next((match.expand(words) for match, words in matches if match), "")
        meaning = re.sub(r"#(\d{1,3})", lambda nth: heights.get(int(nth[1]), ""), meaning)
        meanings.append((column[0], *meaning.partition("|")[::2]))
    parsed = vocabulary.headings([words for _, words, _ in meanings])
    firm = {one.quantity for one in parsed if not one.text.startswith("?")}
    headings = []
    for heading, (text, words, unit) in zip(parsed, meanings, strict=True):
        plain, is_spare = parse_heading(text[:200]), words[:1] == "?" and heading.quantity in firm
        heading = replace(heading, text=text, quantity=None if is_spare else heading.quantity)
        unit = unit_key(unit) or heading.unit or plain.unit * (not words)
        headings.append(replace(heading, unit=unit, height=heading.height or plain.height))
    return headings


def _captured(pattern: str, top: str) -> str:
    found = re.search(pattern, top, _FLAGS) if pattern else None
    return found[1] if found else ""


def _described(table: Table, dialect: Dialect, top: str, in_title: float | None) -> Table:
    columns, headings = dict(table.columns), table.headings
    for quantity, pattern in dialect.missing.items():
        for at in table.positions(quantity):
            marks = {cell for cell in set(columns[at]) if re.fullmatch(pattern, cell)}
            columns[at] = ["" if cell in marks else cell for cell in columns[at]]
    if dialect.year:  # such a year has no leap day
        count, year = len(table.lines), _captured(dialect.year, top) or "2001"
        minutes = np.arange(count) * 60 // max(round(count / _HOURS_PER_YEAR), 1)
        stamps = (np.datetime64("2001-01-01T00:00") + minutes).astype(str)
        columns[len(headings)] = [f"{int(one[:4]) - 2001 + int(year)}{one[4:]}" for one in stamps]
        headings = [*headings, Heading("time", "time")]
    zone = parse_ungrouped(_captured(dialect.zone, top))
    offset = zone if abs(zone) <= 14 else dialect.utc_offset
    return replace(
        table,
        headings=headings,
        columns=columns,
        file_format=dialect.name,
        utc_offset=in_title if offset is None else offset,
        default_date_order=dialect.date_order,
        is_water=dialect.is_water,
        is_typical_year=dialect.is_typical_year,
    )
