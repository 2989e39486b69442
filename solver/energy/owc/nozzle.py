"""The nozzle ratio that gives the most air power on average."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.response import Chambers
from kazashio.energy.waves.dispersion import SEA_DENSITY
from kazashio.energy.waves.seas import Seas

_RATIOS = np.geomspace(1e-4, 0.2, 34)
_MAX_STATES = 200


class NozzleSweep(NamedTuple):
    ratio: np.ndarray
    mean_air_power: np.ndarray
    """The total of all chambers, in W."""
    best_ratio: float
    best_air_power: float


def best_nozzle(
    bodies: Sequence[Ring | Flume],
    seas: Seas,
    *,
    discharge_coefficient: float = 0.65,
    density: float = SEA_DENSITY,
) -> NozzleSweep:
    """`bodies` are one device at tide levels that are equally frequent."""
    from scipy.interpolate import CubicSpline

    power = np.zeros(len(_RATIOS))
    for body in bodies:
        chambers = Chambers(body, _representative_sample(seas, body.depth), density)
        for at, ratio in enumerate(_RATIOS):
            each = chambers.respond(ratio, discharge_coefficient).air_power.sum(axis=1)
            power[at] += chambers.seas.share @ each / len(bodies)
    finer = np.geomspace(_RATIOS[0], _RATIOS[-1], 5000)
    curve = CubicSpline(np.log(_RATIOS), power)(np.log(finer))
    return NozzleSweep(_RATIOS, power, float(finer[curve.argmax()]), float(curve.max()))


def _representative_sample(seas: Seas, depth: float) -> Seas:
    """A sample of a long record. Each state represents an equal part of its wave energy."""
    power = seas.power(depth)
    if len(seas) <= _MAX_STATES or not power.any():
        return seas
    by_period = np.argsort(seas.energy_period)
    energy = np.cumsum((seas.share * power)[by_period])
    part = energy[-1] / _MAX_STATES
    chosen = by_period[np.searchsorted(energy, part * (np.arange(_MAX_STATES) + 0.5))]
    return replace(seas.only(chosen), share=part / power[chosen])
