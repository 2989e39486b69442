"""Face fluxes from cell velocities, and their correction to zero divergence.

A face's flux departs from its interpolated velocity by Rhie and Chow's term e, which relaxes as

    de/dt = −(∇p at the face − the mean of its cells' ∇p)·A − e/τ.

The settled e depends on the coupling time τ, never on the step. A face whose link is zero has a
fixed flux, and no pressure acts through it.
"""

from typing import NamedTuple

from kazashio.kernels import metrics as m
from kazashio.kernels.cells import (
    ABOVE,
    BELOW,
    EAST,
    NORTH,
    SOUTH,
    WEST,
    Cell,
    Side,
    Vector,
    cell,
    counts,
    face,
    opposite,
    rise,
    step,
)
from kazashio.kernels.jit import HALF, ONE, QUARTER, TWO, ZERO, Array, Real, inline, kernel
from kazashio.kernels.metrics import Mesh


class Stepping(NamedTuple):
    time_step: Real
    coupling_time: Real
    convected_share: Real  # of u·∇φ, which the pressure gains beside φ/Δt


@inline
def _linked_rise(links: Array, p: Array, c: Cell, side: Side) -> Real:
    change = rise(p, c, side)
    return change if links[face(c, side)] > ZERO else ZERO


@inline
def pressure_gradient(mesh: Mesh, links: Vector, p: Array, c: Cell) -> tuple[Real, Real, Real]:
    """The mean of the gradients through a cell's faces."""
    slope_x, slope_y = m.slopes(mesh, m.FOLLOW, c)
    above = _linked_rise(links.z, p, c, ABOVE) * m.on_level(mesh, m.INVERSE_GAP, step(c, ABOVE))
    below = _linked_rise(links.z, p, c, BELOW) * m.on_level(mesh, m.INVERSE_GAP, c)
    upward = HALF * (above - below) * m.on_ground(mesh, m.INVERSE_DEPTH, c)
    along = _linked_rise(links.x, p, c, EAST) - _linked_rise(links.x, p, c, WEST)
    sideways = _linked_rise(links.y, p, c, NORTH) - _linked_rise(links.y, p, c, SOUTH)
    return (
        along * (HALF / mesh.dx) - slope_x * upward,
        sideways * (HALF / mesh.dy) - slope_y * upward,
        upward,
    )


@inline
def driven(links: Array, p: Array, c: Cell, low: Side) -> Real:
    """The flux that a potential drives into a cell through its low face."""
    return links[c] * rise(p, c, low)


@inline
def _smoothing(links: Array, p: Array, c: Cell, low: Side) -> Real:
    """The flux that pressure drives through a face, less the mean of that at its two cells."""
    before, after = step(c, low), step(c, opposite(low))
    own = driven(links, p, c, low)
    return QUARTER * (TWO * own - driven(links, p, before, low) - driven(links, p, after, low))


@inline
def _through_side(mesh: Mesh, component: Array, c: Cell, low: Side) -> Real:
    return m.side_area(mesh, c, low) * HALF * (component[c] + component[step(c, low)])


@inline
def _through_level(mesh: Mesh, velocity: Vector, c: Cell) -> Real:
    below = step(c, BELOW)
    slope_x, slope_y = m.slopes(mesh, m.FACE_FOLLOW, c)
    lower = velocity.z[below] - slope_x * velocity.x[below] - slope_y * velocity.y[below]
    upper = velocity.z[c] - slope_x * velocity.x[c] - slope_y * velocity.y[c]
    return mesh.dx * mesh.dy * m.on_lower_face(mesh, c, lower, upper)


@inline
def _renew(
    flux: Array, links: Array, c: Cell, was: Real, push: Real, gain: Real, memory: Real
) -> None:
    """`was` and `gain` are the fluxes of the interpolated velocity and of its increment."""
    old = flux[c]
    new = was + gain + memory * (old - was + push)
    flux[c] = new if links[c] > ZERO else old


