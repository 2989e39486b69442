"""Whatever pushes on the flow from inside it, beside the walls."""

from typing import TYPE_CHECKING

from kazashio.kernels import drag, unsteady
from kazashio.kernels.k_epsilon import Pair

if TYPE_CHECKING:
    from kazashio.flow.fields import Flow


class SourceTerm:
    rate = 0.0
    """Cells a second at which any part of it moves."""

    def add_forces(self, flow: "Flow", time: float) -> None:
        """Add forces to `flow.change`, and how fast they fall with the velocity to `flow.drag`."""

    def balance_fluxes(self, flow: "Flow", time_step: float) -> None:
        """Add to `flow.flux` what keeps a sharp force in balance with the pressure at faces."""

    def add_turbulence(self, flow: "Flow", source: Pair) -> None:
        """Add sources of k and ε, and how fast they fall with those to `flow.drag`."""


class PressureGradient(SourceTerm):
    """Drives a periodic flow along +x."""

    def __init__(self, acceleration: float) -> None:
        self.acceleration = acceleration

    def add_forces(self, flow: "Flow", time: float) -> None:
        unsteady.add_uniform_force(flow.mesh, flow.real(self.acceleration), flow.change.x)


class Drag(SourceTerm):
    def __init__(self, drags: drag.Drags) -> None:
        self.drags = drags

    def add_forces(self, flow: "Flow", time: float) -> None:
        drag.add_drag(self.drags, flow.velocity, flow.drag, flow.change)

    def add_turbulence(self, flow: "Flow", source: Pair) -> None:
        drag.add_drag_turbulence(self.drags, flow.velocity, flow.turbulence, flow.drag, source)
