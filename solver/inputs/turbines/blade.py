"""A rotor blade's shape, and the lift and drag of its sections."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.errors import InputError
from kazashio.inputs.tables import units
from kazashio.inputs.tables.detect import read_own_table
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.vocabulary import LABELS, OwnVocabulary

BLADE = OwnVocabulary(
    "radius (m), chord (m), twist (deg)",
    {
        "radius": ("radius r", units.LENGTH),
        "chord": ("chord c", units.LENGTH),
        "relative radius": ("rr relativeradius radiusr", {}),
        "relative chord": ("cr chordr relativechord", {}),
        "twist": ("twist twistangle pitch pitchangle", units.ANGLE),
        "airfoil": ("airfoil aerofoil hydrofoil foil section polar", LABELS),
    },
)
POLAR = OwnVocabulary(
    "angle (deg), lift, drag",
    {
        "angle": ("alpha alfa α aoa angleofattack angle", units.ANGLE),
        "lift": ("cl liftcoefficient lift", {}),
        "drag": ("cd dragcoefficient drag", {}),
    },
    is_ragged=True,  # XFOIL's headings hold spaces, but only after those that we read
)
# The Reynolds number, as XFOIL and as AeroDyn write it
_MILLIONS = re.compile(r"\bRe\s*=\s*(\d+\.\d+) e 6|^#\s*(\d*\.?\d+)\s+Re\s*$", re.MULTILINE)
MAX_DRAG = 1.11 + 0.018 * 10  # Viterna's, for a blade ten chords long
BACKWARD_LIFT = 0.7  # of the lift with the nose first, as is usual with Viterna's method


@dataclass(frozen=True, eq=False)
class Blade:
    radius: np.ndarray
    """Ascending; in metres, or divided by the tip radius if `is_relative`."""
    chord: np.ndarray
    """In the same unit as `radius`."""
    twist: np.ndarray
    """Degrees from the plane of rotation: the angle of attack is the flow angle minus this."""
    airfoils: tuple[str, ...]
    """A name for each row, or none at all."""
    is_relative: bool
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Polar:
    angle: np.ndarray
    """The angle of attack in degrees, ascending from −180 to 180."""
    lift: np.ndarray
    drag: np.ndarray
    warnings: tuple[str, ...] = ()
    reynolds: float | None = None
    """As the file states it."""


def read_blade(path: Path | str, reading: FileReading | None = None) -> Blade:
    """Radius and chord are both lengths, or both divided by the tip radius: "r/R" and "c/R"."""
    table = read_own_table(path, BLADE, reading, min_rows=2)
    is_relative = table.has("relative radius") and not table.has("radius", "chord")
    along, across = ("relative radius", "relative chord") if is_relative else ("radius", "chord")
    if not table.has(across) and table.has_any("chord", "relative chord"):
        cause = "one of the radius and the chord is relative to the tip's radius, and one is not"
        raise table.error_at(
            None, cause, 'Give "r/R" with "c/R", or "radius (m)" with "chord (m)".'
        )
    table.require(along, across, "twist", example=BLADE.example)
    radius, chord, twist = map(table.complete, (along, across, "twist"))

    table.reject_rows(radius < 0, "the radius is negative", "Measure it from the rotor's axis.")
    falls = np.diff(radius, prepend=-1) <= 0
    table.reject_rows(
        falls, "the radius does not increase", "List each radius once, from root to tip."
    )
    if is_relative:
        table.reject_rows(
            radius > 1.001, "r/R is over 1", 'If these are metres, name the column "radius".'
        )
    table.reject_rows(chord < 0, "the chord is negative", "Correct the row.")
    table.reject_rows(chord > radius[-1], "the chord is longer than the blade", "Check its unit.")
    if not chord.any():
        raise table.error_at(None, "the chord is zero in every row", "Give the blade's width.")
    table.reject_rows(
        abs(twist) > 100, "the twist is beyond ±100°", "Measure it from the rotor's plane."
    )
    airfoils = tuple(table.cells("airfoil")) if table.has("airfoil") else ()
    if any(airfoils):
        unnamed = np.array([not name for name in airfoils])
        table.reject_rows(unnamed, "no airfoil is named", "Name one in every row, or in none.")
    return Blade(
        radius, chord, twist, airfoils if any(airfoils) else (), is_relative, table.warnings
    )


def read_polar(path: Path | str, reading: FileReading | None = None) -> Polar:
    rows = read_polar_rows(path, reading)
    whole = full_circle(rows.angle, rows.lift, rows.drag)
    return replace(whole, warnings=rows.warnings, reynolds=rows.reynolds)


def read_polar_rows(path: Path | str, reading: FileReading | None = None) -> Polar:
    """Only the file's own angles, from a table, XFOIL or AeroDyn. Rows may be in any order."""
    table = read_own_table(path, POLAR, reading, min_rows=2)
    table.require(*POLAR.quantities, example=POLAR.example)
    angle, lift, drag = map(table.complete, POLAR.quantities)
    table.reject_rows(abs(angle) > 180.01, "the angle is beyond ±180°", "Give −180° to 180°.")
    table.reject_rows(
        abs(lift) > 5, "the lift coefficient is not plausible", "Give the lift coefficient."
    )
    table.reject_rows(drag < 0, "the drag is negative", "Check the order of the columns.")
    table.reject_rows(
        drag > 3, "the drag coefficient is not plausible", "Give the drag coefficient."
    )
    rows = _each_angle_once(table, angle, lift)
    if angle.max() < 5:
        cause = f"the angles end at {angle.max():g}°, far short of stall"
        remedy = (
            'Extend the polar to the stall. If these are radians, name the column "angle (rad)".'
        )
        raise InputError(table.path, None, cause, remedy)
    stated = _MILLIONS.search(table.title)
    reynolds = 1e6 * float(stated[1] or stated[2]) if stated else None
    return Polar(np.clip(angle[rows], -180, 180), lift[rows], drag[rows], table.warnings, reynolds)


