"""Iterate until what the user reads has settled, or average it where it never does."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kazashio.flow.rans.anderson import AndersonMixer
from kazashio.flow.rans.step import SteadyStepper

CHECK_EVERY = 4  # iterations
_LOOK_BACK = 2  # checks, over which a change is measured
_PATIENCE = 75  # checks in which the change must halve, or the flow is taken to be swinging
_STRAIGHT = 0.25  # but a flow that got this share of its path's length away is creeping on
_MIX_EVERY = 3  # checks
_TREND, _BRISK_FALL = 4, 0.55  # a change that falls no faster over these checks is worth mixing
_AVERAGED = 100  # iterations

Watch = Callable[[], np.ndarray]
"""This rank's share of the speeds that must settle, each over the inflow's."""


class DivergedError(ArithmeticError):
    """Raised on every rank of a group at once."""


@dataclass
class Convergence:
    converged: bool = False
    iterations: int = 0
    swing: float = 0.0
    checks: list[tuple[int, float]] = field(default_factory=list)
    """The iteration of each check, and the largest change since the last."""


def remaining_change(earlier: float, latest: float) -> float:
    """The sum of the changes to come, if each is smaller by the ratio of the last two."""
    ratio = min(latest / earlier, 0.9) if earlier > 0 else 0.9
    return latest * max(ratio / (1 - ratio), 0.5)


def settle(
    stepper: SteadyStepper,
    watch: Watch,
    tolerance: float,
    max_iterations: int,
    observe: Callable[[Convergence], None] = lambda convergence: None,
    residuals_too: bool = True,
) -> Convergence:
    ranks, cells = stepper.flow.grid.ranks, stepper.flow.grid.layout.cell_count
    seen = deque([watch()], maxlen=2 * _LOOK_BACK + 1)
    state, best, best_at = Convergence(), math.inf, 0
    mixer: AndersonMixer | None = None
    mixed = at_best = seen[0]
    while state.iterations < max_iterations and len(state.checks) - best_at < _PATIENCE:
        for _ in range(min(CHECK_EVERY, max_iterations - state.iterations)):
            change_squared = stepper.step()
            state.iterations += 1
        residual = math.sqrt(ranks.sum(change_squared) / cells) / stepper.top_speed
        if not residual < 0.5:  # or NaN
            raise DivergedError
        seen.append(watch())
        middle = seen[max(len(seen) - 1 - _LOOK_BACK, 0)]
        pairs = ((seen[-1], mixed), (middle, seen[0]), (seen[-1], middle))
        last, earlier, latest = ranks.max([np.abs(a - b).max(initial=0) for a, b in pairs])
        state.checks.append((state.iterations, last))
        observe(state)
        if latest < best / 2:
            best, best_at, at_best = latest, len(state.checks), seen[-1]
        settled = len(seen) == seen.maxlen and remaining_change(earlier, latest) < tolerance
        is_still = residual < max(tolerance / 10, 4 * np.finfo(stepper.flow.real).eps)
        # Mixing can stand still short of the answer, so plain iterations must agree.
        if settled and last < tolerance and (is_still or not residuals_too):
            state.converged = True
            return state
        if len(state.checks) - best_at == _PATIENCE:
            path = sum(change for _, change in state.checks[best_at:])
            if ranks.max(np.abs(seen[-1] - at_best).max(initial=0)) > _STRAIGHT * path:
                best, best_at, at_best = latest, len(state.checks), seen[-1]
        mixed = seen[-1]
        if mixer is None and _is_slow(state):
            mixer = AndersonMixer(stepper.flow)
        if mixer and len(state.checks) % _MIX_EVERY == 0:
            mixer.mix()
            mixed = watch()
    state.swing = float(latest)  # until an average measures it
    return state


def _is_slow(state: Convergence) -> bool:
    changes = [change for _, change in state.checks]
    recent, before = changes[-_TREND:], changes[-2 * _TREND : -_TREND]
    return len(changes) > 2 * _TREND and max(recent) > _BRISK_FALL * max(before)


def average(stepper: SteadyStepper, watch: Watch, state: Convergence, iterations: int) -> None:
    """Replace the fields by their mean over further iterations, and note the swing about it."""
    fields = stepper.flow.fields
    mean, lowest, highest = fields.copy(), watch(), watch()
    for count in range(2, iterations + 2):
        change_squared = stepper.step()
        state.iterations += 1
        for field_mean, field_now in zip(mean, fields, strict=True):
            field_mean += (field_now - field_mean) / count
        seen = watch()
        lowest, highest = np.minimum(lowest, seen), np.maximum(highest, seen)
    ranks = stepper.flow.grid.ranks
    if iterations and not np.isfinite(ranks.sum(change_squared)):
        raise DivergedError
    fields[...] = mean
    state.swing = float(ranks.max(np.max(highest - lowest, initial=0))) / 2


def settle_or_average(
    stepper: SteadyStepper,
    watch: Watch,
    tolerance: float,
    max_iterations: int,
    observe: Callable[[Convergence], None],
) -> Convergence:
    averaged = min(_AVERAGED, max_iterations // 4)
    state = settle(stepper, watch, tolerance, max_iterations - averaged, observe)
    if not state.converged:
        average(stepper, watch, state, averaged)
    return state
