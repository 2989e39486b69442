"""When to accelerate the iterations, and how. No one method converges every separated flow."""

import math
from enum import Enum, auto
from itertools import cycle

from kazashio.flow.fields import Flow
from kazashio.flow.rans.anderson import AndersonMixer
from kazashio.flow.rans.damping import FrequencyDamper

_MIX_EVERY = 3  # checks
_TREND_CHECKS, _FAST_DECAY = 4, 0.55  # a change that decays more slowly over these is accelerated


class _Method(Enum):
    MIXING = auto()
    DAMPED_MIXING = auto()
    """For a flow that sheds vortices."""
    PLAIN = auto()
    """For an eddy that must pass through a large change, which the others hold back."""


# Checks in which the change must halve, or the next method takes over
_PATIENCE = {_Method.MIXING: 7, _Method.DAMPED_MIXING: 43, _Method.PLAIN: 20}


class Acceleration:
    """It starts at the first sign that convergence is slow."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self.methods = flow, cycle(_Method)
        self.method: _Method | None = None
        self.mixer: AndersonMixer | None = None
        self.damper: FrequencyDamper | None = None
        self.change, self.check = math.inf, 0
        """At the last sign of progress."""

    def apply(self, changes: list[float]) -> bool:
        """After each check, with the changes so far. Returns whether the fields may have moved."""
        if self._has_failed(changes):
            self._take(next(self.methods))
            self.change, self.check = max(changes[-_MIX_EVERY:]), len(changes)
        if self.damper:
            self.damper.damp()
        if self.mixer is None or len(changes) % _MIX_EVERY:
            return self.damper is not None
        if self.damper:
            with self.damper.following():
                self.mixer.mix()
        else:
            self.mixer.mix()
        return True

    def _has_failed(self, changes: list[float]) -> bool:
        if self.method is None:
            recent, before = changes[-_TREND_CHECKS:], changes[-2 * _TREND_CHECKS : -_TREND_CHECKS]
            return len(changes) > 2 * _TREND_CHECKS and max(recent) > _FAST_DECAY * max(before)
        if (change := max(changes[-_MIX_EVERY:])) < self.change / 2:
            self.change, self.check = change, len(changes)
        return len(changes) - self.check >= _PATIENCE[self.method]

    def _take(self, method: _Method) -> None:
        self.method = method
        self.mixer = None if method is _Method.PLAIN else self.mixer or AndersonMixer(self.flow)
        self.damper = FrequencyDamper(self.flow) if method is _Method.DAMPED_MIXING else None
