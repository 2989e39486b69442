"""What `inspect` says of tables with their own vocabulary: waves, blades, polars and so on."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from kazashio.case.reading import Inspection
from kazashio.errors import InputError
from kazashio.inputs.climate import constituents
from kazashio.inputs.cover.land_cover import CLASSES
from kazashio.inputs.files.archive import is_folder_or_archive, members
from kazashio.inputs.files.formats import is_bare_swan_table
from kazashio.inputs.files.text import SAMPLE_BYTES, first_bytes, leading_text, read_lines, text_of
from kazashio.inputs.inspect.maps import Description, class_table
from kazashio.inputs.tables import workbook
from kazashio.inputs.tables.cells import unwrapped
from kazashio.inputs.tables.delimited import COMMON, find_header
from kazashio.inputs.tables.dialects import in_dialect
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.vocabulary import OwnVocabulary
from kazashio.inputs.turbines import blade
from kazashio.inputs.waves import gauges, ndbc, oxygen, swan
from kazashio.inputs.waves.climate import NAME_THE_COLUMNS, read_wave_climate
from kazashio.inputs.waves.sea_tables import SEA_STATES

DATA_ROW = re.compile(rb"^ *\d", re.MULTILINE)
_LINES = 120  # of each sheet, in which a header is looked for


def describe_own_table(path: Path, keys: Inspection) -> Description | None:
    """None unless the top of the file shows one. NDBC's standard files count as wind."""
    lines = _top_lines(path, keys)
    start = "\n".join(lines) + "\n"
    if header := ndbc.HEADER.match(start):
        return waves(path, keys) if ndbc.SPECTRAL.match(header[2]) else None
    if swan.SPECTRA.match(start):
        return waves(path, keys)
    if re.match(r'\s*\{\s*"\d+"\s*:', start):
        return class_table(path, keys)
    if is_bare_swan_table(start) and not (
        keys.column_names or "terrain_positive" in keys.model_fields_set
    ):
        rows = [line.split() for line in read_lines(path) if line.strip()]
        description = {
            "kind": "table",
            "format": "SWAN table",
            "rows": len(rows),
            "columns": len(rows[0]),
        }
        return description | {"warnings": [f"{path.name}: it has no header. {NAME_THE_COLUMNS}"]}
    with suppress(InputError):
        if (table := in_dialect(path, lines, keys, COMMON)) and table.has("speed"):
            return None
    kinds: tuple[Any, ...] = (  # with the quantities that other tables do not have
        (blade.BLADE, {"twist", "chord"}, _blade),
        (blade.BLADE, {"twist", "relative chord"}, _blade),
        (blade.POLAR, {"angle", "lift", "drag"}, _polar),
        (constituents.CONSTITUENTS, {"amplitude", "phase"}, _constituents),
        (gauges.GAUGES, {"time", *gauges.LEVELS}, _gauges),
        (oxygen.DISSOLVED_OXYGEN, {"oxygen"}, _oxygen),
        (CLASSES, {"code", "roughness"}, class_table),
        (SEA_STATES, set(), waves),
    )
    for vocabulary, signs, describe in kinds:
        if _has_header(lines, keys, vocabulary, signs):
            return describe(path, keys)
    return None


def _top_lines(path: Path, keys: Inspection) -> list[str]:
    with suppress(InputError):  # the reader that takes the file then says what is wrong
        is_packed = is_folder_or_archive(path) or workbook.is_workbook(first_bytes(path))
        member = next(members(path)) if is_packed else None
        if member and workbook.is_workbook(member.data):
            sheets = workbook.sheets_of(member, keys.sheet).values()
            return [line for lines in sheets for line in lines[:_LINES]]
        data = member.data[:SAMPLE_BYTES] if member else first_bytes(path)
        text = text_of(path, data, keys.encoding) if keys.encoding else leading_text(data)
        return unwrapped(text.splitlines()[:_LINES])
    return []


def _has_header(
    lines: list[str], keys: Inspection, vocabulary: OwnVocabulary, signs: set[str]
) -> bool:
    """A table that has a speed too is a record, a curve or a profile."""
    if keys.column_names:
        headings = vocabulary.header(list(keys.column_names))
    else:
        header = find_header([line[:1000].lstrip("%") for line in lines], keys, vocabulary)
        headings = header.headings if header else []
    others = {parse_heading(one.text[:200]).quantity for one in headings if not one.quantity}
    is_other = "speed" in others or (
        vocabulary is CLASSES and bool(others & {"x", "time", "direction"})
    )
    return bool(headings) and signs <= {one.quantity for one in headings} and not is_other


def waves(path: Path, keys: Inspection) -> Description:
    climate = read_wave_climate(path, reading=keys)
    rows = sum(len(DATA_ROW.findall(member.data)) for member in members(path))
    states = len(climate.height)
    return {
        "kind": "waves",
        "format": climate.layout,
        "records": states
        if climate.time is None or "SWAN" in climate.layout
        else max(rows, states),
        "usable_records": states,
        "mean_height": climate.mean_height,
        "max_height": float(climate.height.max()),
        "bands": None if climate.frequency is None else len(climate.frequency),
        "warnings": list(climate.warnings),
    }


def _blade(path: Path, keys: Inspection) -> Description:
    shape = blade.read_blade(path, keys)
    return {
        "kind": "blade",
        "points": len(shape.radius),
        "is_relative": shape.is_relative,
        "radii": shape.radius[[0, -1]].tolist(),
        "max_chord": float(shape.chord.max()),
        "twists": shape.twist[[0, -1]].tolist(),
        "airfoils": list(dict.fromkeys(shape.airfoils)),
        "warnings": list(shape.warnings),
    }


def _polar(path: Path, keys: Inspection) -> Description:
    polar = blade.read_polar_rows(path, keys)
    angle, lift, drag = polar.angle, polar.lift, polar.drag
    return {
        "kind": "polar",
        "reynolds": polar.reynolds,
        "points": len(angle),
        "angles": angle[[0, -1]].tolist(),
        "max_lift": float(lift.max()),
        "angle_of_max_lift": float(angle[lift.argmax()]),
        "min_drag": float(drag.min()),
        "warnings": list(polar.warnings),
    }


def _constituents(path: Path, keys: Inspection) -> Description:
    tide = constituents.read_constituents(path, reading=keys)
    amplitudes = dict(zip(tide.name, tide.amplitude.tolist(), strict=True))
    return {"kind": "constituents", "amplitudes": amplitudes, "warnings": list(tide.warnings)}


def _gauges(path: Path, keys: Inspection) -> Description:
    step, seaward, shoreward, notes = gauges.read_gauges(path, keys)
    figures = {"step_seconds": step, "deviations": [float(seaward.std()), float(shoreward.std())]}
    return {"kind": "gauges", "records": len(seaward), **figures, "warnings": list(notes)}


def _oxygen(path: Path, keys: Inspection) -> Description:
    time, level, notes = oxygen.read_oxygen(path, keys)
    figures = {"seconds": float(time[-1]), "min": float(level.min()), "max": float(level.max())}
    return {"kind": "oxygen", "records": len(time), **figures, "warnings": list(notes)}
