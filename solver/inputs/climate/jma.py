"""The Japan Meteorological Agency's downloads of past observations.

Each column has a station, an element, and perhaps a sub-element and a flag's name, a line each.
The direction is a sub-element of the speed, so it stands under the same heading.
"""

import re
from dataclasses import replace
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.inputs.tables.cells import detect_delimiter, split
from kazashio.inputs.tables.delimited import TableHeader, table_under
from kazashio.inputs.tables.headings import Heading, parse_heading
from kazashio.inputs.tables.table import Table

QUALITY = "品質情報"
# 8 is normal, 5 nearly complete, 4 short of samples, 2 doubtful, 1 missing and 0 not observed.
BAD_QUALITY = {"0", "1", "2"}
JAPAN = 9.0


def download(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    top = [(at, line) for at, line in enumerate(lines[:10]) if line.strip(",;\t ")]
    found = [
        n for n, (_, line) in enumerate(top) if re.match(r'[" ]*(年月日時?|年)[" ]*[,;\t]', line)
    ]
    if not found or not any("ダウンロードした時刻" in line or "風向" in line for _, line in top):
        return None
    at, delimiter = top[found[0]][0], detect_delimiter(top[found[0]][1])
    elements = split(lines[at], delimiter)
    below = [(n, line) for n, line in top[found[0] + 1 :] if line.lstrip('"')[:1] == delimiter]

    def row(line: str) -> list[str]:
        return (split(line, delimiter) + [""] * len(elements))[: len(elements)]

    stations = row(top[found[0] - 1][1] if found[0] else "")
    headings = []
    for station, element, *parts in zip(
        stations, elements, *(row(line) for _, line in below), strict=True
    ):
        heading = parse_heading(element[:200])
        text = " ".join(filter(None, [station * (len(set(stations)) > 2), element, *parts]))
        if QUALITY in parts:
            is_used = heading.quantity is not None
            heading = Heading(text, "flag" if is_used else None)
        elif any(parts):
            is_vane = heading.quantity == "speed" and set(parts) - {""} == {"風向"}
            heading = Heading(text, "direction" if is_vane else None)
        headings.append(replace(heading, text=text))
    start = max([at, *(n for n, _ in below)]) + 1
    table = table_under(path, lines, TableHeader(at, delimiter, headings), start, reading)

    columns = dict(table.columns)
    for flags in table.positions("flag"):
        if flags - 1 in columns:
            pairs = zip(columns[flags - 1], columns[flags], strict=True)
            columns[flags - 1] = ["" if flag in BAD_QUALITY else cell for cell, flag in pairs]
    # Without columns of flags, ) and ] follow a value that is short of samples.
    columns = {at: [cell.rstrip(" )]") for cell in cells] for at, cells in columns.items()}
    return replace(table, columns=columns, file_format="JMA", utc_offset=JAPAN).keep_column(
        "flag", None
    )