@kernel
def predict_fluxes(
    mesh: Mesh,
    velocity: Vector,
    change: Vector,
    pressure: Array,
    links: Vector,
    time_step: Real,
    memory: Real,
    flux: Vector,
) -> None:
    """The fluxes of velocity + change. `memory` is the share of e that outlasts the step."""
    nx, nz, ny = counts(pressure)
    for i in range(nx + 1):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                was = _through_side(mesh, velocity.x, c, WEST)
                push = time_step * _smoothing(links.x, pressure, c, WEST)
                _renew(
                    flux.x, links.x, c, was, push, _through_side(mesh, change.x, c, WEST), memory
                )
        if i == nx:
            break
        for k in range(nz):
            for j in range(ny + 1):
                c = cell(i, k, j)
                was = _through_side(mesh, velocity.y, c, SOUTH)
                push = time_step * _smoothing(links.y, pressure, c, SOUTH)
                _renew(
                    flux.y, links.y, c, was, push, _through_side(mesh, change.y, c, SOUTH), memory
                )
        for k in range(nz + 1):
            for j in range(ny):
                c = cell(i, k, j)
                was = _through_level(mesh, velocity, c)
                push = time_step * _smoothing(links.z, pressure, c, BELOW)
                _renew(flux.z, links.z, c, was, push, _through_level(mesh, change, c), memory)


@inline
def net_outflow(flux: Vector, c: Cell) -> Real:
    return rise(flux.x, c, EAST) + rise(flux.y, c, NORTH) + rise(flux.z, c, ABOVE)


@kernel
def net_inflow(flux: Vector, inflow: Array) -> None:
    nx, nz, ny = counts(inflow)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                inflow[c] = -net_outflow(flux, c)


@inline
def _convection(
    mesh: Mesh, links: Vector, potential: Array, c: Cell, u: Real, v: Real, coupling_time: Real
) -> Real:
    """u·∇φ in plan, upwind, at no more than a cell in the coupling time.

    The steady sweep damps a short wave's response to pressure by its convection, so the pressure
    must change by that much more than φ/Δt. Faster, it would overshoot Rhie and Chow's term, which
    has no such damping.
    """
    along, across = u * (ONE / mesh.dx), v * (ONE / mesh.dy)
    gain = max(along, ZERO) * _linked_rise(links.x, potential, c, WEST)
    gain += max(-along, ZERO) * _linked_rise(links.x, potential, c, EAST)
    gain += max(across, ZERO) * _linked_rise(links.y, potential, c, SOUTH)
    gain += max(-across, ZERO) * _linked_rise(links.y, potential, c, NORTH)
    return -gain / max(coupling_time * (abs(along) + abs(across)), ONE)


@kernel
def correct(
    mesh: Mesh,
    links: Vector,
    potential: Array,
    stepping: Stepping,
    change: Vector,
    velocity: Vector,
    pressure: Array,
    flux: Vector,
) -> Real:
    """Apply and clear the increments, less the potential's gradient. Returns Σ|Δu|²."""
    nx, nz, ny = counts(pressure)
    time_step, coupling_time, convected_share = stepping
    rate = ONE / time_step
    moved = ZERO
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                push = pressure_gradient(mesh, links, potential, c)
                du, dv, dw = change.x[c] - push[0], change.y[c] - push[1], change.z[c] - push[2]
                u, v = velocity.x[c] + du, velocity.y[c] + dv
                velocity.x[c], velocity.y[c] = u, v
                velocity.z[c] += dw
                convected = _convection(mesh, links, potential, c, u, v, coupling_time)
                pressure[c] += rate * potential[c] + convected_share * convected
                flux.x[c] += driven(links.x, potential, c, WEST)
                flux.y[c] += driven(links.y, potential, c, SOUTH)
                flux.z[c] += driven(links.z, potential, c, BELOW)
                change.x[c] = change.y[c] = change.z[c] = ZERO
                moved += du * du + dv * dv + dw * dw
            c = cell(i, k, ny)
            flux.y[c] += driven(links.y, potential, c, SOUTH)
        for j in range(ny):
            c = cell(i, nz, j)
            flux.z[c] += driven(links.z, potential, c, BELOW)
    for k in range(nz):
        for j in range(ny):
            c = cell(nx, k, j)
            flux.x[c] += driven(links.x, potential, c, WEST)
    return moved
