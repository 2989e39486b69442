"""The sub-grid viscosity of the LES, and the running moments of its flow.

    ν = ν_molecular + r ν_steady + (1 − r) (C f Δ)² S,    r = 1/(1 + (ℓ/(b h))²)

Δ is the cube root of the cell's volume and h its longest side; f is van Driest's damping. ν_steady
and its mixing length ℓ are the steady k-ε solution's. Where ℓ is shorter than the cell, as near
the ground, no eddy is resolved, and r hands the stress to that closure.
"""

import math
from typing import NamedTuple

import numpy as np

from kazashio.kernels import metrics as m
from kazashio.kernels.cells import Cell, Vector, cell, column, counts
from kazashio.kernels.jit import HALF, ONE, QUARTER, TINY, Array, Real, inline, kernel
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import MomentumFields
from kazashio.kernels.planes import KEpsilonPair

_THIRD = np.float32(1 / 3)
_C_K = np.float32(0.094)  # ν = C_k Δ √k below the grid

# Rows of the moments: means, then covariances
MEAN_P, MEAN_U, MEAN_V, MEAN_W, SUBGRID_K, CUP_SPEED, UU, VV, WW, UV, UW, VW = range(12)
MOMENT_ROWS = 12


class Subgrid(NamedTuple):
    viscosity: Real  # molecular
    smagorinsky: Real  # C
    blend: Real  # b; 0 for no steady closure
    c_mu: Real
    level_size: Array  # [k]; with column_size [i, j], the two factors of Δ²
    column_size: Array
    ground_damping: Array  # [i, j]: u_τ/(25 ν), and huge where nothing damps
    lid_damping: Array


@inline
def _van_driest(x: Real) -> Real:
    """1 − exp(−x) to 0.03%, in a form that vectorises."""
    y = QUARTER * min(x, np.float32(40))
    growth = ONE + y * (ONE + HALF * y * (ONE + _THIRD * y * (ONE + QUARTER * y)))
    return ONE - ONE / (growth * growth) ** 2


@inline
def _steady_blend(mesh: Mesh, model: Subgrid, steady: KEpsilonPair, c: Cell) -> tuple[Real, Real]:
    """r and ν_steady"""
    thickness = m.on_level(mesh, m.THICKNESS, c) * m.on_ground(mesh, m.DEPTH, c)
    longest = max(m.in_x(mesh, m.WIDTH, c), m.in_y(mesh, m.WIDTH, c), thickness)
    cutoff_squared = (model.blend * longest) ** 2
    k = steady.k[c]
    viscosity = model.c_mu * k * k / steady.epsilon[c]
    length_squared = viscosity * viscosity / (math.sqrt(model.c_mu) * k)
    return cutoff_squared / (cutoff_squared + length_squared + TINY), viscosity


@inline
def _size_squared(model: Subgrid, c: Cell) -> Real:
    return model.level_size[c[1]] * model.column_size[column(c)]


@kernel
def subgrid_viscosity(
    mesh: Mesh, model: Subgrid, velocity: Vector, steady: KEpsilonPair, viscosity: Array
) -> None:
    nx, nz, ny = counts(viscosity)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                depth = m.on_ground(mesh, m.DEPTH, c)
                below_lid = m.on_level(mesh, m.SLOPE_FACTOR, c)  # 1 − σ
                over_ground = (ONE - below_lid) * model.ground_damping[column(c)]
                damping = _van_driest(
                    depth * min(over_ground, below_lid * model.lid_damping[column(c)])
                )
                strain_rate = math.sqrt(m.strain_and_vorticity_squared(mesh, velocity, c)[0])
                eddy = (model.smagorinsky * damping) ** 2 * _size_squared(model, c) * strain_rate
                steady_weight, steady_viscosity = _steady_blend(mesh, model, steady, c)
                viscosity[c] = model.viscosity + eddy + steady_weight * (steady_viscosity - eddy)


@inline
def _update_mean(mean: Array, c: Cell, value: Real, weight: Real) -> Real:
    deviation = value - mean[c]
    mean[c] += weight * deviation
    return deviation


@kernel
def add_to_moments(
    mesh: Mesh,
    model: Subgrid,
    motion: MomentumFields,
    steady: KEpsilonPair,
    weight: Real,
    moments: tuple,
) -> None:
    """Welford's update, which is accurate in float32. `weight` is the step over the time so far."""
    nx, nz, ny = counts(motion.pressure)
    keep = ONE - weight
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                u, v, w = motion.velocity.x[c], motion.velocity.y[c], motion.velocity.z[c]
                steady_weight, steady_viscosity = _steady_blend(mesh, model, steady, c)
                eddy = motion.viscosity[c] - model.viscosity - steady_weight * steady_viscosity
                unresolved = eddy * eddy / (_C_K * _C_K * _size_squared(model, c))
                unresolved += math.sqrt(steady_weight) * steady.k[c]
                _update_mean(moments[MEAN_P], c, motion.pressure[c], weight)
                _update_mean(moments[SUBGRID_K], c, unresolved, weight)
                _update_mean(moments[CUP_SPEED], c, math.sqrt(u * u + v * v), weight)
                du = _update_mean(moments[MEAN_U], c, u, weight)
                dv = _update_mean(moments[MEAN_V], c, v, weight)
                dw = _update_mean(moments[MEAN_W], c, w, weight)
                _update_mean(moments[UU], c, keep * du * du, weight)
                _update_mean(moments[VV], c, keep * dv * dv, weight)
                _update_mean(moments[WW], c, keep * dw * dw, weight)
                _update_mean(moments[UV], c, keep * du * dv, weight)
                _update_mean(moments[UW], c, keep * du * dw, weight)
                _update_mean(moments[VW], c, keep * dv * dw, weight)
