"""The one transport operator: what a cell gains of a quantity f through its six faces.

    gain = Σ faces [ ν A·∇f − F (f_face − f) ]

F is the outward volume flux. Subtracting the cell's own f keeps the gain bounded while the fluxes
are not yet free of divergence. Differences through closed faces count as zero.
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
    across,
    face,
    opposite,
    rise,
    step,
    unless,
)
from kazashio.kernels.jit import HALF, ONE, QUARTER, TINY, TWO, ZERO, Array, Real, inline
from kazashio.kernels.metrics import Mesh


class Face(NamedTuple):
    outflow: Real
    conductance: Real  # ν A / distance
    skew: Real  # on a slope, the weight of the change along the face: up, or for a level, along x
    skew_y: Real  # and for a level, along y


class Faces(NamedTuple):
    west: Face
    east: Face
    south: Face
    north: Face
    below: Face
    above: Face


class Scheme(NamedTuple):
    """A face's value from the changes d₋₂ … d₂ through it (d₀) and the faces in line with it:

    f_face = f + d₀/2 + near (d₋₁ − d₁) + far (d₋₂ − d₂) + damping sign(F) (d₋₁ − 2d₀ + d₁)
    """

    near: Real
    far: Real
    damping: Real


@inline
def _upright_face(mesh: Mesh, flux: Array, viscosity: Array, c: Cell, side: Side) -> Face:
    neighbour = step(c, side)
    inverse_distance = ONE / (mesh.dx if side.di else mesh.dy)
    width = mesh.dy if side.di else mesh.dx
    mean = unless(mesh.flags[c], side.bit, HALF * (viscosity[c] + viscosity[neighbour]))
    climb = m.on_ground(mesh, m.DEPTH, c) - m.on_ground(mesh, m.DEPTH, neighbour)
    tilt = m.on_level(mesh, m.FOLLOW, c) * inverse_distance * HALF * width
    tilt *= m.on_level(mesh, m.THICKNESS, c) * m.on_level(mesh, m.INVERSE_SPAN, c)
    outflow = flux[face(c, side)] if side.di + side.dj > 0 else -flux[c]
    conductance = mean * m.side_area(mesh, c, side) * inverse_distance
    return Face(outflow, conductance, -mean * climb * tilt, ZERO)


@inline
def _level_face(mesh: Mesh, flux: Array, viscosity: Array, c: Cell, side: Side) -> Face:
    upper = face(c, side)
    outward = ONE if side.dk > 0 else -ONE
    mean = m.on_lower_face(mesh, upper, viscosity[step(upper, BELOW)], viscosity[upper])
    mean = unless(mesh.flags[c], side.bit, mean)
    slope_x, slope_y = m.slopes(mesh, m.FACE_FOLLOW, upper)
    reach = mesh.dx * mesh.dy * m.on_level(mesh, m.SHEAR_GAP, upper)
    reach *= m.on_ground(mesh, m.INVERSE_DEPTH, c) * (ONE + slope_x * slope_x + slope_y * slope_y)
    lean = -outward * QUARTER * mean
    return Face(
        outward * flux[upper], mean * reach, lean * slope_x * mesh.dy, lean * slope_y * mesh.dx
    )


@inline
def faces_of(mesh: Mesh, flux: Vector, viscosity: Array, c: Cell) -> Faces:
    return Faces(
        _upright_face(mesh, flux.x, viscosity, c, WEST),
        _upright_face(mesh, flux.x, viscosity, c, EAST),
        _upright_face(mesh, flux.y, viscosity, c, SOUTH),
        _upright_face(mesh, flux.y, viscosity, c, NORTH),
        _level_face(mesh, flux.z, viscosity, c, BELOW),
        _level_face(mesh, flux.z, viscosity, c, ABOVE),
    )


@inline
def _along_face(f: Array, c: Cell, side: Side, tangent: Side) -> Real:
    return across(f, c, tangent) + across(f, step(c, side), tangent)


@inline
def _straight_diffusion(f: Array, c: Cell, faces: Faces) -> Real:
    return (
        faces.west.conductance * rise(f, c, WEST)
        + faces.east.conductance * rise(f, c, EAST)
        + faces.south.conductance * rise(f, c, SOUTH)
        + faces.north.conductance * rise(f, c, NORTH)
        + faces.below.conductance * rise(f, c, BELOW)
        + faces.above.conductance * rise(f, c, ABOVE)
    )


@inline
def _cross_diffusion(f: Array, c: Cell, faces: Faces) -> Real:
    return (
        faces.west.skew * _along_face(f, c, WEST, ABOVE)
        + faces.east.skew * _along_face(f, c, EAST, ABOVE)
        + faces.south.skew * _along_face(f, c, SOUTH, ABOVE)
        + faces.north.skew * _along_face(f, c, NORTH, ABOVE)
        + faces.below.skew * _along_face(f, c, BELOW, EAST)
        + faces.above.skew * _along_face(f, c, ABOVE, EAST)
        + faces.below.skew_y * _along_face(f, c, BELOW, NORTH)
        + faces.above.skew_y * _along_face(f, c, ABOVE, NORTH)
    )


@inline
def diffusion(f: Array, c: Cell, faces: Faces) -> Real:
    return _straight_diffusion(f, c, faces) + _cross_diffusion(f, c, faces)


@inline
def bounded_diffusion(f: Array, c: Cell, faces: Faces) -> Real:
    """For what must stay positive. Over a cliff, the cross-terms could drain a cell dry."""
    conductance = faces.west.conductance + faces.east.conductance + faces.south.conductance
    conductance += faces.north.conductance + faces.below.conductance + faces.above.conductance
    cross = max(_cross_diffusion(f, c, faces), -HALF * conductance * f[c])
    return _straight_diffusion(f, c, faces) + cross


@inline
def _carried(
    f: Array, flags: Array, c: Cell, side: Side, own: Face, other: Face, scheme: Scheme
) -> Real:
    """The terms of the two faces of one axis that hold the changes to one side of the cell.

    Gathered so, the weights do not depend on f, and the velocity's components share them.
    """
    first, second = step(c, side), step(step(c, side), side)
    damped, other_damped = scheme.damping * abs(own.outflow), scheme.damping * abs(other.outflow)
    near = TWO * damped - HALF * own.outflow + scheme.near * other.outflow + other_damped
    far = scheme.near * own.outflow - damped + scheme.far * other.outflow
    farthest = scheme.far * own.outflow
    return (
        unless(flags[c], side.bit, near) * rise(f, c, side)
        + unless(flags[c] | flags[first], side.bit, far) * rise(f, first, side)
        + unless(flags[first] | flags[second], side.bit, farthest) * rise(f, second, side)
    )


@inline
def convection(f: Array, flags: Array, c: Cell, faces: Faces, scheme: Scheme) -> Real:
    return (
        _carried(f, flags, c, WEST, faces.west, faces.east, scheme)
        + _carried(f, flags, c, EAST, faces.east, faces.west, scheme)
        + _carried(f, flags, c, SOUTH, faces.south, faces.north, scheme)
        + _carried(f, flags, c, NORTH, faces.north, faces.south, scheme)
        + _carried(f, flags, c, BELOW, faces.below, faces.above, scheme)
        + _carried(f, flags, c, ABOVE, faces.above, faces.below, scheme)
    )


@inline
def inflow(own: Face) -> Real:
    return max(-own.outflow, ZERO)


@inline
def _carried_bounded(f: Array, flags: Array, c: Cell, side: Side, own: Face) -> Real:
    """Upwind, plus half the upwind cell's slope by van Albada's smooth limiter."""
    neighbour = step(c, side)
    through = rise(f, c, side)
    behind = unless(flags[c], side.opposite_bit, -rise(f, c, opposite(side)))
    beyond = unless(flags[neighbour], side.bit, rise(f, neighbour, side))
    upwind = behind if own.outflow > ZERO else beyond
    agreement = max(through * upwind, ZERO) / (through * through + upwind * upwind + TINY)
    return inflow(own) * through - HALF * abs(own.outflow) * agreement * (through + upwind)


@inline
def bounded_convection(f: Array, flags: Array, c: Cell, faces: Faces) -> Real:
    return (
        _carried_bounded(f, flags, c, WEST, faces.west)
        + _carried_bounded(f, flags, c, EAST, faces.east)
        + _carried_bounded(f, flags, c, SOUTH, faces.south)
        + _carried_bounded(f, flags, c, NORTH, faces.north)
        + _carried_bounded(f, flags, c, BELOW, faces.below)
        + _carried_bounded(f, flags, c, ABOVE, faces.above)
    )
