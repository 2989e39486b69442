"""Rotors with blades: a blade-element disk for a steady flow, or actuator lines for an LES."""

import math

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.rotors.design import Blades, OperatingPoint
from kazashio.rotors.disks import OWN_SUMS, ActuatorDisk, Forces
from kazashio.rotors.force_faces import AXIAL, TANGENTIAL, Hub
from kazashio.rotors.smearing import Smearing

_LINE_WIDTH = 1.5  # cells, of the Gaussian that spreads a blade's force round the axis
_LEAST_LOSS_FACTOR = 0.05
_MOST_FRICTION = 5  # times the least drag, for a section that nearly stands still


class BladeElement(ActuatorDisk):
    """Lift and drag from the flow at each face, with Prandtl's tip and root loss."""

    @property
    def blades(self) -> Blades:
        assert self.design.blades
        return self.design.blades

    def angular_speed(self, sums: np.ndarray) -> float:
        return self.design.angular_speed(self.effective_speed(sums))

    def _loading(
        self, radius: np.ndarray, velocity: np.ndarray, omega: float, smearing: Smearing
    ) -> np.ndarray:
        """[AXIAL, TANGENTIAL or RADIAL] on the fluid, for each unit of the swept area.

        The grid has the mean flow round a ring, and a blade meets 1/F times that induction.
        """
        axial, turning = velocity[AXIAL], omega * radius + velocity[TANGENTIAL]
        sections, slowest = _Sections(self.blades, radius), self._nonzero(0)
        loss = self._tip_and_root_loss(radius, axial, turning)

        def loading_at(ratio: np.ndarray) -> np.ndarray:
            thrust = -sections.loading(ratio * axial, turning)[AXIAL]
            return 2 * thrust / np.maximum(ratio * axial, slowest) ** 2

        met = axial * smearing.correction(loading_at, loss)
        swirl = sections.loading(met, turning)[TANGENTIAL] / (2 * np.maximum(met, slowest))
        swirl *= 1 / loss - 1
        return sections.loading(met, turning + np.clip(swirl, -abs(met), abs(met)))

    def _tip_and_root_loss(
        self, radius: np.ndarray, axial: np.ndarray, turning: np.ndarray
    ) -> np.ndarray:
        """Prandtl's F."""
        design, root = self.design, self.blades.radius[0]
        sine = np.maximum(np.abs(np.sin(np.arctan2(axial, turning))), 1e-3)
        root = max(min(design.hub_diameter / 2 or root, root), 1e-3 * design.radius)
        apart = np.maximum([design.radius / radius - 1, radius / root - 1], 0)
        factors = 2 / np.pi * np.arccos(np.exp(-self.blades.number / 2 * apart / sine))
        return np.maximum(factors.prod(axis=0), _LEAST_LOSS_FACTOR)

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        faces, omega = self.faces, self.angular_speed(sums)
        smearing = self.smearing(sums)._replace(uncovered=faces.uncovered * self.has_edge)
        radii = faces.radius + faces.spread * np.array([[-1], [1]])  # for Gauss's quadrature
        radii = np.clip(radii, faces.radius / 2, self.design.radius)
        loading = self._loading(radii, velocity, omega, smearing)
        loading[TANGENTIAL] *= radii / faces.radius
        return self._at_the_faces(faces.area * loading.mean(axis=1), sums)

    def _at_the_faces(self, force: np.ndarray, sums: np.ndarray) -> Forces:
        """Keep the torque, though a face lies at another radius than its part of the blade."""
        faces = self.faces
        force[TANGENTIAL] *= faces.radius / np.maximum(faces.arm, faces.radius / 2)
        return force, 3 * np.abs(force[AXIAL]) / self._nonzero(self.grid_speed(sums))

    def power(self, thrust: float, torque: float, work: float, sums: np.ndarray) -> float:
        return torque * self.angular_speed(sums)