def _each_angle_once(table: Table, angle: np.ndarray, lift: np.ndarray) -> np.ndarray:
    """The rows by rising angle. XFOIL repeats the angle from which two sweeps start."""
    _, rows, group = np.unique(angle, return_index=True, return_inverse=True)
    differs = abs(lift - lift[rows][group]) > 0.02
    cause = "this angle is listed twice with different lift"
    table.reject_rows(differs, cause, "Keep one polar, of one Reynolds number, in each file.")
    if len(rows) < 2:
        raise table.error_at(None, "there is only one angle", "Give the polar up to the stall.")
    return rows


def full_circle(angle: np.ndarray, lift: np.ndarray, drag: np.ndarray) -> Polar:
    """Extend a polar that ends near its stall to ±180°, by Viterna's method."""
    max_drag = max(MAX_DRAG, float(drag.max()))
    last = (float(angle[-1]), float(lift[-1]), float(drag[-1]))
    first = (-float(angle[0]), -float(lift[0]), float(drag[0]))
    least = float(drag.min())
    above = _viterna(last, max_drag, least)
    if first[0] >= 20 or (first[0] >= 10 and first[1] > 0):
        below = _viterna(first, max_drag, least)
    else:  # the table stops short of the negative stall, which gets a weaker copy of the positive
        peak = np.argmax(np.where(angle <= 30, lift, -np.inf))
        stall = (max(angle[peak], first[0] + 5, 5.0), BACKWARD_LIFT * lift[peak], drag[peak])
        below = np.vstack([stall, _viterna(stall, max_drag, least)])
    rows = np.vstack([below[::-1] * [-1, -1, 1], np.column_stack([angle, lift, drag]), above])
    angle, lift, drag = map(np.ascontiguousarray, rows.T)
    return Polar(angle, lift, drag)


def _viterna(end: tuple[float, float, float], max_drag: float, min_drag: float) -> np.ndarray:
    """Rows of angle, lift and drag from after a positive angle to 180°."""
    start, lift, drag = end
    if start >= 180:
        return np.empty((0, 3))
    tail_first = [180.0, 0.0, min_drag]
    if start >= 89:
        return np.array([tail_first])
    sin, cos = math.sin(math.radians(start)), math.cos(math.radians(start))
    lift_excess = (lift - max_drag * sin * cos) * sin / cos**2
    drag_excess = (drag - max_drag * sin**2) / cos
    angles = np.arange(math.floor(start) + 1, 91.0)
    sines, cosines = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    lifts = max_drag * sines * cosines + lift_excess * cosines**2 / sines
    drags = max_drag * sines**2 + drag_excess * cosines
    nose_first = np.column_stack([angles, lifts, drags])
    mirrored = nose_first[-2::-1] * [-1, -BACKWARD_LIFT, 1] + [180, 0, 0]
    return np.vstack([nose_first, mirrored, tail_first])
