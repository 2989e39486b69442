"""A wave climate from a file of any known format, or from a folder or archive of them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import WaveReading
from kazashio.errors import InputError
from kazashio.inputs.files.archive import ArchiveMember, members
from kazashio.inputs.files.formats import is_bare_swan_table
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.files.text import NoTableError, count_lines, leading_text, lines_of
from kazashio.inputs.tables.detect import table_in
from kazashio.inputs.tables.times import long_step_warnings
from kazashio.inputs.waves import ndbc, swan
from kazashio.inputs.waves.sea_states import PER_STATE, WaveClimate
from kazashio.inputs.waves.sea_tables import SEA_STATES, states_in

NAME_THE_COLUMNS = 'Set column_names as in its TABLE command, such as ["Xp", "Yp", "Hsig", "Tm01"].'
_HIGHEST, _LONGEST = 30.0, 40.0  # m and s: more than any sea state
_MISSING_CODES = (99, 99.9, 99.99, 999, 999.9, 9999, -9, -99, -99.9, -999, -999.9, -9999)


def read_wave_climate(
    path: Path | str, *, reading: Mapping[str, Any] | WaveReading | None = None
) -> WaveClimate:
    """Sea states, without the rows that lack a height, a period or a time."""
    path, keys = Path(path), reading_keys(WaveReading, reading)
    parts = [_valid_rows(member.path, _read(member, keys)) for member in members(path)]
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
    climate.warnings.extend(long_step_warnings(path.name, climate.time))
    return climate.only(firsts)


def _read(member: ArchiveMember, reading: WaveReading) -> WaveClimate:
    path, start = member.path, leading_text(member.data)
    lines = lines_of(*member, reading.encoding) if start else [""]
    if climate := ndbc.read_ndbc(path, lines) or swan.read_spectra(
        path, lines, reading.output_point
    ):
        return climate
    if is_bare_swan_table(start) and not reading.column_names:
        raise InputError(path, None, "it is a SWAN table with no header", NAME_THE_COLUMNS)
    try:
        return states_in(table_in(member, reading, replace(SEA_STATES, point=reading.output_point)))
    except NoTableError as error:
        if not error.cause.startswith("no line names"):
            raise
        remedy = (
            'Name the columns "time, Hs (m), Tp (s)", or the corner of a scatter table "Hs / Tp"; '
            "or give a file from NDBC or SWAN."
        )
        raise InputError(path, None, "no line names a wave height and a period", remedy) from None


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
