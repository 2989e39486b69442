"""Simulated annealing of a layout, on a cheap model of the energy that wakes take.

Turbine j casts a shadow s on turbine i, which is tabulated by their distance and by their angle to
the flow. With S the sum of its shadows in a direction, i keeps 1 − S/(1 + cS) of its energy there.
"""

import math
from typing import NamedTuple

from kazashio.kernels.jit import Array, inline, kernel


class ShadowTable(NamedTuple):
    values: Array
    """[distance, angle]. The distances are evenly spaced in their logarithm, from one diameter."""
    per_log_distance: float
    per_radian: float
    saturation: float


class AnnealedLayout(NamedTuple):
    """By turbine. The directions are evenly spaced bearings on the map, where the flow goes to."""

    x: Array
    y: Array
    diameter: Array
    is_spaced: Array
    """Whether others must keep their distance from it."""
    energy: Array
    """[turbine, direction]: gross."""
    shadow: Array
    """[turbine, direction]: S."""


class Moves(NamedTuple):
    turbine: Array
    x: Array
    y: Array
    energy: Array
    """[move, direction]"""
    allowance: Array
    """The greatest fall in the farm's energy at which the move is made."""
    is_made: Array


@inline
def _cast(
    table: ShadowTable, east: float, north: float, diameter: float, sign: float, shadow: Array
) -> None:
    """Add to a turbine's shadows, by direction, that of one from which it lies east and north."""
    count, (distances, angles) = len(shadow), table.values.shape
    distance = max((east * east + north * north) / diameter**2, 1.0)
    row = min(int(0.5 * math.log(distance) * table.per_log_distance + 0.5), distances - 1)
    step = 2 * math.pi / count
    bearing = math.atan2(east, north) / step + 2 * count
    for first, onward in ((int(bearing), -1), (int(bearing) + 1, 1)):
        for n in range(count // 2):
            column = int(abs(first + onward * n - bearing) * step * table.per_radian + 0.5)
            if column >= angles or table.values[row, column] == 0:
                break
            shadow[(first + onward * n) % count] += sign * table.values[row, column]


@inline
def _net(table: ShadowTable, energy: Array, shadow: Array) -> float:
    net = 0.0
    for n in range(len(energy)):
        net += energy[n] * (1 - shadow[n] / (1 + table.saturation * shadow[n]))
    return net


@kernel
def cast_shadows(table: ShadowTable, layout: AnnealedLayout) -> None:
    x, y = layout.x, layout.y
    for target in range(len(x)):
        shadow = layout.shadow[target]
        for n in range(len(shadow)):
            shadow[n] = 0
        for source in range(len(x)):
            if source != target:
                east, north = x[target] - x[source], y[target] - y[source]
                _cast(table, east, north, layout.diameter[source], 1.0, shadow)


@kernel
def try_moves(
    table: ShadowTable, layout: AnnealedLayout, moves: Moves, spacing: float, trial: Array
) -> None:
    """`trial` is a buffer like `layout.shadow`."""
    x, y, count = layout.x, layout.y, len(layout.x)
    net = 0.0
    for turbine in range(count):
        net += _net(table, layout.energy[turbine], layout.shadow[turbine])
    for move in range(len(moves.turbine)):
        moved, east, north = moves.turbine[move], moves.x[move], moves.y[move]
        is_clear = True
        for other in range(count):
            is_near = (x[other] - east) ** 2 + (y[other] - north) ** 2 < spacing**2
            is_clear &= not (is_near and layout.is_spaced[other] and other != moved)
        moves.is_made[move] = False
        if not is_clear:
            continue
        for turbine in range(count):
            for n in range(trial.shape[1]):
                trial[turbine, n] = layout.shadow[turbine, n] * (turbine != moved)
        new_net, own = 0.0, layout.diameter[moved]
        for other in range(count):
            if other != moved:
                _cast(table, x[other] - x[moved], y[other] - y[moved], own, -1.0, trial[other])
                _cast(table, x[other] - east, y[other] - north, own, 1.0, trial[other])
                new_net += _net(table, layout.energy[other], trial[other])
                _cast(
                    table,
                    east - x[other],
                    north - y[other],
                    layout.diameter[other],
                    1.0,
                    trial[moved],
                )
        new_net += _net(table, moves.energy[move], trial[moved])
        if new_net + moves.allowance[move] < net:
            continue
        net, x[moved], y[moved], moves.is_made[move] = new_net, east, north, True
        for n in range(trial.shape[1]):
            layout.energy[moved, n] = moves.energy[move, n]
        for turbine in range(count):
            for n in range(trial.shape[1]):
                layout.shadow[turbine, n] = trial[turbine, n]
