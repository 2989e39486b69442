"""Rotors with blades: a blade-element disk for a steady flow, or actuator lines for an LES."""

import math

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.rotors.design import Blades, OperatingPoint
from kazashio.rotors.disks import ActuatorDisk, Forces
from kazashio.rotors.force_faces import AXIAL, TANGENTIAL, Hub

_LINE_WIDTH = 1.5  # cells, of the Gaussian that spreads a blade's force round the axis


class BladeElement(ActuatorDisk):
    """Lift and drag from the flow at each face, with Prandtl's tip loss."""

    @property
    def blades(self) -> Blades:
        assert self.design.blades
        return self.design.blades

    def angular_speed(self, sums: np.ndarray) -> float:
        return self.design.angular_speed(self.effective_speed(sums))

    def _loading(self, radius: np.ndarray, velocity: np.ndarray, omega: float) -> np.ndarray:
        """[AXIAL, TANGENTIAL or RADIAL] on the fluid, for each unit of the swept area."""
        sections, blades = self.blades, self.blades.number
        chord = np.interp(radius, sections.radius, sections.chord, left=0)
        axial, tangential = velocity[AXIAL], omega * radius + velocity[TANGENTIAL]
        inflow = np.arctan2(axial, tangential)
        attack = inflow - np.interp(radius, sections.radius, sections.twist)
        row = np.interp(radius, sections.radius, np.arange(len(sections.radius)))
        column = (attack + np.pi) % (2 * np.pi) / (sections.angle[1] - sections.angle[0])
        lift, drag = _bilinear(sections.coefficients, row, column)
        sin, cos = np.sin(inflow), np.cos(inflow)
        to_tip = blades / 2 * (self.design.radius / radius - 1) / np.maximum(np.abs(sin), 1e-3)
        tip_loss = 2 / np.pi * np.arccos(np.exp(-np.maximum(to_tip, 0)))
        scale = tip_loss * blades * chord / (4 * np.pi * radius) * (axial**2 + tangential**2)
        return scale * [-lift * cos - drag * sin, lift * sin - drag * cos, 0 * lift]

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        force = self.faces.area * self._loading(
            self.faces.radius, velocity, self.angular_speed(sums)
        )
        return self._at_the_faces(force, sums)

    def _at_the_faces(self, force: np.ndarray, sums: np.ndarray) -> Forces:
        """Keep the torque, though a face lies at another radius than its part of the blade."""
        faces = self.faces
        force[TANGENTIAL] *= faces.radius / np.maximum(faces.arm, faces.radius / 2)
        return force, 3 * np.abs(force[AXIAL]) / self._nonzero(self.disk_speed(sums))

    def power(self, torque: float, work: float, sums: np.ndarray) -> float:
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

    def sums(self, velocity: np.ndarray, time: float) -> np.ndarray:
        counted = self.faces.counted
        weight = self._gaussian(time) * counted
        whole = np.broadcast_to(counted, weight.shape)
        terms = whole, whole * self.faces.radius, weight, *(weight * velocity[:2, None])
        by_section = [np.bincount(self.section.ravel(), term.ravel(), self.count) for term in terms]
        return np.concatenate([super().sums(velocity, time), *by_section])

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        area, radius, weight, *flow = np.maximum(
            sums[2:].reshape(5, -1).T, [1e-30] * 3 + [-np.inf] * 2
        ).T
        loading = self._loading(radius / area, np.array(flow) / weight, self.angular_speed())
        by_weight = loading * area / (weight * self.blades.number)
        spread = (by_weight[:, self.section] * self._gaussian(time)).sum(axis=1)
        return self._at_the_faces(spread * self.faces.area, sums)


def _bilinear(table: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    low = np.minimum(row.astype(int), table.shape[1] - 2)
    left = np.minimum(column.astype(int), table.shape[2] - 2)
    inner, outer = (
        table[:, at, left] + (column - left) * (table[:, at, left + 1] - table[:, at, left])
        for at in (low, low + 1)
    )
    return inner + (row - low) * (outer - inner)
