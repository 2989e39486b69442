"""Rotors without blades: the thrust disk, the fan, the porous disk, and those two together."""

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.rotors.design import THESIS_FAN, OperatingPoint
from kazashio.rotors.sites import AROUND, AXIAL, Hub, Sites, annulus, joined

Forces = tuple[np.ndarray, np.ndarray]
"""On the fluid at each site, by the rotor's axes; and how fast each falls as the speed grows."""


class Disk:
    """An even thrust, ½ C_T A U², for the free stream U that the disk's own speed betrays."""

    def __init__(self, grid: Grid, hub: Hub, stance: OperatingPoint) -> None:
        self.stance, self.design = stance, stance.rotor.design
        self.sites = self._lay_out(grid, hub)
        self.disk = self.sites.counted
        """The weights of the disk speed."""
        speeds = np.append(0, self.design.thrust.speed) if self.design.thrust else np.zeros(1)
        self.speeds = np.append(np.linspace(0, speeds[-1] + 1, 200), 1e4)
        self.ideal = np.maximum.accumulate(self.design.ideal_disk_speed(self.speeds))

    def _lay_out(self, grid: Grid, hub: Hub) -> Sites:
        design = self.design
        return annulus(
            grid, hub, (design.keys.hub_diameter / 2, design.radius), 0, design.thickness
        )

    def sums(self, velocity: np.ndarray, time: float) -> np.ndarray:
        """This block's part of the sums that the forces need. The first two give the disk speed."""
        return np.array([self.disk.sum(), self.disk @ velocity[AXIAL]])

    @staticmethod
    def disk_speed(sums: np.ndarray) -> float:
        return float(sums[1] / max(sums[0], 1e-30))

    def felt_speed(self, sums: np.ndarray) -> float:
        if self.stance.bias is None:
            return self.stance.free_speed
        return float(np.interp(self.disk_speed(sums) / self.stance.bias, self.ideal, self.speeds))

    def thrust(self, sums: np.ndarray) -> float:
        (slowest, fastest), felt = self.design.running, self.felt_speed(sums)
        runs = slowest <= self.stance.free_speed <= fastest
        return runs * self.design.area / 2 * float(self.design.thrust_coefficient(felt)) * felt**2

    def _brisk(self, speed: float) -> float:
        """A speed that is safe to divide by."""
        return max(speed, 0.1 * self.stance.free_speed, 1e-6)

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        force = np.zeros_like(velocity)
        force[AXIAL] = -self.thrust(sums) / max(sums[0], 1e-30) * self.sites.area
        return force, -2 * force[AXIAL] / self._brisk(self.disk_speed(sums))

    def power(self, torque: float, work: float, sums: np.ndarray) -> float:
        """`work` is the rate at which the forces take energy from the flow."""
        if self.design.power is None:
            return work
        return float(np.interp(self.felt_speed(sums), *self.design.power, left=0, right=0))


class FanPorous(Disk):
    """Watanabe's (2017) fan, A(B S r − u) along and A(S r − u) round, before a porous disk, −F u.

    Where they are not given, F makes the thrust, A the torque of an ideal rotor, and B leaves the
    fan with no net axial force.
    """

    def __init__(self, grid: Grid, hub: Hub, stance: OperatingPoint) -> None:
        super().__init__(grid, hub, stance)
        model, sites = self.design.keys.model, self.sites
        in_fan = (np.arange(len(sites.area)) < self.fan_sites) | (model == "fan")
        self.fan, self.porous = sites.area * in_fan, sites.area * ~in_fan
        self.in_fan, self.in_porous = sites.counted * in_fan, sites.counted * ~in_fan
        self.disk = self.in_fan if model == "fan" else self.in_porous

    def _lay_out(self, grid: Grid, hub: Hub) -> Sites:
        design, own = self.design, super()._lay_out(grid, hub)
        self.fan_sites = 0
        if design.keys.model != "fan-porous":
            return own
        outer = design.keys.fan_diameter or THESIS_FAN * design.diameter
        radii = design.keys.hub_diameter / 2, outer / 2
        fan = annulus(grid, hub, radii, -design.fan_lead, design.thickness)
        self.fan_sites = len(fan.area)
        return joined([fan, own])

    def sums(self, velocity: np.ndarray, time: float) -> np.ndarray:
        radius, arm = self.sites.radius, self.sites.arm
        swirl = velocity[AROUND] * arm
        of_fan = np.array([velocity[AXIAL], radius, radius * arm, swirl]) @ self.in_fan
        return np.array([*super().sums(velocity, time), self.in_porous @ swirl, *of_fan])

    def forces(self, velocity: np.ndarray, sums: np.ndarray, time: float) -> Forces:
        keys, length = self.design.keys, self.design.thickness
        area, flow, porous_swirl, fan_flow, fan_radius, fan_inertia, fan_swirl = sums
        speed, spin = self._brisk(self.disk_speed(sums)), self.design.spin(self.felt_speed(sums))
        if keys.porosity is not None:
            grip = (1 / keys.porosity**2 - 1) / 2 * np.abs(velocity[AXIAL]) * self.porous
            force = -grip * velocity * [[1], [0], [0]]
            thrust, damping = (1 / keys.porosity**2 - 1) / 2 * flow * speed, 0.0
        else:
            damping = length * (keys.porous_rate or 0) or self.thrust(sums) / (area * speed + 1e-30)
            grip, thrust = damping * self.porous, damping * flow
            force = -grip * velocity
        if keys.model == "porous" or spin <= 0:
            return force, 2 * grip
        if keys.fan_rate is not None:
            rate, advance = keys.fan_rate * length, (keys.fan_axial or 0) * spin
        else:
            torque = thrust * speed / spin + damping * porous_swirl
            rate = torque / max(spin * fan_inertia - fan_swirl, 0.1 * spin * fan_inertia, 1e-30)
            advance = fan_flow / max(fan_radius, 1e-30)
        force[AXIAL] += rate * self.fan * (advance * self.sites.radius - velocity[AXIAL])
        force[AROUND] += rate * self.fan * (spin * self.sites.radius - velocity[AROUND])
        return force, 2 * grip + abs(rate) * self.fan
