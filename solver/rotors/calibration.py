"""Before the rotors act together: the undisturbed flow, and each kind of rotor alone in it.

A disk infers its free stream from its own speed. Blockage, shear and what is left of the smearing
change the relation that momentum theory gives between the two, so it is measured on the grid.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from kazashio.flow.fields import U, V
from kazashio.flow.flow_case import FlowCase, Solution
from kazashio.flow.probes import PlaceProbe
from kazashio.flow.rans.driver import Mode, solve_steady
from kazashio.flow.readings import take_readings
from kazashio.flow.settings import GridPlan
from kazashio.flow.water_levels import surface_readings
from kazashio.rotors.design import OperatingPoint, Rotor, RotorDesign
from kazashio.rotors.farm import INDUCTION, MIXING, RotorArray
from kazashio.rotors.wakes import WakeSampler

_UNDISTURBED = [
    (place, quantity)
    for place in ("point", "map", "coarser_point")
    for quantity in ("speed", "turning")
] + [("profile", "speed")]

InductionFactors = dict[tuple[int, RotorDesign], tuple[float, float]]
"""The induction calibration and the mixing of a rotor alone, by the number of the grid."""


def place_rotors(flow_case: FlowCase, by_grid: Mapping[int, Sequence[OperatingPoint]]) -> None:
    flow_case.actuators = {
        number: partial(RotorArray, points, flow_case.plan.dtype)
        for number, points in by_grid.items()
        if points
    }


class Calibration:
    """Making one leaves the flow case ready to be solved with its rotors."""

    def __init__(self, flow_case: FlowCase, rotors: Sequence[Rotor]) -> None:
        self.flow_case, self.rotors = flow_case, rotors
        grids = [flow_case.steady_form(grid_plan) for grid_plan in flow_case.plan.grids]
        for grid_plan in grids:
            flow_case.solved[grid_plan.number] = solve_steady(flow_case, grid_plan, mode=Mode.FINAL)
        self.convergence = [solution.convergence for solution in flow_case.solved.values()]
        """Of the undisturbed flow and of each rotor alone, on which the yield rests too."""
        self.wakes = WakeSampler(flow_case, rotors, self._yaws())
        self.free_speeds = np.maximum(self.wakes.means()[0], 1e-3 * flow_case.task.speed)
        """[rotor, distance behind it], undisturbed."""
        readings = take_readings(flow_case)
        self.undisturbed = {
            f"{place}_undisturbed_{quantity}": readings[f"{place}_{quantity}"]
            for place, quantity in _UNDISTURBED
        }
        self.surface = surface_readings(flow_case)
        """Undisturbed."""
        self.operating_points = {each.number: self._operating_points(each) for each in grids}
        if self._needs_induction():
            self._calibrate_induction(grids)
        flow_case.solved.clear()
        place_rotors(flow_case, self.operating_points)

    def _needs_induction(self) -> bool:
        """A single bare rotor in a steady flow is alone anyway."""
        rotors = self.rotors
        return len(rotors) > 1 or self.flow_case.plan.has_les or bool(rotors[0].design.duct)

    def _yaws(self) -> np.ndarray:
        """A fixed axis is taken the way that the flow passes it."""
        hubs = np.array([(rotor.x, rotor.y, rotor.height) for rotor in self.rotors]).T
        local = np.zeros(hubs.shape[1])
        for grid_plan in self.flow_case.plan.grids:
            solution = self.flow_case.solved[grid_plan.number]
            probe = PlaceProbe(grid_plan, solution.grid, *hubs)
            along, left = probe.read(solution.fields[U : V + 1], 2)
            local = np.where(probe.inside, np.arctan2(left, along), local)
        yaws = np.radians(np.degrees(local).round(1))  # so that round-off yaws no rotor in a flume
        for index, rotor in enumerate(self.rotors):
            if rotor.design.axis is not None:
                yaw = math.radians(self.flow_case.heading - rotor.design.axis)
                yaws[index] = yaw - math.pi * round((yaw - local[index]) / math.pi)
        return yaws

    def _operating_points(self, grid_plan: GridPlan) -> list[OperatingPoint]:
        rotation, slowest = self.flow_case.rotation_of(grid_plan), 1e-3 * self.flow_case.task.speed
        free = self.wakes.means_on(grid_plan, np.zeros(1))[0][:, 0]
        return [
            OperatingPoint(rotor, yaw, max(speed, slowest))
            for rotor, yaw, speed in zip(self.rotors, self.wakes.yaws, free.tolist(), strict=True)
            if rotor.acts_in(grid_plan, rotation) and math.isfinite(speed)
        ]

    def _calibrate_induction(self, grids: list[GridPlan]) -> None:
        undisturbed, factors = dict(self.flow_case.solved), InductionFactors()
        for grid_plan in reversed(grids):
            for point in self.operating_points[grid_plan.number]:
                if (grid_plan.number, point.rotor.design) not in factors:
                    factors |= self._solve_alone(point.rotor, grid_plan, undisturbed)
        for number, points in self.operating_points.items():
            for index, point in enumerate(points):
                factor, mixing = factors[number, point.rotor.design]
                points[index] = point._replace(induction_calibration=factor, mixing=mixing)

    def _solve_alone(
        self, rotor: Rotor, grid_plan: GridPlan, undisturbed: dict[int, Solution]
    ) -> InductionFactors:
        """One rotor without its duct, on a grid and on those that hold that grid."""
        flow_case, number, design, factors = self.flow_case, grid_plan.number, rotor.design, {}
        if grid_plan.parent is not None:
            parent = flow_case.steady_form(flow_case.plan.parent_of(grid_plan))
            factors = self._solve_alone(rotor, parent, undisturbed)
        points = self.operating_points[number]
        alone = [point._replace(ducted=False) for point in points if point.rotor is rotor]
        place_rotors(flow_case, {number: alone})
        flow_case.solved[number] = solution = solve_steady(
            flow_case, grid_plan, mode=Mode.ROTOR_CALIBRATION, start=undisturbed[number]
        )
        if design.model != "fan":  # which has no yield, and may never converge without its duct
            self.convergence.append(solution.convergence)
        for loads in solution.loads:
            factors[number, design] = max(loads[INDUCTION], 0.05), loads[MIXING]
        return factors
