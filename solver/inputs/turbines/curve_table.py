"""A turbine from a table of power, power coefficient or thrust coefficient against speed."""

import re
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path

import numpy as np

from kazashio.case.faults import nearest
from kazashio.case.reading import TableReading
from kazashio.inputs.climate.record import MAX_WIND_SPEED
from kazashio.inputs.files.text import ChoiceError, quoted
from kazashio.inputs.tables.cells import detect_delimiter, split
from kazashio.inputs.tables.delimited import table_of
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.numerals import is_number, parse_ungrouped
from kazashio.inputs.tables.table import Table
from kazashio.inputs.turbines.definitions import Performance, Series, TurbineDefinition

EXAMPLE = "speed (m/s), power (kW)"
MAX_POWER_KW = 50_000.0
MAX_COEFFICIENT = 3.0
_DENSITY = re.compile(r"(?<![\d.,])(0\.[6-9]\d*|1\.[0-5]\d*) ?kg/m")
FOXES_NAME = re.compile(r"W-D(\d+(?:d\d+)?)-H(\d+(?:d\d+)?)\.")  # as in DTU-10MW-D178d3-H119.csv


def windpowerlib(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    """A row for each type and a column for each speed, of watts or of power coefficients."""
    from_header = dropwhile(lambda line: "turbine_type" not in line[:20].casefold(), lines[:5000])
    filled = [line for line in from_header if re.search(r"\w", line)] or ["-"]
    corner, *speeds = split(filled[0], delimiter := detect_delimiter(filled[0]))
    if corner.casefold() != "turbine_type" or not is_number("".join(speeds[:1])):
        return None
    types = {name: cells for name, *cells in (split(line, delimiter) for line in filled[1:])}
    name = getattr(reading, "turbine_type", None) or (len(types) == 1 and min(types)) or ""
    if name not in types:
        cause = f"it holds the curves of {len(types)} types: {quoted(list(types), 5)}"
        remedy = f"Set turbine_type to one of them. {nearest(name, types) or ''}".strip()
        error = ChoiceError(path, None, cause, remedy)
        error.choices = () if name else list(types)
        raise error
    rows = [pair for pair in zip(speeds, types[name], strict=False) if pair[1]]
    is_power = any(parse_ungrouped(cell) > MAX_COEFFICIENT for _, cell in rows)
    value = Heading(name, "power", "w") if is_power else Heading(name, "cp")
    headings = [Heading("speed", "speed", "ms"), value]
    return replace(
        table_of(path, "windpowerlib", headings, enumerate(rows, 1), reading), row_name="point"
    )


def turbine_in(table: Table) -> TurbineDefinition:
    # A histogram may carry the power at the lower edge of each bin.
    column = "speed from" if table.has("speed from") and not table.has("speed") else "speed"
    table.require(column, example=EXAMPLE)
    if (np.diff(table.complete(column, minimum=0)) < 0).all():
        table = table.take_rows(range(len(table.lines))[::-1])
    speed, notes = table.rising(column), list(table.warnings)
    if speed[-1] > MAX_WIND_SPEED + 10:  # some curves close with a round 100 m/s
        raise table.error_at(
            -1, f"a speed of {speed[-1]:g} m/s is not plausible for a turbine", "Set speed_unit."
        )
    power = (speed, _power(table, notes)) if table.has("power") else None
    sizes = FOXES_NAME.search(table.path.name)
    diameter, hub = (float(sizes[n].replace("d", ".")) if sizes else None for n in (1, 2))
    cp, ct = (_coefficients(table, name, speed, notes) for name in ("cp", "ct"))
    performance = Performance(power, cp, ct, diameter, _density(table), hub_height=hub)
    states_unit = not (power and table.lacks_unit("power"))
    return TurbineDefinition(table.path, [performance], tuple(notes), states_unit)


def _density(table: Table) -> float | None:
    """In a column, the heading of the power, or the title."""
    for text in (table.heading("power").text if table.has("power") else "", table.title):
        if len(found := set(_DENSITY.findall(text))) == 1:
            return parse_ungrouped(found.pop())
    return table.constant("density")


def _power(table: Table, notes: list[str]) -> np.ndarray:
    power = table.complete("power")
    if power.max() <= 0:
        raise table.error_at(None, "the power is nowhere above zero", "Give the turbine's output.")
    if power.max() > MAX_POWER_KW:
        cause = f"a power of {power.max():,.0f} kW is not plausible"
        remedy = 'If these are watts, name the column "power (W)" or set power_unit.'
        raise table.error_at(power.argmax(), cause, remedy)
    notes += table.missing_unit_warning("power", "kW")
    if (power < 0).any():
        notes.append(
            f"{table.path.name}: the power is negative in {table.count(power < 0)}. "
            "It is kept, as the turbine's standby consumption."
        )
    return power


def _coefficients(table: Table, name: str, speed: np.ndarray, notes: list[str]) -> Series | None:
    """These are often blank where the rotor stands still. Beside power they are optional."""
    if not table.has(name):
        return None
    is_given = [bool(cell.strip("-")) for cell in table.cells(name)]
    if sum(is_given) < 2:
        return None
    rows = table.take_rows(np.flatnonzero(is_given))
    values = rows.complete(name, minimum=0 if name == "ct" else -np.inf)
    if values.max() > MAX_COEFFICIENT:
        cause = f'"{table.heading(name).text}" reaches {values.max():g}, so it is not a coefficient'
        if not table.has("power"):
            raise rows.error_at(
                values.argmax(), cause, "Give fractions such as 0.8, or add (%) to the heading."
            )
        notes.append(f"{table.path.name}: {cause}, and is not used.")
        return None
    return speed[is_given], values
