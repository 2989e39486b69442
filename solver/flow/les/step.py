"""One step of the large-eddy simulation: three Runge–Kutta stages, each with a projection."""

import math

import numpy as np

from kazashio.flow.fields import VELOCITY, Flow
from kazashio.flow.les.subgrid import SubgridModel
from kazashio.flow.les.synthetic_inflow import SyntheticInflow
from kazashio.grid.grid import INTERIOR
from kazashio.kernels import unsteady
from kazashio.kernels.cells import GHOSTS, Vector
from kazashio.kernels.planes import planes_like
from kazashio.kernels.transport import Scheme

# The fractions of the step that a stage gives to its own explicit terms and the last's (Wray)
STAGES = ((8 / 15, 0.0), (5 / 12, -17 / 60), (3 / 4, -5 / 12))
_MARGIN = 0.92
_DIFFUSION_LIMIT = 2.4  # of the step times the largest eigenvalue of diffusion, for these stages


def fourth_order(upwinding: float, real: type) -> Scheme:
    """A four-point difference of four-point interpolants, plus α|U|/(12Δ) × the 4th difference."""
    return Scheme(real(34 / 384), real(-1 / 384), real(upwinding / 12))


def stable_cfl(upwinding: float) -> float:
    """A little under the limit at which some wave would grow, by von Neumann's analysis."""
    near, far, damping = fourth_order(upwinding, float)
    shift = np.exp(1j * np.linspace(0.01, np.pi, 100))
    change = shift - 1
    on_face = 1 + change * (0.5 + near * (1 / shift - shift) + far * (shift**-2 - shift**2))
    on_face += damping * change * (1 / shift - 2 + shift)
    cfls = np.linspace(0.01, 2, 200)
    z = -cfls[:, None] * on_face * (1 - 1 / shift)
    grows = (np.abs(1 + z + z**2 / 2 + z**3 / 6) > 1 + 1e-9).any(axis=1)
    return _MARGIN * float(cfls[grows.argmax()])


class UnsteadyStepper:
    def __init__(
        self,
        flow: Flow,
        subgrid: SubgridModel,
        upwinding: float,
        top_speed: float,
        inflow: SyntheticInflow | None = None,
    ) -> None:
        self.flow, self.subgrid, self.inflow, self.top_speed = flow, subgrid, inflow, top_speed
        self.scheme = fourth_order(upwinding, flow.real)
        self.cfl = stable_cfl(upwinding)
        self.coupling_time = flow.grid.layout.cell_size / top_speed
        self.last = Vector(*np.zeros((3, *flow.grid.shape), flow.real))
        self.plane_maxima = planes_like(flow.implicit_source)
        self.time, self.steps, self.change_squared = 0.0, 0, 0.0
        subgrid.update()

    def step(self, time_step: float) -> None:
        flow, real, time = self.flow, self.flow.real, self.time
        for own, last in STAGES:
            stage_step = (own + last) * time_step
            weights = real(own * time_step), real(last * time_step)
            flow.gather_forces(0, time + stage_step / 2)
            unsteady.advance_momentum(
                flow.mesh,
                flow.motion,
                self.scheme,
                weights,
                flow.implicit_source,
                flow.buffers,
                self.last,
                flow.force,
            )
            time += stage_step
            if self.inflow:
                self.inflow.apply(time)
            self.change_squared = flow.project(stage_step, self.coupling_time)
            flow.fill_motion_ghosts(GHOSTS, outflow_cfl=self.top_speed * stage_step / flow.grid.dx)
        # Two ranks round their common face differently. With one value, a checkpoint is exact.
        with flow.halo.exchanging(flow.fluxes, 1):
            self.subgrid.update()
        self.time += time_step
        self.steps += 1

    def fastest_rate(self) -> float:
        """The CFL number of a step of one second; infinite if the flow is no longer finite."""
        flow, layout = self.flow, self.flow.grid.layout
        pairs = zip(layout.spacing, layout.columns, strict=True)
        eigenvalue = sum(4 / spacing**2 for spacing, count in pairs if count > 1)
        diffusion = flow.real(eigenvalue * self.cfl / _DIFFUSION_LIMIT)
        rate = unsteady.fastest_rate(
            flow.mesh, flow.flux, flow.motion.viscosity, diffusion, self.plane_maxima
        )
        rate = max([rate, *(term.rate for term in flow.source_terms)])
        return float(rate) if math.isfinite(self.change_squared) else math.inf

    def fastest_place(self) -> tuple[float, float, float, float]:
        """The highest speed, or the first that is not finite, and its x, y and height."""
        grid = self.flow.grid
        speed = np.nan_to_num(np.abs(self.flow.fields[VELOCITY][INTERIOR]).max(axis=0), nan=np.inf)
        i, k, j = np.add(np.unravel_index(speed.argmax(), speed.shape), GHOSTS)
        x, y = grid.rotation.to_map(grid.x[i], grid.y[j])
        own = (float(speed.max()), float(x), float(y), float(grid.sigma[k] * grid.depth[i, j]))
        return max(grid.ranks.allgather(own))
