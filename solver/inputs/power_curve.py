"""A turbine's power against the speed at its hub."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.case.reading import CurveReading
from kazashio.inputs.delimited import read_table
from kazashio.inputs.record import FASTEST_WIND
from kazashio.inputs.table import Table

EXAMPLE = "speed (m/s), power (kW)"
LARGEST_TURBINE_KW = 50_000.0


@dataclass(frozen=True, eq=False)
class PowerCurve:
    speed: np.ndarray
    """m/s, rising."""
    power_kw: np.ndarray
    warnings: tuple[str, ...] = ()
    thrust_coefficient: np.ndarray | None = None
    """At each speed. This and all below are there only where the file gives them."""
    power_coefficient: np.ndarray | None = None
    diameter: float | None = None
    density: float | None = None
    """kg/m³, for which this curve holds."""
    by_density: tuple["PowerCurve", ...] = ()
    """All of the file's tables, this one too, by rising density, if it has more than one."""


def read_power_curve(
    path: Path | str, reading: CurveReading | None = None, diameter: float | None = None
) -> PowerCurve:
    """`diameter` is needed only for a file that gives neither it nor power, but coefficients."""
    return power_curve_from(read_table(path, EXAMPLE))


def power_curve_from(table: Table) -> PowerCurve:
    # A histogram may carry the power at the lower edge of each bin.
    column = "speed from" if table.has("speed from") and not table.has("speed") else "speed"
    table.require(column, "power", example=EXAMPLE)
    speed, power = table.rising(column), table.complete("power")
    if speed[-1] > FASTEST_WIND + 10:  # some curves close with a round 100 m/s
        cause = f"no turbine runs at {speed[-1]:g} m/s"
        raise table.fault(-1, cause, 'State the unit, as in "speed (km/h)".')
    if power.max() <= 0:
        raise table.fault(None, "the power is nowhere above zero", "Give the turbine's output.")
    if power.max() > LARGEST_TURBINE_KW:
        cause = f"no turbine gives {power.max():,.0f} kW"
        raise table.fault(power.argmax(), cause, 'If these are watts, head them "power (W)".')
    notes = list(table.warnings)
    if (power < 0).any():
        notes.append(
            f"{table.path.name}: the power is negative in {table.count(power < 0)}. "
            "It is kept, as what the turbine draws on standby."
        )
    return PowerCurve(speed, power, tuple(notes))
