"""Source terms: forces and sources of turbulence inside the flow, other than the walls'."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from kazashio.kernels import coriolis, drag, unsteady
from kazashio.kernels.planes import KEpsilonPair

if TYPE_CHECKING:
    from kazashio.flow.fields import Flow


class SourceTerm:
    rate = 0.0
    """How many cells its fastest part crosses in a second, for the CFL limit."""

    def add_forces(self, flow: "Flow", time: float) -> None:
        """Add to `flow.force`, and add −∂force/∂u to `flow.implicit_source`."""

    def balance_fluxes(self, flow: "Flow", time_step: float) -> None:
        """Add to `flow.flux` what keeps a sharp force in balance with the pressure at faces."""

    def add_turbulence(self, flow: "Flow", source: KEpsilonPair) -> None:
        """Add sources of k and ε, and their −∂source/∂value to `flow.implicit_source`."""

    def follow_grid(self) -> None:
        """After the grid's levels have moved."""


class Actuators(SourceTerm, ABC):
    """What the drivers need of the rotors on a grid. Every rank of a group calls these."""

    @abstractmethod
    def loads(self, flow: "Flow", time: float = 0.0) -> np.ndarray:
        """A row for each rotor."""

    @abstractmethod
    def relative_disk_speeds(self, flow: "Flow") -> np.ndarray:
        """Each over its rotor's free stream."""


class PressureGradient(SourceTerm):
    """Drives a periodic flow along +x."""

    def __init__(self, acceleration: float) -> None:
        self.acceleration = acceleration

    def add_forces(self, flow: "Flow", time: float) -> None:
        unsteady.add_uniform_force(flow.mesh, flow.real(self.acceleration), flow.force.x)


class CoriolisForce(SourceTerm):
    """With the pressure gradient that drives the geostrophic wind."""

    def __init__(self, parameter: float, geostrophic: complex) -> None:
        self.parameter, self.geostrophic = parameter, geostrophic

    def add_forces(self, flow: "Flow", time: float) -> None:
        wind = flow.real(self.geostrophic.real), flow.real(self.geostrophic.imag)
        parameter = flow.real(self.parameter)
        coriolis.add_coriolis_force(flow.mesh, flow.velocity, parameter, wind, flow.force)


class Drag(SourceTerm):
    def __init__(self, drag_cells: drag.DragCells) -> None:
        self.drag_cells = drag_cells

    def add_forces(self, flow: "Flow", time: float) -> None:
        drag.add_drag(self.drag_cells, flow.velocity, flow.implicit_source, flow.force)

    def add_turbulence(self, flow: "Flow", source: KEpsilonPair) -> None:
        drag.add_drag_turbulence(
            self.drag_cells, flow.velocity, flow.turbulence, flow.implicit_source, source
        )
