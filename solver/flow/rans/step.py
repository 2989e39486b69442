"""One iteration towards a steady flow, in pseudo-time."""

import math

from kazashio.flow.fields import EPSILON, VELOCITY, Flow, K, P
from kazashio.flow.free_surface import FreeSurface
from kazashio.flow.rans.closures import Closure
from kazashio.kernels import momentum

# The step is the same throughout a plane. Relaxing the diagonal would stall the thin cells.
CFL = 7.0  # cells that the fastest flow travels in a step
TURBULENCE_STEPS = 3.0  # k and ε are stable with a longer step
CONVECTION_WEIGHT = 0.8  # of u·∇φ in the pressure's change; near 1, its odd-even mode would grow


class SteadyStepper:
    def __init__(
        self, flow: Flow, closure: Closure, top_speed: float, surface: FreeSurface | None = None
    ) -> None:
        self.flow, self.closure, self.top_speed, self.surface = flow, closure, top_speed, surface
        self.coupling_time = flow.grid.layout.cell_size / top_speed
        self.time_step = CFL * self.coupling_time

    def step(self) -> float:
        """Returns this block's sum of squared changes in velocity."""
        flow, time_step = self.flow, self.flow.real(self.time_step)
        with flow.halo.exchanging(flow.fields[K : EPSILON + 1], 2):
            flow.gather_forces(math.sqrt(self.closure.c_mu))
            momentum.sweep_momentum(
                flow.mesh, flow.motion, time_step, flow.implicit_source, flow.buffers, flow.force
            )
            change_squared = flow.project(self.time_step, self.coupling_time, CONVECTION_WEIGHT)
            flow.fill_ghosts(flow.fields[VELOCITY], 2)
        with flow.halo.exchanging(flow.fields[P], 2):
            self.closure.advance(flow, TURBULENCE_STEPS * self.time_step)
        if self.surface:
            self.surface.follow()
        return change_squared
