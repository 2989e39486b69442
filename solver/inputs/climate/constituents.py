"""A tidal current's harmonic constituents, from a CSV or from the case."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.faults import nearest
from kazashio.case.reading import Constituent, FileReading
from kazashio.errors import InputError
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.tables import units
from kazashio.inputs.tables.detect import read_own_table
from kazashio.inputs.tables.vocabulary import LABELS, OwnVocabulary

CONSTITUENTS = OwnVocabulary(
    "name, amplitude (m/s), phase (deg), heading (deg)",
    {
        "name": ("name constituent", LABELS),
        "amplitude": ("amplitude major majoramplitude semimajor lsmaj", units.SPEED),
        "minor": ("minor semiminor lsmin", units.SPEED),
        "phase": ("phase majorphase phaselag g", units.ANGLE),
        "heading": ("heading bearing azimuth", units.ANGLE),
        "inclination": ("inclination theta", units.ANGLE),
    },
)
MAX_AMPLITUDE_SUM = 12.0  # m/s of amplitudes; the fastest tidal races reach about 10
STEADY = "Z0"
# NOAA's and the Admiralty's spellings of Foreman's names
_OTHER_NAMES = {"LAM2": "LDA2", "LAMBDA2": "LDA2", "RHO": "RHO1", "M1": "NO1", "2MK3": "MO3"}


@dataclass(frozen=True, eq=False)
class Constituents:
    """Ellipses: amplitude × cos(ωt − phase) along the heading, and minor × sin to its left."""

    name: tuple[str, ...]
    """As in Foreman's tables, which utide uses."""
    amplitude: np.ndarray
    """m/s."""
    phase: np.ndarray
    """The Greenwich phase lag, in degrees."""
    heading: np.ndarray
    """Degrees from true north."""
    minor: np.ndarray
    """m/s, positive if the current turns anticlockwise."""
    _: KW_ONLY
    warnings: tuple[str, ...] = ()


def read_constituents(
    path: Path | str,
    *,
    flood_heading: float = 90.0,
    reading: Mapping[str, Any] | FileReading | None = None,
) -> Constituents:
    """`flood_heading` is used for a file with neither a heading nor an inclination from east."""
    table = read_own_table(path, CONSTITUENTS, reading_keys(FileReading, reading))
    table.require("name", "amplitude", "phase", example=CONSTITUENTS.example)
    names = tuple(map(_standard, table.cells("name")))
    heading = np.full(len(names), flood_heading)
    if table.has("heading"):
        heading = table.complete("heading")
    elif table.has("inclination"):
        heading = 90 - table.complete("inclination")
    minor = table.complete("minor") if table.has("minor") else np.zeros(len(names))
    ellipses = table.complete("amplitude"), table.complete("phase"), heading % 360, minor
    return _checked(Constituents(names, *ellipses, warnings=table.warnings), table.error_at)


def listed_constituents(
    listed: Sequence[Constituent], flood_heading: float, case_file: Path
) -> Constituents:
    def error_at(row: int, cause: str, remedy: str) -> InputError:
        return InputError(case_file, f"tide.constituents[{row + 1}]", cause, remedy)

    usual = next((each.heading for each in listed if each.heading is not None), flood_heading)
    found = Constituents(
        tuple(_standard(each.name) for each in listed),
        np.array([each.amplitude for each in listed]),
        np.array([each.phase for each in listed]),
        np.array([usual if each.heading is None else each.heading for each in listed]),
        np.array([each.minor for each in listed]),
    )
    return _checked(found, error_at)


def _standard(name: str) -> str:
    name = name.strip().upper()
    return _OTHER_NAMES.get(name, name)


def _checked(found: Constituents, error_at: Callable[[int, str, str], InputError]) -> Constituents:
    from utide import constit_index_dict as known

    for row, name in enumerate(found.name):
        if name not in known:
            remedy = nearest(name, known) or "Use names such as M2, S2, N2, K1, O1 and M4."
            raise error_at(row, f'"{name[:40]}" is not a known tidal constituent', remedy)
        if name in found.name[:row]:
            raise error_at(row, f"{name} is listed twice", "List each once.")
        if found.amplitude[row] < 0:
            raise error_at(row, "the amplitude is negative", "Add 180° to the phase instead.")
        if abs(found.minor[row]) > found.amplitude[row]:
            raise error_at(row, "the minor axis is longer than the amplitude", "Check their units.")
    largest = int(found.amplitude.argmax())
    if found.amplitude.sum() > MAX_AMPLITUDE_SUM:
        cause = (
            f"the amplitudes sum to {found.amplitude.sum():.3g} m/s, which is faster than any tide"
        )
        raise error_at(largest, cause, 'Give m/s, or name the CSV\'s column "amplitude (cm/s)".')
    if not found.amplitude.any():
        raise error_at(largest, "every amplitude is zero", "Give the current's speed in m/s.")
    return found
