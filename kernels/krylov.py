"""The steps of conjugate gradients on the pressure's equation."""

from kazashio.kernels.cells import Vector, cell, counts
from kazashio.kernels.jit import ZERO, Array, Real, kernel
from kazashio.kernels.multigrid import laplacian


@kernel
def apply_operator(links: Vector, direction: Array, residual: Array, image: Array) -> tuple:
    """Store A·direction, and return direction·A·direction and direction·residual."""
    nx, nz, ny = counts(image)
    curvature, slope = 0.0, 0.0
    for i in range(nx):
        plane_curvature = plane_slope = direction[0, 0, 0] * ZERO
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                image[c] = -laplacian(links, direction, c)
                plane_curvature += direction[c] * image[c]
                plane_slope += direction[c] * residual[c]
        curvature, slope = curvature + plane_curvature, slope + plane_slope
    return curvature, slope


@kernel
def dot(first: Array, second: Array) -> float:
    nx, nz, ny = counts(first)
    total = 0.0
    for i in range(nx):
        plane = first[0, 0, 0] * ZERO
        for k in range(nz):
            for j in range(ny):
                plane += first[cell(i, k, j)] * second[cell(i, k, j)]
        total += plane
    return total


@kernel
def combine(own_weight: Real, own: Array, other_weight: Real, other: Array) -> None:
    """own = own_weight·own + other_weight·other, for flat arrays."""
    for n in range(len(own)):
        own[n] = own_weight * own[n] + other_weight * other[n]
