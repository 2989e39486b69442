"""The head that an array takes from a channel, where its rotors are not in the solved flow."""

from typing import TYPE_CHECKING

import numpy as np

from kazashio.flow.constants import GRAVITY
from kazashio.results.quantities import INFLOW
from kazashio.results.store import Variable

if TYPE_CHECKING:
    from kazashio.energy.wakes.solution import WakeSolution


def head_loss(solution: "WakeSolution", speed_fraction: np.ndarray) -> Variable:
    """A rotor and the mixing of its wake together take its thrust times the free speed."""
    results = solution.results
    turns = np.exp(1j * np.radians(solution.directions - results["direction"][:, None]))
    nearest = np.abs(np.angle(turns)).argmin(axis=1)
    inflow = results["inflow_speed"]
    power = np.zeros(results["discharge"].shape)  # over the density
    for flow, row in enumerate(nearest):
        for turbine, design in enumerate(solution.designs):
            free = inflow * solution.axial_speed[row, turbine]
            speed = free * np.interp(inflow, solution.speeds, speed_fraction[row, :, turbine])
            coefficient = design.thrust_coefficient(speed) * design.runs_at(free)
            power[flow] += design.area / 2 * coefficient * speed**2 * free
    head = power / (GRAVITY * results["discharge"])
    return Variable(INFLOW, head, "m", "head that the turbines take, estimated from their thrust")
