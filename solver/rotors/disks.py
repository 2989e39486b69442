"""Rotors without blades: the actuator disk, the fan, the porous disk, and those two together."""

import math

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.force_faces import (
    AXIAL,
    TANGENTIAL,
    Annulus,
    ForceFaces,
    Hub,
    faces_of,
    joined,
)
from kazashio.rotors.smearing import Smearing

Forces = tuple[np.ndarray, np.ndarray]
"""On the fluid at each face, by the rotor's axes; and their implicit source coefficients."""
AREA, FLOW, UNCOVERED, VISCOSITY, OWN_SUMS = range(5)  # a rotor's sums; a subclass adds its own
# Of the diameter: the least width of a disk's edge. A sharper one would make turbulence sooner, so
# that a wake in calm flow would recover faster on every finer grid.
_EDGE = 1 / 8


class ActuatorDisk:
    """A uniform thrust, ½ C_T A U², with the free stream U inferred from the disk speed."""

    def __init__(self, grid: Grid, hub: Hub, operating_point: OperatingPoint) -> None:
        self.design, self.free_speed = operating_point.rotor.design, operating_point.free_speed
        self.calibration = operating_point.induction_calibration
        self.mixing_alone = operating_point.mixing
        self.has_edge = not (self.design.duct or self.design.model == "fan")
        self.faces = self._find_faces(grid, hub)
        self.disk = self.faces.counted
        """The weights of the disk speed."""
        speeds = np.append(0, self.design.thrust.speed) if self.design.thrust else np.zeros(1)
        self.speeds = np.append(np.linspace(0, speeds[-1] + 1, 200), 1e4)
        self.ideal = np.maximum.accumulate(self.design.ideal_disk_speed(self.speeds))
        thrust = self.design.thrust_coefficient(self.speeds) * self.speeds**2
        self.loadings = thrust / np.maximum(self.ideal, 1e-30) ** 2

    def _find_faces(self, grid: Grid, hub: Hub) -> ForceFaces:
        design = self.design
        lacking = (_EDGE * design.diameter) ** 2 - grid.dy**2
        taper = math.sqrt(max(lacking, 0)) if self.has_edge and not design.blades else 0
        radii = design.hub_diameter / 2, design.radius
        return faces_of(grid, hub, Annulus(*radii, 0, design.thickness, taper))

    def sums(self, velocity: np.ndarray, viscosity: np.ndarray, time: float) -> np.ndarray:
        """This block's part of the sums that the forces need."""
        means = velocity[AXIAL], self.faces.uncovered, viscosity
        return np.array([self.disk.sum(), *(self.disk @ each for each in means)])

    @staticmethod
    def grid_speed(sums: np.ndarray) -> float:
        """The disk speed, before it is corrected for the smearing of the force."""
        return float(sums[FLOW] / max(sums[AREA], 1e-30))

    def smearing(self, sums: np.ndarray) -> Smearing:
        """In a farm the mixing stays as it was alone, because momentum theory has no wakes."""
        if not self.has_edge:
            return Smearing()
        area, mixing = max(sums[AREA], 1e-30), self.mixing_alone
        if mixing is None:
            speed = self._nonzero(self.grid_speed(sums))
            mixing = sums[VISCOSITY] / (area * speed * self.design.diameter)
        return Smearing(sums[UNCOVERED] / area, mixing)

    def disk_speed(self, thrust: float, sums: np.ndarray) -> float:
        speed = self.grid_speed(sums)
        loading = 2 * thrust / (max(sums[AREA], 1e-30) * self._nonzero(speed) ** 2)
        return speed * float(self.smearing(sums).correction(lambda ratio: loading / ratio**2))

    def effective_speed(self, sums: np.ndarray) -> float:
        """The free stream in which the rotor, alone, would have this disk speed."""
        if self.calibration is None:
            return self.free_speed
        alone = np.maximum.accumulate(self._ideal_grid_speeds(sums))
        return float(np.interp(self.grid_speed(sums) / self.calibration, alone, self.speeds))

    def _ideal_grid_speeds(self, sums: np.ndarray) -> np.ndarray:
        return self.ideal * self.smearing(sums).excess(self.loadings)

    def induction_calibration(self, sums: np.ndarray) -> float:
        """The speed on the grid, over the one that theory gives in the undisturbed flow."""
        ideal = np.interp(self.free_speed, self.speeds, self._ideal_grid_speeds(sums))
        return self.grid_speed(sums) / float(ideal)

    def thrust(self, sums: np.ndarray) -> float:
        runs, speed = bool(self.design.runs_at(self.free_speed)), self.effective_speed(sums)
        return runs * self.design.area / 2 * float(self.design.thrust_coefficient(speed)) * speed**2

    def _nonzero(self, speed: float) -> float:
        """A speed that is safe to divide by."""
        return max(speed, 0.1 * self.free_speed, 1e-6)

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        force = np.zeros_like(velocity)
        force[AXIAL] = -self.thrust(sums) / max(sums[AREA], 1e-30) * self.faces.area
        return force, -2 * force[AXIAL] / self._nonzero(self.grid_speed(sums))

    def power(self, thrust: float, torque: float, work: float, sums: np.ndarray) -> float:
        """`work` is the rate at which the forces take energy from the flow, some by mixing."""
        if self.design.power is None:
            return work - thrust * (self.grid_speed(sums) - self.disk_speed(thrust, sums))
        return float(np.interp(self.effective_speed(sums), *self.design.power, left=0, right=0))


