"""One iteration towards a steady flow, in pseudo-time."""

import math

from kazashio.flow.closures import Closure
from kazashio.flow.state import Flow
from kazashio.kernels import momentum, walls

# The step is the same everywhere. Relaxing the diagonal instead would stall the thin cells.
COURANT = 6.0  # cells that the fastest flow travels in a step
TURBULENCE_STEPS = 3.0  # k and ε bear a longer step
COUPLING = 1.0  # Rhie and Chow's coupling time, in cells' travel


class SteadyStepper:
    def __init__(self, flow: Flow, closure: Closure, top_speed: float) -> None:
        self.flow, self.closure, self.top_speed = flow, closure, top_speed
        layout = flow.grid.layout
        spacings = [d for d, count in zip(layout.spacing, layout.columns, strict=True) if count > 1]
        cell_time = min(spacings or layout.spacing) / top_speed
        self.time_step, self.coupling_time = COURANT * cell_time, COUPLING * cell_time

    def step(self) -> float:
        """Returns this block's sum of squared changes in velocity."""
        flow, real = self.flow, self.flow.real
        root_c_mu = real(math.sqrt(self.closure.c_mu))
        walls.add_wall_friction(
            flow.walls, flow.velocity, flow.turbulence.k, root_c_mu, flow.drag, flow.change
        )
        momentum.sweep_momentum(
            flow.mesh, flow.motion, real(self.time_step), flow.drag, flow.ratios.k, flow.change
        )
        moved = flow.project(self.time_step, self.coupling_time)
        self.closure.advance(flow, TURBULENCE_STEPS * self.time_step)
        return moved
