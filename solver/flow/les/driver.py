"""The large-eddy simulation on one grid, from its steady solution to its mean flow."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.fields import Flow, P, W
from kazashio.flow.flow_case import FlowCase, Solution
from kazashio.flow.les.statistics import Statistics
from kazashio.flow.les.step import UnsteadyStepper
from kazashio.flow.les.subgrid import BLEND, SubgridModel
from kazashio.flow.les.synthetic_inflow import SyntheticInflow
from kazashio.flow.rans.convergence import Convergence
from kazashio.flow.rans.driver import solve_steady
from kazashio.grid.sides import Boundary
from kazashio.kernels.cells import EAST, GHOSTS
from kazashio.plan.plan import GridPlan
from kazashio.results.checkpoint import Checkpoint
from kazashio.results.snapshots import Snapshots

SURE_ENOUGH = 0.05  # the standard error of a settled mean, over the inflow's speed
_BLOWN_UP = 10  # times the top speed of the inflow


class OutputCallbacks(NamedTuple):
    """Where a simulation reports to."""

    checkpoint: Checkpoint | None = None
    snapshots: Path | None = None
    progress: Callable[[str], None] = lambda text: None
    note: Callable[[str], None] = lambda text: None


class LargeEddySimulation:
    def __init__(self, flow_case: FlowCase, grid_plan: GridPlan, outlets: OutputCallbacks) -> None:
        self.flow_case, self.grid_plan, self.outlets = flow_case, grid_plan, outlets
        settings, smooth = flow_case.case.flow, grid_plan.sides.below is Boundary.NO_SLIP
        self.spin_up, self.duration = grid_plan.times(flow_case.profile)
        self.flow = self._starting_flow()
        blend = 0.0 if smooth or not settings.smagorinsky or self._is_closed_and_slips() else BLEND
        model = SubgridModel(
            self.flow,
            settings.smagorinsky,
            flow_case.profile.c_mu,
            blend,
            flow_case.case.boundaries.lid_speed,
        )
        gusty = (
            not smooth if settings.synthetic_turbulence is None else settings.synthetic_turbulence
        )
        has_inlet = grid_plan.sides.west is Boundary.FIXED_VALUE
        inflow = SyntheticInflow(model, settings.seed) if gusty and has_inlet else None
        self.stepper = UnsteadyStepper(
            self.flow, model, settings.upwinding, flow_case.top_speed(grid_plan), inflow
        )
        self.statistics = Statistics(flow_case, grid_plan, model, self.duration)
        self.loads = np.zeros((len(flow_case.operating_points.get(grid_plan.number, ())), 5))
        self.snapshot_times: list[float] = []
        self.earlier_seconds = 0.0
        """Spent before the checkpoint that this went on from."""
        self.writing_seconds = 0.0

    def _is_closed_and_slips(self) -> bool:
        sides = self.grid_plan.sides
        return sides.west is not Boundary.FIXED_VALUE and sides.below is Boundary.SLIP

    def _starting_flow(self) -> Flow:
        flow_case, grid_plan, sides = self.flow_case, self.grid_plan, self.grid_plan.sides
        steady = None
        if sides.west is Boundary.FIXED_VALUE and not flow_case.has_given_start(grid_plan):
            steady = solve_steady(flow_case, flow_case.steady_form(grid_plan)).fields
            sides = sides._replace(east=Boundary.OUTFLOW)  # a nest's eddies must be free to leave
        stage = flow_case.stage(grid_plan, grid_plan.layout, sides)
        self.farm = stage.farm
        fields = flow_case.surroundings(grid_plan, stage.grid) if steady is None else steady
        if grid_plan.parent is not None:
            for edge in (edge for edge in stage.grid.edges if edge.side == EAST):
                fields[P][edge.layer(1)] = 2 * fields[P][edge.layer()] - fields[P][edge.layer(-1)]
        flow = flow_case.flow_on(stage, fields)
        if flow_case.has_given_start(grid_plan):
            flow_case.read_given_start(stage.grid, fields)
        flow.make_consistent(cycles=4, width=GHOSTS)
        return flow

    def run(self) -> Solution:
        stepper, end = self.stepper, self.spin_up + self.duration
        self._resume()
        began = saved = time.perf_counter()
        while stepper.time < end * (1 - 1e-12):
            overdue = time.perf_counter() - saved >= self.flow_case.case.flow.checkpoint_every
            rate, overdue = self.flow_case.ranks.max([stepper.fastest_rate(), overdue])
            self._stop_if_blown_up(rate)
            if overdue and stepper.steps:
                self._save(time.perf_counter() - began)
                saved = time.perf_counter()
            self.step(rate)
            self.outlets.progress(f"{stepper.time:.4g} of {end:.4g} s, step {stepper.steps}")
        self._stop_if_blown_up(float(self.flow_case.ranks.max(stepper.fastest_rate())))
        if self.grid_plan is not self.flow_case.plan.grids[-1]:
            self._save(time.perf_counter() - began)  # so that a kill in a nest does not repeat this
        return self._mean_flow()

    def step(self, rate: float) -> None:
        stepper, settings = self.stepper, self.flow_case.case.flow
        averaging = stepper.time >= self.spin_up * (1 - 1e-12)
        left = self.spin_up + averaging * self.duration - stepper.time
        courant = settings.courant or stepper.courant
        longest = settings.time_step or courant / max(rate, 0.1 / stepper.coupling_time)
        time_step = left / np.ceil(left / longest - 1e-9)  # so that the last is no sliver
        stepper.step(time_step)
        if averaging:
            self.statistics.add(time_step)
            if self.farm:
                loads = self.farm.loads(self.flow, stepper.time)
                self.loads = (
                    self.loads + (loads - self.loads) * time_step / self.statistics.averaged
                )
            self._take_snapshot()

    def _take_snapshot(self) -> None:
        count, taken = self.flow_case.plan.snapshots_of(self.flow_case.task), self.snapshot_times
        due = self.statistics.averaged * count >= (len(taken) + 1) * self.duration * (1 - 1e-9)
        if self.outlets.snapshots and due:
            began = time.perf_counter()
            taken.append(self.stepper.time)
            Snapshots(self.outlets.snapshots, self.flow.grid).add(self.flow.fields, taken)
            self.writing_seconds += time.perf_counter() - began

    def _stop_if_blown_up(self, rate: float) -> None:
        stepper, checkpoint = self.stepper, self.outlets.checkpoint
        if rate * stepper.coupling_time < _BLOWN_UP:  # a high rate may also come from thin cells
            return
        speed, x, y, height = stepper.fastest_place()
        if speed < _BLOWN_UP * stepper.top_speed:
            return
        is_kept = checkpoint and checkpoint.path.exists()
        raise RunError(
            f"The LES for {self.flow_case.task.direction:g}° blew up in the "
            f"{self.grid_plan.label} at {stepper.time:.5g} s, step {stepper.steps}, near x {x:.6g}, y {y:.7g}, "
            f"{height:.3g} m up. Lower flow.courant or flow.time_step, or raise flow.upwinding."
            + (f" Its last checkpoint is kept: {checkpoint.path}" if checkpoint and is_kept else "")
        )

    def _arrays(self) -> dict[str, np.ndarray]:
        flow = self.flow
        return {
            "motion": flow.fields[: W + 1],
            "flux": flow.fluxes,
            "moments": self.statistics.moments,
        }

    def _save(self, seconds: float) -> None:
        if self.outlets.checkpoint:
            began, stepper, statistics = time.perf_counter(), self.stepper, self.statistics
            seconds += self.earlier_seconds - self.writing_seconds
            records = {
                "clock": [stepper.time, stepper.steps, statistics.averaged, seconds],
                "series": statistics.series,
                "batches": statistics.batches,
                "loads": self.loads,
                "snapshot_times": self.snapshot_times,
            }
            self.outlets.checkpoint.save(self.flow.grid.block, self._arrays(), records)
            self.writing_seconds += time.perf_counter() - began

    def _resume(self) -> None:
        checkpoint, stepper, statistics = self.outlets.checkpoint, self.stepper, self.statistics
        if checkpoint is None or not self.flow_case.ranks.broadcast(checkpoint.path.exists()):
            return
        records = checkpoint.load(self.flow.grid.block, self._arrays())
        if records is None:
            self.outlets.note("The checkpoint is of a case that has changed since. Starting anew.")
            return
        stepper.time, steps, statistics.averaged, self.earlier_seconds = records["clock"].tolist()
        stepper.steps, self.snapshot_times = int(steps), records["snapshot_times"].tolist()
        statistics.series, statistics.batches = list(records["series"]), list(records["batches"])
        self.loads = records["loads"]
        stepper.subgrid.update()
        self.outlets.note(f"Going on from the checkpoint at {stepper.time:.4g} s.")

    def _mean_flow(self) -> Solution:
        steps, statistics, profile = self.stepper.steps, self.statistics, self.flow_case.profile
        del self.stepper, self.flow.pressure_solver  # their arrays make room for the readings
        readings = statistics.finish()
        doubts = [
            (readings[f"{place}_speed_uncertainty"] / profile.speed_at(sensors.height))[
                sensors.held
            ]
            for place, sensors in statistics.sensors.items()
            if place in ("point", "map")
        ]
        doubt = max(doubts[0].max(initial=0), np.median(doubts[1]) if doubts[1].size else 0)
        convergence = Convergence(bool(doubt <= SURE_ENOUGH), steps, float(doubt))
        return Solution(
            self.flow.grid, self.flow.fields, convergence, statistics.moments, readings, self.loads
        )
