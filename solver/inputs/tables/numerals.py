"""Numbers as people write them: with a decimal point or comma, and perhaps in groups of three."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

from kazashio.inputs.tables.units import unit_key

OTHER = {".": ",", ",": "."}
LARGEST = 1e30  # larger values are nodata codes, or overflow when summed


def _pattern(mark: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{OTHER[mark]} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


NUMBER = {mark: _pattern(mark) for mark in OTHER}
PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]*)?")
GROUP = re.compile(r"[.,]\d{3}(?!\d)")
WITH_UNIT = re.compile(r"(.*?\d) ?([^\d\s.,'’].*)")


def parse_number(cell: str, mark: str) -> float:
    """The value of a cell with `mark` as its decimal mark, or NaN."""
    if mark == "." and PLAIN.fullmatch(cell):
        return float(cell)
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").lstrip("'")
    if not NUMBER[mark].fullmatch(text):
        return math.nan
    value = float(re.sub(rf"[{OTHER[mark]} '’]", "", text).replace(",", "."))
    return value if abs(value) < LARGEST else math.nan


def parse_either(cell: str, mark: str) -> float:
    """Parse with `mark`, and if that fails, with the other decimal mark."""
    value = parse_number(cell, mark)
    return parse_number(cell, OTHER[mark]) if math.isnan(value) else value


def parse_ungrouped(cell: str) -> float:
    """For numbers without thousands separators, where a comma or a point is the decimal mark."""
    return parse_number(cell.replace(",", "."), ".")


def without_unit(cell: str, units: Mapping[str, float], factor: float) -> tuple[str, float]:
    """The numeral and its factor, for cells such as "12 kn" that bring their own unit."""
    match = WITH_UNIT.fullmatch(cell[:60])
    if match and unit_key(match[2]) in units:
        return match[1], units[unit_key(match[2])]
    return cell, factor


def is_number(cell: str) -> bool:
    if cell.isalpha() or not cell:
        return False
    return any(not math.isnan(parse_number(cell, mark)) for mark in OTHER)


def unambiguous_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only, unlike "1,500"."""
    unambiguous: set[str] = set()
    for cell in cells:
        for mark in OTHER.keys() - unambiguous:
            is_marked = mark in cell or OTHER[mark] in cell
            if is_marked and math.isnan(parse_number(cell, OTHER[mark])) and is_number(cell):
                unambiguous.add(mark)
    return unambiguous


def is_ambiguous(cell: str) -> bool:
    return bool(GROUP.search(cell)) and abs(parse_number(cell, ".") - parse_number(cell, ",")) > 0
