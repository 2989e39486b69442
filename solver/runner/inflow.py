"""One inflow from start to end: solve its grids in turn, read them, and write them."""

import time
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from kazashio.flow.flow_case import FlowCase
from kazashio.flow.les.driver import LargeEddySimulation, OutputCallbacks
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.rans.driver import solve_steady
from kazashio.flow.readings import take_readings
from kazashio.plan.plan import GridPlan
from kazashio.results.checkpoint import Checkpoint
from kazashio.results.flow_file import write_flow
from kazashio.results.rotor_shapes import rotors_element
from kazashio.results.xdmf import collection, write_sidecar
from kazashio.rotors.calibration import take_stances
from kazashio.rotors.farm import hub_of
from kazashio.runner.events import Event, Listener
from kazashio.runner.folder import FlowFolder


def solve_grids(flow_case: FlowCase, outlets_of: Callable[[GridPlan], OutputCallbacks]) -> float:
    """Returns the seconds that it took, less writing, and with those before any checkpoint."""
    seconds = -time.perf_counter()
    if flow_case.plan.rotors:
        outlets_of(flow_case.plan.domain).progress("the undisturbed flow, and a rotor alone")
        take_stances(flow_case)
    for grid_plan in flow_case.plan.grids:
        outlets = outlets_of(grid_plan)
        if grid_plan.model == "les":
            simulation = LargeEddySimulation(flow_case, grid_plan, outlets)
            flow_case.solved[grid_plan.number] = simulation.run()
            seconds += simulation.earlier_seconds - simulation.writing_seconds
            del simulation
            continue

        def observe(convergence: Convergence, outlets: OutputCallbacks = outlets) -> None:
            iteration, change = convergence.checks[-1]
            outlets.progress(f"iteration {iteration}, still changing {change:.2%}")

        flow_case.solved[grid_plan.number] = solve_steady(flow_case, grid_plan, observe)
    return seconds + time.perf_counter()


def solve_and_write(flow_case: FlowCase, folder: FlowFolder, listen: Listener) -> None:
    plan, task = flow_case.plan, flow_case.task
    label = f"{task.direction:5g}°" + (f" at {task.speed:g} m/s" if len(plan.speeds) > 1 else "")

    def say(kind: Any, text: str) -> None:
        if flow_case.ranks.is_root:
            listen(Event(kind, text, label))

    def outlets_of(grid_plan: GridPlan) -> OutputCallbacks:
        name, where = task.name + grid_plan.suffix, f"{grid_plan.label}, " * (len(plan.grids) > 1)
        return OutputCallbacks(
            Checkpoint(folder.checkpoints / f"{name}.h5", folder.fingerprint),
            folder.snapshots / name,
            lambda text: say("progress", where + text),
            lambda text: say("note", where + text),
        )

    record = _record(flow_case, solve_grids(flow_case, outlets_of))
    _write(flow_case, folder, take_readings(flow_case) | record)
    if flow_case.ranks.is_root:
        folder.drop_checkpoints(task.name)
    steady = plan.grids[-1].model != "les"
    effort = (
        f"{record['iterations']} {'iterations' if steady else 'steps'}, {record['seconds']:.1f} s"
    )
    doubt = "averaged, and swings by" if steady else "its means are still uncertain by"
    unsettled = f"did not converge ({effort}); {doubt} {record['swing']:.1%}"
    say("done", f"converged ({effort})" if record["converged"] else unsettled)


def _record(flow_case: FlowCase, seconds: float) -> dict[str, Any]:
    iterations, checks = 0, []
    convergences = [solution.convergence for solution in flow_case.solved.values()]
    for convergence in convergences:
        checks += [(iterations + iteration, change) for iteration, change in convergence.checks]
        iterations += convergence.iterations
    convergences += flow_case.preliminary
    check_iteration, check_change = np.reshape(checks, (-1, 2)).T
    return {
        "converged": all(convergence.converged for convergence in convergences),
        "iterations": iterations,
        "seconds": seconds,
        "swing": max(convergence.swing for convergence in convergences),
        "inflow_roughness": flow_case.profile.roughness,
        "check_iteration": check_iteration,
        "check_change": check_change,
    }


def _write(flow_case: FlowCase, folder: FlowFolder, readings: dict[str, Any]) -> None:
    """The domain's file comes last and holds the readings, so it marks the inflow as done."""
    plan, task = flow_case.plan, flow_case.task
    elements: list[Element] = []
    drawn = []
    if plan.rotors and flow_case.ranks.is_root:
        grid, domain = flow_case.solved[0].grid, plan.domain
        ground = domain.cover.ground_of(domain.layout, grid.rotation)
        drawn = [
            rotors_element(
                grid.rotation, [(hub_of(grid, ground, s), s) for s in flow_case.operating_points[0]]
            )
        ]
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
            "model": grid_plan.model,
            "converged": int(solution.convergence.converged),
            "crs": plan.frame.crs,
            "fingerprint": folder.fingerprint,
        }
        path, own = (
            folder.file_of(task.name + grid_plan.suffix),
            {} if grid_plan.number else readings,
        )
        write_flow(path, solution.grid, solution.fields, solution.moments, attributes, own, note)
