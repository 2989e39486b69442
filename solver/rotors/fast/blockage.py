"""The pressure and the cross-flow that the rotors make at one another, by linear potential flow.

A rotor displaces the flow as a source of T/U_disk does. Images stand for the ground, or for a
channel's bed, surface and sides.
"""

import numpy as np

from kazashio.rotors.fast.site import Channel, PlacedRotors

_MIXING = 8.0  # diameters over which a wake mixes, and its displacement falls to T/U
_DEFLECTION_CORE = 1.5  # diameters: the march itself holds what happens nearer to a rotor
_LATTICE = 40  # points each way at which the deflection is found, at most
_IMAGE_PAIRS = 1  # above and below a channel; those beyond merge into a line
_CORE = 1 / 8  # of the diameter squared: with it, a point source matches a disk along its axis


def added_head(
    rotors: PlacedRotors,
    level: np.ndarray,
    channel: Channel | None,
    speed_fraction: np.ndarray,
    loading: np.ndarray,
) -> np.ndarray:
    """The gain in u² at each hub from all other rotors, as [inflow speed, rotor]."""
    thrust = np.pi / 8 * rotors.diameter**2 * loading * (speed_fraction * rotors.free_speed) ** 2
    root = np.sqrt(1 - np.minimum(loading, 1))
    source = thrust * 2 / (1 + root)
    head = 2 * source @ _influence(rotors, level, channel)
    if channel:
        behind = np.maximum(rotors.x - rotors.x[:, None], 0) / rotors.diameter[:, None]
        mixed = -np.expm1(-behind / _MIXING) / ((channel.left - channel.right) * channel.depth)
        head -= 2 * (source - thrust) @ mixed
    return np.asarray(head)


def _influence(rotors: PlacedRotors, level: np.ndarray, channel: Channel | None) -> np.ndarray:
    """[source, hub]: the speed along x that a unit source makes."""
    x, y, height, diameter = rotors[:4]
    along = x - x[:, None]
    plan_squared = along**2 + (y - y[:, None]) ** 2 + _CORE * diameter[:, None] ** 2

    def point(up: np.ndarray) -> np.ndarray:
        squared = plan_squared + up * up
        return along / (4 * np.pi * squared * np.sqrt(squared))

    if channel is None:
        rise = level - level[:, None]
        found = point(rise) + point(rise + 2 * height[:, None])
    else:
        depth = channel.depth
        height = np.minimum(height, depth)
        shifts = [2 * depth * n for n in range(-_IMAGE_PAIRS, _IMAGE_PAIRS + 1)]
        found = sum(
            point(height + side * height[:, None] + shift) for side in (-1, 1) for shift in shifts
        )
        reach = (2 * _IMAGE_PAIRS + 1) * depth
        near_part = along / plan_squared * reach / np.sqrt(plan_squared + reach**2)
        found += _line_between_walls(along, y, diameter, channel) - near_part / (2 * np.pi * depth)
    np.fill_diagonal(found, 0)  # a power curve holds for the rotor alone
    return found


def _line_between_walls(
    along: np.ndarray, y: np.ndarray, diameter: np.ndarray, channel: Channel
) -> np.ndarray:
    """A source over the whole depth. The inflow is fixed, so all of it goes downstream."""
    width = channel.left - channel.right
    phase = np.pi * np.clip((y.astype(float) - channel.right) / width, 0, 1)
    x = np.clip(np.pi * along.astype(float) / width, -30, 30)
    cosh = np.cosh(x) + _CORE / 2 * (np.pi * diameter[:, None] / width) ** 2
    images = sum(np.sinh(x) / (cosh - np.cos(phase + side * phase[:, None])) for side in (-1, 1))
    return np.asarray((2 + images) / (4 * width * channel.depth))


class Deflection:
    """The slope at which a farm turns the flow aside, which steers its outer wakes outward.

    The thrusts are not known before the march, so each rotor has that of its free speed.
    """

    def __init__(
        self,
        rotors: PlacedRotors,
        channel: Channel | None,
        inflow_speeds: np.ndarray,
        planes: np.ndarray,
        cells: np.ndarray,
    ) -> None:
        """`planes` are the x of the march's planes, and `cells` the y of their cells."""
        diameter = rotors.diameter[:, None, None]
        self.x, y = (
            np.linspace(a[0], a[-1], min(int(np.ptp(a) / diameter.min()) + 2, _LATTICE))
            for a in (planes, cells)
        )
        core = np.maximum(_DEFLECTION_CORE * diameter, max(self.x[1] - self.x[0], y[1] - y[0]))
        along, across = self.x[:, None] - rotors.x[:, None, None], y - rotors.y[:, None, None]
        if channel is None:
            squared = along**2 + across**2 + core**2
            unit = across / (2 * np.pi * squared * np.sqrt(squared))
        else:
            scale = np.pi / (channel.left - channel.right)
            cosh = np.cosh(np.clip(scale * along, -30, 30)) + (scale * core) ** 2 / 2
            phases = (
                scale * across,
                scale * (across + 2 * (rotors.y - channel.right)[:, None, None]),
            )
            unit = sum(np.sin(a) / (cosh - np.cos(a)) for a in phases) * scale
            unit = unit / (4 * np.pi * channel.depth)
        free = np.ones(len(inflow_speeds))
        loading = np.array([rotors.loading(n, inflow_speeds, free) for n in range(len(rotors.x))])
        source = np.pi / 8 * rotors.diameter[:, None] ** 2 * loading
        to_cells = np.array([np.interp(cells, y, row) for row in np.eye(len(y))], np.float32)
        self.slopes = (
            np.einsum("rs,rxy->xsy", source, unit, optimize=True).astype(np.float32) @ to_cells
        )

    def at(self, x: float) -> np.ndarray:
        """[inflow speed, cell]"""
        place = (x - self.x[0]) / (self.x[1] - self.x[0])
        before, after = self.slopes[int(place) : int(place) + 2]
        return np.asarray(before + np.float32(place % 1) * (after - before))
