"""A turbine's power at a free-stream speed, for the wake model's own tables."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kazashio.case.flow import FLUIDS
from kazashio.case.schema import Case
from kazashio.inputs.turbines.power_curve import PowerCurve

if TYPE_CHECKING:
    from kazashio.rotors.design import RotorDesign

PowerFunction = Callable[[np.ndarray], np.ndarray]
"""In kW, from the speed along the rotor's axis in m/s."""


def density_of(case: Case) -> float:
    return case.flow.density or FLUIDS[case.flow.fluid].density


def power_function(
    curve: PowerCurve | None, design: "RotorDesign", density: float
) -> PowerFunction:
    if curve is None:
        return partial(ideal_power_kw, design, density)
    return lambda speed: np.interp(speed, curve.speed, curve.power_kw, left=0.0, right=0.0)


def ideal_power_kw(design: "RotorDesign", density: float, speed: np.ndarray) -> np.ndarray:
    """The thrust times the speed at the disk, by momentum theory."""
    thrust = density / 2 * design.area * design.thrust_coefficient(speed) * speed**2
    return np.asarray(design.runs_at(speed) * thrust * design.ideal_disk_speed(speed) / 1000)
