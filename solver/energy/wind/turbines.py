"""The case's turbines as machines: their power curves read, and [[operation]] applied."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.faults import nearest
from kazashio.case.points import Turbine
from kazashio.case.reading import CurveReading
from kazashio.case.schema import Case
from kazashio.energy.wind.machine import Machine
from kazashio.errors import InputError
from kazashio.inputs.power_curve import PowerCurve, read_power_curve


@dataclass(frozen=True, eq=False)
class Fleet:
    turbines: tuple[Turbine, ...]
    machines: list[Machine | None]
    """For each turbine. Turbines that are alike share one."""
    curves: list[tuple[Path, PowerCurve]]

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

    def lines(self) -> Iterator[str]:
        for path, curve in self.curves:
            yield (
                f"Power curve {path.name}: {curve.speed.size} rows from {curve.speed[0]:g} to "
                f"{curve.speed[-1]:g} m/s, peak {curve.power_kw.max():g} kW"
            )

    def warnings(self) -> Iterator[str]:
        for _, curve in self.curves:
            yield from curve.warnings
        for turbine, machine in zip(self.turbines, self.machines, strict=True):
            rated = turbine.rated_power_kw
            if machine and rated and not 0.5 <= machine.peak_kw / rated <= 2:
                yield (
                    f'Turbine "{turbine.name}" is rated {rated:g} kW, but its curve peaks at '
                    f"{machine.peak_kw:g} kW. Check the units of both."
                )


def read_fleet(case: Case, bin_edges: np.ndarray | None = None) -> Fleet:
    _refuse_strangers(case)
    curves: dict[tuple[Any, ...], PowerCurve] = {}
    kinds: dict[tuple[Any, ...], Machine] = {}
    machines: list[Machine | None] = []
    for turbine in case.turbines:
        if turbine.power_curve is None:
            machines.append(None)
            continue
        keys = (getattr(turbine, key) for key in CurveReading.model_fields)
        reading = (turbine.power_curve, turbine.diameter, *keys)
        if reading not in curves:
            curves[reading] = read_power_curve(turbine.power_curve, turbine, turbine.diameter)
        operation = _operation(case, turbine.name)
        kind = (reading, *sorted(operation.items()))
        if kind not in kinds:
            try:
                kinds[kind] = Machine(curves[reading], bin_edges=bin_edges, **operation)
            except InputError as error:
                place = f'operation of "{turbine.name}"'
                raise InputError(case.file, place, error.cause, error.remedy) from None
        machines.append(kinds[kind])
    return Fleet(case.turbines, machines, [(key[0], curve) for key, curve in curves.items()])


def _operation(case: Case, name: str) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for table in case.operation:
        if table.turbines is None or name in table.turbines:
            keys |= table.model_dump(exclude={"turbines"}, exclude_unset=True)
    return keys


def _refuse_strangers(case: Case) -> None:
    names = [turbine.name for turbine in case.turbines]
    for number, table in enumerate(case.operation, 1):
        for name in table.turbines or ():
            if name not in names:
                remedy = nearest(name, names) or "Name one of the [[turbines]]."
                cause = f'no turbine is named "{name}"'
                raise InputError(case.file, f"operation[{number}].turbines", cause, remedy)
