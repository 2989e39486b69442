"""The case's keys that override the columns and units detected in a file."""

from dataclasses import replace
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.tables.headings import BRACKETS, QUANTITIES, Heading, listed
from kazashio.inputs.tables.units import unit_key

COLUMNS = ("time", "speed", "direction", "power")
UNITS = {
    "speed_unit": ("speed", "speed from", "speed to", "east", "north", "scale"),
    "power_unit": ("power",),
}


def named_columns(headings: list[Heading], reading: TableReading) -> dict[str, int | None]:
    """The position of each column that a key names, or None if there is no such column."""
    found = {}
    for quantity in COLUMNS:
        if wanted := getattr(reading, f"{quantity}_column", None):
            texts = [heading.text.casefold() for heading in headings]
            bare = [BRACKETS.sub("", text).strip() for text in texts]
            key = wanted.strip().casefold()
            places = (names.index(key) for names in (texts, bare) if key in names)
            found[quantity] = next(places, None)
    return found


def apply_overrides(
    path: Path, line: int, headings: list[Heading], reading: TableReading
) -> tuple[list[Heading], list[str]]:
    headings, notes = list(headings), []
    for quantity, chosen in named_columns(headings, reading).items():
        key = f"{quantity}_column"
        if chosen is None:
            cause = f'there is no column "{getattr(reading, key)}" among {listed(headings, 40)}'
            raise InputError(path, f"line {line}", cause, f"Set {key} to one of them.")
        for at, heading in enumerate(headings):
            if at == chosen or heading.quantity == quantity:
                headings[at] = replace(heading, quantity=quantity if at == chosen else None)
    for key, quantities in UNITS.items():
        unit = getattr(reading, key, None)
        for at, heading in enumerate(headings):
            if unit and heading.quantity in quantities:
                known = QUANTITIES[quantities[0]][1]
                if heading.unit in known and known[heading.unit] != known[unit_key(unit)]:
                    notes.append(f'{path.name}: "{heading.text}" is read in {unit}, as {key} says.')
                headings[at] = replace(heading, unit=unit_key(unit))
    return headings, notes