class FanPorous(ActuatorDisk):
    """Watanabe's (2017) fan, A(B S r − u) along and A(S r − u) round, before a porous disk, −F u.

    Where they are not given, F makes the thrust, A the torque of an ideal rotor, and B leaves the
    fan with no net axial force.
    """

    def __init__(self, grid: Grid, hub: Hub, operating_point: OperatingPoint) -> None:
        super().__init__(grid, hub, operating_point)
        model, faces = self.design.model, self.faces
        in_fan = (np.arange(len(faces.area)) < self.fan_faces) | (model == "fan")
        self.fan, self.porous = faces.area * in_fan, faces.area * ~in_fan
        self.in_fan, self.in_porous = faces.counted * in_fan, faces.counted * ~in_fan
        self.disk = self.in_fan if model == "fan" else self.in_porous

    def _find_faces(self, grid: Grid, hub: Hub) -> ForceFaces:
        design, own = self.design, super()._find_faces(grid, hub)
        self.fan_faces = 0
        if design.fan is None or design.model == "fan":
            return own
        radii = design.hub_diameter / 2, design.fan.diameter / 2
        fan = faces_of(grid, hub, Annulus(*radii, -design.fan.lead, design.thickness))
        self.fan_faces = len(fan.area)
        return joined([fan, own])

    def sums(self, velocity: np.ndarray, viscosity: np.ndarray, time: float) -> np.ndarray:
        radius, arm = self.faces.radius, self.faces.arm
        swirl = velocity[TANGENTIAL] * arm
        of_fan = np.array([velocity[AXIAL], radius, radius * arm, swirl]) @ self.in_fan
        return np.array([*super().sums(velocity, viscosity, time), self.in_porous @ swirl, *of_fan])

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        design, fan, radius = self.design, self.design.fan, self.faces.radius
        area, flow, smearing = sums[AREA], sums[FLOW], self.smearing(sums)
        porous_swirl, fan_flow, fan_radius, fan_inertia, fan_swirl = sums[OWN_SUMS:]
        speed = self._nonzero(self.grid_speed(sums))
        omega = design.angular_speed(self.effective_speed(sums))
        if design.porosity is not None:
            loss_coefficient = 1 / design.porosity**2 - 1
            loss_coefficient /= float(smearing.excess(loss_coefficient)) ** 2
            resistance = loss_coefficient / 2 * np.abs(velocity[AXIAL]) * self.porous
            force = -resistance * velocity * [[1], [0], [0]]
            thrust, damping = loss_coefficient / 2 * flow * speed, 0.0
        else:
            if stated := design.thickness * design.porous_rate:
                ratio = smearing.correction(lambda ratio: 2 * stated / (ratio * speed))
                damping = stated * float(ratio)
            else:
                damping = self.thrust(sums) / (area * speed + 1e-30)
            resistance, thrust = damping * self.porous, damping * flow
            force = -resistance * velocity
        if fan is None or omega <= 0:
            return force, 2 * resistance
        if fan.rate is not None:
            rate, advance = fan.rate * design.thickness, fan.axial * omega
        else:
            torque = (
                thrust * self._nonzero(self.disk_speed(thrust, sums)) / omega
                + damping * porous_swirl
            )
            rate = torque / max(omega * fan_inertia - fan_swirl, 0.1 * omega * fan_inertia, 1e-30)
            advance = fan_flow / max(fan_radius, 1e-30)
        force[AXIAL] += rate * self.fan * (advance * radius - velocity[AXIAL])
        force[TANGENTIAL] += rate * self.fan * (omega * radius - velocity[TANGENTIAL])
        return force, 2 * resistance + abs(rate) * self.fan
