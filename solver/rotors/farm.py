"""All the rotors on one block, as one body: one gather, one sum over the ranks, one scatter."""

from collections.abc import Sequence

import numpy as np

from kazashio.flow.fields import VELOCITY, Flow
from kazashio.flow.sources import SourceTerm
from kazashio.grid.grid import Grid, Surface
from kazashio.kernels import face_forces
from kazashio.rotors.blades import ActuatorLine, BladeElement
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.disks import ActuatorDisk, FanPorous
from kazashio.rotors.ducts import close_duct
from kazashio.rotors.force_faces import AXIAL, TANGENTIAL, Hub, joined

THRUST, TORQUE, POWER, DISK_SPEED, EFFECTIVE_SPEED = range(5)  # the columns of the loads
_MODELS: dict[str | None, type[ActuatorDisk]] = {
    "disk": ActuatorDisk,
    "blade-element": BladeElement,
    "actuator-line": BladeElement,
}


def hub_of(grid: Grid, ground: Surface, operating_point: OperatingPoint) -> Hub:
    x, y = grid.rotation.to_grid(
        np.array(operating_point.rotor.x), np.array(operating_point.rotor.y)
    )
    return Hub(
        float(x), float(y), float(ground(x, y)) + operating_point.rotor.height, operating_point.yaw
    )


class RotorArray(SourceTerm):
    def __init__(
        self,
        grid: Grid,
        ground: Surface,
        operating_points: Sequence[OperatingPoint],
        unsteady: bool,
    ) -> None:
        self.grid, self.operating_points = grid, operating_points
        self.hubs = [hub_of(grid, ground, operating_point) for operating_point in operating_points]
        for hub, operating_point in zip(self.hubs, operating_points, strict=True):
            if operating_point.ducted and operating_point.rotor.design.keys.duct:
                close_duct(grid, hub, np.array(operating_point.rotor.design.keys.duct))
        models = _MODELS | ({"actuator-line": ActuatorLine} if unsteady else {})
        self.rotors = [
            models.get(operating_point.rotor.design.keys.model, FanPorous)(
                grid, hub, operating_point
            )
            for hub, operating_point in zip(self.hubs, operating_points, strict=True)
        ]
        self.faces = joined([rotor.faces for rotor in self.rotors])
        self.ends = np.cumsum([len(rotor.faces.area) for rotor in self.rotors])[:-1]
        self.indices = np.ascontiguousarray(self.faces.indices.T)
        self.force = np.zeros((4, len(self.indices)))
        """x, y, z, and how fast they fall as the speed grows"""
        lines = [rotor for rotor in self.rotors if isinstance(rotor, ActuatorLine)]
        self.rate = max(
            [line.angular_speed() * line.design.radius / grid.dy for line in lines], default=0
        )

    def _read(self, flow: Flow, time: float) -> list[tuple[ActuatorDisk, np.ndarray, np.ndarray]]:
        """Each rotor, with the velocity at its sites and its sums over all ranks."""
        (i, k, j), field = self.faces.indices, flow.fields[VELOCITY]
        on_faces = (field[:, i, k, j] + field[:, i - 1, k, j]) / 2
        velocities = np.hsplit(np.einsum("acn,cn->an", self.faces.axes, on_faces), self.ends)
        own = [rotor.sums(each, time) for rotor, each in zip(self.rotors, velocities, strict=True)]
        whole = self.grid.ranks.sum(np.concatenate(own))
        sums = np.split(whole, np.cumsum([len(each) for each in own])[:-1])
        return list(zip(self.rotors, velocities, sums, strict=True))

    def add_forces(self, flow: Flow, time: float) -> None:
        found = [
            rotor.forces(velocity, sums, time) for rotor, velocity, sums in self._read(flow, time)
        ]
        force, self.force[3] = (np.concatenate(each, axis=-1) for each in zip(*found, strict=True))
        self.force[:3] = np.einsum("acn,an->cn", self.faces.axes, force)
        face_forces.add_face_forces(self.indices, self.force, flow.implicit_source, flow.force)

    def balance_fluxes(self, flow: Flow, time_step: float) -> None:
        scale = time_step / self.grid.dx
        face_forces.balance_face_forces(
            self.indices, self.force[0], scale, flow.poisson.x, flow.flux.x
        )

    def loads(self, flow: Flow, time: float = 0.0) -> np.ndarray:
        """[rotor, THRUST to FELT_SPEED]"""
        read, own = self._read(flow, time), []
        for rotor, velocity, sums in read:
            faces = rotor.faces
            force = rotor.forces(velocity, sums, time)[0] * (faces.counted > 0)
            own.append(
                [-force[AXIAL].sum(), force[TANGENTIAL] @ faces.arm, -(force * velocity).sum()]
            )
        rows = []
        for (rotor, _, sums), (thrust, torque, work) in zip(
            read, self.grid.ranks.sum(own), strict=True
        ):
            power = rotor.power(torque, work, sums)
            rows.append(
                [thrust, torque, power, rotor.disk_speed(sums), rotor.effective_speed(sums)]
            )
        return np.array(rows)
