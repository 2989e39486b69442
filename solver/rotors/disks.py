"""Rotors without blades: the actuator disk, the fan, the porous disk, and those two together."""

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.force_faces import AXIAL, TANGENTIAL, ForceFaces, Hub, annulus, joined

Forces = tuple[np.ndarray, np.ndarray]
"""On the fluid at each face, by the rotor's axes; and their implicit source coefficients."""


class ActuatorDisk:
    """A uniform thrust, ½ C_T A U², with the free stream U inferred from the disk speed."""

    def __init__(self, grid: Grid, hub: Hub, operating_point: OperatingPoint) -> None:
        self.design, self.free_speed = operating_point.rotor.design, operating_point.free_speed
        self.calibration = operating_point.induction_calibration
        self.faces = self._find_faces(grid, hub)
        self.disk = self.faces.counted
        """The weights of the disk speed."""
        speeds = np.append(0, self.design.thrust.speed) if self.design.thrust else np.zeros(1)
        self.speeds = np.append(np.linspace(0, speeds[-1] + 1, 200), 1e4)
        self.ideal = np.maximum.accumulate(self.design.ideal_disk_speed(self.speeds))

    def _find_faces(self, grid: Grid, hub: Hub) -> ForceFaces:
        design = self.design
        return annulus(grid, hub, (design.hub_diameter / 2, design.radius), 0, design.thickness)

    def sums(self, velocity: np.ndarray, time: float) -> np.ndarray:
        """This block's part of the sums that the forces need. The first two give the disk speed."""
        return np.array([self.disk.sum(), self.disk @ velocity[AXIAL]])

    @staticmethod
    def disk_speed(sums: np.ndarray) -> float:
        return float(sums[1] / max(sums[0], 1e-30))

    def effective_speed(self, sums: np.ndarray) -> float:
        """The free stream in which the rotor, alone, would have this disk speed."""
        if self.calibration is None:
            return self.free_speed
        return float(np.interp(self.disk_speed(sums) / self.calibration, self.ideal, self.speeds))

    def thrust(self, sums: np.ndarray) -> float:
        runs, speed = bool(self.design.runs_at(self.free_speed)), self.effective_speed(sums)
        return runs * self.design.area / 2 * float(self.design.thrust_coefficient(speed)) * speed**2

    def _nonzero(self, speed: float) -> float:
        """A speed that is safe to divide by."""
        return max(speed, 0.1 * self.free_speed, 1e-6)

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        force = np.zeros_like(velocity)
        force[AXIAL] = -self.thrust(sums) / max(sums[0], 1e-30) * self.faces.area
        return force, -2 * force[AXIAL] / self._nonzero(self.disk_speed(sums))

    def power(self, torque: float, work: float, sums: np.ndarray) -> float:
        """`work` is the rate at which the forces take energy from the flow."""
        if self.design.power is None:
            return work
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
        fan = annulus(grid, hub, radii, -design.fan.lead, design.thickness)
        self.fan_faces = len(fan.area)
        return joined([fan, own])

    def sums(self, velocity: np.ndarray, time: float) -> np.ndarray:
        radius, arm = self.faces.radius, self.faces.arm
        swirl = velocity[TANGENTIAL] * arm
        of_fan = np.array([velocity[AXIAL], radius, radius * arm, swirl]) @ self.in_fan
        return np.array([*super().sums(velocity, time), self.in_porous @ swirl, *of_fan])

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        design, fan, radius = self.design, self.design.fan, self.faces.radius
        area, flow, porous_swirl, fan_flow, fan_radius, fan_inertia, fan_swirl = sums
        speed = self._nonzero(self.disk_speed(sums))
        omega = design.angular_speed(self.effective_speed(sums))
        if design.porosity is not None:
            loss_coefficient = 1 / design.porosity**2 - 1
            resistance = loss_coefficient / 2 * np.abs(velocity[AXIAL]) * self.porous
            force = -resistance * velocity * [[1], [0], [0]]
            thrust, damping = loss_coefficient / 2 * flow * speed, 0.0
        else:
            damping = design.thickness * design.porous_rate
            damping = damping or self.thrust(sums) / (area * speed + 1e-30)
            resistance, thrust = damping * self.porous, damping * flow
            force = -resistance * velocity
        if fan is None or omega <= 0:
            return force, 2 * resistance
        if fan.rate is not None:
            rate, advance = fan.rate * design.thickness, fan.axial * omega
        else:
            torque = thrust * speed / omega + damping * porous_swirl
            rate = torque / max(omega * fan_inertia - fan_swirl, 0.1 * omega * fan_inertia, 1e-30)
            advance = fan_flow / max(fan_radius, 1e-30)
        force[AXIAL] += rate * self.fan * (advance * radius - velocity[AXIAL])
        force[TANGENTIAL] += rate * self.fan * (omega * radius - velocity[TANGENTIAL])
        return force, 2 * resistance + abs(rate) * self.fan
