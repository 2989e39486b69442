"""The output of SWAN's command SPECOUT: spectra by frequency, or by frequency and direction."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.waves.sea_states import WaveClimate, band_widths, chosen_point

SPECTRA = re.compile(r"\s*SWAN\s+\d")
_WEIGHT_OF_WATER = 1025 * 9.81  # N/m³, SWAN's default, for a density of energy and not of variance

Rows = Iterator[list[str]]


def read_spectra(path: Path, lines: list[str], point: int | None) -> WaveClimate | None:
    if not SPECTRA.match(lines[0]):
        return None
    at = 0

    def rows() -> Rows:
        nonlocal at
        for at, line in enumerate(lines[1:], 2):  # noqa: B007
            if line.strip() and line[0] != "$":
                yield line.split()

    try:
        with np.errstate(all="ignore"):
            return _spectra(path, rows(), point)
    except InputError:
        raise
    except (StopIteration, ValueError, IndexError, KeyError):
        cause = "the SWAN spectra are truncated or damaged here"
        raise InputError(path, f"line {at}", cause, "Give the complete file.") from None


def _spectra(path: Path, rows: Rows, point: int | None) -> WaveClimate:
    axes: dict[str, list[str]] = {}
    while (word := next(rows)[0]) != "QUANT":
        count = int(next(rows)[0])  # under TIME, the code of its format
        axes[word] = [row[0] for row in islice(rows, count * (word != "TIME"))]
    quantities = [[next(rows)[0] for _ in range(3)] for _ in range(int(next(rows)[0]))]
    names, (_, _, no_value) = [name for name, _, _ in quantities], quantities[0]
    frequency = np.array(axes.get("AFREQ") or axes["RFREQ"], float)
    bearings = np.array(axes.get("NDIR") or axes.get("CDIR", []), float)
    places = len(axes.get("LONLAT") or axes["LOCATIONS"])
    chosen, widths = chosen_point(path, places, point), band_widths(frequency)
    if not (np.diff(frequency, prepend=0) > 0).all():
        raise ValueError

    times, densities, pointers = [], [], []
    for first in rows:
        if "TIME" in axes:
            times.append(datetime.strptime(first[0], "%Y%m%d.%H%M%S"))
        words = [] if "TIME" in axes else [first[0]]
        blocks = [
            _block(
                words.pop() if words else next(rows)[0],
                rows,
                len(frequency),
                bearings.size or len(names),
            )
            for _ in range(places)
        ]
        values = blocks[chosen]
        if bearings.size:
            values, angles = values * abs((bearings[1] - bearings[0] + 180) % 360 - 180), bearings
        else:
            values, angles = np.where(values == float(no_value), 0, values)[:, :1], values[:, 1:2]
        values = values / (_WEIGHT_OF_WATER if names[0] == "EnDens" else 1)
        densities.append(values.sum(axis=1))
        pointers.append(widths @ (values * np.exp(1j * np.radians(angles))).sum(axis=1))
    density, direction = np.array(densities), np.degrees(np.angle(pointers))
    if "CDIR" in (*axes, *names):  # where the waves go, anticlockwise from east
        direction = 270 - direction
    return WaveClimate(
        4 * np.sqrt(density @ widths),
        1 / frequency[np.argmax(density, axis=1)],
        "hm0",
        "peak",
        direction=direction % 360,
        time=np.array(times, "datetime64[s]") if times else None,
        frequency=frequency,
        density=density,
        line=np.arange(1, len(density) + 1),
        layout="SWAN spectra",
    )


def _block(word: str, rows: Rows, bands: int, width: int) -> np.ndarray:
    """[band, direction or quantity] at one location. A dry point has no data."""
    if word in ("ZERO", "NODATA"):
        return np.full((bands, width), 0.0 if word == "ZERO" else np.nan)
    factor, numbers = float(next(rows)[0]) if word == "FACTOR" else 1.0, list[str]()
    while len(numbers) < bands * width:
        numbers += next(rows)
    return factor * np.array(numbers, float).reshape(bands, width)
