"""Iterate until the speeds that the user reads have converged, or average them if they never do."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kazashio.flow.rans.acceleration import Acceleration
from kazashio.flow.rans.averaging import FEWEST_BATCHES, RunningAverage
from kazashio.flow.rans.step import SteadyStepper
from kazashio.parallel.ranks import Ranks

CHECK_EVERY = 4  # iterations
_DIVERGED_RESIDUAL = 0.5
_LOOK_BACK = 2  # checks, over which a change is measured
_STALL_CHECKS = 75  # in which the change must halve
_DRIFT = 0.25  # the net change over the sum of all changes, above which a flow is still drifting
_AVERAGED, _FEWEST_AVERAGED = 100, 20  # iterations; fewer cannot show an oscillation
_LONGEST_AVERAGE = 2  # times the iteration limit
_POINTS_WEIGHT = 4  # among wandering eddies, the points must be this much better known than a map

Monitor = Callable[[], np.ndarray]
"""This rank's part of the speeds that must converge, each over the inflow's."""


class DivergedError(ArithmeticError):
    """Raised on every rank of a group at once."""


@dataclass
class Convergence:
    converged: bool = False
    iterations: int = 0
    uncertainty: float = 0.0
    """Over the inflow speed: the oscillation amplitude, or an LES's standard error."""
    checks: list[tuple[int, float]] = field(default_factory=list)
    """The iteration of each check, and the largest change since the last."""
    drifting: bool = False
    """The flow was still on its way, so `uncertainty` is no bound on its error."""
    standard_error: float = 0.0
    """Of an averaged flow's least certain mean speed, over the inflow speed."""
    standard_error_at_points: float = 0.0


Observer = Callable[[Convergence], None]


class Criteria(NamedTuple):
    tolerance: float
    max_iterations: int
    on_residual: bool = True
    """Whether the whole field must be steady too, and not only the monitored speeds."""
    standard_error: float = math.inf
    """An average goes on until its own is smaller, within a limit."""
    points: int = 0
    """How many of the monitored speeds, the last ones, are at points."""
    wanders: bool = False
    """Whether eddies may wander for long, as behind a headland. Some place in them is then always
    uncertain, so the maps are judged by their root mean square."""


def converge(
    stepper: SteadyStepper,
    monitor: Monitor,
    criteria: Criteria,
    observe: Observer | None = None,
    earlier: Convergence | None = None,
) -> Convergence:
    """It goes on counting from an `earlier` attempt."""
    flow, state = stepper.flow, Convergence()
    if earlier:
        state.iterations, state.checks = earlier.iterations, earlier.checks
    history = _History(monitor(), flow.grid.ranks)
    stall, acceleration = _StallDetector(history), Acceleration(flow)
    while state.iterations < criteria.max_iterations and not stall.is_stalled:
        count = min(CHECK_EVERY, criteria.max_iterations - state.iterations)
        residual = _iterate(stepper, count)
        history.add(monitor())
        state.iterations += count
        state.checks.append((state.iterations, history.changes[-1]))
        if observe:
            observe(state)
        if _has_converged(history, residual, criteria, flow.real):
            state.converged = True
            return state
        stall.update()
        if acceleration.apply(history.changes):
            history.start = monitor()
    # Until an average tells more
    state.uncertainty, state.drifting = history.latest, not stall.is_stalled
    return state


