"""What the headings of one kind of table mean."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from kazashio.inputs.tables.compass import bearing_of, is_whole_rose
from kazashio.inputs.tables.heading_context import in_context
from kazashio.inputs.tables.headings import (
    QUALIFIER,
    QUANTITIES,
    Heading,
    Quantities,
    parse_heading,
)
from kazashio.inputs.tables.numerals import is_number
from kazashio.inputs.tables.units import unit_key

CLOCK = ("time", "date", "year", "month", "day", "hour", "minute")
LABELS = dict.fromkeys(["name", "id", "file", "type"], 1.0)
"""In place of the units of a column of text: the words that may follow its name."""
_BRACKETS = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """That of records, climates, curves, profiles and layouts."""

    example: str
    quantities: Quantities = field(default_factory=lambda: QUANTITIES)
    is_ragged: bool = False
    """Whether rows may have more or fewer cells than the header, after those that are read."""

    def headings(self, cells: list[str]) -> list[Heading]:
        return self.resolved([parse_heading(cell[:200]) for cell in cells])

    def resolved(self, headings: list[Heading]) -> list[Heading]:
        return in_context(headings)

    def header(self, cells: list[str]) -> list[Heading]:
        """No headings if these cells cannot be a header. Only one of sectors has numbers in it."""
        if any(map(is_number, cells)):
            bearings = [one for one in map(bearing_of, cells[1:]) if one is not None]
            if cells[0][:1].isdigit() or not is_whole_rose(bearings):
                return []
        return self.headings(cells)

    def is_unit(self, text: str) -> bool:
        return any(unit_key(text) in known for _, known in self.quantities.values())


class OwnVocabulary(Vocabulary):
    """Only its own quantities and a time, so that "c" may be a chord.

    The names of each quantity are in order of preference, and only the best column is read.
    """

    def headings(self, cells: list[str]) -> list[Heading]:
        found: dict[str | None, tuple[int, Heading]] = {}
        for quantity, (names, units) in self.quantities.items():
            ranked = tuple(names.split())
            read = [(at, *_name_and_unit(cell, ranked, units)) for at, cell in enumerate(cells)]
            matches = sorted(
                (ranked.index(name), at, unit) for at, name, unit in read if name in ranked
            )
            for rank, at, unit in matches[:1]:
                found[quantity] = at, Heading(cells[at], quantity, unit, name=ranked[rank])
        for at, cell in enumerate(cells if found else ()):
            if (heading := parse_heading(cell[:200])).quantity in CLOCK:
                found.setdefault(heading.quantity, (at, heading))
        by_position = dict(reversed(found.values()))
        return [by_position.get(at) or self._qualifier(cell) for at, cell in enumerate(cells)]

    def _qualifier(self, cell: str) -> Heading:
        """A column of the flags or the units of one quantity, or of all."""
        if (found := QUALIFIER.search(text := cell[:200].replace("_", " ").casefold())) is None:
            return Heading(cell, None)
        name = "".join(_words(QUALIFIER.sub(" ", text))[0]).rstrip("%")
        about = next(
            (key for key, (names, _) in self.quantities.items() if name in names.split()), ""
        )
        kind = None if name and not about else "flag" if found[1] else "unit"
        return Heading(cell, kind, "percent" * ("%" in text), about=about)

    def resolved(self, headings: list[Heading]) -> list[Heading]:
        return headings

    def header(self, cells: list[str]) -> list[Heading]:
        headings, own = self.headings(cells), self.quantities.keys() - {"time"}
        return headings * (sum(one.quantity in own for one in headings) >= min(2, len(own)))


def _name_and_unit(
    heading: str, names: tuple[str, ...], units: Mapping[str, float]
) -> tuple[str, str]:
    """("h13", "cm") from "H1/3 (cm)" or "h13_cm"."""
    words, bracketed = _words(heading[:200])
    if bracketed is not None:
        is_ratio = re.fullmatch(r"\w+ ?/ ?r", bracketed)  # "chord (c/R)" is not a length
        return (unit_key(bracketed), "") if is_ratio else ("".join(words), unit_key(bracketed))
    for start in range(1, len(words) if "".join(words).startswith(names) else 0):
        if (unit := unit_key(" ".join(words[start:]))) in units:
            return "".join(words[:start]), unit
    return "".join(words), ""


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[list[str], str | None]:
    text = unicodedata.normalize("NFKC", heading.replace("º", "°")).casefold()
    bracketed = _BRACKETS.search(text)
    return re.findall(r"[^\W_]+|%", _BRACKETS.sub(" ", text)), bracketed[1] if bracketed else None
