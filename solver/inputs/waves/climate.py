"""A wave climate from a file of any known format, or from a folder or archive of them."""

import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.archive import members
from kazashio.inputs.files.text import (
    SAMPLE_BYTES,
    count_lines,
    first_bytes,
    leading_text,
    lines_of,
)
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.sheet import find_sheet
from kazashio.inputs.waves import ndbc, sea_tables, swan
from kazashio.inputs.waves.sea_states import PER_STATE, WaveClimate

_HIGHEST, _LONGEST = 30.0, 40.0  # m and s: more than any sea state
_MISSING_CODES = (99, 99.9, 99.99, 999, 999.9, 9999, -9, -99, -99.9, -999, -999.9, -9999)


def read_wave_climate(path: Path | str) -> WaveClimate:
    """Sea states, without the rows that lack a height, a period or a time."""
    path = Path(path)
    parts = [_read(member.path, lines_of(member.path, member.data)) for member in members(path)]
    climate = parts[0] if len(parts) == 1 else _concatenate(path, parts)
    if not np.any(climate.height * (1 if climate.share is None else climate.share)):
        raise InputError(
            path, None, "no row contains a sea state", "Give heights over 0, and periods."
        )
    if climate.time is None:
        return climate
    _, firsts = np.unique(climate.time, return_index=True)
    if repeats := len(climate.time) - len(firsts):
        climate.warnings.append(f"{path.name}: skipped {repeats:,} rows whose time is repeated.")
    return climate.only(firsts)


def is_wave_file(path: Path | str) -> bool:
    """Whether its start shows waves and no wind. NDBC's standard files hold both: False."""
    try:
        start = first_bytes(Path(path))
        if start.startswith(b"\x1f\x8b"):
            start = zlib.decompressobj(31).decompress(start, SAMPLE_BYTES)
        text = leading_text(start)
        if header := ndbc.HEADER.match(text):
            return bool(ndbc.SPECTRAL.match(header[2]))
        lines = text.splitlines()[:120]
        return bool(
            swan.HEADER.search(text)
            or find_sheet(Path(path), lines[:-1] if len(lines) > 2 else lines, _is_waves_alone)
        )
    except (InputError, zlib.error):
        return False


def _is_waves_alone(cells: list[str]) -> bool:
    quantities = (parse_heading(cell[:200]).quantity for cell in cells)
    return sea_tables.is_wave_header(cells) and "speed" not in quantities


def _read(path: Path, lines: list[str]) -> WaveClimate:
    for reader in (ndbc.read_ndbc, swan.read_swan, sea_tables.read_wave_table):
        if climate := reader(path, lines):
            return _valid_rows(path, climate)
    remedy = (
        'Name the columns "time, Hs (m), Tp (s)", or the corner of a scatter table "Hs / Tp"; '
        "or give an NDBC file, or a SWAN table with its HEADER."
    )
    raise InputError(path, None, "no line names a wave height and a period", remedy)


def _valid_rows(path: Path, climate: WaveClimate) -> WaveClimate:
    assert climate.line is not None
    # A calm sea has no period. Any value works, since it carries no energy.
    period = np.where((climate.height == 0) & ~(climate.period > 0), 5.0, climate.period)
    columns = [
        ("height", climate.height, _HIGHEST),
        ("period", np.where(period == 0, np.nan, period), _LONGEST),
        ("slit velocity", climate.slit_velocity, np.inf),
    ]
    missing = np.zeros(len(period), bool) if climate.time is None else np.isnat(climate.time)
    for _, values, _ in columns:
        if values is not None:
            missing |= np.isnan(values) | np.isin(values, _MISSING_CODES)
    for name, values, limit in [*columns, ("frequency of occurrence", climate.share, np.inf)]:
        if values is None:
            continue
        for row in np.flatnonzero(~missing & ~((values >= 0) & (values <= limit)))[:1]:
            cause = f"a {name} of {values[row]:g} is impossible"
            remedy = 'Correct it, or state the unit in the heading, as in "Hs (cm)".'
            raise InputError(path, f"line {climate.line[row]}", cause, remedy)

    direction = climate.direction
    if direction is not None:
        # -99 is an angle only among other negative ones.
        is_signed = not np.isin(direction[direction < 0], _MISSING_CODES).all()
        is_angle = (direction >= (-180 if is_signed else 0)) & (direction <= 360)
        direction = np.where(is_angle, direction % 360, np.nan)
        direction = None if np.isnan(direction[~missing]).all() else direction
    if missing.any():
        rows = count_lines(climate.line[missing].tolist())
        climate.warnings.append(f"{path.name}: skipped {rows} with no waves or no time.")
    return replace(climate, period=period, direction=direction).only(~missing)


def _concatenate(path: Path, parts: list[WaveClimate]) -> WaveClimate:
    def form(part: WaveClimate) -> tuple[object, ...]:
        bands = None if part.frequency is None else part.frequency.tolist()
        return part.height_kind, part.period_kind, bands, part.slit_velocity is None

    if any(part.time is None or form(part) != form(parts[0]) for part in parts):
        cause = "its files are not all records with the same columns or bands"
        raise InputError(path, None, cause, "Keep the files of one kind.")
    joined: dict[str, Any] = {}
    for name in PER_STATE:
        arrays = [getattr(part, name) for part in parts]
        if any(each is not None for each in arrays):
            pairs = zip(parts, arrays, strict=True)
            joined[name] = np.concatenate(
                [
                    np.full(len(part.height), np.nan) if each is None else each
                    for part, each in pairs
                ]
            )
    return replace(parts[0], **joined, warnings=[note for part in parts for note in part.warnings])
