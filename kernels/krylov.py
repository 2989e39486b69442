"""Vector operations, chiefly for conjugate gradients on A φ = −laplacian(φ)."""

from kazashio.kernels.cells import Vector, cell, counts
from kazashio.kernels.jit import TWO, ZERO, Array, Real, kernel
from kazashio.kernels.multigrid import laplacian


@kernel
def products(poisson: Vector, trial: Array, residual: Array, earlier: Array) -> tuple:
    """trial·A·trial, trial·residual and earlier·A·trial, summed in float64 over the planes."""
    nx, nz, ny = counts(trial)
    curvature = slope = overlap = 0.0
    for i in range(nx):
        plane_curvature = plane_slope = plane_overlap = trial[0, 0, 0] * ZERO
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                image = -laplacian(poisson, trial, c)
                plane_curvature += trial[c] * image
                plane_slope += trial[c] * residual[c]
                plane_overlap += earlier[c] * image
        curvature, slope = curvature + plane_curvature, slope + plane_slope
        overlap += plane_overlap
    return curvature, slope, overlap


@kernel
def descend(poisson: Vector, trial: Array, length: Real, residual: Array) -> None:
    """residual −= length·A·trial"""
    nx, nz, ny = counts(trial)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                residual[c] += length * laplacian(poisson, trial, c)


@kernel
def combine(own_weight: Real, own: Array, other_weight: Real, other: Array) -> None:
    """own = own_weight·own + other_weight·other, for flat arrays."""
    for n in range(len(own)):
        own[n] = own_weight * own[n] + other_weight * other[n]


@kernel
def triad(first: Array, second: Array, result: Array) -> None:
    """The STREAM triad, which measures the memory bandwidth."""
    for n in range(len(result)):
        result[n] = first[n] + TWO * second[n]
