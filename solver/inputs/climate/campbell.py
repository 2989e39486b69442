"""Campbell Scientific's TOA5: a line about the logger, then names, units and processing."""

from dataclasses import replace
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.inputs.tables.cells import detect_delimiter, split
from kazashio.inputs.tables.delimited import TableHeader, table_under
from kazashio.inputs.tables.heading_context import in_context
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.units import unit_key

NOT_A_MEAN = {"std", "max", "min", "tmx", "tmn", "tot", "smm"}


def toa5(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    filled = [at for at, line in enumerate(lines[:20]) if line.strip(',;\t" ')]
    marks = [n for n, at in enumerate(filled) if lines[at].lstrip('" ').upper().startswith("TOA5")]
    filled = filled[marks[0] + 1 : marks[0] + 4] if marks else []
    if len(filled) < 3:
        return None
    delimiter = detect_delimiter(lines[filled[0]])
    names, units, processing = (split(lines[at], delimiter) for at in filled)
    headings, time_column = [], getattr(reading, "time_column", None)
    for at, name in enumerate(names):
        heading = parse_heading(name[:200])
        if at < len(units) and units[at]:
            heading = replace(heading, unit=unit_key(units[at]))
        if at < len(processing) and processing[at].lower() in NOT_A_MEAN:
            heading = replace(heading, quantity=None)
        headings.append(heading)
    if not any(heading.quantity == "time" for heading in headings) and not time_column:
        return None  # the header lines were rearranged
    header = TableHeader(filled[0], delimiter, in_context(headings))
    return replace(
        table_under(path, lines, header, filled[2] + 1, reading), file_format="Campbell TOA5"
    )
