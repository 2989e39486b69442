"""Forces that act on a list of x-faces, as a jump in pressure does.

The two cells of a face share its force. Rhie and Chow's term then needs the face's own force less
the mean of its cells', or a sharp force would leave wiggles. The list may reach past the block.
"""

from kazashio.kernels.cells import GHOSTS, Vector
from kazashio.kernels.jit import Array, kernel


@kernel
def add_face_forces(faces: Array, force: Array, drag: Array, change: Vector) -> None:
    """The rows of `force` are x, y, z, and how fast those fall as the speed grows."""
    for n in range(len(faces)):
        face, k, j = faces[n, 0], faces[n, 1], faces[n, 2]
        for i in range(max(face - 1, GHOSTS), min(face + 1, len(drag) - GHOSTS)):
            change.x[i, k, j] += force[0, n] / 2
            change.y[i, k, j] += force[1, n] / 2
            change.z[i, k, j] += force[2, n] / 2
            drag[i, k, j] += force[3, n] / 2


@kernel
def balance_face_forces(
    faces: Array, force: Array, scale: float, links: Array, flux: Array
) -> None:
    for n in range(len(faces)):
        face, k, j = faces[n, 0], faces[n, 1], faces[n, 2]
        for i in range(max(face - 1, GHOSTS), min(face + 2, len(flux) - GHOSTS + 1)):
            if links[i, k, j] > 0:
                flux[i, k, j] += scale * force[n] * (0.5 if i == face else -0.25)
