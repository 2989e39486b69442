"""Compile the kernels, or load them, before anything is timed. One rank a machine compiles."""

import platform
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np

from kazashio.case.rotors import TurbineKeys
from kazashio.flow.flow_case import FlowCase
from kazashio.flow.les.driver import OutputCallbacks
from kazashio.flow.rans.anderson import AndersonMixer
from kazashio.flow.readings import take_readings
from kazashio.grid.cover import Cover
from kazashio.grid.obstacles import Obstacles, Screen
from kazashio.grid.sides import Sides
from kazashio.kernels.jit import CACHE
from kazashio.kernels.momentum import sweep_momentum
from kazashio.parallel.ranks import Ranks
from kazashio.plan.plan import Places, Plan
from kazashio.rotors.design import OperatingPoint, Rotor, RotorDesign
from kazashio.runner.events import Event, Listener
from kazashio.runner.inflow import solve_grids


def precompile(plan: Plan, world: Ranks, listen: Listener) -> None:
    machine, marker = world.neighbours_on_machine(), _marker(plan)
    if machine.broadcast(marker is not None and marker.exists()):
        _solve_in_miniature(plan)
        return
    if world.is_root:
        listen(Event("note", "Compiling the kernels for this machine. This happens once."))
    if machine.is_root or marker is None:
        _solve_in_miniature(plan)
    machine.barrier()
    if not machine.is_root:
        _solve_in_miniature(plan)
    elif marker is not None:
        marker.touch()


def _marker(plan: Plan) -> Path | None:
    if CACHE is None:
        return None
    unsteady = any(grid.model == "les" for grid in plan.grids)
    kind = f"{'les' if unsteady else 'steady'}-{plan.case.flow.precision}"
    versions = f"{platform.python_version()}-{numba.__version__}"
    return Path(sweep_momentum.stats.cache_path) / f"compiled-{kind}-{versions}"  # type: ignore[attr-defined]


def _solve_in_miniature(plan: Plan) -> None:
    """A few iterations on a tiny flat grid, with one body of each kind, call every kernel."""
    layout = replace(plan.domain.layout, plan=(40, 40), columns=(4, 4), levels=(0, 1, 3, 6, 10))
    x, y, height = np.array([[*layout.centre, 1.0]]).T
    settings = {"max_iterations": 1, "initial": None, "time_step": None, "pressure_gradient": 1e-9}
    case = plan.case.model_copy(update={"flow": plan.case.flow.model_copy(update=settings)})
    model = "les" if any(grid.model == "les" for grid in plan.grids) else "k-epsilon"
    grid = replace(
        plan.domain,
        layout=layout,
        sides=Sides(),
        cover=Cover(),
        model=model,
        spin_up=0,
        duration=1e-3,
    )
    fence = Screen(np.array([[x[0], y[0]], [x[0] + 1, y[0]]]), 1, 0.5)
    places = Places(np.array([x, y, height]), height, height, x, y, height)
    tiny = replace(
        plan,
        case=case,
        grids=(grid,),
        obstacles=Obstacles(fences=(fence,)),
        places=places,
        rotors=(),
    )
    flow_case = FlowCase(tiny, tiny.tasks[0], Ranks())
    solve_grids(flow_case, lambda grid_plan: OutputCallbacks())
    take_readings(flow_case)
    disk = Rotor("", x[0], y[0], 5, RotorDesign(TurbineKeys(), 4))
    flow_case.operating_points = {0: [OperatingPoint(disk, 0, 1)]}
    stage = flow_case.stage(grid, layout, grid.sides)
    stage.grid.close(stage.grid.heights() < 1)
    flow = flow_case.flow_on(stage, flow_case.surroundings(grid, stage.grid))
    flow.gather_forces(0)
    flow.project(1, 1)
    mixer = AndersonMixer(flow)
    for _ in range(3):
        mixer.mix()
