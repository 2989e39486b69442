"""The fields on one block, their boundaries, and the projection that every model uses."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from kazashio.flow.conjugate_gradients import ConjugateGradients
from kazashio.flow.pressure import Multigrid
from kazashio.flow.sources import SourceTerm
from kazashio.flow.stability import NEUTRAL, Stability
from kazashio.flow.walls import find_walls
from kazashio.grid.grid import INSIDE, Edge, Grid
from kazashio.grid.metrics import mesh_of, poisson_coefficients
from kazashio.grid.sides import Boundary
from kazashio.kernels import projection, walls
from kazashio.kernels.cells import SOLID, Vector
from kazashio.kernels.momentum import MomentumFields
from kazashio.kernels.planes import (
    KEpsilonPair,
    TurbulenceBuffers,
    momentum_buffers,
    turbulence_buffers,
)
from kazashio.parallel.halo import Halo

# Rows of Flow.fields. Those that are exchanged together lie together.
P, U, V, W, K, EPSILON, VISCOSITY = range(7)
VELOCITY, TURBULENCE = slice(U, W + 1), slice(K, VISCOSITY + 1)


class Flow:
    def __init__(
        self,
        grid: Grid,
        fields: np.ndarray,
        viscosity: float,
        lid_speed: float = 0.0,
        source_terms: Sequence[SourceTerm] = (),
        stability: Stability = NEUTRAL,
    ) -> None:
        """`fields` is the start. Its ghosts, and the flux between, stay at fixed-value sides."""
        self.grid, self.fields, self.source_terms = grid, fields, source_terms
        self.molecular_viscosity, self.real = viscosity, fields.dtype.type
        self.halo = Halo(grid.block)
        self.mesh = mesh_of(grid, self.real)
        self._find_walls = partial(find_walls, grid, viscosity, self.real, lid_speed, stability)
        self.walls = self._find_walls()
        self.velocity = Vector(*fields[VELOCITY])
        self.turbulence = KEpsilonPair(fields[K], fields[EPSILON])
        self.fluxes = np.zeros((3, *grid.shape), self.real)
        self.flux, self.poisson = Vector(*self.fluxes), poisson_coefficients(grid, self.mesh)
        self.motion = MomentumFields(
            self.velocity, fields[P], fields[VISCOSITY], self.flux, self.poisson
        )

        # To save memory, three things that never exist at the same time use the same arrays.
        # A momentum kernel overwrites the force with the increment, which the projection applies
        # and clears. The sources of k and ε follow, and their sweep clears them.
        self.increments = np.zeros((3, *grid.shape), self.real)
        self.force, self.increment = Vector(*self.increments), Vector(*self.increments)
        self.turbulence_sources = KEpsilonPair(*self.increments[:2])
        self.implicit_source = np.zeros(grid.shape, self.real)
        """−∂source/∂value, for the equation that is being assembled."""
        self.buffers = momentum_buffers(self.implicit_source)

        self._interpolate_fluxes()
        self._fix_boundary_fluxes()
        dx, dy = (grid.layout.widths(n, range(grid.layout.columns[n])) for n in (0, 1))
        multigrid = Multigrid(grid.block, self.poisson, (dx, dy), (dx[-1], dy[-1]))
        self.pressure_solver = ConjugateGradients(multigrid) if grid.has_obstacles else multigrid

    @cached_property
    def turbulence_buffers(self) -> TurbulenceBuffers:
        return turbulence_buffers(self.implicit_source)

    def follow_grid(self) -> None:
        """After the grid's levels have moved."""
        self.walls = self._find_walls()
        for term in self.source_terms:
            term.follow_grid()

    @staticmethod
    def on_faces(faces: Vector, edge: Edge, beyond: int = 0) -> np.ndarray:
        """The values on one side of the grid, without ghosts."""
        normal = (faces.x, faces.z, faces.y)[edge.axis]
        return normal[edge.layer(max(edge.outward, 0) + beyond)][INSIDE, INSIDE]

    def _fix_boundary_fluxes(self) -> None:
        outflows = []
        for edge in self.grid.edges:
            self.on_faces(self.poisson, edge, beyond=1)[...] = 0
            if edge.boundary in (Boundary.FIXED_VALUE, Boundary.FIXED_FLUX):
                self.on_faces(self.poisson, edge)[...] = 0
                outflows.append((edge.outward, self.on_faces(self.flux, edge)))
        if Boundary.OUTFLOW in self.grid.sides:
            return
        # With no free side, what leaves must be what enters. What enters is left as it was given.
        totals = np.zeros(2)
        for outward, flux in outflows:
            totals += [
                np.sum(np.maximum(way * flux, 0), dtype=float) for way in (outward, -outward)
            ]
        leaving, entering = self.grid.ranks.sum(totals)
        for outward, flux in outflows if leaving else ():
            flux[outward * flux > 0] *= entering / leaving

    def _interpolate_fluxes(self) -> None:
        none = self.real(0)
        projection.predict_fluxes(
            self.mesh,
            self.velocity,
            self.increment,
            self.fields[P],
            self.poisson,
            none,
            none,
            self.flux,
        )

    def fill_ghosts(self, fields: np.ndarray, width: int) -> None:
        """From neighbouring ranks, and with no gradient through walls and outflows."""
        self.halo.exchange(fields, width)
        self.extend(fields, width)

    def extend(
        self, fields: np.ndarray, width: int, outflow_cfl: float = np.inf, walls: bool = True
    ) -> None:
        """Fill the ghosts beyond outflows, and beyond `walls`."""
        for edge in self.grid.edges:
            if edge.boundary.is_wall and walls:
                fields[edge.layer(1)] = fields[edge.layer()]
            elif edge.boundary in (Boundary.OUTFLOW, Boundary.FIXED_FLUX):
                lag = 1 / (1 + outflow_cfl)
                for beyond in range(width):
                    inner, ghost = fields[edge.layer(beyond)], fields[edge.layer(beyond + 1)]
                    ghost[...] = inner + lag * (ghost - inner) if lag else inner

    def fill_motion_ghosts(self, width: int, outflow_cfl: float = np.inf) -> None:
        """The velocity is carried out of an outflow at this CFL number; the pressure stays."""
        self.halo.exchange(self.fields[: W + 1], width)
        self.extend(self.fields[VELOCITY], width, outflow_cfl)

    def gather_forces(self, root_c_mu: float, time: float = 0.0) -> None:
        k, root = self.turbulence.k, self.real(root_c_mu)
        walls.add_wall_friction(
            self.walls, self.velocity, k, root, self.implicit_source, self.force
        )
        for term in self.source_terms:
            term.add_forces(self, time)

    def project(
        self, time_step: float, coupling_time: float, convection_weight: float = 0
    ) -> float:
        """Add `increment` to the velocity, without its divergence. Returns the block's Σ|Δu|²."""
        self.predict_fluxes(time_step, coupling_time)
        return self.correct(self.increment, time_step, coupling_time, convection_weight)

    def predict_fluxes(self, time_step: float, coupling_time: float) -> None:
        step, memory = self.real(time_step), self.real(coupling_time / (coupling_time + time_step))
        self.halo.exchange_sides(self.increments, 1)
        self.extend(self.increments, 1, walls=False)  # which have no flux
        for term in self.source_terms:
            term.balance_fluxes(self, time_step)
        projection.predict_fluxes(
            self.mesh,
            self.velocity,
            self.increment,
            self.fields[P],
            self.poisson,
            step,
            memory,
            self.flux,
        )

    def correct(
        self,
        increment: Vector | None,
        time_step: float,
        coupling_time: float,
        convection_weight: float = 0,
    ) -> float:
        solver = self.pressure_solver
        projection.net_inflow(self.flux, solver.source)
        solver.cycle()
        change_squared = projection.correct(
            self.mesh,
            self.poisson,
            solver.potential,
            projection.Stepping(*map(self.real, (time_step, coupling_time, convection_weight))),
            increment,
            self.velocity,
            self.fields[P],
            self.flux,
        )
        return float(change_squared)

    def make_consistent(self, cycles: int, width: int = 2) -> None:
        """After the fields were set: fill the ghosts, and find fluxes that conserve volume."""
        if self.grid.has_obstacles:
            np.copyto(self.fields[VELOCITY], 0, where=self.grid.flags >= SOLID)
        self.fill_motion_ghosts(width)
        self.fill_ghosts(self.fields[TURBULENCE], width)
        self._interpolate_fluxes()
        for _ in range(cycles):
            self.correct(self.increment, 1e30, 0)  # a step so long leaves the pressure as it is
        self.fill_motion_ghosts(width)
