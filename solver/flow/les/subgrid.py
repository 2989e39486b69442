"""The LES's sub-grid model on one block. Its k and ε are the steady solution's, and stay so."""

import numpy as np

from kazashio.flow.fields import VISCOSITY, Flow, U, V
from kazashio.grid.sides import Boundary
from kazashio.kernels import subgrid

BLEND = 0.8  # the steady closure carries half the stress where its mixing length is this many cells
_VAN_DRIEST = 25.0
_UNDAMPED = 1e20


class SubgridModel:
    def __init__(
        self, flow: Flow, smagorinsky: float, c_mu: float, blend: float, lid_speed: float = 0.0
    ) -> None:
        grid, real = flow.grid, flow.real
        self.flow, self.lid_speed = flow, lid_speed
        self.model = subgrid.Subgrid(
            real(flow.molecular_viscosity),
            real(smagorinsky),
            real(blend),
            real(c_mu),
            ((grid.dx * grid.dy * grid.thickness) ** (2 / 3)).astype(real),
            (grid.depth ** (2 / 3)).astype(real),
            *np.full((2, *grid.depth.shape), _UNDAMPED, real),
        )

    def update(self) -> None:
        flow, viscosity = self.flow, self.flow.fields[VISCOSITY]
        self._update_damping()
        subgrid.subgrid_viscosity(flow.mesh, self.model, flow.velocity, flow.turbulence, viscosity)
        flow.halo.exchange_sides(viscosity, 1)
        for edge in flow.grid.edges:
            viscosity[edge.layer(1)] = viscosity[edge.layer()]

    def _update_damping(self) -> None:
        """From the viscous stress on a no-slip ground or lid."""
        flow, grid = self.flow, self.flow.grid
        for edge in grid.edges:
            if edge.axis == 1 and edge.boundary is Boundary.NO_SLIP:
                at_lid, beside = edge.outward > 0, flow.fields[edge.layer()]
                slip = np.hypot(beside[U] - at_lid * self.lid_speed, beside[V])
                distance = grid.thickness[edge.last] / 2 * grid.depth
                damping = self.model.lid_damping if at_lid else self.model.ground_damping
                damping[...] = np.sqrt(slip / (distance * flow.molecular_viscosity)) / _VAN_DRIEST

    def resolved_fraction(self, mixing_length: np.ndarray, cell_side: np.ndarray) -> np.ndarray:
        """Of k: all that the blend does not leave to the steady closure."""
        reach = float(self.model.blend) * cell_side
        return 1 - reach / np.hypot(reach, mixing_length)
