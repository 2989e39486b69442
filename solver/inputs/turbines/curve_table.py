"""A turbine from a table of power, power coefficient or thrust coefficient against speed."""

import numpy as np

from kazashio.inputs.climate.record import MAX_WIND_SPEED
from kazashio.inputs.tables.table import Table
from kazashio.inputs.turbines.definitions import Performance, Series, TurbineDefinition

EXAMPLE = "speed (m/s), power (kW)"
MAX_POWER_KW = 50_000.0
MAX_COEFFICIENT = 3.0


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
    cp, ct = (_coefficients(table, name, speed, notes) for name in ("cp", "ct"))
    return TurbineDefinition(table.path, [Performance(power, cp, ct)], tuple(notes))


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
