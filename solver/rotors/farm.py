"""All the rotors on one block, as one source term: one gather, one global sum, one scatter."""

from collections.abc import Sequence

import numpy as np

from kazashio.flow.fields import VELOCITY, VISCOSITY, Flow
from kazashio.flow.sources import Actuators
from kazashio.grid.grid import Grid, Surface
from kazashio.kernels import face_forces
from kazashio.rotors.blades import ActuatorLine, BladeElement
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.disks import ActuatorDisk, FanPorous
from kazashio.rotors.ducts import cut_ducts
from kazashio.rotors.force_faces import AXIAL, TANGENTIAL, Hub, joined
from kazashio.rotors.structures import Structures

# The columns of the loads
THRUST, TORQUE, POWER, DISK_SPEED, EFFECTIVE_SPEED, STRUCTURE_DRAG, INDUCTION, MIXING = range(8)
_MODELS: dict[str, type[ActuatorDisk]] = {
    "disk": ActuatorDisk,
    "fan": FanPorous,
    "porous": FanPorous,
    "fan-porous": FanPorous,
    "blade-element": BladeElement,
    "actuator-line": BladeElement,
}


def hub_of(grid: Grid, ground: Surface, point: OperatingPoint) -> Hub:
    x, y = grid.rotation.to_grid(np.array(point.rotor.x), np.array(point.rotor.y))
    return Hub(float(x), float(y), float(ground(x, y)) + point.rotor.height, point.yaw)


class RotorArray(Actuators):
    def __init__(
        self,
        points: Sequence[OperatingPoint],
        dtype: type,
        grid: Grid,
        ground: Surface,
        unsteady: bool,
    ) -> None:
        self.grid, self.dtype = grid, dtype
        self.placed = placed = [(hub_of(grid, ground, point), point) for point in points]
        ducts = [(hub, point.rotor.design.duct) for hub, point in placed if point.ducted]
        if profiles := [(hub, np.array(duct)) for hub, duct in ducts if duct]:
            cut_ducts(grid, profiles)
        self.models = _MODELS | ({"actuator-line": ActuatorLine} if unsteady else {})
        self.follow_grid()

    def follow_grid(self) -> None:
        grid, models, placed = self.grid, self.models, self.placed
        self.rotors = [models[point.rotor.design.model](grid, hub, point) for hub, point in placed]
        self.structures = None
        if any(point.rotor.design.structure.has_drag for _, point in placed):
            standing = [(hub, point.rotor) for hub, point in placed]
            self.structures = Structures(grid, standing, self.dtype)
        self.faces = joined([rotor.faces for rotor in self.rotors])
        self.ends = np.cumsum([len(rotor.faces.area) for rotor in self.rotors])[:-1]
        self.indices = np.ascontiguousarray(self.faces.indices.T)
        self.force = np.zeros((4, len(self.indices)))
        """x, y, z, and the implicit source coefficient"""
        lines = [rotor for rotor in self.rotors if isinstance(rotor, ActuatorLine)]
        tip_speeds = [line.angular_speed() * line.design.radius for line in lines]
        # Twice the tips' own, because a line acts once in a step and must skip no cell
        self.rate = 2 * max(tip_speeds, default=0) / grid.dy

    def _read(self, flow: Flow, time: float) -> list[tuple[ActuatorDisk, np.ndarray, np.ndarray]]:
        """Each rotor, with the velocity at its faces and its sums over all ranks."""
        (i, k, j), field = self.faces.indices, flow.fields[VELOCITY]
        on_faces = (field[:, i, k, j] + field[:, i - 1, k, j]) / 2
        velocities = np.hsplit(np.einsum("acn,cn->an", self.faces.axes, on_faces), self.ends)
        viscosity = flow.fields[VISCOSITY]
        viscosities = np.split((viscosity[i, k, j] + viscosity[i - 1, k, j]) / 2, self.ends)
        met = zip(self.rotors, velocities, viscosities, strict=True)
        own = [rotor.sums(velocity, viscosity, time) for rotor, velocity, viscosity in met]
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
        if self.structures:
            self.structures.add_forces(flow, time)

    def balance_fluxes(self, flow: Flow, time_step: float) -> None:
        scale = time_step / self.grid.dx
        face_forces.balance_face_forces(
            flow.mesh, self.indices, self.force[0], scale, flow.poisson.x, flow.flux.x
        )

    def loads(self, flow: Flow, time: float = 0.0) -> np.ndarray:
        """[rotor, THRUST to MIXING]"""
        read, own = self._read(flow, time), []
        for rotor, velocity, sums in read:
            force = rotor.forces(velocity, sums, time)[0] * (rotor.faces.counted > 0)
            torque = force[TANGENTIAL] @ rotor.faces.arm
            own.append([-force[AXIAL].sum(), torque, -(force * velocity).sum()])
        drags = self.structures.forces(flow) if self.structures else np.zeros(len(own))
        rows, totals = [], self.grid.ranks.sum(np.column_stack([own, drags]))
        for (rotor, _, sums), (thrust, torque, work, drag) in zip(read, totals, strict=True):
            speeds = rotor.disk_speed(thrust, sums), rotor.effective_speed(sums)
            alone = rotor.induction_calibration(sums), rotor.smearing(sums).mixing
            power = rotor.power(thrust, torque, work, sums)
            rows.append([thrust, torque, power, *speeds, drag, *alone])
        return np.array(rows)

    def relative_disk_speeds(self, flow: Flow) -> np.ndarray:
        return self.loads(flow)[:, DISK_SPEED] / [rotor.free_speed for rotor in self.rotors]
