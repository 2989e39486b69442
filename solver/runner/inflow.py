"""One inflow from start to end: solve its grids in turn, read them, and write them."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from kazashio.flow.flow_case import FlowCase
from kazashio.flow.les.driver import LargeEddySimulation, OutputCallbacks
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.rans.driver import Mode, solve_steady
from kazashio.flow.readings import take_readings
from kazashio.flow.separation import separation_at_points
from kazashio.flow.settings import GridPlan
from kazashio.flow.task import Task, class_name
from kazashio.flow.water_levels import surface_readings
from kazashio.parallel.ranks import Ranks
from kazashio.plan.plan import Plan
from kazashio.results.checkpoint import Checkpoint
from kazashio.results.flow_file import write_flow
from kazashio.results.rotor_shapes import rotors_element
from kazashio.results.snapshots import write_snapshot
from kazashio.results.xdmf import collection, write_sidecar
from kazashio.rotors.calibration import Calibration
from kazashio.rotors.design import Rotor
from kazashio.rotors.readings import farm_surface_readings, rotor_readings
from kazashio.runner.folder import FlowFolder
from kazashio.runner.progress import Event, Listener


class SolvedInflow(NamedTuple):
    flow_case: FlowCase
    calibration: Calibration | None
    seconds: float
    """Without writing, and with those before any checkpoint."""

    def readings(self) -> dict[str, Any]:
        of_rotors = rotor_readings(self.calibration) if self.calibration else {}
        readings = take_readings(self.flow_case) | of_rotors | self._convergence()
        readings["point_separation"] = separation_at_points(self.flow_case)
        readings |= (surface := surface_readings(self.flow_case))
        if self.calibration:
            readings |= farm_surface_readings(self.calibration, surface)
        if layer := self.flow_case.profile.ekman_layer:
            readings["geostrophic_speed"] = abs(layer.geostrophic)
            readings["max_mixing_length"] = layer.max_mixing_length
        return readings

    def _convergence(self) -> dict[str, Any]:
        iterations, checks = 0, []
        solves = [solution.convergence for solution in self.flow_case.solved.values()]
        for solve in solves:
            checks += [(iterations + iteration, change) for iteration, change in solve.checks]
            iterations += solve.iterations
        solves += self.calibration.convergence if self.calibration else []
        drifts = any(solve.drifting for solve in solves)
        at_points = max(solve.standard_error_at_points for solve in solves)
        check_iteration, check_change = np.reshape(checks, (-1, 2)).T
        return {
            "converged": all(solve.converged for solve in solves),
            "iterations": iterations,
            "seconds": self.seconds,
            "swing": np.nan if drifts else max(solve.uncertainty for solve in solves),
            "standard_error": np.nan if drifts else max(solve.standard_error for solve in solves),
            "standard_error_at_points": np.nan if drifts else at_points,
            "inflow_roughness": self.flow_case.profile.roughness,
            "check_iteration": check_iteration,
            "check_change": check_change,
        }


def solve_inflow(
    flow_case: FlowCase,
    rotors: Sequence[Rotor],
    output_of: Callable[[GridPlan], OutputCallbacks] = lambda grid_plan: OutputCallbacks(),
) -> SolvedInflow:
    seconds, calibration = -time.perf_counter(), None
    if rotors:
        output_of(flow_case.plan.domain).progress("the undisturbed flow, and a rotor alone")
        calibration = Calibration(flow_case, rotors)
    for grid_plan in flow_case.plan.grids:
        output = output_of(grid_plan)
        if grid_plan.les:
            simulation = LargeEddySimulation(flow_case, grid_plan, output)
            solution = simulation.run()
            seconds += simulation.earlier_seconds - simulation.writing_seconds
            del simulation  # before the next grid allocates its arrays
        else:
            observe = partial(_show_check, output)
            solution = solve_steady(flow_case, grid_plan, mode=Mode.FINAL, observe=observe)
        flow_case.solved[grid_plan.number] = solution
    return SolvedInflow(flow_case, calibration, seconds + time.perf_counter())


def _show_check(output: OutputCallbacks, convergence: Convergence) -> None:
    iteration, change = convergence.checks[-1]
    output.progress(f"iteration {iteration}, still changing {change:.2%}")


def solve_and_write(
    plan: Plan, task: Task, ranks: Ranks, folder: FlowFolder, listen: Listener
) -> None:
    label = f"{task.direction:5g}°" + (f" at {task.speed:g} m/s" if len(plan.speeds) > 1 else "")
    label += f", {class_name(task.obukhov_length)}" * (len(plan.obukhov_lengths) > 1)

    def say(kind: Any, text: str) -> None:
        if ranks.is_root:
            listen(Event(kind, text, label))

    def output_of(grid_plan: GridPlan) -> OutputCallbacks:
        name, where = task.name + grid_plan.suffix, f"{grid_plan.label}, " * (len(plan.grids) > 1)
        return OutputCallbacks(
            checkpoint=Checkpoint(folder.checkpoints / f"{name}.h5", folder.fingerprint),
            snapshots=plan.snapshots[task.direction],
            write_snapshot=partial(write_snapshot, folder.snapshots / name),
            progress=lambda text: say("progress", where + text),
            note=lambda text: say("note", where + text),
        )

    solved = solve_inflow(FlowCase(plan, task, ranks), plan.rotors, output_of)
    readings = solved.readings()
    _write(plan, solved, folder, readings)
    if ranks.is_root:
        folder.drop_checkpoints(task.name)
    say("done", _outcome(readings, is_les=plan.grids[-1].les is not None))


def _outcome(readings: dict[str, Any], is_les: bool) -> str:
    unit = "steps" if is_les else "iterations"
    effort = f"{readings['iterations']} {unit}, {readings['seconds']:.1f} s"
    if readings["converged"]:
        return f"converged ({effort})"
    if np.isnan(readings["swing"]):
        return f"did not converge ({effort}); it is still drifting, and its error is unknown"
    swing, error = readings["swing"], readings["standard_error"]
    if is_les and swing <= error:  # or else a RANS grid was averaged too
        return f"did not converge ({effort}); the standard error of its means is {swing:.1%}"
    at_points = readings["standard_error_at_points"]
    where = f" ({at_points:.2%} at the points)" if at_points else ""
    return (
        f"did not converge ({effort}); averaged to a standard error of {error:.1%}{where}; the "
        f"oscillation amplitude is {swing:.1%}"
    )


def _write(plan: Plan, solved: SolvedInflow, folder: FlowFolder, readings: dict[str, Any]) -> None:
    """The domain's file comes last and holds the readings, so it marks the inflow as done."""
    flow_case, task = solved.flow_case, solved.flow_case.task
    elements: list[Element] = []
    drawn = []
    if solved.calibration and flow_case.ranks.is_root:
        grid = flow_case.solved[0].grid
        ground = plan.domain.cover.ground_of(grid.layout, grid.rotation)
        drawn = [rotors_element(grid, ground, solved.calibration.operating_points[0])]
        write_sidecar(folder.path / f"{task.name}_rotors.xdmf", drawn[0])

    def note(element: Element) -> None:
        elements.insert(0, element)
        if len(elements) == len(plan.grids) and len(elements + drawn) > 1:
            sidecar = folder.path / f"{task.name}_all.xdmf"
            write_sidecar(sidecar, collection(task.name, "Spatial", elements + drawn))

    for grid_plan in reversed(plan.grids):
        solution = flow_case.solved[grid_plan.number]
        attributes = {
            "direction": task.direction,
            "inflow_speed": task.speed,
            "obukhov_length": task.obukhov_length,
            "model": grid_plan.model,
            "converged": int(solution.convergence.converged),
            "crs": plan.frame.crs,
            "fingerprint": folder.fingerprint,
        }
        path = folder.file_of(task.name + grid_plan.suffix)
        own = {} if grid_plan.number else readings
        write_flow(path, solution.grid, solution.fields, solution.moments, attributes, own, note)