def converge_or_average(
    stepper: SteadyStepper, monitor: Monitor, criteria: Criteria, observe: Observer | None = None
) -> Convergence:
    """A flow that oscillates is replaced by its mean. One that drifts goes on to the limit.

    It drifts if its mean moves, from one span of iterations to the next, by more than its
    amplitude. A steady drift moves it by twice as much, and a short oscillation hardly at all.
    """
    averaged = min(_AVERAGED, criteria.max_iterations // 4)
    shortened = criteria._replace(max_iterations=criteria.max_iterations - averaged)
    span_before: deque[np.ndarray] = deque(maxlen=averaged // CHECK_EVERY + 1)

    def recorded() -> np.ndarray:
        span_before.append(monitor())
        return span_before[-1]

    state = None
    while state is None or state.iterations < shortened.max_iterations:
        state = converge(stepper, recorded, shortened, observe, state)
        if state.converged:
            break
        flow = stepper.flow
        average = RunningAverage(
            flow.fields, monitor(), averaged // FEWEST_BATCHES, flow.grid.ranks
        )
        _extend(average, stepper, monitor, averaged, criteria, state)
        moved = np.abs(average.speeds - sum(span_before) / len(span_before)).max(initial=0)
        has_moved = flow.grid.ranks.max(moved) > state.uncertainty
        state.drifting = bool(has_moved) or averaged < _FEWEST_AVERAGED
        is_last = state.iterations >= shortened.max_iterations and averaged >= _FEWEST_AVERAGED
        goes_on = (
            is_last or not state.drifting or (criteria.wanders and averaged >= _FEWEST_AVERAGED)
        )
        if math.isfinite(criteria.standard_error) and goes_on:
            _average_on(average, stepper, monitor, criteria, state)
        if not state.drifting:
            flow.fields[...] = average.fields
            break
        del average  # before the acceleration allocates its own arrays
    return state


def _iterate(stepper: SteadyStepper, count: int) -> float:
    """Returns the residual: the last step's r.m.s. change of velocity, over the top speed."""
    grid = stepper.flow.grid
    for _ in range(count):
        change_squared = stepper.step()
    mean_square = grid.ranks.sum(change_squared) / grid.layout.cell_count
    residual = math.sqrt(mean_square) / stepper.top_speed
    if not residual < _DIVERGED_RESIDUAL:  # or NaN
        raise DivergedError
    return residual


class _History:
    """The monitored speeds at the last checks, and their largest changes over all ranks."""

    def __init__(self, speeds: np.ndarray, ranks: Ranks) -> None:
        self.ranks = ranks
        self.speeds = deque([speeds], maxlen=2 * _LOOK_BACK + 1)
        self.start = speeds
        """From which the next iterations start, after any acceleration."""
        self.changes: list[float] = []
        """By the iterations before each check."""
        self.earlier = self.latest = 0.0
        """The changes over the last two spans of `_LOOK_BACK` checks."""

    def add(self, speeds: np.ndarray) -> None:
        self.speeds.append(speeds)
        middle = self.speeds[max(len(self.speeds) - 1 - _LOOK_BACK, 0)]
        pairs = (speeds, self.start), (middle, self.speeds[0]), (speeds, middle)
        last, self.earlier, self.latest = self.largest_differences(*pairs)
        self.changes.append(last)
        self.start = speeds

    def largest_differences(self, *pairs: tuple[np.ndarray, np.ndarray]) -> list[float]:
        return self.ranks.max([np.abs(a - b).max(initial=0) for a, b in pairs]).tolist()


def remaining_change(earlier: float, latest: float) -> float:
    """The sum of the changes to come, if each is smaller by the ratio of the last two."""
    ratio = min(latest / earlier, 0.9) if earlier > 0 else 0.9
    return latest * max(ratio / (1 - ratio), 0.5)


def _has_converged(history: _History, residual: float, criteria: Criteria, real: type) -> bool:
    tolerance = criteria.tolerance
    is_steady = residual < max(tolerance / 10, 4 * np.finfo(real).eps)
    return (
        len(history.speeds) == history.speeds.maxlen
        and remaining_change(history.earlier, history.latest) < tolerance
        # Acceleration can stand still short of the answer, so plain iterations must agree.
        and history.changes[-1] < tolerance
        and (is_steady or not criteria.on_residual)
    )


class _StallDetector:
    """A solution has stalled when its change does not fall, and it oscillates without drifting."""

    def __init__(self, history: _History) -> None:
        self.history, self.is_stalled = history, False
        self.change, self.check, self.speeds = math.inf, 0, history.start
        """At the last sign of progress."""

    def update(self) -> None:
        history = self.history
        is_overdue = len(history.changes) - self.check == _STALL_CHECKS
        if history.latest < self.change / 2 or (is_overdue and self._is_drifting()):
            self.change, self.check = history.latest, len(history.changes)
            self.speeds = history.speeds[-1]
        else:
            self.is_stalled = is_overdue

    def _is_drifting(self) -> bool:
        (net,) = self.history.largest_differences((self.history.speeds[-1], self.speeds))
        return net > _DRIFT * sum(self.history.changes[self.check :])


def _average_on(
    average: RunningAverage,
    stepper: SteadyStepper,
    monitor: Monitor,
    criteria: Criteria,
    state: Convergence,
) -> None:
    """A slow oscillation looks like a drift until the average holds two of its periods."""
    span, size = average.count - 1, average.typical if criteria.wanders else average.largest

    def error() -> float:
        at_points = _POINTS_WEIGHT * state.standard_error_at_points if criteria.wanders else 0
        return max(size(average.standard_errors()), at_points)

    while state.drifting or error() > criteria.standard_error:
        if not (left := _LONGEST_AVERAGE * criteria.max_iterations + 1 - average.count):
            return
        _extend(average, stepper, monitor, min(span, left), criteria, state)
        state.drifting &= size(average.trends()) > size(average.amplitudes()) / 2


def _extend(
    average: RunningAverage,
    stepper: SteadyStepper,
    monitor: Monitor,
    iterations: int,
    criteria: Criteria,
    state: Convergence,
) -> None:
    for _ in range(iterations):
        change_squared = stepper.step()
        average.add(stepper.flow.fields, monitor())
    if iterations and not np.isfinite(average.ranks.sum(change_squared)):
        raise DivergedError
    state.iterations += iterations
    errors = average.standard_errors()
    state.uncertainty = average.largest(average.amplitudes())
    state.standard_error = average.largest(errors)
    state.standard_error_at_points = average.largest(errors[len(errors) - criteria.points :])
