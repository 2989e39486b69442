"""The fields on one block, their boundaries, and the projection that every model shares."""

import numpy as np

from kazashio.flow.pressure import Multigrid
from kazashio.flow.walls import find_walls
from kazashio.grid.grid import Grid
from kazashio.grid.metrics import mesh_of, open_links
from kazashio.grid.sides import Boundary
from kazashio.kernels import projection
from kazashio.kernels.cells import Vector
from kazashio.kernels.k_epsilon import Pair
from kazashio.kernels.momentum import Motion
from kazashio.parallel.halo import Halo

# Rows of Flow.fields. Those that are exchanged together lie together.
P, U, V, W, K, EPSILON, VISCOSITY = range(7)
VELOCITY, TURBULENCE = slice(U, W + 1), slice(K, VISCOSITY + 1)


class Flow:
    def __init__(
        self, grid: Grid, fields: np.ndarray, viscosity: float, lid_speed: float = 0.0
    ) -> None:
        """`fields` is the start. Its ghosts, and the flux between, stay at the GIVEN sides."""
        self.grid, self.fields, self.molecular_viscosity = grid, fields, viscosity
        self.real = fields.dtype.type
        self.halo = Halo(grid.block)
        self.mesh = mesh_of(grid, self.real)
        self.walls = find_walls(grid, viscosity, self.real, lid_speed)
        self.velocity = Vector(*fields[VELOCITY])
        self.turbulence = Pair(fields[K], fields[EPSILON])
        self.flux = Vector(*np.zeros((3, *grid.shape), self.real))
        self.links = open_links(grid, self.mesh)
        self.motion = Motion(self.velocity, fields[P], fields[VISCOSITY], self.flux, self.links)

        # Forces and sources gather here; a sweep turns them into increments; applying clears them.
        self.changes = np.zeros((3, *grid.shape), self.real)
        self.change = Vector(*self.changes)
        self.drag = np.zeros(grid.shape, self.real)
        self.ratios = Pair(*np.zeros((2, *grid.shape[1:]), self.real))

        self._interpolate_fluxes()
        self._fix_given_fluxes()
        length, width = grid.layout.columns
        widths = np.full(length, grid.dx), np.full(width, grid.dy)
        self.multigrid = Multigrid(grid.block, self.links, widths, (grid.dx, grid.dy))

    def _fix_given_fluxes(self) -> None:
        for edge in self.grid.edges:
            links = (self.links.x, self.links.z, self.links.y)[edge.axis]
            beyond = max(edge.outward, 0) + 1
            links[edge.layer(beyond)] = 0
            if edge.boundary is Boundary.GIVEN:
                links[edge.faces] = 0

    def _interpolate_fluxes(self) -> None:
        none = self.real(0)
        projection.predict_fluxes(
            self.mesh, self.velocity, self.change, self.fields[P], self.links, none, none, self.flux
        )

    def fill_ghosts(self, fields: np.ndarray, width: int) -> None:
        """From neighbouring ranks, and with no gradient through walls and outflows."""
        self.halo.exchange(fields, width)
        self._extend(fields, width)

    def _extend(self, fields: np.ndarray, width: int) -> None:
        for edge in self.grid.edges:
            if edge.boundary is not Boundary.GIVEN:
                for beyond in range(1 if edge.boundary.is_wall else width):
                    fields[edge.layer(beyond + 1)] = fields[edge.layer()]

    def _fill_motion_ghosts(self, width: int) -> None:
        self.halo.exchange(self.fields[: W + 1], width)
        self._extend(self.fields[VELOCITY], width)  # the pressure stays zero beyond an outflow

    def project(self, time_step: float, coupling_time: float, width: int = 2) -> float:
        """Add `change` to the velocity, less what diverges. Returns this block's Σ|Δu|²."""
        mesh, pressure, step = self.mesh, self.fields[P], self.real(time_step)
        memory = self.real(coupling_time / (coupling_time + time_step))
        self.fill_ghosts(self.changes, 1)
        projection.predict_fluxes(
            mesh, self.velocity, self.change, pressure, self.links, step, memory, self.flux
        )
        projection.net_inflow(self.flux, self.multigrid.source)
        self.multigrid.cycle()
        moved = projection.correct(
            mesh,
            self.links,
            self.multigrid.potential,
            step,
            self.change,
            self.velocity,
            pressure,
            self.flux,
        )
        self._fill_motion_ghosts(width)
        return float(moved)

    def make_consistent(self, cycles: int, width: int = 2) -> None:
        """After the fields were set: fill the ghosts, and find fluxes that conserve volume."""
        self.changes.fill(0)
        self.drag.fill(0)
        self.multigrid.potential.fill(0)
        self._fill_motion_ghosts(width)
        self.fill_ghosts(self.fields[TURBULENCE], width)
        self._interpolate_fluxes()
        forever = self.real(1e30)  # so that the pressure is left as it is
        for _ in range(cycles):
            projection.net_inflow(self.flux, self.multigrid.source)
            self.multigrid.cycle()
            projection.correct(
                self.mesh,
                self.links,
                self.multigrid.potential,
                forever,
                self.change,
                self.velocity,
                self.fields[P],
                self.flux,
            )
        self._fill_motion_ghosts(width)
