"""Compile the kernels, or load them, before anything is timed. One rank a machine compiles."""

import platform
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np

from kazashio.job.events import Event, Listener
from kazashio.job.plan import Places, Plan
from kazashio.job.readings import take_readings
from kazashio.job.solve import Solver
from kazashio.kernels.jit import CACHE
from kazashio.kernels.momentum import sweep_momentum
from kazashio.parallel.ranks import Ranks


def warm_up(plan: Plan, world: Ranks, listen: Listener) -> None:
    machine, marker = world.neighbours_on_machine(), _marker(plan)
    if machine.share(marker is not None and marker.exists()):
        _solve_in_miniature(plan)
        return
    if world.leads:
        listen(Event("note", "Compiling the kernels for this machine. This happens once."))
    if machine.leads or marker is None:
        _solve_in_miniature(plan)
    machine.rest()
    if not machine.leads:
        _solve_in_miniature(plan)
    elif marker is not None:
        marker.touch()


def _marker(plan: Plan) -> Path | None:
    if CACHE is None:
        return None
    kind = f"{plan.case.flow.model}-{plan.case.flow.precision}"
    versions = f"{platform.python_version()}-{numba.__version__}"
    return Path(sweep_momentum.stats.cache_path) / f"compiled-{kind}-{versions}"  # type: ignore[attr-defined]


def _solve_in_miniature(plan: Plan) -> None:
    """A few iterations on a tiny flat grid call every kernel that the case will."""
    layout = replace(plan.layout, columns=(4, 4))
    x, y, height = np.array([[*layout.centre, layout.levels[1]]]).T
    flow = plan.case.flow.model_copy(update={"max_iterations": 1})
    tiny = replace(
        plan,
        case=plan.case.model_copy(update={"flow": flow}),
        layout=layout,
        ground=None,
        places=Places(np.array([x, y, height]), height, x, y, height),
    )
    task = tiny.tasks[0]
    take_readings(tiny, task, Solver(tiny, task, Ranks()).solve())
