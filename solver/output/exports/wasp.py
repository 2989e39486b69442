"""WAsP's text formats: a point's frequency table (.tab), and a resource grid (.wrg)."""

import math
from pathlib import Path

import numpy as np

from kazashio.energy.wind.air import STANDARD_DENSITY
from kazashio.inputs.terrain.frame import WGS84, convert
from kazashio.output.exports.local_wind import Transfer
from kazashio.output.exports.sectors import SubSectors, combined_weibull
from kazashio.results.store import Results

_MAX_SIDE = 200  # nodes; each takes a line of 230 bytes or more
_MIN_FREQUENCY = 1e-7  # the highest bins are left out if their frequency is below this
_MAX_BINS = 50  # that WindFarmer reads; the last also holds the higher speeds


def write_tab(
    results: Results, subsectors: SubSectors, local: Transfer, point: int, path: Path
) -> None:
    """`local` is the transfer to the points, at the directions of the sub-sectors."""
    frequencies = subsectors.histogram(local.ratio[:, point], local.turning[:, point])
    frequencies = frequencies[:, : np.flatnonzero(frequencies.sum(axis=0) > _MIN_FREQUENCY)[-1] + 1]
    frequencies = np.add.reduceat(frequencies, range(min(frequencies.shape[1], _MAX_BINS)), axis=1)
    of_sector = frequencies.sum(axis=1)
    per_mille = 1000 * frequencies.T / np.where(of_sector > 0, of_sector, 1)
    place = results["point_x"][point], results["point_y"][point]
    east, north = convert(results.crs, WGS84, *place) if results.crs else (0, 0)
    name = " ".join(results["point"][point].split())
    lines = [
        f"Wind at {name}, modelled by kazashio",
        f"{north:.6f} {east:.6f} {results['point_height'][point]:g}",
        f"{subsectors.sectors} 1.00 0.00",
        " " * 5 + "".join(f"{100 * fraction:9.3f}" for fraction in of_sector),
        *(
            f"{upper:5.1f}" + "".join(f"{each:9.3f}" for each in row)
            for upper, row in enumerate(per_mille.tolist(), 1)
        ),
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")


def grid_nodes(results: Results, known: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """x and y over the known part of the map, in whole metres, which the columns hold exactly."""
    x, y = results["x"][known.any(axis=0)], results["y"][known.any(axis=1)]
    if min(x.size, y.size) < 2:
        return None
    own = results["x"][1] - results["x"][0]
    cell = max(round(own), math.ceil(max(np.ptp(x), np.ptp(y)) / _MAX_SIDE), 1)
    x, y = (np.arange(math.ceil(axis[0]), math.floor(axis[-1]) + 1, cell) for axis in (x, y))
    return (x, y) if min(x.size, y.size) > 1 else None


def write_wrg(
    results: Results,
    subsectors: SubSectors,
    transfer: Transfer,
    height: float,
    nodes: tuple[np.ndarray, np.ndarray],
    path: Path,
) -> None:
    """`transfer` is that to the map at this height. Rows run east, starting in the south-west."""
    x, y = nodes

    def at_nodes(values: np.ndarray) -> np.ndarray:
        rows = _interpolated(values, results["y"], y, axis=-2)
        return _interpolated(rows, results["x"], x, axis=-1).reshape(*values.shape[:-2], -1)

    moments = subsectors.sector_moments(
        Transfer(transfer.direction, at_nodes(transfer.ratio), at_nodes(transfer.turning))
    )
    total, (scale, shape) = moments.sum(axis=1), combined_weibull(moments)
    frequency = np.where(total[0] > 0, moments[0], 1 / subsectors.sectors)
    by_sector = [_column(1000 * frequency, 4), _column(10 * scale, 4), _column(100 * shape, 5)]
    tails = np.concatenate(by_sector, axis=-1).swapaxes(0, 1).reshape(x.size * y.size, -1)
    columns = (
        np.tile(x, y.size),
        np.repeat(y, x.size),
        at_nodes(results["terrain"]),
        *combined_weibull(total),
        STANDARD_DENSITY / 2 * total[2],
    )
    # A space is kept before each field where it fits, for readers that split on blanks.
    hub = f"{height:5.1f}" if height < 99.95 else f"{height:5.0f}"
    head = f"GridPoint %10d%10d%8.1f{hub}%5.{2 if columns[3].max() < 9.99 else 1}f%6.3f%15.1f"
    head += f"{subsectors.sectors:3d}"
    with path.open("wb") as file:
        file.write(f"{x.size} {y.size} {x[0]} {y[0]} {x[1] - x[0]}\r\n".encode())
        for row, tail in zip(np.column_stack(columns).tolist(), tails, strict=True):
            file.write((head % tuple(row)).encode() + tail.tobytes() + b"\r\n")


def _interpolated(values: np.ndarray, old: np.ndarray, new: np.ndarray, axis: int) -> np.ndarray:
    place = np.interp(new, old, np.arange(old.size))
    before, after = (np.take(values, end(place).astype(int), axis) for end in (np.floor, np.ceil))
    fraction = (place % 1).astype(values.dtype).reshape(-1, *[1] * (-1 - axis))
    return np.asarray(before + fraction * (after - before))


def _column(values: np.ndarray, width: int) -> np.ndarray:
    """Whole numbers up to 1000 as right-aligned bytes, on a further axis."""
    table = np.frombuffer("".join(f"{each:{width}d}" for each in range(1001)).encode(), np.uint8)
    return table.reshape(-1, width)[np.clip(np.rint(values), 0, 1000).astype(int)]
