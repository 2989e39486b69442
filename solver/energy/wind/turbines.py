"""The turbines of a case, with their power curves read and [[operation]] applied."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kazashio.case.faults import nearest
from kazashio.case.points import Turbine
from kazashio.case.schema import Case
from kazashio.energy.common.turbines import read_curves
from kazashio.energy.model import PreparedModel
from kazashio.energy.wind.machine import Machine
from kazashio.errors import InputError


@dataclass(frozen=True, eq=False)
class Fleet:
    turbines: tuple[Turbine, ...]
    machines: list[Machine | None]
    """One for each turbine. Identical turbines use the same object."""
    prepared: PreparedModel
    """The files that were read, with their descriptions and warnings."""

    @property
    def names(self) -> list[str]:
        return [turbine.name for turbine in self.turbines]

    @property
    def rated_kw(self) -> list[float]:
        return [
            turbine.rated_power_kw or (machine.peak_kw if machine else np.nan)
            for turbine, machine in zip(self.turbines, self.machines, strict=True)
        ]

    def types(self) -> dict[tuple[Machine, float], list[str]]:
        """The names of the turbines of each machine and hub height."""
        types: dict[tuple[Machine, float], list[str]] = {}
        for turbine, machine in zip(self.turbines, self.machines, strict=True):
            if machine:
                types.setdefault((machine, turbine.height), []).append(turbine.name)
        return types


def read_fleet(case: Case, bin_edges: np.ndarray | None = None) -> Fleet:
    _require_known_turbines(case)
    prepared = PreparedModel()
    kinds: dict[tuple[Any, ...], Machine] = {}
    machines: list[Machine | None] = []
    for turbine, curve in zip(case.turbines, read_curves(case.turbines, prepared), strict=True):
        operation = _operation(case, turbine.name)
        kind = (curve, *sorted(operation.items()))
        if curve and kind not in kinds:
            try:
                kinds[kind] = Machine(curve, bin_edges=bin_edges, **operation)
            except InputError as error:
                place = f'operation of "{turbine.name}"'
                raise InputError(case.file, place, error.cause, error.remedy) from None
        machine, rated = kinds.get(kind), turbine.rated_power_kw
        machines.append(machine)
        if machine and rated and not 0.5 <= machine.peak_kw / rated <= 2:
            prepared.warnings.append(
                f'Turbine "{turbine.name}" is rated {rated:g} kW, but its curve peaks at '
                f"{machine.peak_kw:g} kW. Check the units of both."
            )
    return Fleet(case.turbines, machines, prepared)


def _operation(case: Case, name: str) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for table in case.operation:
        if table.turbines is None or name in table.turbines:
            keys |= table.model_dump(exclude={"turbines"}, exclude_unset=True)
    return keys


def _require_known_turbines(case: Case) -> None:
    names = [turbine.name for turbine in case.turbines]
    for number, table in enumerate(case.operation, 1):
        for name in table.turbines or ():
            if name not in names:
                remedy = nearest(name, names) or "Name one of the [[turbines]]."
                cause = f'no turbine is named "{name}"'
                raise InputError(case.file, f"operation[{number}].turbines", cause, remedy)
