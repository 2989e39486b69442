"""Splitting lines of delimited text into cells."""

import csv
import re

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_LINE_LENGTH = 2**16
# Spaces delimit cells, except before a bracketed unit, a time of day, AM or PM.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: +(?:[(\[][^)\]]{0,40}[)\]]|\d\d?:\d\d\S*|[AP]M\b))*')
# A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and not a comment.
COMMENT = re.compile(r"\s*(```|!|%( |$)|#(?!N/A|[A-Z/0]{3,7}[!?]|###+\s*[,;\t]))")
CLOSES = re.compile(r'[^",;\t]*"([,;\t]|$)')
TOTALS = re.compile(r"(grand )?(totals?|sum|all|mean|average|合?計)\W*", re.IGNORECASE)
MISMATCH_REMEDY = (
    "Give every column a name. If numbers contain commas, use semicolons as the delimiter."
)


def detect_delimiter(line: str) -> str:
    return max("\t;,", key=line.count) if re.search("[\t;,]", line) else " "


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells. Each line stands alone, so a stray quote cannot swallow the next rows."""
    line = line[:MAX_LINE_LENGTH]
    if delimiter == " ":
        return [cell.strip('"') for cell in SPACED_CELL.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def unwrapped(lines: list[str]) -> list[str]:
    """Join each quoted cell that a spreadsheet wrapped over several lines onto its first line."""
    lines, opened = list(lines), None
    for at, line in enumerate(lines):
        if line.count('"') % 2 == 0:
            continue
        if opened is not None and at - opened < 4 and CLOSES.match(line):
            lines[opened : at + 1] = [" ".join(lines[opened : at + 1]), *[""] * (at - opened)]
            opened = None
        else:
            opened = at if line.rpartition('"')[0][-1:] in ",;\t" else None
    return lines
