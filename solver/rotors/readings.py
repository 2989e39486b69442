"""What results.h5 keeps of the rotors: their loads, and their wakes."""

import numpy as np

from kazashio.flow.flow_case import Readings
from kazashio.rotors import farm
from kazashio.rotors.calibration import Calibration


def rotor_readings(calibration: Calibration) -> Readings:
    """Once the flow is solved with the rotors in it."""
    flow_case, free = calibration.flow_case, calibration.free_speeds
    axial, swirl = calibration.wakes.means()
    loads, speed_fraction = _loads(calibration)
    designs = [rotor.design for rotor in calibration.rotors]
    area, outer_radius = np.array([(each.area, each.outer_radius) for each in designs]).T
    pressure, density = free[:, 0] ** 2 / 2, flow_case.plan.fluid.density
    per_area = loads[:, farm.POWER] / (pressure * free[:, 0])
    by_inlet = per_area / (np.pi * outer_radius**2)
    ducted = [bool(each.duct) for each in designs]
    return calibration.undisturbed | {
        "rotor_axis": (flow_case.heading - np.degrees(calibration.wakes.yaws)) % 360,
        "rotor_thrust": density * loads[:, farm.THRUST],
        "rotor_structure_drag": density * loads[:, farm.STRUCTURE_DRAG],
        "rotor_torque": density * loads[:, farm.TORQUE],
        "rotor_power": density * loads[:, farm.POWER],
        "rotor_disk_speed": loads[:, farm.DISK_SPEED],
        "rotor_free_speed": free[:, 0],
        "rotor_speed_share": speed_fraction,
        "rotor_thrust_coefficient": loads[:, farm.THRUST] / (pressure * area),
        "rotor_power_coefficient": per_area / area,
        "rotor_inlet_power_coefficient": np.where(ducted, by_inlet, np.nan),
        "wake_deficit": 1 - axial / free,
        "wake_swirl": swirl,
    }


def farm_surface_readings(calibration: Calibration, surface: Readings) -> Readings:
    """What the rotors change, at the same discharge. `surface` is read with them in the flow."""
    if not (free := calibration.surface):
        return {}
    return {
        **{f"{at}_undisturbed_elevation": free[f"{at}_elevation"] for at in ("point", "surface")},
        **{f"farm_{name}": surface[name] - free[name] for name in ("level_drop", "head_loss")},
    }


def _loads(calibration: Calibration) -> tuple[np.ndarray, np.ndarray]:
    """From the finest grid in which each rotor acts, with its effective speed over its free one."""
    flow_case, rotors = calibration.flow_case, calibration.rotors
    loads, speed_fraction = np.zeros((len(rotors), farm.MIXING + 1)), np.ones(len(rotors))
    index = {rotor.name: number for number, rotor in enumerate(rotors)}
    for number, points in calibration.operating_points.items():
        for point, row in zip(points, flow_case.solved[number].loads, strict=True):
            loads[index[point.rotor.name]] = row
            speed_fraction[index[point.rotor.name]] = row[farm.EFFECTIVE_SPEED] / point.free_speed
    return loads, speed_fraction
