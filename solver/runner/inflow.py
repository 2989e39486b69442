"""One inflow from start to end: solve its grids in turn, read them, and write them."""

import time
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from kazashio.flow.flow_case import FlowCase
from kazashio.flow.les.driver import OutputCallbacks, Simulation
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


def solve_grids(scene: FlowCase, outlets_of: Callable[[GridPlan], OutputCallbacks]) -> float:
    """Returns the seconds that it took, less writing, and with those before any checkpoint."""
    seconds = -time.perf_counter()
    if scene.plan.rotors:
        outlets_of(scene.plan.domain).progress("the undisturbed flow, and a rotor alone")
        take_stances(scene)
    for planned in scene.plan.grids:
        outlets = outlets_of(planned)
        if planned.model == "les":
            simulation = Simulation(scene, planned, outlets)
            scene.solved[planned.number] = simulation.run()
            seconds += simulation.earlier_seconds - simulation.writing_seconds
            del simulation
            continue

        def observe(settling: Convergence, outlets: OutputCallbacks = outlets) -> None:
            iteration, change = settling.checks[-1]
            outlets.progress(f"iteration {iteration}, still changing {change:.2%}")

        scene.solved[planned.number] = solve_steady(scene, planned, observe)
    return seconds + time.perf_counter()


def solve_and_write(scene: FlowCase, folder: FlowFolder, listen: Listener) -> None:
    plan, task = scene.plan, scene.task
    label = f"{task.direction:5g}°" + (f" at {task.speed:g} m/s" if len(plan.speeds) > 1 else "")

    def say(kind: Any, text: str) -> None:
        if scene.ranks.leads:
            listen(Event(kind, text, label))

    def outlets_of(planned: GridPlan) -> OutputCallbacks:
        name, where = task.name + planned.suffix, f"{planned.label}, " * (len(plan.grids) > 1)
        return OutputCallbacks(
            Checkpoint(folder.checkpoints / f"{name}.h5", folder.fingerprint),
            folder.snapshots / name,
            lambda text: say("progress", where + text),
            lambda text: say("note", where + text),
        )

    record = _record(scene, solve_grids(scene, outlets_of))
    _write(scene, folder, take_readings(scene) | record)
    if scene.ranks.leads:
        folder.drop_checkpoints(task.name)
    steady = plan.grids[-1].model != "les"
    effort = (
        f"{record['iterations']} {'iterations' if steady else 'steps'}, {record['seconds']:.1f} s"
    )
    doubt = "averaged, and swings by" if steady else "its means are still uncertain by"
    unsettled = f"did not converge ({effort}); {doubt} {record['swing']:.1%}"
    say("done", f"converged ({effort})" if record["converged"] else unsettled)


def _record(scene: FlowCase, seconds: float) -> dict[str, Any]:
    iterations, checks = 0, []
    settlings = [solution.settling for solution in scene.solved.values()]
    for settling in settlings:
        checks += [(iterations + iteration, change) for iteration, change in settling.checks]
        iterations += settling.iterations
    settlings += scene.earlier_settlings
    check_iteration, check_change = np.reshape(checks, (-1, 2)).T
    return {
        "converged": all(settling.converged for settling in settlings),
        "iterations": iterations,
        "seconds": seconds,
        "swing": max(settling.swing for settling in settlings),
        "inflow_roughness": scene.profile.roughness,
        "check_iteration": check_iteration,
        "check_change": check_change,
    }


def _write(scene: FlowCase, folder: FlowFolder, readings: dict[str, Any]) -> None:
    """The domain's file comes last and holds the readings, so it marks the inflow as done."""
    plan, task = scene.plan, scene.task
    elements: list[Element] = []
    drawn = []
    if plan.rotors and scene.ranks.leads:
        grid, domain = scene.solved[0].grid, plan.domain
        ground = domain.cover.ground_of(domain.layout, grid.turn)
        drawn = [
            rotors_element(grid.turn, [(hub_of(grid, ground, s), s) for s in scene.stances[0]])
        ]
        write_sidecar(folder.path / f"{task.name}_rotors.xdmf", drawn[0])

    def note(element: Element) -> None:
        elements.insert(0, element)
        if len(elements) == len(plan.grids) and len(elements + drawn) > 1:
            sidecar = folder.path / f"{task.name}_all.xdmf"
            write_sidecar(sidecar, collection(task.name, "Spatial", elements + drawn))

    for planned in reversed(plan.grids):
        solution = scene.solved[planned.number]
        attributes = {
            "direction": task.direction,
            "inflow_speed": task.speed,
            "model": planned.model,
            "converged": int(solution.settling.converged),
            "crs": plan.frame.crs,
            "fingerprint": folder.fingerprint,
        }
        path, own = folder.file_of(task.name + planned.suffix), {} if planned.number else readings
        write_flow(path, solution.grid, solution.fields, solution.moments, attributes, own, note)
