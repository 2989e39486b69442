"""What `inspect` says of waves, blades, polars and tidal constituents."""

import re
from collections.abc import Sequence
from pathlib import Path

from kazashio.inputs.climate import constituents
from kazashio.inputs.files.archive import members
from kazashio.inputs.inspect.maps import Description
from kazashio.inputs.tables.sheet import HEADER_SEARCH_LINES, Quantity, find_header
from kazashio.inputs.turbines import blade
from kazashio.inputs.waves.climate import read_wave_climate

DATA_ROW = re.compile(rb"^ *\d", re.MULTILINE)


def describe_sheet(path: Path, start: str) -> Description | None:
    """None unless a line in the `start` of the file heads a blade, a polar or constituents."""
    lines = start.splitlines()[:HEADER_SEARCH_LINES]
    if _has_header(lines, blade.TWIST, blade.BLADE_COLUMNS):
        return _blade(path)
    if _has_header(lines, blade.LIFT, blade.POLAR_COLUMNS):
        return _polar(path)
    if _has_header(lines, constituents.AMPLITUDE, constituents.COLUMNS):
        return _constituents(path)
    return None


def waves(path: Path) -> Description:
    climate = read_wave_climate(path)
    rows = sum(len(DATA_ROW.findall(member.data)) for member in members(path))
    states = len(climate.height)
    return {
        "kind": "waves",
        "format": climate.layout,
        "records": states if climate.time is None else max(rows, states),
        "usable_records": states,
        "mean_height": climate.mean_height,
        "max_height": float(climate.height.max()),
        "bands": None if climate.frequency is None else len(climate.frequency),
        "warnings": list(climate.warnings),
    }


def _has_header(lines: list[str], sign: Quantity, columns: Sequence[Quantity]) -> bool:
    """Whether a line names three of the columns, with one that other tables do not have."""

    def is_header(cells: list[str]) -> bool:
        return sign.is_among(cells) and sum(one.is_among(cells) for one in columns) >= 3

    return find_header(lines, is_header) is not None


def _blade(path: Path) -> Description:
    shape = blade.read_blade(path)
    return {
        "kind": "blade",
        "points": len(shape.radius),
        "is_relative": shape.is_relative,
        "radii": shape.radius[[0, -1]].tolist(),
        "max_chord": float(shape.chord.max()),
        "twists": shape.twist[[0, -1]].tolist(),
        "airfoils": list(dict.fromkeys(shape.airfoils)),
        "warnings": [],
    }


def _polar(path: Path) -> Description:
    angle, lift, drag = blade.read_polar_rows(path)
    return {
        "kind": "polar",
        "points": len(angle),
        "angles": angle[[0, -1]].tolist(),
        "max_lift": float(lift.max()),
        "angle_of_max_lift": float(angle[lift.argmax()]),
        "min_drag": float(drag.min()),
        "warnings": [],
    }


def _constituents(path: Path) -> Description:
    tide = constituents.read_constituents(path)
    amplitudes = dict(zip(tide.name, tide.amplitude.tolist(), strict=True))
    return {"kind": "constituents", "amplitudes": amplitudes, "warnings": []}
