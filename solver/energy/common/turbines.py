"""Power curves and stored yield variables, for both wind and tidal turbines."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from kazashio.case.points import Turbine
from kazashio.energy.model import PreparedModel
from kazashio.inputs.turbines.power_curve import PowerCurve, read_power_curve
from kazashio.results.store import Variable

# variable: (column of yield.csv, units, meaning)
_STORED = {
    "turbine": ("name", "", "name of the turbine"),
    "turbine_mean_speed": ("mean_speed", "m s-1", "mean speed at the hub, without wakes"),
    "turbine_annual_energy": ("annual_energy_kwh", "kWh", "net annual energy production (AEP)"),
    "turbine_gross_energy": ("gross_energy_kwh", "kWh", "gross AEP, before all losses"),
}
TURBINE_VARIABLES = tuple(_STORED)


def read_curves(turbines: Sequence[Turbine], prepared: PreparedModel) -> list[PowerCurve | None]:
    """A curve for each turbine, read once for identical turbines. Adds its notes to `prepared`."""
    read: dict[tuple[Any, ...], PowerCurve] = {}
    curves = []
    for turbine in turbines:
        path = turbine.power_curve
        reading = (path, turbine.diameter, turbine.curve_reading)
        if path and reading not in read:
            curve = read_power_curve(path, reading=turbine, diameter=turbine.diameter)
            read[reading] = curve
            prepared.files.append(path)
            prepared.warnings += curve.warnings
            prepared.lines.append(
                f"Power curve {path.name}: {curve.speed.size} rows from {curve.speed[0]:g} to "
                f"{curve.speed[-1]:g} m/s, peak {curve.power_kw.max():g} kW"
            )
        curves.append(read.get(reading))
    return curves


def turbine_variables(yields: pd.DataFrame) -> dict[str, Variable]:
    return {
        name: Variable(("turbine",), yields[column].to_numpy(), units, meaning)
        for name, (column, units, meaning) in _STORED.items()
    }
