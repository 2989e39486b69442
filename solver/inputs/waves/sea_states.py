"""A wave climate as a file gives it: a list of sea states."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np

from kazashio.case.reading import PeriodKind
from kazashio.errors import InputError

HeightKind = Literal["hm0", "h1/3"]
PER_STATE = ("height", "period", "direction", "time", "share", "slit_velocity", "density", "line")


@dataclass(frozen=True, eq=False)
class WaveClimate:
    height: np.ndarray
    """[state], m."""
    period: np.ndarray
    """[state], s."""
    height_kind: HeightKind | None = None
    period_kind: PeriodKind | None = None
    """None where the file does not say."""
    direction: np.ndarray | None = None
    """Where they come from, in degrees from true north; NaN where unknown. SWAN's are its own."""
    time: np.ndarray | None = None
    """For a record: datetime64[s], ascending."""
    share: np.ndarray | None = None
    """For a scatter table: how common each state is, in any unit."""
    slit_velocity: np.ndarray | None = None
    """Measured at a slit wall, m/s."""
    frequency: np.ndarray | None = None
    """[band], Hz, where spectra were measured."""
    density: np.ndarray | None = None
    """[state, band], m²/Hz."""
    line: np.ndarray | None = None
    """The line of the file that each state came from."""
    layout: str = "table"
    warnings: list[str] = field(default_factory=list)

    def only(self, states: np.ndarray) -> Self:
        present = {name: getattr(self, name) for name in PER_STATE}
        return replace(
            self, **{name: each[states] for name, each in present.items() if each is not None}
        )

    @property
    def mean_height(self) -> float:
        return float(np.average(self.height, weights=self.share))


def band_widths(frequency: np.ndarray) -> np.ndarray:
    """Each band reaches half way to its neighbours."""
    return np.asarray(np.gradient(frequency))


def chosen_point(path: Path, count: int, given: int | None) -> int:
    """The index of the location to read."""
    if (given or count) > count or (count > 1 and not given):
        cause = f"it contains {count} location{'s' * (count > 1)}"
        raise InputError(path, None, cause, f"Set output_point to one of 1 to {count}.")
    return (given or 1) - 1
