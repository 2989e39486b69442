"""Compile the kernels, or load them, before anything is timed. One rank a machine compiles."""

import platform
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np

from kazashio.flow.flow_case import FlowCase, GridSetup
from kazashio.flow.rans.anderson import AndersonMixer
from kazashio.flow.rans.damping import FrequencyDamper
from kazashio.flow.settings import GridPlan, Period, Places
from kazashio.flow.sources import CoriolisForce
from kazashio.grid.cover import Cover
from kazashio.grid.layout import GridLayout
from kazashio.grid.obstacles import Obstacles, Screen
from kazashio.grid.sides import Sides
from kazashio.kernels.jit import CACHE
from kazashio.kernels.momentum import sweep_momentum
from kazashio.parallel.ranks import Ranks
from kazashio.plan.plan import Plan
from kazashio.rotors.calibration import place_rotors
from kazashio.rotors.design import OperatingPoint, Rotor, RotorDesign
from kazashio.runner.inflow import solve_inflow
from kazashio.runner.progress import Event, Listener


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
    kind = f"{'les' if plan.has_les else 'steady'}-{plan.dtype.__name__}"
    kind += "-cut" if _may_cut_cells(plan) else ""
    versions = f"{platform.python_version()}-{numba.__version__}"
    return Path(sweep_momentum.stats.cache_path) / f"compiled-{kind}-{versions}"  # type: ignore[attr-defined]


def _may_cut_cells(plan: Plan) -> bool:
    covers = [grid.cover for grid in plan.grids]
    has_shores = any(cover.is_channel for cover in covers)
    has_ducts = any(rotor.design.duct for rotor in plan.rotors)
    return bool(plan.obstacles.buildings) or has_shores or has_ducts


class _WithObstacle(FlowCase):
    """Kernels are compiled apart for grids with cut cells, and for those with none."""

    def set_up(self, grid_plan: GridPlan) -> GridSetup:
        setup = super().set_up(grid_plan)
        setup.grid.close(setup.grid.heights() < 1)
        return setup


def _solve_in_miniature(plan: Plan) -> None:
    """A few iterations on a tiny flat grid, with each kind of source term, call every kernel."""
    layout = GridLayout(plan.domain.layout.centre, (40, 40), (4, 4), (0, 1, 3, 6, 10))
    x, y, height = np.array([[*layout.centre, 1.0]]).T
    les = next((grid.les for grid in plan.grids if grid.les), None)
    if les:
        brief = Period(seconds=1e-3)
        les = les._replace(spin_up=Period(), duration=brief, max_duration=brief, time_step=None)
    grid = GridPlan("domain", 0, None, layout, Sides(), Cover(), "les" if les else "k-epsilon", les)
    fence = Screen(np.array([[x[0], y[0]], [x[0] + 1, y[0]]]), 1, 0.5)
    tiny = replace(
        plan,
        grids=(grid,),
        obstacles=Obstacles(fences=(fence,)),
        places=Places(np.array([x, y, height]), height, height, x, y, height),
        rans=plan.rans._replace(max_iterations=1),
        has_free_surface=False,
        pressure_gradient=1e-9,
        initial_field=None,
    )
    disk = Rotor("", x[0], y[0], 5, RotorDesign("disk", 4))
    for kind in (FlowCase, _WithObstacle) if _may_cut_cells(plan) else (FlowCase,):
        _call_every_kernel(kind(tiny, tiny.tasks[0], Ranks()), disk)


def _call_every_kernel(flow_case: FlowCase, disk: Rotor) -> None:
    solve_inflow(flow_case, rotors=()).readings()
    place_rotors(flow_case, {0: [OperatingPoint(disk, 0, 1)]})
    grid = flow_case.plan.domain
    setup = flow_case.set_up(grid)
    flow = flow_case.flow_on(setup, flow_case.initial_fields(grid, setup.grid))
    flow.gather_forces(0)
    CoriolisForce(0, 0).add_forces(flow, 0)
    flow.project(1, 1)
    mixer = AndersonMixer(flow)
    for _ in range(3):
        mixer.mix()
    FrequencyDamper(flow).damp()
