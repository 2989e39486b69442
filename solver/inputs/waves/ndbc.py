"""Waves from NOAA's buoys (NDBC): standard meteorological files, and spectral densities."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.waves.sea_states import WaveClimate, band_widths

HEADER = re.compile(r"#?YY(?:YY)?\s+MM\s+DD\s+hh(\s+mm)?\s+(.*)")
SPECTRAL = re.compile(r"\d*\.\d+\s|Sep_Freq")
# Directional files (swdir, swr1, …) look like densities, and only their names tell them apart.
_NOT_DENSITY = re.compile(r"\w{5}[dijk]\d{4}\.txt|\.(swdir2?|swr[12])\b")


def read_ndbc(path: Path, lines: list[str]) -> WaveClimate | None:
    header = HEADER.match(lines[0])
    if header is None:
        return None
    if _NOT_DENSITY.search(path.name):
        cause = "by its name, this NDBC file contains directions and not wave energy"
        raise InputError(path, None, cause, "Give the spectral wave density (swden) file.")
    numbers = [at for at, line in enumerate(lines, 1) if line.lstrip()[:1].isdigit()]
    if not numbers:
        raise InputError(path, None, "it has no rows of data", "Download it again.")
    rows = [lines[at - 1].split() for at in numbers]
    clock, names = (5 if header[1] else 4), header[2].split()
    time = np.array([_time(row[:clock]) for row in rows], "datetime64[s]")
    rows = [row[clock:] for row in rows]
    if not SPECTRAL.match(header[2]):
        return _standard(path, names, _values(rows, len(names)), time, np.array(numbers))
    if names[0] == "Sep_Freq":  # the last 45 days: "density (frequency)" after one other number
        names = [cell.strip("()") for cell in max(rows, key=len)[2::2]]
        rows = [row[1::2] for row in rows]
    frequency = _values([names], len(names))[0]
    if len(frequency) < 2 or not np.all(np.diff(frequency, prepend=0) > 0):
        raise InputError(path, "line 1", "the frequencies do not increase", "Download it again.")
    density = _values(rows, len(names))
    density[(density == 999) | (density < 0)] = np.nan
    return WaveClimate(
        4 * np.sqrt(density @ band_widths(frequency)),
        1 / frequency[np.argmax(density, axis=1)],
        "hm0",
        "peak",
        time=time,
        frequency=frequency,
        density=density,
        line=np.array(numbers),
        layout="NDBC spectra",
    )


def _standard(
    path: Path, names: list[str], values: np.ndarray, time: np.ndarray, line: np.ndarray
) -> WaveClimate:
    def column(name: str, missing: float) -> np.ndarray:
        found = values[:, names.index(name)] if name in names else np.full(len(values), np.nan)
        return np.where(found >= missing, np.nan, found)

    if "WVHT" not in names:
        cause = "it is an NDBC file with no waves in it"
        raise InputError(path, None, cause, "Give the standard meteorological or the swden file.")
    peak, crossing = column("DPD", 99), column("APD", 99)
    # Some stations report only the average period, and most drop the peak in a low sea.
    by_peak = np.isfinite(peak).sum() >= np.isfinite(crossing).sum()
    return WaveClimate(
        column("WVHT", 99),
        peak if by_peak else crossing,
        "hm0",
        "peak" if by_peak else "zero-crossing",
        direction=column("MWD", 999),
        time=time,
        line=line,
        layout="NDBC standard",
    ).only(np.isfinite(column("WVHT", 99)))  # most rows have only the weather


def _time(fields: list[str]) -> datetime | None:
    try:
        year, month, day, hour, minute = map(int, [*fields, "0"][:5])
        return datetime(year + 1900 * (year < 100), month, day, hour, minute)
    except (ValueError, OverflowError):
        return None


def _values(rows: list[list[str]], width: int) -> np.ndarray:
    """NaN for "MM" and any other text, and for the whole of a row that is truncated."""
    distinct = {cell for row in rows for cell in row}
    known = {cell: float(cell) for cell in distinct if re.fullmatch(r"-?[0-9]*\.?[0-9]+", cell)}
    blank = [np.nan] * width
    return np.array(
        [[known.get(cell, np.nan) for cell in row] if len(row) == width else blank for row in rows]
    )
