"""A ring's coefficients at one frequency, by the direct method on Capytaine's Green function.

Copies of one piece make the matrices block-circulant, so a Fourier transform over the copies
leaves one small system for each harmonic. Green's identity is also imposed at points inside the
body (Schenck's method), which removes the irregular frequencies.
"""

import logging
from functools import cache
from importlib import metadata, util
from typing import Any

import numpy as np

from kazashio.energy.owc.geometry import HydrodynamicCoefficients, Ring
from kazashio.energy.owc.mesh import panels
from kazashio.energy.waves.dispersion import GRAVITY, vertical_profile, wave_number
from kazashio.errors import InputError

DIRECTIONS = 72


class PanelMethod:
    def __init__(self, ring: Ring) -> None:
        corners, inside = panels(ring)
        self.ring, self.copies = ring, len(corners)
        self.piece, whole = _mesh(corners[0]), _mesh(corners)
        self.centres, self.normals = whole.faces_centers, whole.faces_normals
        self.points = np.concatenate([self._by_copy(self.centres), inside], axis=1)

        angle = np.arctan2(self.centres[:, 1], self.centres[:, 0])
        chamber = np.rint(angle / (2 * np.pi) * ring.chambers) % ring.chambers
        underside = self.normals[:, 2] < -0.5
        self.pistons = underside[:, None] & (chamber[:, None] == np.arange(ring.chambers))
        self.piston_areas = self.pistons * whole.faces_areas[:, None]

    def solve(self, frequency: float) -> HydrodynamicCoefficients:
        omega = 2 * np.pi * frequency
        number = float(wave_number(1 / frequency, self.ring.depth))
        incident, incident_normal_speed = self._incident(omega, number)
        # A rising piston moves against its normal, which points down into the water.
        potential = self._potential(
            number, np.hstack([-1.0 * self.pistons, -incident_normal_speed])
        )
        radiated, scattered = np.split(potential, [self.ring.chambers], axis=1)
        reaction = self.piston_areas.T @ radiated
        force = 1j * omega * (incident + scattered).T @ self.piston_areas
        area = self.piston_areas.sum(axis=0)
        return HydrodynamicCoefficients(
            area, reaction.real[None], omega * reaction.imag[None], force[None]
        )

    def _incident(self, omega: float, number: float) -> tuple[np.ndarray, np.ndarray]:
        """[panel, direction]: the potential of a wave of unit amplitude, and its normal slope."""
        comes_from = 2 * np.pi * np.arange(DIRECTIONS) / DIRECTIONS
        heading = -np.array([np.cos(comes_from), np.sin(comes_from)])
        level, depth = self.centres[:, 2:], self.ring.depth
        phase = np.exp(1j * number * self.centres[:, :2] @ heading)
        potential = -1j * GRAVITY / omega * vertical_profile(number, level, depth) * phase
        upward = self.normals[:, 2:] * np.tanh(number * (level + depth))
        return potential, number * potential * (1j * self.normals[:, :2] @ heading + upward)

    def _potential(self, number: float, normal_speed: np.ndarray) -> np.ndarray:
        """[panel, problem] from the same: double layer × potential = single layer × speed."""
        layers = green_function().evaluate(
            self.points.reshape(-1, 3),
            self.piece,
            water_depth=self.ring.depth,
            wavenumber=number,
            adjoint_double_layer=False,
            diagonal_term_in_double_layer=False,
        )
        single, double = (np.fft.fft(self._by_copy(layer), axis=0) for layer in layers)
        own = np.arange(self.piece.nb_faces)
        double[:, own, own] += 0.5
        known = single @ np.fft.fft(self._by_copy(normal_speed), axis=0)
        adjoint = double.conj().transpose(0, 2, 1)
        harmonics = np.linalg.solve(adjoint @ double, adjoint @ known)
        return np.fft.ifft(harmonics, axis=0).reshape(normal_speed.shape)

    def _by_copy(self, rows: np.ndarray) -> np.ndarray:
        return rows.reshape(self.copies, -1, rows.shape[-1])


def capytaine_version() -> str:
    """The version, found without the slow import. If it is too old, says how to install it."""
    try:
        version = util.find_spec("capytaine") and metadata.version("capytaine")
    except ImportError:
        version = None
    if not version or int(version.partition(".")[0]) < 3:
        raise _not_installed()
    return version


def _not_installed() -> InputError:
    cause = "a ring of chambers needs Capytaine 3 or later, which is not installed"
    return InputError(None, "owc", cause, 'In kazashio\'s folder, run pip install ".[wave]".')


@cache
def green_function() -> Any:
    logger = logging.getLogger("capytaine.green_functions.delhommeau")
    level = logger.level
    logger.setLevel(logging.ERROR)  # it logs a message about its table
    try:
        # This table takes a second, where the default takes sixteen. The default Prony fit draws
        # random numbers, so that no two runs agree, and it fails for the longest waves.
        return _capytaine().Delhommeau(
            tabulation_nr=339,
            tabulation_nz=186,
            tabulation_nb_integration_points=251,
            tabulation_cache_dir=None,
            finite_depth_prony_decomposition_method="fortran",
        )
    finally:
        logger.setLevel(level)


def _mesh(corners: np.ndarray) -> Any:
    vertices = corners.reshape(-1, 3)
    faces = np.arange(len(vertices)).reshape(-1, 4)
    return _capytaine().Mesh(vertices, faces, auto_clean=False, auto_check=False)


def _capytaine() -> Any:
    # On import it takes over the root logger, unless that has a handler.
    placeholder = logging.NullHandler()
    logging.root.addHandler(placeholder)
    try:
        import capytaine
    except ImportError:
        raise _not_installed() from None
    finally:
        logging.root.removeHandler(placeholder)
    return capytaine