class ActuatorLine(BladeElement):
    """Each blade's section reads the flow with the same weights that spread its force."""

    def __init__(self, grid: Grid, hub: Hub, operating_point: OperatingPoint) -> None:
        super().__init__(grid, hub, operating_point)
        inner, outer = self.design.hub_diameter / 2, self.design.radius
        self.rings = max(round((outer - inner) / grid.dy), 1)
        ring = (self.faces.radius - inner) / (outer - inner) * self.rings
        blades = np.arange(self.blades.number)[:, None]
        self.section = blades * self.rings + np.clip(ring.astype(int), 0, self.rings - 1)
        self.count = len(blades) * self.rings
        self.phase = 2 * np.pi * blades / len(blades) - self.faces.azimuth
        self.width = _LINE_WIDTH * grid.dy

    def angular_speed(self, sums: np.ndarray | None = None) -> float:
        """Constant, so that the time alone says where the blades are."""
        return self.design.angular_speed(self.free_speed)

    def _gaussian(self, time: float) -> np.ndarray:
        """[blade, face]"""
        apart = (self.phase - self.angular_speed() * time + math.pi) % (2 * math.pi) - math.pi
        return np.exp(-((apart * self.faces.radius / self.width) ** 2))

    def sums(self, velocity: np.ndarray, viscosity: np.ndarray, time: float) -> np.ndarray:
        counted = self.faces.counted
        weight = self._gaussian(time) * counted
        whole = np.broadcast_to(counted, weight.shape)
        terms = whole, whole * self.faces.radius, weight, *(weight * velocity[:2, None])
        by_section = [np.bincount(self.section.ravel(), term.ravel(), self.count) for term in terms]
        return np.concatenate([super().sums(velocity, viscosity, time), *by_section])

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        area, radius, weight, *flow = np.maximum(
            sums[OWN_SUMS:].reshape(5, -1).T, [1e-30] * 3 + [-np.inf] * 2
        ).T
        met, omega = np.array(flow) / weight, self.angular_speed()
        loading = self._loading(radius / area, met, omega, self.smearing(sums))
        by_weight = loading * area / (weight * self.blades.number)
        spread = (by_weight[:, self.section] * self._gaussian(time)).sum(axis=1)
        return self._at_the_faces(spread * self.faces.area, sums)


class _Sections:
    """A blade's sections at some radii."""

    def __init__(self, blades: Blades, radius: np.ndarray) -> None:
        self.blades = blades
        chord = np.interp(radius, blades.radius, blades.chord, left=0)
        self.chord = np.maximum(chord, 1e-9)
        self.solidity = blades.number * chord / (2 * np.pi * radius)
        self.twist = np.interp(radius, blades.radius, blades.twist)
        self.row = np.interp(radius, blades.radius, np.arange(len(blades.radius)))
        self.least_drag, self.polar_scale = (
            np.interp(radius, blades.radius, each) for each in (blades.least_drag, blades.scale)
        )

    def loading(self, axial: np.ndarray, turning: np.ndarray) -> np.ndarray:
        """In a flow with these speeds relative to them."""
        blades, speed = self.blades, np.hypot(axial, turning)
        attack = np.arctan2(axial, turning) - self.twist
        column = (attack + np.pi) % (2 * np.pi) / (blades.angle[1] - blades.angle[0])
        lift, drag = _bilinear(blades.coefficients, self.row, column)
        # Below the polar's Reynolds number, laminar friction grows as its inverse root.
        growth = np.sqrt(self.polar_scale / (speed * self.chord + 1e-30))
        drag += self.least_drag * np.clip(growth - 1, 0, _MOST_FRICTION)
        along, around = -lift * turning - drag * axial, lift * axial - drag * turning
        return self.solidity / 2 * speed * np.array([along, around, 0 * lift])


def _bilinear(table: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    low = np.minimum(row.astype(int), table.shape[1] - 2)
    left = np.minimum(column.astype(int), table.shape[2] - 2)
    inner, outer = (
        table[:, at, left] + (column - left) * (table[:, at, left + 1] - table[:, at, left])
        for at in (low, low + 1)
    )
    return inner + (row - low) * (outer - inner)
