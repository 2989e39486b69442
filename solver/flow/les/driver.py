"""The large-eddy simulation on one grid, from its RANS precursor to its mean flow."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.fields import Flow, P, W
from kazashio.flow.flow_case import FlowCase, GridSetup, Solution
from kazashio.flow.les.statistics import BATCHES, Statistics
from kazashio.flow.les.step import UnsteadyStepper
from kazashio.flow.les.subgrid import SubgridModel
from kazashio.flow.les.synthetic_inflow import SyntheticInflow
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.rans.driver import Mode, solve_steady
from kazashio.flow.settings import GridPlan
from kazashio.grid.grid import Grid
from kazashio.grid.sides import Boundary
from kazashio.kernels.cells import EAST, GHOSTS
from kazashio.parallel.blocks import Block

_MOST_PARTS = 3  # into which a stated step is divided, where diffusion would be unstable
_DIVERGED_SPEED = 10  # times the top speed of the inflow


class RestartFile(Protocol):
    @property
    def path(self) -> Path: ...

    def save(
        self, block: Block, arrays: Mapping[str, np.ndarray], records: Mapping[str, Any]
    ) -> None: ...

    def load(
        self, block: Block, arrays: Mapping[str, np.ndarray]
    ) -> dict[str, np.ndarray] | None: ...


class OutputCallbacks(NamedTuple):
    checkpoint: RestartFile | None = None
    snapshots: int = 0
    """How many to take."""
    write_snapshot: Callable[[Grid, np.ndarray, Sequence[float]], None] = lambda *_: None
    """Takes the grid, its fields, and the times of all snapshots up to this one."""
    progress: Callable[[str], None] = lambda text: None
    note: Callable[[str], None] = lambda text: None


class LargeEddySimulation:
    def __init__(self, flow_case: FlowCase, grid_plan: GridPlan, output: OutputCallbacks) -> None:
        assert grid_plan.les
        self.flow_case, self.grid_plan, self.output = flow_case, grid_plan, output
        self.settings = settings = grid_plan.les
        profile, top_speed = flow_case.profile, flow_case.top_speed(grid_plan)
        self.spin_up, self.duration, self.longest = grid_plan.times(profile)
        self.setup, self.flow = _initial_flow(flow_case, grid_plan)
        self.goal = self.duration
        """The seconds of averaging after which the standard error is next judged."""
        lid_speed = flow_case.plan.lid_speed
        model = SubgridModel(self.flow, settings.smagorinsky, profile.c_mu, lid_speed)
        inflow = SyntheticInflow(model, settings.seed) if settings.synthetic_turbulence else None
        self.stepper = UnsteadyStepper(self.flow, model, settings.upwinding, top_speed, inflow)
        self.statistics = Statistics(flow_case, grid_plan, model, self.duration)
        self.loads = np.zeros_like(self.setup.loads(self.flow))
        self.snapshot_times: list[float] = []
        self.earlier_seconds = 0.0
        """Spent before the checkpoint that this restarted from."""
        self.writing_seconds = 0.0

    def run(self) -> Solution:
        stepper, ranks = self.stepper, self.flow_case.ranks
        self._restart()
        began = saved = time.perf_counter()
        while self._goes_on():
            rate = stepper.limiting_rate()
            overdue = ranks.max(time.perf_counter() - saved >= self.settings.checkpoint_every)
            self._stop_if_diverged(rate)
            if overdue and stepper.steps:
                self._save(time.perf_counter() - began)
                saved = time.perf_counter()
            self.step(rate)
            end = self.spin_up + self.goal
            self.output.progress(f"{stepper.time:.4g} of {end:.4g} s, step {stepper.steps}")
        self._stop_if_diverged(stepper.limiting_rate())
        if self.grid_plan is not self.flow_case.plan.grids[-1]:
            self._save(time.perf_counter() - began)  # so that a kill in a nest does not repeat this
        del stepper
        return self._mean_flow()

    def _goes_on(self) -> bool:
        """After the planned duration, one batch at a time, while the means are too uncertain."""
        if self.stepper.time < (self.spin_up + self.goal) * (1 - 1e-12):
            return True
        is_certain = self.statistics.relative_error() <= self.settings.standard_error
        if is_certain or self.goal >= self.longest * (1 - 1e-9):
            return False
        self.goal = min(self.goal + self.duration / BATCHES, self.longest)
        return True

    def step(self, rate: float) -> None:
        """`rate` is the CFL number of a step of one second."""
        stepper, settings = self.stepper, self.settings
        averaging = stepper.time >= self.spin_up * (1 - 1e-12)
        left = self.spin_up + averaging * self.goal - stepper.time
        longest = settings.time_step or settings.cfl / max(rate, 0.1 / stepper.coupling_time)
        if settings.time_step and longest > stepper.diffusion_step:
            longest /= min(np.ceil(longest / stepper.diffusion_step), _MOST_PARTS)
        time_step = left / np.ceil(left / longest - 1e-9)  # so that the last step is not tiny
        stepper.step(time_step, np.inf if settings.time_step else max(settings.cfl, stepper.cfl))
        if averaging:
            self.statistics.add(time_step)
            loads = self.setup.loads(self.flow, stepper.time)
            self.loads = self.loads + (loads - self.loads) * time_step / self.statistics.averaged
            self._take_snapshot()

    def _take_snapshot(self) -> None:
        count, taken = self.output.snapshots, self.snapshot_times
        is_due = self.statistics.averaged * count >= (len(taken) + 1) * self.duration * (1 - 1e-9)
        if is_due and len(taken) < count:
            began = time.perf_counter()
            taken.append(self.stepper.time)
            self.output.write_snapshot(self.flow.grid, self.flow.fields, taken)
            self.writing_seconds += time.perf_counter() - began

    def _stop_if_diverged(self, rate: float) -> None:
        stepper, checkpoint = self.stepper, self.output.checkpoint
        if rate * stepper.coupling_time < _DIVERGED_SPEED:
            return
        speed, x, y, height = stepper.fastest_place()
        if speed < _DIVERGED_SPEED * stepper.top_speed:  # a high rate may also come from thin cells
            return
        message = (
            f"The LES for {self.flow_case.task.direction:g}° diverged in the "
            f"{self.grid_plan.label} at {stepper.time:.5g} s, step {stepper.steps}, near "
            f"x {x:.6g}, y {y:.7g}, {height:.3g} m up. "
            "Lower flow.courant or flow.time_step, or raise flow.upwinding."
        )
        if checkpoint and checkpoint.path.exists():
            message += f" Its last checkpoint is kept: {checkpoint.path}"
        raise RunError(message)

    def _arrays(self) -> dict[str, np.ndarray]:
        flow = self.flow
        return {
            "motion": flow.fields[: W + 1],
            "flux": flow.fluxes,
            "convected": self.stepper.convected,
            "slow": self.stepper.subgrid.slow,
            "moments": self.statistics.moments,
        }

    def _save(self, seconds: float) -> None:
        if self.output.checkpoint:
            began, stepper, statistics = time.perf_counter(), self.stepper, self.statistics
            seconds += self.earlier_seconds - self.writing_seconds
            records = {
                "clock": [stepper.time, stepper.steps, statistics.averaged, seconds],
                "last_step": stepper.last_step,
                "goal": self.goal,
                "series": statistics.series,
                "batches": statistics.batches,
                "ends": statistics.batch_ends,
                "loads": self.loads,
                "snapshot_times": self.snapshot_times,
            }
            self.output.checkpoint.save(self.flow.grid.block, self._arrays(), records)
            self.writing_seconds += time.perf_counter() - began

    def _restart(self) -> None:
        checkpoint, stepper, statistics = self.output.checkpoint, self.stepper, self.statistics
        if checkpoint is None or not self.flow_case.ranks.broadcast(checkpoint.path.exists()):
            return
        records = checkpoint.load(self.flow.grid.block, self._arrays())
        if records is None:
            self.output.note("The case has changed since its checkpoint. Starting anew.")
            return
        stepper.time, steps, statistics.averaged, self.earlier_seconds = records["clock"].tolist()
        stepper.steps, self.snapshot_times = int(steps), records["snapshot_times"].tolist()
        statistics.series, statistics.batch_ends = list(records["series"]), list(records["ends"])
        statistics.batches = list(records["batches"].astype(self.flow.real))
        self.loads, stepper.last_step = records["loads"], float(records["last_step"])
        self.goal = float(records["goal"])
        stepper.subgrid.update()
        self.output.note(f"Restarting from the checkpoint at {stepper.time:.4g} s.")

    def _mean_flow(self) -> Solution:
        steps, flow, statistics = self.stepper.steps, self.flow, self.statistics
        del self.stepper, flow.force  # their arrays make room for the readings
        error, readings = statistics.relative_error(), statistics.finish()
        converged = error <= self.settings.standard_error
        convergence = Convergence(converged, steps, error)
        convergence.standard_error = convergence.standard_error_at_points = error
        return Solution(
            flow.grid, flow.fields, convergence, self.loads, statistics.moments, readings
        )


def _initial_flow(flow_case: FlowCase, grid_plan: GridPlan) -> tuple[GridSetup, Flow]:
    sides, from_file, fields = grid_plan.sides, flow_case.starts_from_file(grid_plan), None
    if sides.west is Boundary.FIXED_VALUE and not from_file:
        precursor = flow_case.steady_form(grid_plan)
        fields = solve_steady(flow_case, precursor, mode=Mode.INITIAL_GUESS).fields
        sides = sides._replace(east=Boundary.OUTFLOW)  # a nest's eddies must be free to leave
    setup = flow_case.set_up(replace(grid_plan, sides=sides))
    if fields is None:
        fields = flow_case.initial_fields(grid_plan, setup.grid)
    if grid_plan.parent is not None:
        for edge in (edge for edge in setup.grid.edges if edge.side == EAST):
            fields[P][edge.layer(1)] = 2 * fields[P][edge.layer()] - fields[P][edge.layer(-1)]
    flow = flow_case.flow_on(setup, fields)
    if from_file:
        flow_case.read_initial_field(setup.grid, fields)
    flow.make_consistent(cycles=4, width=GHOSTS)
    return setup, flow
